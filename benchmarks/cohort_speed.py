"""The cohort's table of 1,000 cases, from the click to its rows on screen."""

import secrets
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from analysis import readers
from benchmarks.timing import spread, until_idle
from tests.browser.driving import Server, Tab, chromium
from tests.real_data import DATA
from workspace.cases.case import Author, Case
from workspace.cases.cohort import analysed, member
from workspace.cases.store import Workspace

CASES, RUNS = 1000, 5
_UNTIL_SHOWN = """async ([url, shown]) => {
    const started = performance.now();
    hemo.go(url);
    while (!document.querySelector(shown)) await new Promise((done) => setTimeout(done));
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    return performance.now() - started;
}"""
VIEWS = {
    "A row per case": ("/cohort?tab=table", ".ag-row .ag-cell"),
    "Per case and phase": ("/cohort?tab=table&by=phase", ".ag-row .ag-cell"),
    "Compare phases": ("/cohort?tab=compare&phase=cold pressor", "#compare-body table"),
}


def fill(workspace: Workspace) -> None:
    """The 18 stress sessions, and copies that each have an edit and a summary of their own."""
    author, originals = Author("benchmark"), []
    for path in sorted((DATA / "stress").glob("beats_*.csv")):
        draft = workspace.draft()
        for each in (path, path.with_name(path.name.replace("beats", "phases"))):
            draft.copy_in(readers.Record(each))
        case_id = workspace.create_case(Case(path.stem), draft, author, {})
        originals += analysed(workspace, [member(workspace, case_id)], lambda share, doing: None)
    for number in range(CASES - len(originals)):
        original, case_id = originals[number % len(originals)], secrets.token_hex(5)
        revisions = workspace.folder(original.id) / "revisions"
        shutil.copytree(revisions, workspace.root / "cases" / case_id / "revisions")
        edited = original.revision.case.edited(diagnosis=str(number))
        workspace.history(case_id).save(1, lambda _, case=edited: case, author, "Copied")
        workspace.cache.put(f"summary-{member(workspace, case_id).key}", original.summary)


def main(folder: Path) -> None:
    workspace = Workspace(folder)
    fill(workspace)
    workspace.cache.close()
    with Server(folder) as server, chromium() as browser:
        tab = Tab(browser, server)
        tab.open("/nowhere")
        until_idle(server)
        for name, view in VIEWS.items():
            taken = []
            for _ in range(RUNS + 1):
                tab.page.evaluate("hemo.go('/nowhere')")
                tab.wait_for(".empty")
                taken.append(tab.page.evaluate(_UNTIL_SHOWN, view))
                tab.settle()
            print(f"{name}: at first {taken[0]:.0f} ms; then {spread(taken[1:])}")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(Path(scratch) / "workspace")
