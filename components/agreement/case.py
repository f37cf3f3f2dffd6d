"""Plots and tables of the sensor against its reference."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from dash import html

from analysis.agreement import statistics
from analysis.agreement.comparisons import PRESSURES, ZONES, Comparison
from analysis.agreement.statistics import Errors, Scores
from analysis.core import MEASURES, Floats, Measure, Span
from analysis.core.measures import BLUE, RED
from analysis.pipeline.results import Results
from components.controls.widgets import badge, hint, mark, number, table
from components.plots import plotting, traces
from components.plots.plotting import GREY, Figure, Trace, axis, faded, note
from components.plots.timeline import Lane, timeline_figure

MOST_DOTS = 400  # a browser draws each as an element of its own
_ENDS = slice(15), slice(-15, None)
_RULE = {"color": GREY, "width": 1, "dash": "dash"}


def cloud(x: Floats, y: Floats, colour: str) -> Trace:
    """An even sample of the pairs, and always the most extreme."""
    ends = (order[edge] for order in map(np.argsort, (x, y, x - y)) for edge in _ENDS)
    some = np.unique(np.concatenate([np.arange(0, len(x), len(x) // MOST_DOTS + 1), *ends]))
    opacity, size = (0.35, 4) if len(x) > 200 else (0.8, 7)
    dots = traces.dots(x[some], y[some], faded(colour, opacity), size=size)
    return dots | {"hovertemplate": "%{x:.1f}, %{y:.1f}<extra></extra>"}


def level_line(y: float) -> dict[str, Any]:
    return {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y, "line": _RULE}


def _level_lines(levels: dict[str, float], decimals: int, x: Floats, y: Floats) -> dict[str, Any]:
    """Horizontal lines, as parts of a layout, each labelled at the end with fewer of the dots."""

    def end(level: float) -> dict[str, Any]:
        under_label = x[(y >= level) & (y <= level + 0.1 * np.ptp(y))]
        reach = 0.4 * np.ptp(x)
        left = (under_label < x.min() + reach).sum() < (under_label > x.max() - reach).sum()
        return {"x": 0, "xanchor": "left"} if left else {"x": 1, "xanchor": "right"}

    labels = [
        note(f"{name} {number(at, decimals, True)}", y=at, yref="y", yanchor="bottom", **end(at))
        for name, at in levels.items()
    ]
    return {"shapes": list(map(level_line, levels.values())), "annotations": labels}


def diagonal(low: float, high: float) -> dict[str, Any]:
    return {"type": "line", "x0": low, "y0": low, "x1": high, "y1": high, "line": _RULE}


def differences_figure(
    values: Floats, reference: Floats, scores: Errors, measure: Measure, tested: str
) -> Figure:
    """Bland and Altman's plot, of one case or many."""
    means, errors = (values + reference) / 2, values - reference
    levels = {"+1.96 SD": scores.limits[1], "Bias": scores.bias, "−1.96 SD": scores.limits[0]}
    return plotting.figure(
        [cloud(means, errors, BLUE)],
        xaxis=axis(f"Mean of the two ({measure.unit})"),
        yaxis=axis(f"{tested} − reference ({measure.unit})"),
        **_level_lines(levels, measure.decimals + 1, means, errors),
    )


def bland_altman_figure(found: Comparison) -> Figure:
    measure = MEASURES[found.column]
    return differences_figure(found.values, found.reference, found.scores, measure, found.tested)


def scatter_figure(found: Comparison) -> Figure:
    measure = MEASURES[found.column]
    reach = traces.fitted_range([found.values, found.reference], measure.least_span / 2, 0)
    return plotting.figure(
        [cloud(found.reference, found.values, BLUE)],
        xaxis=axis(f"Reference ({measure.unit})", range=reach),
        yaxis=axis(f"{found.tested} ({measure.unit})", range=reach),
        shapes=[diagonal(*reach)],
    )


def four_quadrant_figure(found: Comparison) -> Figure:
    ours, theirs = statistics.paired_changes(found.time_s, found.values, found.reference)
    return changes_figure(ours, theirs, ZONES[found.column], MEASURES[found.column], found.tested)


