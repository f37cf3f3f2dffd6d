"""Shapley values, drawn. They are in percentage points of a state's probability."""

import numpy as np

from analysis.core import Floats
from analysis.pipeline.results import Results
from analysis.state.features import INPUTS, change_label
from analysis.state.quadrants import ONE_AXIS, state_label
from analysis.state.shapley import Explanation
from components.controls.widgets import number
from components.plots import plotting
from components.plots.plotting import GREY, Figure, axis, faded, named_places
from components.plots.ribbon import state_colour
from components.state.selection import SELECTABLE, spans_of, timed_dots

FOR, AGAINST = "#d55e00", "#0072b2"
SWARM_BINS = 40
NOTHING = "No beat has a state to explain."


def waterfall_figure(explanation: Explanation) -> Figure:
    """From the state's base value to its probability here, largest step first."""
    order = np.argsort(-np.abs(explanation.values))
    steps = (100 * explanation.values[order]).tolist()
    names = [change_label(explanation.features[i], explanation.changes[i]) for i in order]
    base, total = 100 * explanation.base_value, 100 * explanation.probability
    trace = {
        "type": "waterfall",
        "orientation": "h",
        "y": [explanation.start.capitalize(), *names, state_label(explanation.state)],
        "x": [base, *steps, total],
        "measure": ["absolute", *["relative"] * len(steps), "total"],
        "text": [f"{base:.1f}%", *(number(step, signed=True) for step in steps), f"{total:.1f}%"],
        "textposition": "outside",
        "cliponaxis": False,
        "hoverinfo": "skip",
        "increasing": {"marker": {"color": FOR}},
        "decreasing": {"marker": {"color": AGAINST}},
        "totals": {"marker": {"color": faded(GREY, 0.7)}},
        "connector": {"line": {"color": GREY, "width": 1}},
    }
    levels = np.cumsum([base, *steps])
    reach = [min(levels.min() - 12, 0), max(levels.max(), 100) + 32]
    return plotting.figure(
        [trace],
        xaxis=axis("Probability (%)", range=reach, fixedrange=True),
        yaxis=axis(autorange="reversed", fixedrange=True),
    )


def _swarm(values: Floats, width: float) -> Floats:
    """Offsets that stack equal values on either side of their line."""
    column = np.round(values / width * SWARM_BINS)
    order = np.argsort(column, kind="stable")
    place = np.empty(len(values))
    place[order] = np.arange(len(values)) - np.searchsorted(column[order], column[order])
    return (place + 1) // 2 * (-1) ** place * min(0.8 / max(place.max(), 1), 0.05)


def beeswarm_figure(results: Results, state: str) -> Figure:
    found = results.states.classification
    survey = results.states.shapley_survey((0.0, results.duration_s))
    if found is None or survey is None or state not in found.model.classes:
        return plotting.blank(NOTHING)
    values = 100 * survey.values[:, :, found.model.classes.index(state)]
    spans, width, drawn = spans_of(results, survey.beats), max(float(np.ptp(values)), 1.0), []
    for i, name in enumerate(found.model.features):
        change, measure = found.changes[survey.beats, i], INPUTS[name]
        reach = max(float(np.abs(np.nan_to_num(change)).max()), measure.least_span / 2)
        ends = {"tickvals": [-1, 0, 1], "ticktext": ["below", "baseline", "above"]}
        dots = timed_dots(values[:, i], i + _swarm(values[:, i], width), spans, GREY)
        dots["marker"] |= {
            "color": np.nan_to_num(change / reach).round(2).tolist(),
            "colorscale": [[0, AGAINST], [0.5, "#adb5bd"], [1, FOR]],
            "cmin": -1,
            "cmax": 1,
            "showscale": i == 0,
            "colorbar": {"thickness": 8, "outlinewidth": 0, **ends},
        }
        dots["text"] = [change_label(name, each) for each in change]
        drawn.append(dots | {"hovertemplate": "%{text}: %{x:+.0f} points<extra></extra>"})
    labels = [INPUTS[name].label for name in found.model.features]
    return plotting.figure(
        drawn,
        xaxis=axis(f"Effect on the probability of {state_label(state)} (points)"),
        yaxis=axis(**named_places(labels)) | {"range": [len(labels) - 0.5, -0.5]},
        **SELECTABLE,
    )


def importance_figure(results: Results) -> Figure:
    """The mean size of each feature's effect on each state, over the case."""
    found = results.states.classification
    survey = results.states.shapley_survey((0.0, results.duration_s))
    if found is None or survey is None:
        return plotting.blank(NOTHING)
    importance = 100 * np.abs(survey.values).mean(axis=0)
    # Where a model has classes for one axis, those say it all.
    shown = ONE_AXIS.keys() & set(found.model.classes) or found.model.classes
    bars = [
        {
            "type": "bar",
            "x": [INPUTS[name].label for name in found.model.features],
            "y": each.tolist(),
            "name": state_label(state),
            "marker": {"color": state_colour(state)},
            "hovertemplate": "%{y:.1f} points",
        }
        for state, each in zip(found.model.classes, importance.T, strict=True)
        if state in shown
    ]
    return plotting.figure(
        bars,
        xaxis=axis(fixedrange=True),
        yaxis=axis("Mean |SHAP| (points)", fixedrange=True),
        showlegend=True,
    )
