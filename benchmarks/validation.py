"""Our estimate, validated on the 38 operations, with the time and memory that takes.

python -m benchmarks.validation
"""

import json
import subprocess
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.timing import peak_memory
from tests.browser.driving import HEMOREVIEW
from tests.real_data import real_data


def hemoreview(*arguments: object) -> str:
    started = time.perf_counter()
    with (
        subprocess.Popen(
            [*HEMOREVIEW, *map(str, arguments)], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        ) as process,
        peak_memory(process.pid) as peak,
    ):
        said = process.communicate()[0].decode()
    assert process.returncode == 0, said
    return f"{time.perf_counter() - started:.0f} s, {peak.all:.0f} MiB\n{said}"


def main(folder: Path) -> None:
    """Importing a case finds its beats, and leaves them in the cache."""
    workspace = ("--workspace", folder / "workspace")
    for pleth in sorted((real_data() / "surgery").glob("pleth_*.hea")):
        line = pleth.with_name(pleth.name.replace("pleth", "art"))
        hemoreview("import", pleth, "--reference", line, "--offset", 0, *workspace)
    asked = ("validate", *workspace, "--out", folder)
    for timing in ((), ("--causal",)):
        print("With the beats cached:", hemoreview(*asked, "--points", "every:15min", *timing))
        found = json.loads((folder / "validation.json").read_text(encoding="utf-8"))
        for column in ("sbp_mmhg", "dbp_mmhg", "map_mmhg"):
            own = found[column]
            for name, each in ({column: own} | own["baselines"]).items():
                print(f"  {name}: {each['bias']:+.1f} ± {each['sd']:.1f}, MAE {each['mae']:.1f}")
            print(f"    {own['independent_pairs']:.0f} pairs; changes {own['change_error_pct']}")
        for each in found["by_interval"]:
            if each["measure"] == "sbp_mmhg":
                print(f"  SBP, {each['interval_min']} min, {each['of']}: SD {each['sd']:.1f}")


if __name__ == "__main__":
    with TemporaryDirectory() as temporary:
        main(Path(temporary))
