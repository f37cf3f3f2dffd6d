"""Opening any file: find its format, hand it to that reader, and keep every failure our own."""

import errno
import tempfile
import warnings
from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np

from analysis.core import InputError, Recording, Role
from analysis.errors import AmbiguousFileError, PassingError
from analysis.readers import limits
from analysis.readers.assembly.combining import combine
from analysis.readers.assembly.finishing import finish
from analysis.readers.isolation import ChildDiedError, call_apart
from analysis.readers.options import ReadOptions
from analysis.readers.recognising.archives import is_archive, unpack
from analysis.readers.recognising.records import find_records
from analysis.readers.recognising.sniffing import Format, sniff

_OF_THE_COMPUTER = (errno.EACCES, errno.EPERM, errno.ENOSPC, errno.EDQUOT, errno.EMFILE, errno.EIO)


def read(path: Path, options: ReadOptions | None = None) -> Recording:
    """One record, or the records of a folder or archive combined. Raises only InputError."""
    options = options or ReadOptions()
    return warned_if_unused(_read_any(Path(path), options), options)


def warned_if_unused(recording: Recording, options: ReadOptions) -> Recording:
    names = [f"‘{channel.name}’" for channel in recording.channels]
    if not names or options.channels or any(c.role is not Role.IGNORE for c in recording.channels):
        return recording
    listed = ", ".join([*names[:6], "…"] if len(names) > 6 else names)
    warning = (
        f"No channel of ‘{recording.name}’ is used: {listed}. "
        "If one is a signal that hemoreview analyses, set its role under Files, or with --role."
    )
    return replace(recording, warnings=(*recording.warnings, warning))


def _read_any(path: Path, options: ReadOptions) -> Recording:
    if options.rate_hz is not None:
        limits.check_rate(path.name, options.rate_hz)
    try:
        if path.is_dir():
            inside = path.resolve()
            files = [f for f in path.rglob("*") if f.is_file() and inside in f.resolve().parents]
            return _read_together(inside.name, sorted(files), options)
        _check_file(path)
        if is_archive(path):
            with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
                return _read_together(path.name, unpack(path, Path(folder)), options)
        return _read_file(path, options)
    except OSError as error:
        raise _not_opened(path, error) from error


def _not_opened(path: Path, error: OSError) -> PassingError:
    return PassingError(
        f"‘{path.name}’ can't be opened: {error.strerror or 'the system refused'}. "
        "Close any program that has it open, free some space, or copy it to another folder."
    )


def _check_file(path: Path) -> None:
    if not path.is_file():
        raise InputError(f"There is no file ‘{path}’. Check its name and folder.")
    size = path.stat().st_size
    if size == 0:
        raise InputError(f"‘{path.name}’ is empty. Export or copy it again.")
    if size > limits.MAX_FILE_BYTES:
        raise InputError(
            f"‘{path.name}’ is {size / 1024**3:.1f} GB, and the limit is "
            f"{limits.MAX_FILE_BYTES / 1024**3:g} GB. Export a shorter stretch or fewer channels."
        )


def _read_file(path: Path, options: ReadOptions) -> Recording:
    found = sniff(path)
    if not found.fragile:
        return _read_as(found, path, options)
    timeout_s = limits.READ_TIMEOUT_S + path.stat().st_size / limits.SLOWEST_READ_BYTES_PER_S
    try:
        return call_apart(_read_as, found, path.absolute(), options, timeout_s=timeout_s)
    except ChildDiedError as error:
        raise _damaged(path, found) from error


def _damaged(path: Path, found: Format) -> InputError:
    return InputError(
        f"‘{path.name}’ can't be read as {found.called}: it is damaged, cut short or of "
        "another format. Export or copy it again."
    )


def _read_as(found: Format, path: Path, options: ReadOptions) -> Recording:
    load = import_module(f"analysis.readers.formats.{found.module}").load
    try:
        # What the libraries warn of is either reported by the readers or of no use to the user.
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            loaded = load(path, options)
            if not isinstance(loaded, list):
                return finish(path.name, loaded, options)
            parts = [finish(path.name, draft, options) for draft in loaded]
            return parts[0] if len(parts) == 1 else combine(parts)
    except InputError:
        raise
    except MemoryError:
        raise PassingError(
            f"‘{path.name}’ needs more memory than this computer has free. If it is not damaged, "
            "export a shorter stretch or fewer channels."
        ) from None
    except Exception as error:
        if isinstance(error, OSError) and error.errno in _OF_THE_COMPUTER:
            raise _not_opened(path, error) from error
        # Format libraries fail on damage in every way, and may quote a header with a name in it.
        raise _damaged(path, found) from error


def _read_together(name: str, files: Sequence[Path], options: ReadOptions) -> Recording:
    recordings, refusals = [], []
    for record in find_records(files):
        try:
            recordings.append(_read_any(record.path, options))
        except (AmbiguousFileError, PassingError):
            raise
        except InputError as error:
            refusals.append(str(error))
    if not recordings:
        cause = refusals[0] if refusals else "It is empty."
        raise InputError(f"Nothing in ‘{name}’ can be read. {cause}")
    whole = recordings[0] if len(recordings) == 1 else combine(recordings)
    skipped = (f"Left out of ‘{name}’: {refusal}" for refusal in refusals)
    return replace(whole, name=name, warnings=(*whole.warnings, *skipped))
