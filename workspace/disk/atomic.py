"""Writes that either happen whole or not at all, even if the process dies or the disk fills.

Windows refuses to replace, rename or delete a file that anyone has open, a virus scanner included,
and exFAT and many network shares have no hard links. Every such call goes through here.
"""

import errno
import os
import re
import secrets
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypeVar

T = TypeVar("T")
PRIVATE_FOLDER = 0o700
WAITS_S = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8)  # for whoever has a file open to let go
ABANDONED_S = 10.0  # a lock is held for one rename, so by then its holder has died
_UNSUPPORTED = (errno.EINVAL, errno.ENOTSUP, errno.EACCES, errno.EBADF)


def patiently(action: Callable[[], T]) -> T:
    """Try again for a moment while a file is held open."""
    for wait_s in WAITS_S:
        with suppress(PermissionError):
            return action()
        time.sleep(wait_s)
    return action()


def move(source: Path, target: Path) -> None:
    """A file, over any that is there; or a folder, to a name that is free."""
    patiently(lambda: source.replace(target))


def remove(path: Path) -> None:
    """A file or a whole folder, if it is there."""
    with suppress(FileNotFoundError):
        patiently(lambda: shutil.rmtree(path) if path.is_dir() else path.unlink())


@contextmanager
def atomic_file(path: Path, *, exclusive: bool = False) -> Iterator[BinaryIO]:
    """Write beside `path`, then put it in place. If exclusive, raise FileExistsError if taken."""
    draft = path.with_name(f".{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        (_claim if exclusive else move)(draft, path)
    finally:
        with suppress(OSError):  # a draft left behind is no reason to call the write a failure
            remove(draft)
    sync_folder(path.parent)


@contextmanager
def nameless_file(path: Path) -> Iterator[BinaryIO]:
    """As `atomic_file`, but where the system allows it, a process that is killed leaves nothing."""
    try:
        descriptor = os.open(path.parent, os.O_TMPFILE | os.O_RDWR, 0o600)
    except (AttributeError, OSError):
        with atomic_file(path) as file:
            yield file
        return
    with open(descriptor, "wb") as file:  # noqa: PTH123
        yield file
        file.flush()
        os.fsync(descriptor)
        draft = path.with_name(f".{secrets.token_hex(6)}.tmp")
        # Only with a `src_dir_fd`, which an absolute path ignores, does Python follow this link.
        os.link(f"/proc/self/fd/{descriptor}", draft, src_dir_fd=descriptor)
    move(draft, path)
    sync_folder(path.parent)


def write_atomic(path: Path, data: bytes, *, exclusive: bool = False) -> None:
    with atomic_file(path, exclusive=exclusive) as file:
        file.write(data)


def is_unfinished(path: Path) -> bool:
    """Whether this is one of the files that a write makes on its way."""
    return re.fullmatch(r"\.[0-9a-f]{12}\.tmp|\..+\.lock", path.name) is not None


def sync_folder(folder: Path) -> None:
    """Make a new name in the folder survive a power cut, where the system has such a call."""
    if os.name != "nt":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        except OSError as error:
            if error.errno not in _UNSUPPORTED:
                raise
        finally:
            os.close(descriptor)


def _claim(draft: Path, path: Path) -> None:
    if os.name == "nt":
        patiently(lambda: draft.rename(path))  # which, on Windows alone, never overwrites
        return
    try:
        os.link(draft, path)
    except FileExistsError:
        raise
    except OSError:
        with _locked(path.with_name(f".{path.name}.lock")):
            if path.exists():
                raise FileExistsError(errno.EEXIST, "File exists", str(path)) from None
            move(draft, path)


@contextmanager
def _locked(lock: Path) -> Iterator[None]:
    """The wait is timed here, since a share's clock may not be ours."""
    since = time.monotonic()
    while True:
        with suppress(FileExistsError):
            lock.touch(exist_ok=False)
            break
        if time.monotonic() - since > ABANDONED_S:
            remove(lock)
            since = time.monotonic()
        time.sleep(WAITS_S[0])
    try:
        yield
    finally:
        with suppress(OSError):
            remove(lock)
