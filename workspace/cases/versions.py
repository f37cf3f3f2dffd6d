"""Results are worked out afresh by each version, so a reviewer is told when that has changed."""

from contextlib import suppress
from pathlib import Path

from analysis.core import InputError
from analysis.version import __version__
from workspace.cases.case import Revision
from workspace.cases.history import History

TOLD = "told.txt"  # in a case's folder: a line for each person, and the version they were told of


def reviewed_with(history: History, revision: Revision) -> str:
    """The version that a case was signed off in, or else last saved by."""
    status = revision.case.status
    if status.stage == "reviewed" and status.revision:
        with suppress(InputError):
            return history.get(status.revision + 1).version
    return revision.version


def news_once(folder: Path, revision: Revision, who: str) -> str | None:
    before, line = reviewed_with(History(folder), revision), f"{__version__} {who}"
    if before == __version__:
        return None
    with suppress(OSError), (folder / TOLD).open("a+", encoding="utf-8", errors="replace") as told:
        told.seek(0)
        if line in told.read().splitlines():
            return None
        print(line, file=told)
    return (
        f"This case was last reviewed with hemoreview {before}. Its files and edits are unchanged, "
        f"but {__version__} has analysed it again, so its results may differ: look at them before "
        "you rely on an earlier report."
    )
