"""`analyze` on seven days of ECG, pleth and arterial pressure at 125 Hz, in three formats.

One patient's eight minutes (BIDMC 09, Pimentel et al. 2017) are repeated. It needs 4 GB of disk.
"""

import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import psutil
import pyarrow as pa
import pyarrow.csv

import analysis
from benchmarks.timing import peak_memory
from tests.browser.driving import HEMOREVIEW
from tests.real_data import DATA

RATE_HZ, REPEATED_S, WEEK_S = 125, 480, 7 * 86_400
CHANNELS = {"II": ("mV", 1000), "PLETH": ("NU", 1000), "ABP": ("mmHg", 100)}  # unit and gain
REPEATS = WEEK_S // REPEATED_S


def digits() -> np.ndarray:
    recording = analysis.read(DATA / "bidmc" / "bidmc_09_Signals.csv")
    columns = [recording.signal(name).samples * gain for name, (_, gain) in CHANNELS.items()]
    return np.column_stack(columns)[: RATE_HZ * REPEATED_S].round().astype("<i2")


def write_wfdb(path: Path) -> None:
    lines = [f"week.dat 16 {gain}/{unit} 16 0 0 0 0 {n}" for n, (unit, gain) in CHANNELS.items()]
    path.write_text("\n".join([f"week 3 {RATE_HZ} {RATE_HZ * WEEK_S}", *lines, ""]))
    with path.with_suffix(".dat").open("wb") as file:
        file.writelines([digits().tobytes()] * REPEATS)


def write_edf(path: Path) -> None:
    units, gains = zip(*CHANNELS.values(), strict=True)
    fields = [
        *((8, [0]), (160, [""]), (8, ["18.03.24", "10.00.00", 1024]), (44, [""])),
        *((8, [WEEK_S, 1]), (4, [3]), (16, CHANNELS), (80, [""] * 3), (8, units)),
        (8, [f"{end / gain:g}" for end in (-32_000, 32_000) for gain in gains]),
        *((8, [-32_000] * 3 + [32_000] * 3), (80, [""] * 3), (8, [RATE_HZ] * 3), (32, [""] * 3)),
    ]
    with path.open("wb") as file:
        file.write("".join(f"{v:<{width}}" for width, values in fields for v in values).encode())
        file.writelines([digits().reshape(-1, RATE_HZ, 3).swapaxes(1, 2).tobytes()] * REPEATS)


def write_csv(path: Path) -> None:
    columns = [each / gain for each, (_, gain) in zip(digits().T, CHANNELS.values(), strict=True)]
    rows = np.arange(RATE_HZ * REPEATED_S)
    with path.open("wb") as file:
        file.write(b"Time (s),II (mV),PLETH,ABP (mmHg)\n")
        for repeat in range(REPEATS):
            table = pa.table([(rows + repeat * len(rows)) / RATE_HZ, *columns], list("tabc"))
            pyarrow.csv.write_csv(table, file, pyarrow.csv.WriteOptions(include_header=False))


def main(folder: Path, suffixes: list[str]) -> None:
    for suffix, write in {"hea": write_wfdb, "edf": write_edf, "csv": write_csv}.items():
        if suffixes and suffix not in suffixes:
            continue
        if not (path := folder / f"week.{suffix}").exists():
            write(path)
        command = [*HEMOREVIEW, "analyze", str(path), "--out", str(folder / f"out-{suffix}")]
        started, before = time.perf_counter(), sum(psutil.Process().cpu_times()[2:4])
        with (
            subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child,
            peak_memory(child.pid) as peak,
        ):
            beats = child.communicate()[0].partition(".")[0]
        taken_s, used_s = time.perf_counter() - started, sum(psutil.Process().cpu_times()[2:4])
        print(
            f"{path.name}: {beats} in {taken_s:.0f} s ({used_s - before:.0f} s of processor time), "
            f"{peak.all:.0f} MiB"
        )


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(Path(scratch), sys.argv[1:])
