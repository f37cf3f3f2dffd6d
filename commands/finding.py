"""The workspace and the case that a command names."""

from pathlib import Path

from analysis.core import InputError
from workspace.cases.store import Workspace


def existing_workspace(folder: Path) -> Workspace:
    if not (folder / "cases").is_dir():
        raise InputError(f"‘{folder}’ is not a workspace. Name the right one with --workspace.")
    return Workspace(folder)


def case_named(workspace: Workspace, case: str) -> str:
    """A case is named by its id, or by a name that no other has."""
    if case in workspace.case_ids():
        return case
    named = [id for id, each in workspace.live_cases().items() if each.case.name == case]
    if len(named) == 1:
        return named[0]
    if named:
        raise InputError(f"Several cases are called ‘{case}’. Give an id: {', '.join(named)}.")
    raise InputError(
        f"There is no case ‘{case}’ in ‘{workspace.root}’. Give the id that `import` printed, "
        "which is also in the case’s address in the app."
    )