def changes_figure(
    ours: Floats, theirs: Floats, zone: float, measure: Measure, tested: str
) -> Figure:
    if not len(ours):
        return plotting.blank("Tracking changes takes over two minutes of paired values.")
    reach = 1.15 * max(float(np.abs([ours, theirs]).max()), 2 * zone)
    ignored = {"type": "rect", "x0": -zone, "x1": zone, "y0": -zone, "y1": zone, "layer": "below"}
    return plotting.figure(
        [cloud(theirs, ours, BLUE)],
        xaxis=axis(f"Reference’s change in 2 min ({measure.unit})", range=[-reach, reach]),
        yaxis=axis(f"{tested}’s change ({measure.unit})", range=[-reach, reach]),
        shapes=[
            ignored | {"fillcolor": faded(GREY, 0.15), "line": {"width": 0}},
            diagonal(-reach, reach),
        ],
    )


def since_calibration_figure(found: Comparison) -> Figure:
    if found.since_calibration_s is None:
        return plotting.blank("This measure was not calibrated.")
    measure = MEASURES[found.column]
    return plotting.figure(
        [cloud(found.since_calibration_s / 60, found.values - found.reference, BLUE)],
        xaxis=axis("Time since calibration (min)"),
        yaxis=axis(f"{found.tested} − reference ({measure.unit})"),
    )


def over_time_figure(results: Results, found: Comparison, span: Span) -> Figure:
    measure = MEASURES[found.column]

    def line(values: Floats, colour: str, label: str, **style: Any) -> Trace:
        return traces.line(
            found.time_s, values, span, colour, traces.readout(measure, label), **style
        )

    both = [line(found.reference, RED, "Reference"), line(found.values, BLUE, found.tested)]
    errors = found.values - found.reference
    reach = float(np.abs(traces.fitted_range([errors], ZONES[found.column])).max())
    levels = traces.fitted_range([found.values, found.reference], measure.least_span)
    words = f"The reference is {found.reference_source}. Calibrating beats are left out."
    key, error = "Red: reference. Blue: tested.", [line(errors, BLUE, "Error")]
    lanes = [
        Lane(measure.label, measure.unit, both, levels, measure.colour, note=words, key=key),
        Lane("Error", measure.unit, error, (-reach, reach), y_axis={"zeroline": True}),
    ]
    return timeline_figure(lanes, span, results)


def scores_table(found: Comparison) -> html.Table:
    measure = MEASURES[found.column]
    decimals = measure.decimals + 1

    def cells(name: Any, scores: Scores) -> list[Any]:
        return [
            name,
            number(scores.mae, decimals),
            number(scores.bias, decimals, signed=True),
            number(scores.sd, decimals),
            " to ".join(number(limit, decimals, signed=True) for limit in scores.limits),
            number(scores.percentage_error, 1, unit="%"),
            number(scores.concordance_pct, 0, unit="%"),
        ]

    rows = [cells(html.B(found.tested), found.scores)]
    rows += [cells(f"{name} (no sensor)", scores) for name, scores in found.baseline_scores.items()]
    title = ", ".join(filter(None, [measure.label, measure.unit, found.kind]))
    errors = "Mean abs. error", "Bias", "SD", "Limits of agreement", "Percentage error"
    return table([title, *errors, "Concordance"], rows, "figures")


def thresholds(found: Comparison, compared: Mapping[str, Comparison]) -> list[Any]:
    """A pressure's are never shown without those of the other two."""
    scores = found.scores
    counted = hint(
        f"{scores.pairs:,} pairs, and {scores.changes} changes of {ZONES[found.column]:g} "
        f"{MEASURES[found.column].unit} or more."
    )
    if found.column == "co_l_min":
        most = statistics.ACCEPTED_CO_ERROR_PCT
        shown = met(number(scores.percentage_error, unit="%"), scores.percentage_error <= most)
        return [table([], [["Percentage error", f"{most:g}% is accepted", shown]]), counted]
    if found.column not in PRESSURES:
        return [hint("No standard’s threshold is applied to this measure."), counted]
    own = {MEASURES[c].label: compared[c].scores.standards for c in PRESSURES if c in compared}
    rows = [
        [mark(*named), *(met(*cell) for cell in cells)]
        for named, *cells in zip(statistics.STANDARDS.items(), *own.values(), strict=True)
    ]
    return [table(["Standard", *own], rows), hint(statistics.NOT_A_VALIDATION), counted]


def met(words: str, within: bool | None) -> Any:
    if within is None:
        return words
    return badge(f"{'✓' if within else '✗'} {words}", "good" if within else "warning")
