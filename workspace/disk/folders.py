"""The folders of a workspace, which are private to their owner."""

from contextlib import suppress
from pathlib import Path

from analysis.errors import InputError
from workspace.disk.atomic import PRIVATE_FOLDER

ERASING = "erasing"  # cases on their way out
QUEUE_NAME = "queue-name"  # tells this workspace's jobs from another's
#: At the top of a workspace, what a backup leaves out.
REBUILT = ("cache", "incoming", ERASING, QUEUE_NAME)


def make_folders(root: Path) -> Path:
    try:
        if root.is_dir() and not any(root.iterdir()):
            with suppress(OSError):  # exFAT and some shares have no permissions
                root.chmod(PRIVATE_FOLDER)  # a folder that holds other things is the user's to set
        for folder in (root, *(root / name for name in ("cases", "incoming", "cache"))):
            folder.mkdir(PRIVATE_FOLDER, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"‘{root}’ can't be used as the workspace ({error.strerror}). Give a folder that you "
            "can write to with --workspace."
        ) from error
    return root.absolute()
