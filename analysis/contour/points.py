"""Known cardiac outputs: from the files, or taken from a monitor's trend."""

from collections.abc import Iterable, Sequence

import numpy as np

from analysis.core import MEASURES, Floats, Role, Span
from analysis.core.edits import CoPoint
from analysis.core.trends import median, median_between
from analysis.table.streams import Stream, first_series

# Many readings, close together, are a monitor's trend and not single measurements.
TREND_STEP_S = 30.0
TREND_READINGS = 20
FIRST_MINUTE_S = 60.0
EVENLY_SPACED = 5


def window_of(point: CoPoint) -> Span:
    return point.time_s - point.window_s / 2, point.time_s + point.window_s / 2


def problem_with(point: CoPoint, duration_s: float = np.inf) -> str:
    low, high = MEASURES["co_l_min"].plausible
    if not low <= point.co_l_min <= high:
        return f"CO must be between {low:g} and {high:g} L/min."
    start_s, end_s = window_of(point)
    return "" if end_s > 0 and start_s < duration_s else "Its time is outside the recording."


def co_points_in(streams: Sequence[Stream], time_s: Floats) -> tuple[CoPoint, ...]:
    """Single CO readings; of a trend only the first minute, so that the rest can judge the fit."""
    found = first_series(streams, Role.CO)
    if found is None or not len(time_s):
        return ()
    stream, series = found
    at_s = stream.to_sensor(series.time_s)
    if len(at_s) <= TREND_READINGS or median(np.diff(at_s)) >= TREND_STEP_S:
        return tuple(map(CoPoint, at_s.tolist(), series.values.tolist()))
    # A monitor shows 0 until it has a value.
    shown = (series.values > 0) & (at_s >= time_s[0])
    if not shown.any():
        return ()
    start_s = float(at_s[shown][0])
    value = median_between(at_s[shown], series.values[shown], start_s, start_s + FIRST_MINUTE_S)
    return (CoPoint(round(start_s + FIRST_MINUTE_S / 2, 1), round(value, 2), FIRST_MINUTE_S),)


def points_from_trend(time_s: Floats, co_l_min: Floats, at_s: Iterable[float]) -> list[CoPoint]:
    """The trend's median around each moment, where it has one."""
    moments = [CoPoint(round(float(each), 1), np.nan) for each in at_s]
    values = [median_between(time_s, co_l_min, *window_of(moment)) for moment in moments]
    return [CoPoint(m.time_s, round(v, 2)) for m, v in zip(moments, values, strict=True) if v > 0]


def evenly_spaced_s(time_s: Floats, co_l_min: Floats) -> Floats:
    known_s = time_s[co_l_min > 0]
    shares = (np.arange(EVENLY_SPACED) + 0.5) / EVENLY_SPACED
    return np.unique(np.quantile(known_s, shares, method="nearest")) if len(known_s) else known_s
