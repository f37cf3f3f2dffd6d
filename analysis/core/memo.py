"""How stages are remembered and report progress, without the science knowing where."""

from collections.abc import Callable
from typing import Any, Protocol, TypeVar

from analysis.core.spool import release_pages

T = TypeVar("T")
#: Told the share done, 0 to 1, and what is being done.
Progress = Callable[[float, str], None]


def silent(share: float, doing: str) -> None:
    """The Progress that tells nobody."""


def part_of(progress: Progress, first: float, last: float) -> Progress:
    """Return the Progress of a step that takes the whole from one share to another."""
    return lambda share, doing: progress(first + (last - first) * share, doing)


class Memo(Protocol):
    """Calls a pure module-level function, or returns what it gave before for equal arguments.

    Arguments are dataclasses, arrays, tuples and plain values. Results must pickle, and must not
    hold a Signal.
    """

    def __call__(self, stage: Callable[..., T], /, *arguments: Any) -> T: ...


def no_memo(stage: Callable[..., T], /, *arguments: Any) -> T:
    """The Memo that remembers nothing."""
    found = stage(*arguments)
    release_pages()
    return found
