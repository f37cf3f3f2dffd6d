"""Operations on spans of time. A span is a start and an end, in seconds."""

from collections.abc import Iterable, Sequence

import numpy as np

from analysis.core.arrays import Bools, Floats
from analysis.core.edits import Span


def inside(time_s: Floats, spans: Sequence[Span] | Floats) -> Bools:
    """Which moments lie in any of the spans, which may overlap."""
    starts, ends = np.sort(np.reshape(spans, (-1, 2)), axis=0).T
    return np.searchsorted(starts, time_s, "right") > np.searchsorted(ends, time_s, "right")


def overlapping(start_s: Floats, end_s: Floats, spans: Sequence[Span]) -> Bools:
    """Which intervals overlap any of the spans."""
    starts, ends = np.sort(np.reshape(spans, (-1, 2)), axis=0).T
    return np.searchsorted(starts, end_s) > np.searchsorted(ends, start_s, "right")


def joined(spans: Iterable[Span], gap_s: float = 0.0) -> tuple[Span, ...]:
    """The spans in order, with those no more than `gap_s` apart made one."""
    merged: list[Span] = []
    for start_s, end_s in sorted(spans):
        if merged and start_s - merged[-1][1] <= gap_s:
            start_s, earlier_end_s = merged.pop()
            end_s = max(end_s, earlier_end_s)
        merged.append((float(start_s), float(end_s)))
    return tuple(merged)


def outside(span: Span, holes: Sequence[Span] | Floats, shortest_s: float = 0.0) -> list[Span]:
    """The parts of a span that are in none of the ordered holes, bar slivers beside one."""
    rows = np.reshape(holes, (-1, 2))
    rows = rows[(rows[:, 1] > span[0]) & (rows[:, 0] < span[1])]
    parts = np.concatenate([span[:1], rows.ravel(), span[1:]]).reshape(-1, 2).tolist()
    return [(a, b) for a, b in parts if b - a > (shortest_s if len(rows) else 0)]
