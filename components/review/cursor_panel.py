"""What holds at the cursor: values, their change from baseline, the state and why."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from dash import html

from analysis.core.measures import MEASURES
from analysis.core.trends import median_between
from analysis.pipeline.results import Results
from analysis.state.classify import LEAST_PROBABILITY, Classification
from analysis.state.quadrants import UNCERTAIN, state_label
from analysis.state.shapley import Explanation
from components.controls.widgets import hint, number, swatch, table
from components.plots.ribbon import state_colour


def values_table(results: Results, at_s: float, lanes: Sequence[str]) -> Any:
    beat = results.beat_at(at_s)
    if beat is None:
        return hint("No beat here. Click on the plots to move the cursor.")
    values = results.table.iloc[beat]

    def cells(label: str, column: str, shown: str | None = None) -> list[Any]:
        measure, value, at_rest = (
            MEASURES[column],
            values[column],
            results.beat_table.baseline_value(column),
        )
        if column == "pat_ms" and results.baseline:
            # A monitor's sawtooth is as large as the changes that matter.
            steady_ms = np.where(
                np.isfinite(results.column(column)), results.sensor.beats.steady_pat_ms, np.nan
            )
            value = steady_ms[beat]
            at_rest = median_between(results.time_s, steady_ms, *results.baseline)
        usual = (
            f" Usual at rest: {measure.usual[0]:g}–{measure.usual[1]:g}." if measure.usual else ""
        )
        source = f" Here: {results.sources[column]}."
        name = html.Span(
            label, title=measure.help + usual + source, style={"color": measure.colour}
        )
        change = number(value - at_rest, measure.decimals, signed=True)
        return [name, html.B(shown or number(value, measure.decimals)), measure.unit, change]

    rows = []
    own = "BP" if results.pressures.sensor and results.pressures.sensor.measured else "BP, est."
    for label, prefix in ((own, ""), ("BP, ref.", "ref_")):
        if prefix + "map_mmhg" in results.sources:
            sbp, dbp, mean = (
                number(values[f"{prefix}{part}_mmhg"], 0) for part in ("sbp", "dbp", "map")
            )
            rows.append(cells(label, prefix + "map_mmhg", f"{sbp}/{dbp} ({mean})"))
    listed = [c for c in MEASURES if c in results.sources and c in (*lanes, "svr_dyn_s_cm5")]
    rows += [cells(MEASURES[column].label, column) for column in listed]
    faults = "; ".join(filter(None, (values["excluded"], values["pulse_quality"])))
    return [table([], rows, "values"), hint(f"Left out: {faults}.") if faults else None]


def state_heading(results: Results, at_s: float) -> list[Any]:
    beat = results.beat_at(at_s)
    state = "" if beat is None else results.column("state")[beat]
    if not state:
        return ["No state here"]
    return [swatch(state_colour(str(state))), state_label(str(state))]


def state_source(results: Results, at_s: float) -> str:
    """Whose word the heading is, and what the measured pressure says."""
    beat = results.beat_at(at_s)
    if beat is None:
        return ""
    state, measured = (str(results.column(name)[beat]) for name in ("state", "measured_state"))
    if not measured:
        return "by the classifier" if state else ""
    if measured == state:
        return "by the classifier, and as measured"
    return f"{'by classifier; ' * bool(state)}measured: {state_label(measured)}"


def explanation_at(results: Results, at_s: float) -> list[Any]:
    found, beat = results.states.classification, results.beat_at(at_s)
    if found is None:
        return [hint(results.unavailable["state"])]
    explanation = None if beat is None else results.states.explain_beat(beat)
    if beat is None or explanation is None:
        return [hint("The signal here is too poor to classify."), hint(found.caveat)]
    sentence = reason_for(found, found.state[beat], explanation)
    return [shap_bars(explanation), html.P(sentence, className="sentence"), hint(found.caveat)]


def reason_for(found: Classification, state: str, explanation: Explanation) -> str:
    """Why a beat or an episode is shown in this state."""
    if not found.model.familiar(explanation.changes[None])[0]:
        unlike = "This is unlike anything the model was trained on"
        return f"{unlike}." if state == UNCERTAIN else f"{unlike}; it takes its neighbours’ state."
    if state == UNCERTAIN:
        likeliest = state_label(explanation.state)
        return f"No state clearly wins around here; the likeliest is {likeliest}."
    if explanation.probability < LEAST_PROBABILITY:
        return "This moment alone is not clear; it takes the state of the beats around it."
    return explanation.sentence


def shap_bars(explanation: Explanation) -> html.Div:
    """How far each measure moved the state's probability from its average."""
    reach = max(float(np.abs(explanation.values).max()), 0.25)
    rows = []
    for feature, change, value in zip(
        explanation.features, explanation.changes, explanation.values, strict=True
    ):
        measure, share = MEASURES[feature], 50 * abs(value) / reach
        style = {"width": f"{share:.1f}%", "left": f"{50 if value > 0 else 50 - share:.1f}%"}
        bar = html.Span(className="for" if value > 0 else "against", style=style)
        rows += [
            html.Span(
                f"Δ{measure.label} {measure.format(change, signed=True)} {measure.unit}",
                title="The change from baseline, of the median of a few seconds",
            ),
            html.Span(bar, className="track"),
            html.Span(number(100 * value, 0, signed=True), className="amount"),
        ]
    total = (
        f"SHAP, in points: {100 * explanation.base_value:.0f}% on average → "
        f"{100 * explanation.probability:.0f}% here"
    )
    title = "Shapley values explain the model, not the patient."
    return html.Div([html.Div(rows, className="shap"), hint(total)], title=title)
