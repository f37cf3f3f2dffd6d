"""A measure at any scale: its beats when they can be told apart, else a median in a range band."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.core import Floats, Measure, Span, Trend
from analysis.core.trends import median
from components.plots import traces
from components.plots.plotting import Trace, faded
from components.plots.timeline import Lane

BAND_SHARE = 0.1  # of a bin's values lie above its band, and as many below
FEWEST_IN_A_BIN = 5
MOST_EXTREMES = 12
EXTREME_BANDS = 2.0  # how many usual heights of the band a marked value lies beyond it


@dataclass(frozen=True, eq=False)
class Course:
    """What is drawn of some values in a span. Gaps are NaN."""

    span: Span
    time_s: Floats
    middle: Floats
    low: Floats
    high: Floats
    lowest: Floats
    highest: Floats
    binned: bool

    @classmethod
    def of(
        cls, time_s: Floats, values: Floats, span: Span, gap_s: float = traces.BEAT_GAP_S
    ) -> "Course":
        inside, most = traces.visible(time_s, span), traces.coarse_bins()
        known = np.isfinite(values[inside])
        if known.sum() <= most:
            time_s, values = time_s[inside], values[inside]
            kept = known | np.append(False, known[:-1])  # one NaN is enough to break a line
            time_s, values, _ = traces.extremes(time_s[kept], values[kept], span, gap_s)
            return cls(span, time_s, values, values, values, values, values, False)
        time_s, values = time_s[inside][known], values[inside][known]
        step_s = median(np.diff(time_s[:: len(time_s) // 2000 + 1])) / (len(time_s) // 2000 + 1)
        bin_s = max((span[1] - span[0]) / most, FEWEST_IN_A_BIN * step_s)
        breaks = np.append(True, np.diff(time_s) > max(gap_s, bin_s))
        firsts = np.flatnonzero(breaks | (np.diff(np.floor(time_s / bin_s), prepend=np.nan) != 0))
        sizes = np.diff(firsts, append=len(time_s))
        rows = np.vstack([time_s[firsts + sizes // 2], _quantiles(values, firsts, sizes)])
        # Each stretch reaches to its first and last value, so that even one bin has a width.
        opens = np.flatnonzero(breaks[firsts])
        closes = np.append(opens[1:], len(firsts)) - 1
        ends_s = time_s[(firsts + sizes - 1)[closes]]
        heads, tails, gaps = rows[:, opens], rows[:, closes], np.full((6, len(opens)), np.nan)
        heads[0], tails[0], gaps[0] = time_s[firsts[opens]], ends_s, ends_s
        heads[4:] = tails[4:] = np.nan
        places = np.concatenate([opens - 0.1, np.arange(len(firsts)), closes + 0.1, closes + 0.2])
        x, middle, low, high, lowest, highest = np.hstack([heads, rows, tails, gaps])[
            :, places.argsort()
        ]
        return cls(span, x, middle, low, high, lowest, highest, True)

    @classmethod
    def along(cls, trend: Trend, span: Span) -> "Course":
        return cls.of(trend.time_s, trend.values, span, trend.gap_s)

    def line(self, colour: str, tip: dict[str, Any] | None = None, **style: Any) -> Trace:
        return traces.stroke(self.time_s, self.middle, self.span, colour, tip, **style)

    def band(self, colour: str) -> Trace:
        return traces.between(self.time_s, self.low, self.high, self.span, colour)

    def marks(self, colour: str, y_range: Span, least: float) -> Trace:
        """Brief extremes, which a median hides. One beyond the axis is drawn at its edge."""
        far = max(EXTREME_BANDS * median(self.high - self.low), least)
        beyond = np.nan_to_num(np.append(self.low - self.lowest, self.highest - self.high))
        # A bin of few values has no tail beyond its band.
        apart = np.nan_to_num(np.append(self.middle - self.lowest, self.highest - self.middle))
        values = np.append(self.lowest, self.highest)
        beyond[(values < y_range[0]) | (values > y_range[1])] = np.inf
        found = np.flatnonzero((beyond > far) & (apart > least))
        found = found[np.argsort(-apart[found])[:MOST_EXTREMES]]
        edge = 0.05 * (y_range[1] - y_range[0])
        shown = values[found].clip(y_range[0] + edge, y_range[1] - edge)
        symbols = np.select(
            [values[found] > y_range[1], values[found] < y_range[0]],
            ["triangle-up", "triangle-down"],
            "circle",
        )
        at_s = np.tile(self.time_s, 2)[found]
        return traces.dots(at_s, shown, colour, size=5, symbol=symbols.tolist()) | {
            "meta": {"extremes": np.column_stack([at_s, values[found]]).round(2).tolist()}
        }

    def drawn(self, colour: str, tip: dict[str, Any], y_range: Span, least: float) -> list[Trace]:
        """`least` is the smallest departure from the median that is worth a mark."""
        if not self.binned:
            return [self.line(colour, tip)]
        return [
            self.band(faded(colour, 0.2)),
            self.line(colour, tip, width=1.5),
            self.marks(colour, y_range, least),
        ]

    def y_range(self, least: float) -> Span:
        """All of the line, and the bulk of the band."""
        edges = [self.low, self.high]
        bulk = np.array(traces.fitted_range(edges, trim_pct=1)) if self.binned else np.empty(0)
        return traces.fitted_range([self.middle, bulk], least, trim_pct=0)


def trend_lane(measure: Measure, trend: Trend, span: Span, note: str) -> Lane:
    course = Course.along(trend, span)
    y_range = course.y_range(measure.least_span)
    tip = traces.readout(measure, trend.label)
    drawn = course.drawn(measure.colour, tip, y_range, measure.least_span)
    return Lane(measure.label, measure.unit, drawn, y_range, measure.colour, note=note)


def several_trends(
    coloured: Sequence[tuple[Trend, str]], span: Span, least: float
) -> tuple[list[Trace], Span]:
    """The traces of trends that share a lane, and its range."""
    courses = [Course.along(trend, span) for trend, _ in coloured]
    y_range = traces.fitted_range([each.middle for each in courses], least, trim_pct=0)
    drawn = []
    for course, (trend, colour) in zip(courses, coloured, strict=True):
        tip = {"label": trend.label, "unit": trend.unit, "decimals": 0 if least >= 10 else 2}
        drawn += course.drawn(colour, tip, y_range, least)
    return drawn, y_range


def _quantiles(values: Floats, firsts: np.ndarray, sizes: np.ndarray) -> Floats:
    """Of each bin: the median, the band's two edges, the lowest and the highest."""
    within = np.arange(sizes.max())
    rows = values.take(firsts[:, None] + within, mode="clip").astype(np.float32)
    rows[within >= sizes[:, None]] = np.inf
    rows.sort(axis=1)
    last, tail = sizes - 1, np.rint(BAND_SHARE * (sizes - 1) + 0.11).astype(int)
    ranks = np.array([last // 2, sizes // 2, tail, last - tail, 0 * last, last])
    picked = rows[np.arange(len(firsts)), ranks]
    return np.vstack([picked[:2].mean(axis=0), picked[2:]])
