"""A span's HRV and baroreflex, and the plots behind each figure."""

from collections.abc import Callable

import numpy as np
from dash import html

from analysis.autonomic.baroreflex import LEVEL
from analysis.autonomic.normal import HF_HZ, LF_HZ, in_band
from analysis.autonomic.spans import SPAN_MEASURES, SpanFigures
from analysis.autonomic.variability import poincare
from analysis.core import Span, Unavailable
from analysis.core.measures import BLUE, GREEN, ORANGE, RED, VIOLET
from analysis.pipeline.results import Results
from components.controls.widgets import number, table
from components.plots import plotting, traces
from components.plots.clock import Clock
from components.plots.plotting import GREY, Figure, axis, faded, note
from components.protocol.phases import MOST_LISTED

ON_SCREEN = "screen"
MOST_DOTS, MOST_RUNS = 3000, 300
LANES = ("interval_ms", "rmssd_ms", "brs_ms_mmhg")


def span_choices(results: Results) -> dict[str, str]:
    clock, listed = Clock.of(results), enumerate(results.phases.events[:MOST_LISTED])
    phases = {str(row): f"{event.text}, {clock.label(event.time_s)}" for row, event in listed}
    return {ON_SCREEN: "The span on screen", **phases}


def chosen_span(results: Results, asked: str | None, on_screen: Span) -> Span:
    known = asked and asked != ON_SCREEN and asked in span_choices(results)
    return results.phases.spans[int(asked or 0)] if known else on_screen


def figures_table(found: SpanFigures) -> html.Table:
    values, _ = found.figures()
    rows = [
        [html.Span(m.label, title=m.help), html.B(number(values[column], m.decimals)), m.unit]
        for column, m in SPAN_MEASURES.items()
    ]
    return table([], rows, "figures autonomic")


def figures_words(found: SpanFigures) -> list[str]:
    """What they rest on, and why any is blank."""
    blank: dict[str, list[str]] = {}
    for column, reason in found.figures()[1].items():
        blank.setdefault(reason, []).append(SPAN_MEASURES[column].label)
    intervals = found.case.intervals.within(found.start_s, found.end_s)
    basis = (
        f"{len(intervals):,} normal intervals fill {intervals.share_of(found.length_s):.0%} of the "
        f"span; {found.left_out:,} others were left out. From {found.case.source}."
    )
    if found.case.pressure and not found.case.no_pressure:
        basis += f" SBP is {found.case.pressure.source.words}."
    whole = len(SPAN_MEASURES)
    named = {why: "" if len(own) == whole else f"{'; '.join(own)}: " for why, own in blank.items()}
    return [*(f"{names}{why}" for why, names in named.items()), basis]


def _figure(drawn: list[plotting.Trace], words: str, **axes: object) -> Figure:
    corner = note(words, 1, 1, xanchor="right", yanchor="bottom")
    return plotting.figure(drawn, annotations=[corner], margin={"t": 18}, **axes)


def _spectrum(found: SpanFigures) -> Figure:
    frequency_hz, density = found.spectrum.frequency_hz, found.spectrum.density
    drawn = [traces.curve(frequency_hz, density, GREY)]
    for band_hz, colour in ((LF_HZ, ORANGE), (HF_HZ, BLUE)):
        own = in_band(frequency_hz, band_hz)
        area = {"fill": "tozeroy", "fillcolor": faded(colour, 0.35)}
        drawn.append(traces.curve(frequency_hz[own], density[own], colour) | area)
    top = 1.25 * density[frequency_hz >= LF_HZ[0]].max()
    return _figure(
        drawn,
        f"LF orange, HF blue. {found.spectrum.replaced:.0%} replaced",
        xaxis=axis("Hz", range=[0, 0.5]),
        yaxis=axis("ms²/Hz", range=[0, top or 1]),
    )


