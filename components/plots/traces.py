"""Values over time as traces, thinned to what a screen can show, with gaps drawn as gaps."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np

from analysis.core import Floats, Measure, Signal, Source, Span
from analysis.core.measures import BLUE, RED
from analysis.core.trends import runs
from components.plots.plotting import Trace, array, text

BINS = 900  # each gives a minimum and a maximum, so that a one-sample spike stays visible
BEAT_GAP_S = 3.0
FEW_ENOUGH_FOR_DOTS = 60
DENSE = 600
BAND_COARSENESS = 3  # a pale, smooth area needs fewer bins than a line
_bins: ContextVar[int] = ContextVar("bins", default=BINS)


def pressure_colour(source: Source) -> str:
    """Pressure is red only where it was measured."""
    return RED if source.measured else BLUE


@contextmanager
def finer(bins: int) -> Iterator[None]:
    """Draw lines in more detail, for a file in which no server answers a zoom."""
    token = _bins.set(bins)
    try:
        yield
    finally:
        _bins.reset(token)


def coarse_bins() -> int:
    return _bins.get() // BAND_COARSENESS


def visible(time_s: Floats, span: Span) -> slice:
    """The entries in a span, and one beyond each end so that lines reach the edges."""
    first, last = np.searchsorted(time_s, span)
    return slice(max(int(first) - 1, 0), int(last) + 1)


def extremes(
    time_s: Floats, values: Floats, span: Span, gap_s: float, coarseness: int = 1
) -> tuple[Floats, Floats, Floats]:
    """Times, minima and maxima in a span, with a NaN wherever the times jump."""
    inside, bins = visible(time_s, span), _bins.get() // coarseness
    time_s, low, high = time_s[inside], values[inside], values[inside]
    if len(time_s) > 2 * bins:
        bin_s = (span[1] - span[0]) / bins
        edges = np.searchsorted(time_s, np.linspace(*span, bins + 1))
        firsts = np.union1d([0], edges[edges < len(time_s)])
        low, high = np.fmin.reduceat(low, firsts), np.fmax.reduceat(high, firsts)
        time_s, gap_s = time_s[firsts], gap_s + 2 * bin_s
    jumps = np.flatnonzero(np.diff(time_s) > gap_s) + 1
    return (
        np.insert(time_s.astype(float), jumps, time_s[jumps - 1]),
        np.insert(low.astype(float), jumps, np.nan),
        np.insert(high.astype(float), jumps, np.nan),
    )


def _zigzag(time_s: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    if np.array_equal(low, high, equal_nan=True):
        return time_s, low
    pairs = np.column_stack([low, high])
    pairs[1::2] = pairs[1::2, ::-1]  # up, then down: half the ink
    return np.repeat(time_s, 2), pairs.ravel()


def _stroke(colour: str, points: int, style: dict[str, Any]) -> dict[str, Any]:
    """A dense line needs only one pixel, which browsers paint far quicker than a wider one."""
    width = min(style["width"], 1) if points > DENSE else style["width"]
    return {"color": colour, **style, "width": width}


def _times(time_s: Floats, span: Span) -> dict[str, str]:
    return array(time_s, precise=span[1] > 1000 * (span[1] - span[0]))


def readout(measure: Measure, label: str | None = None) -> dict[str, Any]:
    """What the pointer's tooltip says of a trace."""
    return {"label": label or measure.label, "unit": measure.unit, "decimals": measure.decimals}


def line(
    time_s: Floats,
    values: Floats,
    span: Span,
    colour: str,
    tip: dict[str, Any] | None = None,
    gap_s: float = BEAT_GAP_S,
    **style: Any,
) -> Trace:
    return stroke(*_zigzag(*extremes(time_s, values, span, gap_s)), span, colour, tip, **style)


def stroke(
    x: Floats, y: Floats, span: Span, colour: str, tip: dict[str, Any] | None, **style: Any
) -> Trace:
    """A line through points that are already few enough."""
    return {
        "x": _times(x, span),
        "y": array(y),
        "mode": "lines+markers" if len(x) <= FEW_ENOUGH_FOR_DOTS else "lines",
        "line": _stroke(colour, len(x), {"width": 1.3, **style}),
        "marker": {"size": 4},
        "meta": tip,
    }


