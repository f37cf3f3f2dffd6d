"""Reading in a child process, for libraries that crash or never return on a damaged file.

A child is kept between files, since starting one takes longer than most reads. It ends when its
parent does.
"""

import atexit
import faulthandler
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from analysis.errors import InputError

Result = TypeVar("Result")
_idle: dict[int, list[subprocess.Popen[bytes]]] = {}  # by parent: a forked copy shares none


class ChildDiedError(Exception):
    """The child crashed, or ran out of time or memory."""


def call_apart(function: Callable[..., Result], *arguments: Any, timeout_s: float) -> Result:
    """The function's result, or its InputError. It must be importable, and raise nothing else."""
    idle = _idle.setdefault(os.getpid(), [])
    child = None
    with suppress(IndexError):
        while (child := idle.pop()).poll() is not None:
            _close(child)
    if child is None or child.returncode is not None:
        child = _start()
    assert child.stdin and child.stdout
    try:
        pickle.dump((function, arguments, timeout_s), child.stdin)
        child.stdin.flush()
        outcome = pickle.load(child.stdout)  # our own child's answer, never the file's bytes
    except BaseException as error:
        _close(child)
        if isinstance(error, EOFError | OSError | pickle.UnpicklingError):
            raise ChildDiedError from error
        raise
    idle.append(child)
    if isinstance(outcome, InputError):
        raise outcome
    return outcome


def _start() -> subprocess.Popen[bytes]:
    paths = [str(Path(__file__).parents[2]), *filter(None, sys.path)]
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"import {__name__} as this; this._serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        cwd=Path(sys.executable).anchor,  # holds no folder of the user's open
        env=os.environ | {"PYTHONPATH": os.pathsep.join(paths)},
    )


def _close(child: subprocess.Popen[bytes]) -> None:
    child.kill()
    with suppress(OSError), child:
        pass


@atexit.register
def _close_idle() -> None:
    for child in _idle.pop(os.getpid(), []):
        _close(child)


def _serve() -> None:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # whatever a library prints goes nowhere
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        function, arguments, timeout_s = pickle.load(sys.stdin.buffer)
        faulthandler.dump_traceback_later(timeout_s, exit=True)
        try:
            pickle.dump(function(*arguments), answers, pickle.HIGHEST_PROTOCOL)
        except InputError as error:
            pickle.dump(error, answers)
        answers.flush()
        faulthandler.cancel_dump_traceback_later()
