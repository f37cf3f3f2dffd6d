"""Erasing a case for good, as a withdrawn consent requires.

Its folder first leaves `cases/` in one step, and is deleted last. While it exists the erasure is
unfinished, so one that a crash or an open file cut short can be taken up again.
"""

import errno
import gc
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from analysis.core import InputError
from analysis.core.wording import listing
from workspace.cases.drafts import discard_copies
from workspace.cases.history import History
from workspace.cases.store import Workspace
from workspace.disk.atomic import move, remove, sync_folder
from workspace.disk.folders import ERASING
from workspace.models.library import ModelStore


@dataclass(frozen=True)
class Remains:
    """What an erasure leaves, for the admin to decide on."""

    models: tuple[str, ...]  # trained on the case
    cases: tuple[str, ...]  # of the same subject

    @property
    def words(self) -> list[str]:
        said = []
        if self.models:
            said.append(
                f"Trained on it, and not erased: {listing(self.models)}. A model may hold values "
                "of its beats: remove it under Research, and train it again."
            )
        if self.cases:
            said.append(f"The same subject code, and not erased: {listing(self.cases)}.")
        return [*said, "Backups, and exports that were downloaded, still hold it."]


def remains(workspace: Workspace, case_id: str) -> Remains:
    others = [each for each in workspace.case_ids() if each != case_id]
    models: dict[str, str] = {}
    for owner in (workspace.root, *map(workspace.folder, others)):
        for model in ModelStore(owner).all():
            if case_id in model.card.revisions:
                models.setdefault(model.id, f"the model ‘{model.card.name}’ ({model.id})")
                if owner != workspace.root:
                    models[model.id] += f", copied into case {owner.name}"
    code = _subject_code(workspace, case_id)
    same = [f"case {each}" for each in others if code and _subject_code(workspace, each) == code]
    return Remains(tuple(models.values()), tuple(same))


def _subject_code(workspace: Workspace, case_id: str) -> str:
    with suppress(InputError):
        return workspace.history(case_id).get().case.subject_code.strip().casefold()
    return ""


def erase(workspace: Workspace, case_id: str, who: str) -> Remains:
    left = remains(workspace, case_id)
    if case_id not in unfinished(workspace):
        folder = workspace.folder(case_id)
        try:
            (workspace.root / ERASING).mkdir(exist_ok=True)
            move(folder, workspace.root / ERASING / case_id)
        except PermissionError as error:
            raise InputError(
                f"A file of case {case_id} is open, so nothing was erased. Wait for its analysis "
                "to end, close any program that shows its files, and try again."
            ) from error
        sync_folder(folder.parent)
        workspace.audit.record(who, "erased", case_id)
    try:
        _finish(workspace, case_id)
    except OSError as error:
        raise InputError(
            f"Case {case_id} no longer opens, but some of its data could not be deleted yet "
            f"({error.strerror}). Restart hemoreview, which finishes the erasure; `hemoreview "
            f"check` says whether it has. {' '.join(left.words)}"
        ) from error
    return left


def unfinished(workspace: Workspace) -> list[str]:
    return sorted(path.name for path in (workspace.root / ERASING).glob("*"))


def finish_erasures(workspace: Workspace) -> None:
    for case_id in unfinished(workspace):
        with suppress(OSError):  # `check` goes on reporting it
            _finish(workspace, case_id)


def _finish(workspace: Workspace, case_id: str) -> None:
    folder = workspace.root / ERASING / case_id
    workspace.audit.forget(case_id)
    named = [folder / upload.path for upload in History(folder).uploads()]
    discard_copies(workspace.root / "incoming", [path for path in named if path.is_file()])
    workspace.forget()
    gc.collect()  # Windows deletes no file that is still mapped
    workspace.purge(case_id)
    _remove_linked(workspace, folder, named)
    if folder.is_symlink():
        remove(folder.resolve())
        folder.unlink()
    remove(folder)


def _remove_linked(workspace: Workspace, folder: Path, named: list[Path]) -> None:
    """Uploads that a link puts on another disk. Whatever else is there may be anyone's."""
    linked = [path for path in named if not path.resolve().is_relative_to(folder.resolve())]
    others = map(workspace.folder, workspace.case_ids() if linked else ())
    shared = {(home / u.path).resolve() for home in others for u in History(home).uploads()}
    for path in linked:
        steps = [path, *(up for up in path.parents if folder in up.parents)]
        if any(step.is_symlink() and not step.exists() for step in steps):
            raise OSError(errno.ENOENT, "its uploads are linked to a disk that is not there")
        for step in steps[:-1] if path.resolve() not in shared else ():
            if step.is_dir() and any(step.iterdir()):
                break
            remove(step.resolve())
            step.unlink(missing_ok=True)
