"""`hemoreview import`: from files to a case in the workspace."""

from dataclasses import replace
from pathlib import Path

from analysis import pipeline, readers
from analysis.core import InputError
from analysis.core.memo import silent
from analysis.formulas.stage import check_formulas
from analysis.readers import by_clock, is_case_zip
from commands.case_request import CaseRequest
from workspace.cases.case import Case, local_author
from workspace.cases.case_zip import import_zip
from workspace.cases.defaults import read_defaults
from workspace.cases.naming import case_name
from workspace.cases.store import Workspace


def import_case(request: CaseRequest, name: str | None, folder: Path) -> None:
    if any(map(is_case_zip, request.files)):
        _import_whole(request, name, folder)
        return
    defaults = read_defaults(folder)
    edits, sources = request.edits(defaults.limits, defaults.formulas), request.sources()
    # Refuse now what could never be opened.
    recordings = by_clock((s.clock, s.recording) for s in sources)
    if request.formula:
        results = pipeline.run(*recordings, replace(edits, formulas=defaults.formulas))
        own = [each for each in edits.formulas if each not in defaults.formulas]
        check_formulas(results.beat_table, own, results.subject, defaults.formulas)
    del recordings
    workspace = Workspace(folder)
    draft, clocks, options = workspace.draft(), {}, {}
    try:
        for source in sources:
            for key in draft.copy_in(readers.whole_record(source.record.path)):
                clocks[key], options[key] = source.clock, source.options
        first = sources[0].record.path.absolute()
        case = Case(name or case_name(first.stem, [first.parent.name]), edits=edits)
        del sources
        case_id = workspace.create_case(case, draft, local_author(), clocks, options)
    finally:
        draft.discard()
    _finish(workspace, case_id)


def _import_whole(request: CaseRequest, name: str | None, folder: Path) -> None:
    if request != CaseRequest(files=request.files[:1]):
        raise InputError(
            f"‘{next(filter(is_case_zip, request.files)).name}’ is a whole case, with its own "
            "files and settings. Import it alone, with no option but --name and --workspace."
        )
    workspace, author = Workspace(folder), local_author()
    case_id = import_zip(workspace, request.files[0], author)
    if name:
        history = workspace.history(case_id)
        history.save(history.get().number, lambda c: replace(c, name=name), author, "Renamed it")
    _finish(workspace, case_id)


def _finish(workspace: Workspace, case_id: str) -> None:
    workspace.prepare(case_id, workspace.history(case_id).get(), silent)
    workspace.cache.close()
    print(case_id)
