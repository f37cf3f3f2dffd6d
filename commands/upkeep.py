"""`hemoreview backup`, `restore`, `check` and `erase`."""

import sys
from pathlib import Path

import typer

from analysis.core import InputError
from analysis.core.wording import count
from commands.finding import case_named, existing_workspace
from workspace.cases import backup, checking, erasure
from workspace.cases.case import local_author
from workspace.cases.store import Workspace


def back_up(folder: Path, out: Path) -> None:
    workspace = existing_workspace(folder)
    if out.is_dir():
        out /= f"hemoreview-{backup.now()[:19].replace(':', '')}.zip"
    elif not out.suffix[1:2].isalpha():
        raise InputError(
            f"There is no folder ‘{out}’. Make it, or connect its disk, or give a name that ends "
            "in .zip."
        )
    manifest = backup.back_up(workspace, out)
    workspace.audit.record(local_author().name, "backed up")
    print(f"Backed up {count(manifest.cases, 'case')}.", file=sys.stderr)
    print(out)


def restore(file: Path, folder: Path) -> None:
    manifest = backup.restore(file, folder)
    detail = f"From the backup of {manifest.begun}"
    Workspace(folder).audit.record(local_author().name, "restored", detail=detail)
    print(f"Restored {count(manifest.cases, 'case')} to ‘{folder}’, as of {manifest.begun}.")


def check(folder: Path) -> None:
    workspace, found = existing_workspace(folder), 0
    for fault in checking.faults(workspace):
        print(fault, flush=True)
        found += 1
    if found:
        raise InputError(f"‘{folder}’ has {count(found, 'fault')}, listed above.")
    cases = count(len(workspace.case_ids()), "case")
    print(f"No fault in {cases}: every upload matches its hash, and every revision opens.")


def erase(case: str, folder: Path, confirmed: bool) -> None:
    workspace = existing_workspace(folder)
    case_id = case if case in erasure.unfinished(workspace) else case_named(workspace, case)
    if not confirmed:
        if not sys.stdin.isatty():
            raise InputError(f"Erasing case {case_id} can't be undone. Add --yes to go on.")
        typer.confirm(f"Erase case {case_id} for good? This can't be undone.", abort=True)
    left = erasure.erase(workspace, case_id, local_author().name)
    workspace.cache.close()
    print(f"Erased case {case_id}.", *left.words, sep="\n")
