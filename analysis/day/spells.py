"""Faint spells, felt or found: what had the person just done, and what did their blood do?

The limits for a near-faint are our own. It is a pattern in the signals, not a diagnosis.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.core import Event, Trend
from analysis.core.spans import joined
from analysis.core.trends import median, runs
from analysis.core.wording import duration, listing
from analysis.day.posture import Posture
from analysis.day.standing import STOOD_UP

LEAST_FALL_MMHG = {"sbp_mmhg": 30.0, "map_mmhg": 22.0}
# A smaller fall counts when it ends in hypotension, as it soon does from a sleeper's pressure.
HYPOTENSION_MMHG = {"sbp_mmhg": 90.0, "map_mmhg": 65.0}
SMALLER_SHARE = 2 / 3
LEAST_FALL_S = 15
LEAST_O2HB_FALL_UM = 2.0
USUAL_OVER_S = 300
BEFORE_S = (-330.0, -90.0)  # people press the button once the fall is well under way
AROUND_S = 60.0
SMOOTHING_S = 5
RECENT_S = 300.0
MOST_RECENT = 3
_SYMPTOM = re.compile(
    r"faint|dizz|light.?headed|syncop|black.?out|blacked|gidd|collaps|passed out|woozy|symptom",
    re.I,
)
_DENIED = re.compile(r"\b(no|not|without)\b|asymptom", re.I)


@dataclass(frozen=True)
class SpellChange:
    """A measure in the minutes before, and at the spell's lowest pressure."""

    label: str
    unit: str
    before: float
    then: float

    @property
    def text(self) -> str:
        if self.unit == "µM":
            return f"cerebral {self.label} {self.then - self.before:+.1f} µM".replace("-", "−")
        return f"{self.label} {self.before:.0f} to {self.then:.0f} {self.unit}"


@dataclass(frozen=True)
class Spell:
    time_s: float  # of the lowest pressure; with none, of the mark
    marks: tuple[str, ...]  # what the person pressed or wrote
    symptomatic: bool  # a mark names a symptom
    near_faint: bool  # pressure and cerebral O2Hb both fell, and stayed down
    posture: str | None
    preceded_by: tuple[str, ...]
    changes: tuple[SpellChange, ...]
    pressure_source: str | None

    @property
    def title(self) -> str:
        marks = listing([f"‘{mark}’" for mark in self.marks])
        if self.near_faint:
            return "Possible near-faint" + (f", marked {marks}" if marks else ", not marked")
        return f"Marked {marks}"

    @property
    def context(self) -> str:
        parts = [*([f"while {self.posture}"] if self.posture else []), *self.preceded_by]
        return ", ".join(parts)

    @property
    def text(self) -> str:
        changes = "; ".join(change.text for change in self.changes)
        source = f" Pressure is {self.pressure_source}." if self.pressure_source else ""
        opening = ", ".join(filter(None, (self.title, self.context)))
        return f"{opening}: {changes or 'nothing continuous was recorded then'}.{source}"


def find_spells(
    trends: Mapping[str, Trend],
    events: Sequence[Event],
    presses: Sequence[Event],
    posture: Posture | None,
) -> tuple[Spell, ...]:
    """One for each near-faint in the signals, and each cluster of symptoms and button presses."""
    quick = {name: trend for name, trend in trends.items() if trend.is_quick}
    column = next((name for name in LEAST_FALL_MMHG if name in quick), "")
    found_s = _near_faints_s(quick, column) if column and "o2hb_um" in quick else []
    symptoms = [e for e in events if _SYMPTOM.search(e.text) and not _DENIED.search(e.text)]
    marks = sorted({*symptoms, *presses}, key=lambda event: event.time_s)
    others = [event for event in events if event not in marks]
    spells = []
    for start_s, end_s in joined(
        [(t, t) for t in (*found_s, *(m.time_s for m in marks))], AROUND_S
    ):
        own = [mark for mark in marks if start_s <= mark.time_s <= end_s]
        time_s = _lowest_s(quick.get(column), start_s, end_s)
        shown = [quick[name] for name in (column, "hr_bpm", "hbt_um", "o2hb_um") if name in quick]
        spells.append(
            Spell(
                time_s,
                tuple(dict.fromkeys(mark.text for mark in own)),
                any(mark in symptoms for mark in own),
                any(start_s <= t <= end_s for t in found_s),
                posture.name_at(time_s) if posture else None,
                _preceding(others, time_s),
                tuple(filter(None, (_change(trend, time_s) for trend in shown))),
                quick[column].source.words if column else None,
            )
        )
    return tuple(spells)


def _smooth(trend: Trend, time_s: np.ndarray) -> pd.Series:
    return pd.Series(trend.at(time_s)).rolling(SMOOTHING_S, center=True).median()


def _near_faints_s(trends: Mapping[str, Trend], column: str) -> list[float]:
    time_s = np.arange(trends[column].time_s[0], trends[column].time_s[-1])
    pressure = _smooth(trends[column], time_s)
    usual = pressure.rolling(USUAL_OVER_S, USUAL_OVER_S // 5).median()
    found_s = []
    least = LEAST_FALL_MMHG[column] * np.where(
        pressure < HYPOTENSION_MMHG[column], SMALLER_SHARE, 1
    )
    for start, end in zip(*runs((usual - pressure >= least).to_numpy()), strict=True):
        if end - start >= LEAST_FALL_S:
            lowest_s = float(time_s[start + pressure[start:end].argmin()])
            brain = _change(trends["o2hb_um"], lowest_s)
            if brain and brain.before - brain.then >= LEAST_O2HB_FALL_UM:
                found_s.append(lowest_s)
    return found_s


def _lowest_s(pressure: Trend | None, start_s: float, end_s: float) -> float:
    time_s = np.arange(start_s - AROUND_S, end_s + AROUND_S)
    if pressure is None or (smooth := _smooth(pressure, time_s)).isna().all():
        return start_s
    return float(time_s[smooth.argmin()])


def _change(trend: Trend, time_s: float) -> SpellChange | None:
    before = median(trend.between(time_s + BEFORE_S[0], time_s + BEFORE_S[1])[1])
    then = median(trend.between(time_s - SMOOTHING_S, time_s + SMOOTHING_S)[1])
    return (
        SpellChange(trend.label, trend.unit, before, then) if np.isfinite(before + then) else None
    )


def _preceding(events: Sequence[Event], time_s: float) -> tuple[str, ...]:
    recent = [e for e in events if e.time_s <= time_s <= (e.end_s or e.time_s) + RECENT_S]
    words = []
    for event in recent[-MOST_RECENT:]:
        name = "standing up" if event.text == STOOD_UP else f"‘{event.text}’"
        since_s = time_s - (event.end_s or event.time_s)
        words.append(f"during {name}" if since_s < 0 else f"{duration(since_s)} after {name}")
    return tuple(words)
