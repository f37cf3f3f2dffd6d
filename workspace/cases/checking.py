"""Whether all that a workspace stores is still as it was written."""

from collections.abc import Iterator
from pathlib import Path

from analysis.core import InputError
from workspace.cases.defaults import read_defaults
from workspace.cases.erasure import unfinished
from workspace.cases.store import Workspace
from workspace.models import model_file
from workspace.models.case_models import FIELDS
from workspace.models.library import ModelStore

_REMEDY = "Restore it from a backup."


def faults(workspace: Workspace) -> Iterator[str]:
    """Each is a sentence that names the file, and says what to do."""
    for case_id in workspace.case_ids():
        yield from _of_case(workspace, case_id)
    stored = (workspace.root / "models").glob(f"*{model_file.SUFFIX}")
    yield from _of_models(workspace.root, {path.stem for path in stored}, "")
    for path in sorted((workspace.root / "accounts").glob("*.json")):
        if workspace.accounts.get(path.stem) is None:
            yield f"‘accounts/{path.name}’ is damaged. Remove the account, and add it again."
    for name in workspace.mappings.damaged():
        yield f"‘mappings/{name}’ is damaged. Delete it, and save the device’s mapping again."
    try:
        read_defaults(workspace.root)
    except InputError as error:
        yield str(error)
    for case_id in unfinished(workspace):
        yield f"The erasure of {case_id} is unfinished. Run `hemoreview erase {case_id}` again."


def _of_case(workspace: Workspace, case_id: str) -> Iterator[str]:
    folder, history = workspace.folder(case_id), workspace.history(case_id)
    models = set()
    for number in range(1, max(history.numbers(), default=1) + 1):
        try:
            case = history.get(number).case
        except InputError as error:
            yield str(error)
            continue
        chosen = (getattr(case.edits, field) for field in FIELDS)
        models |= {id for id in chosen if id and not id.startswith("starter")}  # those are ours
    for upload in history.uploads():
        if fault := upload.fault_in(folder):
            yield f"‘{case_id}/{upload.path}’ {fault}. {_REMEDY}"
    yield from _of_models(folder, models, f"{case_id}/")


def _of_models(owner: Path, ids: set[str], prefix: str) -> Iterator[str]:
    for id in sorted(ids):
        try:
            ModelStore(owner).data(id)
        except InputError:
            yield f"‘{prefix}models/{id}{model_file.SUFFIX}’ is missing or damaged. {_REMEDY}"