def band(time_s: Floats, low: Floats, high: Floats, span: Span, colour: str) -> Trace:
    x, bottom, _ = extremes(time_s, low, span, BEAT_GAP_S, BAND_COARSENESS)
    _, _, top = extremes(time_s, high, span, BEAT_GAP_S, BAND_COARSENESS)
    return between(x, bottom, top, span, colour)


def between(x: Floats, bottom: Floats, top: Floats, span: Span, colour: str) -> Trace:
    """The area between two lines that are already few enough."""
    firsts, lasts = runs(np.isfinite(bottom) & np.isfinite(top))
    outlines = [np.empty((2, 0))]
    for first, last in zip(firsts, lasts, strict=True):
        lower, upper = (np.array([x[first:last], edge[first:last]]) for edge in (bottom, top))
        outlines += [lower, upper[:, ::-1], np.full((2, 1), np.nan)]
    xs, ys = np.hstack(outlines)
    return _filled(_times(xs, span), array(ys), colour)


def boxes(spans: Sequence[Span] | Floats, colour: str, bottom: float = 0, top: float = 1) -> Trace:
    """Shaded spans as one trace, which draws far quicker than as many shapes."""
    edges = np.reshape(spans, (-1, 2))
    x = np.column_stack([edges[:, [0, 0, 1, 1]], np.full(len(edges), np.nan)]).ravel()
    y = np.tile([bottom, top, top, bottom, np.nan], len(edges))
    return _filled(array(x, precise=True), array(y), colour)


def _filled(x: dict[str, str], y: dict[str, str], colour: str) -> Trace:
    return {"x": x, "y": y, "mode": "none", "fill": "toself", "fillcolor": colour}


def dots(time_s: Any, values: Any, colour: str, **marker: Any) -> Trace:
    return {
        "x": array(time_s, precise=True),
        "y": array(values),
        "mode": "markers",
        "marker": {"color": colour, "size": 6, **marker},
    }


def words(time_s: Sequence[float], said: Sequence[str], colour: str) -> Trace:
    """Names along the middle of a thin lane."""
    placed = {"x": list(time_s), "y": [0.5] * len(said), "text": list(map(text, said))}
    return placed | {"mode": "text", "textfont": {"color": colour, "size": 12}}


def waveform(signal: Signal, span: Span, bins: int = BINS) -> tuple[Floats, Floats]:
    """A signal's samples in a span of its own clock, or their minima and maxima if too many."""
    edges = np.ceil((np.array(span) - signal.start_s) * signal.rate_hz)
    first, last = np.clip(edges, 0, len(signal.samples)).astype(int)
    if last - first <= 3 * bins:
        return signal.start_s + np.arange(first, last) / signal.rate_hz, signal.samples[first:last]
    block, low, high = 1, signal.samples, signal.samples
    if signal.levels and signal.levels.samples is signal.samples:
        block, low, high = signal.levels.coarsest((last - first) / bins)
    first, last = first // block, -(-last // block)
    firsts = np.linspace(0, last - first, bins, endpoint=False).astype(int)
    return _zigzag(
        signal.start_s + block * (first + firsts) / signal.rate_hz,
        np.fmin.reduceat(low[first:last], firsts),
        np.fmax.reduceat(high[first:last], firsts),
    )


def curve(time_s: Floats, values: Floats, colour: str, **style: Any) -> Trace:
    """Values that are already few enough."""
    steps = np.diff(time_s)
    x: dict[str, Any] = {"x": array(time_s, precise=True)}
    if len(steps) > 2 and np.ptp(steps) < 1e-6 * steps[0]:
        x = {"x0": float(time_s[0]), "dx": float(steps.mean())}
    return {
        **x,
        "y": array(values),
        "mode": "lines",
        "line": _stroke(colour, len(values), {"width": 1.2, "simplify": False, **style}),
    }


def fitted_range(values: Sequence[Floats], least: float = 0.0, trim_pct: float = 0.3) -> Span:
    """An axis range that suits the bulk of the values, so that an artefact can't flatten them."""
    pooled = np.concatenate([np.empty(0), *(v[:: len(v) // 5000 + 1] for v in values)])
    pooled = pooled[np.isfinite(pooled)]
    if not len(pooled):
        return 0.0, 1.0
    low, high = np.percentile(pooled, [trim_pct, 100 - trim_pct])
    half = max(high - low, least, 1e-9) * 0.56
    return float((low + high) / 2 - half), float((low + high) / 2 + half)