def _poincare(found: SpanFigures) -> Figure:
    now, then, sd1, sd2 = poincare(found.intervals)
    turn, step = np.linspace(0, 2 * np.pi, 60), len(now) // MOST_DOTS + 1
    along, across = sd2 * np.cos(turn) / np.sqrt(2), sd1 * np.sin(turn) / np.sqrt(2)
    limits = traces.fitted_range([now, then], 100, trim_pct=0)
    drawn = [
        traces.curve(np.array(limits), np.array(limits), faded(GREY, 0.5), width=1),
        traces.dots(now[::step], then[::step], faded(GREEN, 0.45), size=4),
        traces.curve(now.mean() + along - across, then.mean() + along + across, GREY, width=1.5),
    ]
    return _figure(
        drawn,
        f"SD1 {sd1:.1f} ms, SD2 {sd2:.1f} ms",
        xaxis=axis("Interval, ms", range=limits),
        yaxis=axis("The next, ms", range=limits),
    )


def _runs(found: SpanFigures) -> Figure:
    runs, intervals, drawn = found.runs, found.intervals, []
    if not len(runs.slopes):
        raise Unavailable("Pressure and interval never rose or fell together for three beats.")
    for rising, colour in ((True, RED), (False, BLUE)):
        own = np.flatnonzero(runs.rising == rising)[:: len(runs.slopes) // MOST_RUNS + 1]
        rows = np.concatenate([[-1], *(np.r_[runs.firsts[i] : runs.lasts[i], -1] for i in own)])
        x, y = (np.append(each, np.nan)[rows] for each in (intervals.sbp_mmhg, intervals.ms))
        line = traces.dots(x, y, faded(colour, 0.6), size=3)
        drawn.append(
            line | {"mode": "lines+markers", "line": {"color": faded(colour, 0.5), "width": 1}}
        )
    words = f"{runs.rising.sum():,} rising (red), {(~runs.rising).sum():,} falling"
    words += ": as by chance" if runs.p_value > LEVEL else ""
    return _figure(drawn, words, xaxis=axis("SBP, mmHg"), yaxis=axis("Interval, ms"))


def _transfer(found: SpanFigures) -> Figure:
    transfer = found.transfer
    frequency_hz, shown = transfer.frequency_hz, in_band(transfer.frequency_hz, (0.02, 0.2))
    level = np.full(2, transfer.least_coherence)
    least = traces.curve(np.array([0.02, 0.2]), level, GREY, dash="dot")
    drawn = [
        traces.boxes([LF_HZ], faded(ORANGE, 0.1)) | {"yaxis": "y2"},
        traces.curve(frequency_hz[shown], transfer.gain[shown], VIOLET),
        traces.dots(frequency_hz[transfer.used], transfer.gain[transfer.used], VIOLET, size=5),
        traces.curve(frequency_hz[shown], transfer.coherence[shown], GREY) | {"yaxis": "y2"},
        least | {"yaxis": "y2"},
    ]
    return _figure(
        drawn,
        "Dots: the gains used" if transfer.p_value <= LEVEL else "No more coherent than chance",
        xaxis=axis("Hz", range=[0.02, 0.2], anchor="y2"),
        yaxis=axis("ms/mmHg", domain=[0.45, 1], rangemode="tozero"),
        yaxis2=axis("Coherence", domain=[0, 0.37], range=[0, 1], dtick=0.5),
    )


_PLOTS: dict[str, Callable[[SpanFigures], Figure]] = {
    "Spectrum": _spectrum,
    "Poincaré plot": _poincare,
    "Baroreflex runs": _runs,
    "Gain from SBP to interval": _transfer,
}
TITLES = tuple(_PLOTS)


def plots(found: SpanFigures) -> list[Figure]:
    drawn = []
    for draw in _PLOTS.values():
        try:
            drawn.append(draw(found))
        except Unavailable as reason:
            drawn.append(plotting.blank(str(reason)))
    return drawn
