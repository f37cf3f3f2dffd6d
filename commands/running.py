"""From a Typer to a program: options that come in groups, and bad input as a message."""

import inspect
import io
import os
import sys
from collections.abc import Callable
from functools import partial, wraps
from typing import Any

from typer import Typer

from analysis.errors import InputError

BAD_INPUT = 2
plain_typer = partial(
    Typer, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False
)


def grouped(command: Callable[..., None]) -> Callable[..., None]:
    """The command's first parameter is a dataclass, and each of its fields becomes an option."""
    group, *others = inspect.signature(command).parameters.values()
    fields = inspect.signature(group.annotation).parameters

    @wraps(command)
    def gather(**given: Any) -> None:
        command(group.annotation(**{name: given.pop(name) for name in fields}), **given)

    spread = [each.replace(kind=each.KEYWORD_ONLY) for each in (*others, *fields.values())]
    vars(gather)["__signature__"] = inspect.Signature(spread)
    gather.__annotations__ = {each.name: each.annotation for each in spread}
    return gather


def run(program: Typer) -> None:
    # Our matrices are small, and BLAS's spinning threads would hold up our own.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console can't show every sign
    try:
        program(prog_name="hemoreview")
    except InputError as error:
        _refuse(str(error))
    except OSError as error:
        what = f"‘{error.filename}’" if error.filename else "A file"
        _refuse(
            f"{what} can't be used: {error.strerror}. Check the path, its permissions and the disk."
        )
    except MemoryError:
        _refuse(
            "There is not enough memory for these files. Try a shorter stretch or fewer channels."
        )


def aloud(share: float, doing: str) -> None:
    print(doing, file=sys.stderr, flush=True)


def _refuse(message: str) -> None:
    print(" ".join(message.split()), file=sys.stderr)
    sys.exit(BAD_INPUT)
