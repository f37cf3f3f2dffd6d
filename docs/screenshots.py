"""Takes the pictures in docs/images, of simulated cases only: all, or the pages named."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from analysis.simulation.day import simulate_day
from analysis.simulation.session import simulate
from tests.browser.driving import Server, Tab, chromium
from workspace.cases.store import Workspace
from workspace.jobs.demos import DAY_NAME, DEMOS, add_simulated_case

IMAGES = Path(__file__).parent / "images"
PAGES = (
    "review",
    "files",
    "align",
    "calibrate",
    "agreement",
    "state",
    "pulse",
    "protocol",
    "present",
)


def main(folder: Path, wanted: list[str]) -> None:
    workspace = Workspace(folder)
    name, protocol = next(iter(DEMOS.items()))
    case = add_simulated_case(workspace, name, simulate(protocol))
    day = case
    if "day" in wanted or not wanted:
        day = add_simulated_case(workspace, DAY_NAME, simulate_day(0))
    for each in (case, day):
        workspace.prepare(each, workspace.history(each).get(), lambda share, doing: None)
    paths = {page: f"/case/{case}/{page}" for page in PAGES}
    paths |= {"day": f"/case/{day}/day", "meeting": f"/meeting?cases={case}&step=1"}
    IMAGES.mkdir(exist_ok=True)
    with Server(folder) as server, chromium() as browser:
        tab = Tab(browser, server)
        for page in wanted or paths:
            tab.open(paths[page])
            tab.page.wait_for_function("[...document.images].every((each) => each.complete)")
            tab.page.wait_for_timeout(1500)
            tab.page.screenshot(path=IMAGES / f"{page}.png")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(Path(scratch) / "workspace", sys.argv[1:])
