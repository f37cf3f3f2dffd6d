"""A measure in steps of 10 s, which limits, changes and the story are read from."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.core import Floats, Source, Trend, Unavailable
from analysis.core.source import Basis, Form
from analysis.core.trends import beat_durations_s, binned_means, binned_medians, median

STEP_S = 10.0
LEAST_FILLED = 0.25  # of a step, by good beats: in bigeminy they fill a third
LONGEST_BRIDGE_S = 600.0  # between readings, as of a cuff in theatre


@dataclass(frozen=True, eq=False)
class Levels:
    """One value for each step from 0 s, NaN where there is no good data."""

    values: Floats
    lasts_s: Floats  # the last step may be short
    label: str
    source: Source

    @property
    def time_s(self) -> Floats:
        """The middle of each step."""
        return np.arange(len(self.values)) * STEP_S + self.lasts_s / 2

    @property
    def known_s(self) -> float:
        return float(self.lasts_s[np.isfinite(self.values)].sum())

    def during(self, start_s: float, end_s: float) -> float:
        first = max(int(start_s // STEP_S), 0)
        return median(self.values[first : max(int(np.ceil(end_s / STEP_S)), first + 1)])


def filled_s(time_s: Floats, steps: int) -> Floats:
    """How much of each step some beats stand for."""
    step = (time_s / STEP_S).astype(int).clip(0, steps - 1)
    return np.bincount(step, beat_durations_s(time_s), steps).astype(float)


def levels_of(trend: Trend, end_s: float, means: bool = False) -> Levels:
    """Each step's median or mean, with lines drawn between readings. Raises Unavailable."""
    of_beats = trend.source.form in (Form.WAVEFORM, Form.LISTED)
    if not (of_beats or trend.step_s <= LONGEST_BRIDGE_S):
        raise Unavailable("Its readings are over 10 min apart, too far to time anything by.")
    starts_s = np.arange(0.0, end_s, STEP_S)
    lasts_s, label, source = np.minimum(end_s - starts_s, STEP_S), trend.label, trend.source
    values = (binned_means if means else binned_medians)(
        np.minimum(trend.time_s, end_s - 1e-6), trend.values, STEP_S, len(starts_s)
    )
    if of_beats:
        filled = filled_s(trend.time_s, len(starts_s)) >= LEAST_FILLED * lasts_s
        values = np.where(filled, values, np.nan)
    elif trend.gap_s > 2 * STEP_S:
        cuff = source.form is Form.READINGS
        gap_s = LONGEST_BRIDGE_S if cuff else min(trend.gap_s, LONGEST_BRIDGE_S)
        values = np.where(np.isnan(values), trend.at(starts_s + lasts_s / 2, gap_s), values)
        if cuff:
            source = replace(
                source, words="drawn between the cuff’s readings", basis=Basis.ESTIMATED
            )
    if np.isnan(values).all():
        raise Unavailable("Too few good beats give it a value.")
    return Levels(values, lasts_s, label, source)
