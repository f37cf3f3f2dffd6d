"""A first visit over a slow network, moving between a case's pages, and the cursor."""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

from analysis.simulation.session import FOUR_STIMULI, Scenario, simulate
from benchmarks.timing import spread, until_idle
from pages.shared.routing import CASE_PAGES
from tests.browser.driving import Server, Tab, chromium
from workspace.cases.store import Workspace
from workspace.jobs.demos import add_simulated_case

NETWORK = {
    "offline": False,
    "latency": 40,
    "downloadThroughput": 20e6 / 8,
    "uploadThroughput": 20e6 / 8,
}
ROUNDS = 3
_DRAWN = """() => ["overview", "lanes", "strip"].every(
    (id) => document.querySelector(`#${id} .timeline .scatterlayer .trace`))"""
# From a click until the last change to the page, once it has been still for a while.
_UNTIL_STILL = """async (slug) => {
    performance.clearResourceTimings();
    const started = performance.now();
    let [changed, waiting] = [started, 0];
    const plain = window.fetch;
    window.fetch = (...request) => (waiting++, plain(...request).finally(() => waiting--));
    const watcher = new MutationObserver(() => (changed = performance.now()));
    watcher.observe(document.body, { childList: true, subtree: true });
    document.querySelector(`nav a[href$="/${slug}"]`).click();
    do await new Promise((done) => setTimeout(done, 100));
    while (waiting || !document.querySelector(`main.page-${slug}`) || performance.now() - changed < 600);
    watcher.disconnect();
    window.fetch = plain;
    return [changed - started, performance.getEntriesByType("resource").length];
}"""  # noqa: E501
# From a press of the mouse until the frame in which the cursor stands there.
_UNTIL_CURSOR = """async (plot, at) => {
    const cursor = plot.overlays.cursor, before = cursor.style.left, started = performance.now();
    hemo.view.place(at);
    while (cursor.style.left === before) await new Promise((done) => setTimeout(done));
    await new Promise(requestAnimationFrame);
    return performance.now() - started;
}"""


def first_visit(tab: Tab, path: str) -> tuple[float, float]:
    """Seconds until the plots are drawn, and megabytes received."""
    devtools, sizes = tab.context.new_cdp_session(tab.page), []
    devtools.send("Network.enable")
    devtools.send("Network.emulateNetworkConditions", NETWORK)
    devtools.on("Network.loadingFinished", lambda event: sizes.append(event["encodedDataLength"]))
    started = time.perf_counter()
    tab.page.goto(tab.server.url + path, wait_until="commit")
    tab.page.wait_for_function(_DRAWN)
    taken_s = time.perf_counter() - started
    tab.settle()
    return taken_s, sum(sizes) / 1e6


def moves(tab: Tab) -> None:
    """The first round, which fetches what the browser has not seen yet, is not counted."""
    slugs, every = [page.slug for page in CASE_PAGES], []
    rounds = [[tab.page.evaluate(_UNTIL_STILL, s) for s in slugs] for _ in range(1 + ROUNDS)]
    for slug, *found in zip(slugs, *rounds[1:], strict=True):
        every += [ms for ms, _ in found]
        print(f"  {slug}: {spread([ms for ms, _ in found])}; {found[0][1]} requests")
    print("Moving between pages:", spread(every))


def main(folder: Path) -> None:
    workspace = Workspace(folder)
    hour = simulate(Scenario(FOUR_STIMULI * 3, cuff_every_s=300))
    case_id = add_simulated_case(workspace, "One hour", hour)
    workspace.prepare(case_id, workspace.history(case_id).get(), lambda share, doing: None)
    workspace.cache.close()
    path = f"/case/{case_id}/review"
    with Server(folder) as server, chromium() as browser:
        until_idle(server)
        for _ in range(ROUNDS):
            tab = Tab(browser, server)
            print("First visit: {:.2f} s, {:.2f} MB".format(*first_visit(tab, path)))
            tab.context.close()
        tab = Tab(browser, server)
        tab.open(path, "#lanes .timeline")
        taken = []
        for at_s in range(100, 3000, 400):
            taken.append(tab.plot("lanes", _UNTIL_CURSOR, at_s))
            tab.settle()
        print("The cursor:", spread(taken))
        moves(tab)


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(Path(scratch) / "workspace")
