"""What a measure did around events of one name, singly and on average."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.core import Floats, Trend

BEFORE_S = 30.0
BASELINE_S = (-30.0, -3.0)
STEP_S = 0.5
SMOOTHING_STEPS = 7  # so that one odd beat is not the nadir
LEAST_SHARE = 0.8  # of the events
RECOVERED_SHARE = 0.1  # of the fall
LEAST_FALL_SD = 2.0  # of the baseline; a smaller dip has nothing to recover from


@dataclass(frozen=True)
class EventResponse:
    """Changes are from the baseline, and times from the event. NaN where there is none."""

    baseline: float
    nadir: float
    nadir_s: float
    peak: float
    peak_s: float
    fell: bool  # by more than the baseline's own scatter
    recovery_s: float


@dataclass(frozen=True, eq=False)
class Response:
    """A row of changes from baseline for each event."""

    label: str
    unit: str
    lag_s: Floats
    baselines: Floats
    changes: Floats

    @property
    def count(self) -> int:
        return int(np.isfinite(self.baselines).sum())

    @property
    def mean(self) -> Floats:
        """Where nearly all events have a value: one that drops out would leave a step in it."""
        table = pd.DataFrame(self.changes)
        return table.mean().where(table.count() >= LEAST_SHARE * self.count).to_numpy()

    def course(self, event: int | None = None) -> EventResponse:
        """Of one event, or of the mean."""
        if event is not None:
            return _course(self.lag_s, self.changes[event], float(self.baselines[event]))
        return _course(self.lag_s, self.mean, float(pd.Series(self.baselines).mean()))


def respond(trend: Trend, starts_s: Sequence[float], ends_s: Sequence[float]) -> Response:
    """Each event is followed from its start to its own end."""
    start_s, length_s = np.array(starts_s)[:, None], np.subtract(ends_s, starts_s)[:, None]
    lag_s = np.arange(-BEFORE_S, length_s.max() + STEP_S / 2, STEP_S)
    values = np.where(lag_s <= length_s, trend.at(start_s + lag_s), np.nan)
    table = pd.DataFrame(values.T)
    smooth = table.rolling(SMOOTHING_STEPS, 1, center=True).median().where(table.notna())
    baselines = baselines_of(lag_s, values)
    changes = smooth.to_numpy().T - baselines[:, None]
    return Response(trend.label, trend.unit, lag_s, baselines, changes)


def baselines_of(lag_s: Floats, values: Floats) -> Floats:
    """Of each row of values: its mean before the event, where a third of that time is known."""
    before = values[:, (lag_s >= BASELINE_S[0]) & (lag_s <= BASELINE_S[1])]
    known = np.isfinite(before).sum(axis=1)
    return np.nansum(before, axis=1) / np.where(3 * known >= before.shape[1], known, np.nan)


def _course(lag_s: Floats, change: Floats, baseline: float) -> EventResponse:
    after = np.where(lag_s >= 0, change, np.nan)
    if not np.isfinite(after).any():
        return EventResponse(baseline, np.nan, np.nan, np.nan, np.nan, False, np.nan)
    low, high = int(np.nanargmin(after)), int(np.nanargmax(after))
    scatter = pd.Series(change[lag_s <= BASELINE_S[1]]).std()
    fell = bool(after[low] < -LEAST_FALL_SD * scatter)
    back = np.flatnonzero(after[low:] >= RECOVERED_SHARE * after[low])
    recovery_s = float(lag_s[low + back[0]]) if fell and len(back) else np.nan
    extremes = map(float, (after[low], lag_s[low], after[high], lag_s[high]))
    nadir, nadir_s, peak, peak_s = extremes
    return EventResponse(baseline, nadir, nadir_s, peak, peak_s, fell, recovery_s)
