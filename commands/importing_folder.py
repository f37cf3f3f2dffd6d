"""`hemoreview import-folder`: many cases at once, carrying on past a bad one."""

import re
import sys
import time
from dataclasses import replace
from pathlib import Path

from analysis import readers
from analysis.core import InputError
from analysis.core.source import SENSOR
from analysis.core.wording import count
from analysis.readers import is_case_zip
from workspace.cases import grouping
from workspace.cases.case import Case, local_author
from workspace.cases.case_zip import import_zip
from workspace.cases.naming import case_name
from workspace.cases.store import Workspace
from workspace.jobs.board import Job, Jobs
from workspace.jobs.celery_jobs import open_jobs
from workspace.jobs.preparation import preparation

# Long enough for an interrupted job to be sent to another worker.
SECOND_CHANCE_S = 2.0
_NO_CASE = re.compile(r"(?i)\..*|(licen[cs]e|readme)(\.(txt|md))?|(subjects|participants)\.[ct]sv")


def import_folder(folder: Path, workspace_folder: Path) -> None:
    """Each subfolder is a case, and so is each record that lies loose in the folder.

    A loose file of phases, events or cuff readings joins the one record that has its number, and
    so does an arterial line, as its reference.
    """
    if not folder.is_dir():
        raise InputError(f"‘{folder}’ is not a folder. Give one that holds a folder for each case.")
    entries = [path for path in sorted(folder.iterdir()) if not _NO_CASE.fullmatch(path.name)]
    records = readers.find_records(
        [p for p in entries if p.absolute() != workspace_folder.absolute()]
    )
    if not records:
        raise InputError(f"‘{folder}’ is empty. Give one that holds a folder for each case.")
    clocks = grouping.likely_clocks([each.path.name for each in records if each.path.is_file()])
    beside = _companions(records, clocks)
    records = [each for each in records if not any(each in own for own in beside.values())]
    workspace = Workspace(workspace_folder)
    jobs = open_jobs(workspace.root)
    started, problems = [], []
    try:
        for number, record in enumerate(records, start=1):
            _say(f"[{number}/{len(records)}] Copying {record.path.name}")
            try:
                own = [record, *beside.get(record, [])]
                started.append((record.path.name, *_start(workspace, jobs, own, clocks)))
            except (InputError, OSError) as error:
                problems.append(record.path.name)
                _say(f"  Not imported: {error}")
        for number, (name, case_id, job) in enumerate(started, start=1):
            _say(f"[{number}/{len(started)}] Analysing {name}")
            if not _finish(workspace, jobs, case_id, job):
                problems.append(name)
    finally:
        jobs.close()
        workspace.cache.close()
    if problems:
        raise InputError(
            f"{len(problems)} of {count(len(records), 'case')} had a problem: "
            f"{', '.join(problems)}. "
            "The causes are above; the other cases are ready."
        )


def _say(words: str) -> None:
    print(words, file=sys.stderr, flush=True)


def _companions(
    records: list[readers.Record], clocks: dict[str, str]
) -> dict[readers.Record, list[readers.Record]]:
    loose = {record.path.name: record for record in records if record.path.is_file()}
    found = {}
    for names in grouping.group_files(list(loose)).values():
        main = [name for name in names if not grouping.is_companion(name)]
        if grouping.is_pair(names, clocks):
            main = [name for name in main if clocks[name] == SENSOR]
        if len(main) == 1:
            found[loose[main[0]]] = [loose[name] for name in names if name not in main]
    return found


def _start(
    workspace: Workspace, jobs: Jobs, records: list[readers.Record], loose: dict[str, str]
) -> tuple[str, Job]:
    if is_case_zip(records[0].path):
        case_id = import_zip(workspace, records[0].path, local_author())
    else:
        case_id = _create(workspace, records, loose)
    job = preparation(workspace, case_id, workspace.history(case_id).get())
    jobs.start(job)
    return case_id, job


def _create(workspace: Workspace, records: list[readers.Record], loose: dict[str, str]) -> str:
    """`loose` has the clock of each loose file, by its name."""
    draft, names = workspace.draft(), [each.path.name for each in records]
    paired = grouping.is_pair(names, loose)
    try:
        # The case's own name says nothing of which of its files are the reference.
        clocks = {}
        for each in records:
            own = loose.get(each.path.name, SENSOR) if paired else SENSOR
            for key in draft.copy_in(each):
                inner = key.split("/", 2)[2:]
                clocks[key] = grouping.likely_clock(inner[0]) if inner else own
        path = records[0].path.absolute()
        name = path.name if path.is_dir() else case_name(path.stem, [path.parent.name])
        code = grouping.code_in(path.stem)
        case = Case(grouping.name_of(code, names), subject_code=code) if paired else Case(name)
        return workspace.create_case(case, draft, local_author(), clocks)
    finally:
        draft.discard()


def _finish(workspace: Workspace, jobs: Jobs, case_id: str, job: Job) -> bool:
    """Wait for a case. One with nothing readable in it goes to the bin."""
    *_, status = jobs.board.follow(job.key)
    while status.state == "interrupted":
        time.sleep(SECOND_CHANCE_S)
        *again, status = jobs.board.follow(job.key)
        if not again:
            break
    history = workspace.history(case_id)
    files = history.get().case.files
    errors = [each.error for each in map(workspace.loader.cached, files) if each and each.error]
    for problem in errors if status.state == "done" else [*errors, status.message]:
        _say(f"  {problem}")
    if len(errors) == len(files):
        history.save(
            1, lambda case: replace(case, binned=True), local_author(), "Nothing could be read"
        )
        _say("  Nothing could be read, so the case is in the bin.")
    else:
        print(case_id, flush=True)
    return status.state == "done" and not errors
