"""`import-folder` beside one `analyze`, the list of 1,000 cases, and slides and a report."""

import secrets
import shutil
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from analysis.simulation.physiology import Phase
from analysis.simulation.session import FOUR_STIMULI, Scenario, simulate
from benchmarks.start_speed import command_ms
from benchmarks.timing import spread, until_idle
from tests.browser.driving import HEMOREVIEW, Server, Tab, chromium
from workspace.cases.store import Workspace
from workspace.jobs.demos import add_simulated_case

SHORT_CASES, LISTED_CASES, RUNS = 40, 1000, 3
_UNTIL_LISTED = """async () => {
    const started = performance.now();
    hemo.go("/");
    while (!document.querySelector(".case-link")) await new Promise((done) => setTimeout(done));
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    return performance.now() - started;
}"""


def importing(scratch: Path) -> None:
    """Each case is five minutes of ECG and PPG, and unlike the others."""
    (folder := scratch / "short").mkdir()
    for seed in range(SHORT_CASES):
        made = simulate(Scenario((Phase("baseline", 300),), seed=seed, wavelengths_nm=(900,)))
        ecg, ppg = made.sensor.signals[:2]
        time_s = np.arange(len(ecg.samples)) / ecg.rate_hz
        pulse = np.interp(time_s, np.arange(len(ppg.samples)) / ppg.rate_hz, ppg.samples)
        rows = np.column_stack([time_s, ecg.samples, pulse])
        np.savetxt(folder / f"{seed}.csv", rows, "%.7g", ",", header="time,ECG,PPG", comments="")
    one = (*HEMOREVIEW, "analyze", str(folder / "0.csv"), "--out", str(scratch / "out"))
    one_ms = float(np.median([command_ms(*one) for _ in range(RUNS)]))
    all_ms = command_ms(*HEMOREVIEW, "import-folder", str(folder), "--workspace", f"{scratch}/many")
    print(
        f"import-folder, {SHORT_CASES} cases: {all_ms / 1000:.1f} s, {all_ms / one_ms:.1f} times "
        f"one analyze ({one_ms / 1000:.1f} s)"
    )


def listing(tab: Tab, scratch: Path) -> None:
    cases, short = tab.server.workspace / "cases", sorted((scratch / "many" / "cases").iterdir())
    for number in range(LISTED_CASES - 1):
        copied = short[number % len(short)] / "revisions"
        shutil.copytree(copied, cases / secrets.token_hex(5) / "revisions")
    taken = []
    for _ in range(RUNS + 2):
        tab.open("/nowhere")
        taken.append(tab.page.evaluate(_UNTIL_LISTED))
    print(f"The list of {LISTED_CASES:,} cases:", spread(taken))


def exporting(tab: Tab, case_id: str) -> None:
    tab.open(f"/case/{case_id}/present")
    until_idle(tab.server)
    for name in ("PowerPoint", "Report"):
        taken = []
        for _ in range(RUNS):
            started = time.perf_counter()
            with tab.page.expect_download():
                tab.page.get_by_role("link", name=name).click()
            taken.append(1000 * (time.perf_counter() - started))
        print(f"{name}, from the click to the file:", spread(taken))


def main(scratch: Path) -> None:
    importing(scratch)
    workspace = Workspace(scratch / "workspace")
    hour = simulate(Scenario(FOUR_STIMULI * 3, cuff_every_s=300))
    case_id = add_simulated_case(workspace, "One hour", hour)
    workspace.prepare(case_id, workspace.history(case_id).get(), lambda share, doing: None)
    workspace.cache.close()
    with Server(workspace.root) as server, chromium() as browser:
        tab = Tab(browser, server)
        exporting(tab, case_id)
        listing(tab, scratch)


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        main(Path(folder))
