"""States, their probabilities and their explanations, as timelines."""

from collections.abc import Sequence

import numpy as np

from analysis.core import Span
from analysis.pipeline.results import Results
from analysis.state.axes import DOWN, UP
from analysis.state.features import INPUTS
from analysis.state.quadrants import state_label
from components.plots import traces
from components.plots.plotting import Figure, faded
from components.plots.ribbon import ribbon, ribbon_lanes
from components.plots.timeline import Gestures, Lane, timeline_figure
from components.review.lanes import measure_lane
from components.review.pressure_lane import pressure_lane

WAYS = {UP: "#d55e00", DOWN: "#0072b2"}
_POINTS = {"unit": "points", "decimals": 0}


def probability_lane(results: Results, span: Span) -> list[Lane]:
    found = results.states.classification
    if found is None:
        return []
    lanes = []
    for number, (title, short) in enumerate((("Pressure", "bp"), ("Tone", "svr"))):
        drawn = []
        for way, name in ((DOWN, f"{short}_down"), (UP, f"{short}_up")):
            tip = {"label": state_label(name), "unit": "%", "decimals": 0}
            chance = 100 * found.axes[:, number, way]
            drawn.append(traces.line(results.time_s, chance, span, WAYS[way], tip))
        key = "" if number else "The chance that it is up (orange) or down (blue)"
        lanes.append(Lane(title, "%", drawn, (-3, 103), key=key))
    return lanes


def change_lanes(results: Results, span: Span) -> list[Lane]:
    """What the classifier reads."""
    lanes, found = [], results.states.classification
    read = dict(zip(found.model.features, found.changes.T, strict=True)) if found else {}
    for name, values in (read or results.states.changes).items():
        measure = INPUTS[name]
        title = f"Δ{measure.label}"
        tip = traces.readout(measure, title)
        drawn = [traces.line(results.time_s, values, span, measure.colour, tip)]
        shown = values[traces.visible(results.time_s, span)]
        y_range = traces.fitted_range([shown], measure.least_span)
        y_axis = {"zeroline": True}
        lanes.append(Lane(title, measure.unit, drawn, y_range, measure.colour, 0.8, y_axis=y_axis))
    return lanes


def _ribbons(results: Results, span: Span) -> list[Lane]:
    labels = [ribbon("Labels", results.states.label_runs, span)] if results.edits.labels else []
    return [*ribbon_lanes(results, span), *labels]


def states_figure(results: Results, span: Span, marked: Sequence[Span] = ()) -> Figure:
    lanes = [*_ribbons(results, span), *probability_lane(results, span)]
    return timeline_figure([*lanes, *change_lanes(results, span)], span, results, marked=marked)


def ribbons_figure(
    results: Results, span: Span, marked: Sequence[Span] = (), columns: Sequence[str] = ()
) -> Figure:
    lanes = [*_ribbons(results, span), *(measure_lane(results, name, span) for name in columns)]
    return timeline_figure(lanes, span, results, marked=marked)


def labelling_figure(results: Results, span: Span, gestures: Gestures | None) -> Figure:
    lanes = [
        ribbon("Labels", results.states.label_runs, span),
        *ribbon_lanes(results, span),
        pressure_lane(results, span),
        *change_lanes(results, span),
    ]
    return timeline_figure(lanes, span, results, gestures=gestures)


def contributions_figure(
    results: Results, span: Span, state: str | None = None, marked: Sequence[Span] = ()
) -> Figure:
    """Each feature's Shapley value for one state; by default, for the state shown at each beat."""
    lanes, found = ribbon_lanes(results, span), results.states.classification
    survey = results.states.shapley_survey(span)
    if found and survey:
        classes, time_s = found.model.classes, results.time_s[survey.beats]
        wanted = np.full(len(time_s), state) if state in classes else found.reading[survey.beats]
        matches = wanted[:, None] == np.array(classes)
        # An uncertain beat has no state to explain.
        values = 100 * survey.values[np.arange(len(time_s)), :, matches.argmax(axis=1)].T
        values[:, ~matches.any(axis=1)] = np.nan
        gap_s = max(4 * (span[1] - span[0]) / len(time_s), traces.BEAT_GAP_S)
        drawn, key = [], []
        for name, each in zip(found.model.features, values, strict=True):
            measure = INPUTS[name]
            tip = {"label": measure.label, **_POINTS}
            drawn.append(traces.line(time_s, each, span, measure.colour, tip, gap_s, width=1.8))
            key.append({"name": measure.label, "showlegend": True})
        y_range = traces.fitted_range([values.ravel(), np.zeros(1)], 20, 0)
        y_range = y_range[0] - 0.25 * (y_range[1] - y_range[0]), y_range[1]  # room for the key
        named = [trace | entry for trace, entry in zip(drawn, key, strict=True)]
        lanes.append(Lane("SHAP", "points", named, y_range, weight=2, y_axis={"zeroline": True}))
    figure = timeline_figure(lanes, span, results, marked=marked)
    figure["data"] = [{"showlegend": False} | trace for trace in figure["data"]]
    corner = {"x": 1, "y": 0, "xanchor": "right", "yanchor": "bottom", "orientation": "h"}
    legend = corner | {"bgcolor": faded("#868e96", 0.12), "itemclick": False}
    figure["layout"] |= {"showlegend": True, "legend": legend}
    return figure
