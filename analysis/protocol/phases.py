"""Each phase's means and autonomic figures. A phase is an event that has an end."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.autonomic.spans import SPAN_MEASURES, Autonomic
from analysis.core import Event, Floats, Measure, Span, Trend
from analysis.core.measures import TEAL
from analysis.day.haemoglobin import NAMES
from analysis.day.overview import Day
from analysis.series.pressure import PRESSURES

BASELINE = "(baseline)"  # in place of a phase's name: the case's own quiet period
_REST = re.compile(r"\b(rest|baseline|supine|control|ruhe|repos|reposo)", re.I)


@dataclass(frozen=True, eq=False)
class Figures:
    """One entry for each of some spans, NaN where a measure has no value in it."""

    measures: dict[str, Measure]
    values: dict[str, Floats]
    beats: np.ndarray
    good_pct: Floats
    reasons: tuple[dict[str, str], ...]  # why an autonomic figure is blank

    @property
    def known(self) -> list[str]:
        return [column for column, values in self.values.items() if np.isfinite(values).any()]

    def why_blank(self, row: int) -> str:
        """Each reason once, after the figures that it holds for."""
        columns: dict[str, list[str]] = {}
        for column, reason in self.reasons[row].items():
            columns.setdefault(reason, []).append(self.measures[column].label)
        return " ".join(f"{' / '.join(labels)}: {reason}" for reason, labels in columns.items())


@dataclass(frozen=True, eq=False)
class Phases:
    events: tuple[Event, ...]
    figures: Figures
    baseline: Figures | None  # of the case's baseline, as one row, where it has phases

    @property
    def names(self) -> list[str]:
        return [event.text for event in self.events]

    @property
    def spans(self) -> list[Span]:
        return [(event.time_s, event.end_s or 0.0) for event in self.events]

    def table(self) -> pd.DataFrame:
        found = self.figures
        start_s, end_s = np.reshape(self.spans, (-1, 2)).T.round(4)
        return pd.DataFrame(
            {
                "phase": pd.Series(self.names, dtype=object),
                "start_s": start_s,
                "end_s": end_s,
                **{c: v.round(found.measures[c].decimals + 3) for c, v in found.values.items()},
                "beats": found.beats,
                "good_pct": found.good_pct.round(1),
                "unavailable": pd.Series(map(found.why_blank, range(len(start_s))), dtype=object),
            }
        )


def phases_of(day: Day, autonomic: Autonomic) -> Phases:
    events = tuple(event for event in day.all_events if event.end_s is not None)
    figures = figures_over(day, autonomic, [(e.time_s, e.end_s or 0.0) for e in events])
    quiet = day.table.baseline
    return Phases(
        events, figures, figures_over(day, autonomic, [quiet]) if quiet and events else None
    )


def measured_trends(day: Day) -> dict[str, tuple[Measure, Trend | None]]:
    """Each measure, then haemoglobin. The sensor's pressure stands beside the reference's."""
    found = {
        column: (measure, day.series.of(column, sensor_only=column in PRESSURES))
        for column, measure in day.table.measures.items()
    }
    for column in filter(day.haemoglobin.__contains__, NAMES):
        trend = day.haemoglobin[column]
        meaning = f"The change in cerebral {trend.label}."
        found[column] = (
            Measure(column, trend.label, trend.unit, TEAL, 2, (-1e3, 1e3), "NIRS", meaning),
            trend,
        )
    return found


def figures_over(day: Day, autonomic: Autonomic, spans: Sequence[Span]) -> Figures:
    table, trends = day.table, measured_trends(day)
    start_s, end_s = np.reshape(spans, (-1, 2)).T + np.array([[-1e-6], [1e-6]])
    blank = np.full(len(spans), np.nan)
    values = {c: t.means_over(start_s, end_s) if t else blank for c, (_, t) in trends.items()}
    own = [autonomic.of(*span).figures() for span in spans]
    values |= {c: np.array([found[c] for found, _ in own], dtype=float) for c in SPAN_MEASURES}
    good = Trend.of("", "", "", table.time_s, 100.0 * table.trusted)
    return Figures(
        {column: measure for column, (measure, _) in trends.items()} | SPAN_MEASURES,
        values,
        np.searchsorted(table.time_s, end_s) - np.searchsorted(table.time_s, start_s),
        good.means_over(start_s, end_s),
        tuple(reasons for _, reasons in own),
    )


def same_name(name: str) -> str:
    """Equal for the ways in which people type one phase's name."""
    return " ".join(name.casefold().replace("_", " ").split())


def usual_reference(names: Sequence[str]) -> str:
    """The first that is named as a rest, else the case's baseline."""
    return next((name for name in names if _REST.search(name)), BASELINE)


def last_before(names: Sequence[str], against: str) -> list[int]:
    """For each phase, the last of that name before it; −1 for those, and where there is none."""
    found, last = [], -1
    for row, name in enumerate(names):
        is_one = same_name(name) == same_name(against)
        found.append(-1 if is_one else last)
        last = row if is_one else last
    return found
