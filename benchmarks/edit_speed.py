"""Moving a calibration point on a one-hour case, timed in the browser, beside a fresh analysis."""

import pickletools
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import diskcache

from analysis.simulation.session import FOUR_STIMULI, Scenario, simulate
from benchmarks.timing import move_point_ms, spread, until_idle
from tests.browser.driving import Server, Tab, chromium
from workspace.cases.store import Workspace
from workspace.jobs.demos import add_simulated_case


def detections_stored(folder: Path) -> int:
    """Detecting again would add to these."""
    with diskcache.Cache(folder / "cache" / "stages") as cache:
        names = (
            {arg for _, arg, _ in pickletools.genops(cache[key]) if isinstance(arg, str)}
            for key in cache
        )
        return sum(bool(each & {"RPeaks", "Pulses", "Beats"}) for each in names)


def main() -> None:
    with TemporaryDirectory() as scratch:
        workspace = Workspace(Path(scratch) / "workspace")
        hour = simulate(Scenario(FOUR_STIMULI * 3, cuff_every_s=300))
        case_id = add_simulated_case(workspace, "One hour", hour)
        started = time.perf_counter()
        workspace.prepare(case_id, workspace.history(case_id).get(), lambda share, doing: None)
        print(f"Analysing it from its files: {time.perf_counter() - started:.1f} s")
        workspace.cache.close()
        before = detections_stored(workspace.root)
        with Server(workspace.root) as server, chromium() as browser:
            tab = Tab(browser, server)
            tab.open(f"/case/{case_id}/calibrate", "#points .ag-row")
            until_idle(server)
            print("Calibrate:", spread(move_point_ms(tab, "calibration-plot", "gesture")))
            tab.open(f"/case/{case_id}/review", "#lanes .timeline")
            print("Review:", spread(move_point_ms(tab, "lanes", "review-gesture")))
        print(
            f"Detections in the cache: {before} before, {detections_stored(workspace.root)} after"
        )


if __name__ == "__main__":
    main()
