"""What people say of a case. Cases store these: add fields with defaults, rename none."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal
from urllib.parse import parse_qsl, urlencode

from analysis.core import Span

Stage = Literal["new", "in_review", "reviewed"]
STAGES: dict[Stage, str] = {"new": "New", "in_review": "In review", "reviewed": "Reviewed"}
Call = Literal["", "confirmed", "artefact"]
CALLS: dict[Call, str] = {"": "Not reviewed", "confirmed": "Confirmed", "artefact": "Artefact"}
LONGEST_TITLE = 120
LONGEST_TEXT = 2000


@dataclass(frozen=True)
class Note:
    """Pinned to a moment, or to a span when it has an end."""

    id: str
    time_s: float
    text: str
    end_s: float | None = None
    author: str = ""
    written: str = ""  # ISO 8601, UTC

    @property
    def span(self) -> Span:
        return self.time_s, self.time_s if self.end_s is None else self.end_s


@dataclass(frozen=True)
class Verdict:
    """A reviewer's word on an episode, with enough of the episode to outlast it."""

    topic: str
    start_s: float
    end_s: float
    title: str
    call: Call = ""
    comment: str = ""
    author: str = ""
    written: str = ""  # ISO 8601, UTC


@dataclass(frozen=True)
class View:
    """A page as its URL describes it: the span, the cursor, and the page's own choices."""

    id: str
    title: str
    page: str
    query: str = ""
    comment: str = ""

    @property
    def choices(self) -> dict[str, str]:
        return dict(parse_qsl(self.query))

    @property
    def span(self) -> Span | None:
        start_s, end_s = number_in(self.choices, "from"), number_in(self.choices, "to")
        return None if start_s is None or end_s is None else (start_s, end_s)

    @property
    def at_s(self) -> float | None:
        return number_in(self.choices, "at")


def number_in(query: Mapping[str, str], name: str) -> float | None:
    try:
        value = float(query[name])
    except (KeyError, ValueError):
        return None
    return value if math.isfinite(value) else None


def query_of(span: Span | None = None, at_s: float | None = None, **choices: str) -> str:
    times = {"from": span and span[0], "to": span and span[1], "at": at_s}
    known = {name: f"{value:.2f}" for name, value in times.items() if value is not None}
    return urlencode(known | choices, safe=",")


@dataclass(frozen=True)
class Status:
    stage: Stage = "new"
    author: str = ""
    time: str = ""  # ISO 8601, UTC
    revision: int | None = None  # the one on screen when the stage was set
