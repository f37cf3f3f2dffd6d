"""Writes that either happen whole or not at all, even if the process dies or the disk fills."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

PRIVATE_FOLDER = 0o700


@contextmanager
def atomic_file(path: Path, *, exclusive: bool = False) -> Iterator[BinaryIO]:
    """Write beside `path`, then put it in place. If exclusive, raise FileExistsError if taken."""
    draft = path.with_name(f".{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if not exclusive:
            draft.replace(path)
        elif os.name == "nt":
            draft.rename(path)  # which, on Windows alone, never overwrites
        else:
            os.link(draft, path)
    finally:
        draft.unlink(missing_ok=True)
    sync_folder(path.parent)


def write_atomic(path: Path, data: bytes, *, exclusive: bool = False) -> None:
    with atomic_file(path, exclusive=exclusive) as file:
        file.write(data)


def sync_folder(folder: Path) -> None:
    """Make a new name in the folder survive a power cut. Windows has no such call."""
    if os.name != "nt":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
