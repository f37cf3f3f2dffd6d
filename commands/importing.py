"""`hemoreview import`: from files to a case in the workspace."""

from pathlib import Path

from analysis import readers
from commands.case_request import CaseRequest
from workspace.case import Case, local_author
from workspace.loading import by_clock
from workspace.store import Workspace


def import_case(request: CaseRequest, name: str | None, folder: Path) -> None:
    edits, sources = request.edits(), request.sources()
    by_clock((s.clock, s.recording) for s in sources)  # refuse now what could never be opened
    workspace = Workspace(folder)
    draft, clocks, options = workspace.draft(), {}, {}
    try:
        for source in sources:
            for key in draft.copy_in(readers.whole_record(source.record.path)):
                clocks[key], options[key] = source.clock, source.options
        case = Case(name or sources[0].record.path.stem, edits=edits)
        del sources
        case_id = workspace.create_case(case, draft, local_author(), clocks, options)
    finally:
        draft.discard()
    workspace.prepare(case_id, workspace.history(case_id).get(), lambda share, doing: None)
    workspace.cache.close()
    print(case_id)
