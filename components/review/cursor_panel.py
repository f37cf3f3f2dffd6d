"""What holds at the cursor: values, their change from baseline, the state and why."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from dash import html

from analysis.core.trends import median_between
from analysis.pipeline.results import Results
from analysis.state.features import INPUTS, change_label
from analysis.state.quadrants import STATES, UNCERTAIN, state_label
from analysis.state.shapley import Explanation
from analysis.state.trend_model import LEAST_TO_ANSWER
from components.controls.widgets import hint, number, swatch, table
from components.plots.ribbon import state_colour
from components.state.pulses import pulse_thumbnail


def values_table(results: Results, at_s: float, lanes: Sequence[str]) -> Any:
    beat = results.beat_at(at_s)
    if beat is None:
        return hint("No beat here. Click on the plots to move the cursor.")
    values = results.table.iloc[beat]

    def cells(label: str, column: str, shown: str | None = None) -> list[Any]:
        measure, value, at_rest = (
            results.measures[column],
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
    listed = [
        c for c in results.measures if c in results.sources and c in (*lanes, "svr_dyn_s_cm5")
    ]
    rows += [cells(results.measures[column].label, column) for column in listed]
    faults = "; ".join(filter(None, (values["excluded"], values["pulse_quality"])))
    return [table([], rows, "values"), hint(f"Left out: {faults}.") if faults else None]


def state_heading(results: Results, at_s: float) -> list[Any]:
    found, beat = results.states.classification, results.beat_at(at_s)
    if found is None or beat is None or not (reading := found.reading[beat]):
        return ["No state here"]
    words = state_label(reading) if reading in STATES else found.answers.words(beat).capitalize()
    return [swatch(state_colour(reading)), words]


def state_source(results: Results, at_s: float) -> str:
    """Whose word the heading is, and what the measured pressure says."""
    beat, measured = results.beat_at(at_s), results.states.measured
    if beat is None:
        return ""
    found = results.states.classification
    judged = bool(found and found.reading[beat])
    if measured is None or measured.answers.codes[beat] < 0:
        return "by the classifier" if judged else ""
    if found and found.answers.codes[beat] == measured.answers.codes[beat]:
        return "by the classifier, and as measured"
    return f"{'by classifier; ' * judged}measured: {measured.answers.words(beat)}"


def explanation_at(results: Results, at_s: float) -> list[Any]:
    found, beat = results.states.classification, results.beat_at(at_s)
    if found is None:
        return [hint(results.unavailable["state"])]
    explanation = None if beat is None else results.states.explain_beat(beat)
    if beat is None or explanation is None:
        return [hint("The signal here is too poor to classify."), hint(found.caveat)]
    sentence = html.P(reason_for(found.reading[beat], explanation), className="sentence")
    pulses = pulse_thumbnail(results, (at_s, at_s))
    return [shap_bars(explanation, pulses), sentence, hint(found.caveat)]


def reason_for(reading: str, explanation: Explanation) -> str:
    """Why a beat or an episode is shown with this reading."""
    if not explanation.familiar:
        unlike = "This is unlike anything the model was trained on"
        return f"{unlike}." if reading == UNCERTAIN else f"{unlike}; it goes by what is around it."
    if reading != explanation.state:
        likeliest = state_label(explanation.state)
        return f"No state clearly wins around here; the likeliest is {likeliest}."
    if explanation.probability < LEAST_TO_ANSWER**2:
        return "This moment alone is not clear; it takes the state of the beats around it."
    return explanation.sentence


def shap_bars(explanation: Explanation, beside: Any = None) -> html.Div:
    """How far each feature moved the probability of the state."""
    reach = max(float(np.abs(explanation.values).max()), 0.25)
    rows = []
    for feature, change, value in zip(
        explanation.features, explanation.changes, explanation.values, strict=True
    ):
        share = 50 * abs(value) / reach
        style = {"width": f"{share:.1f}%", "left": f"{50 if value > 0 else 50 - share:.1f}%"}
        bar = html.Span(className="for" if value > 0 else "against", style=style)
        rows += [
            html.Span(change_label(feature, change), title=INPUTS[feature].help),
            html.Span(bar, className="track"),
            html.Span(number(100 * value, 0, signed=True), className="amount"),
        ]
    total = (
        f"SHAP for {state_label(explanation.state)}: "
        f"{100 * explanation.base_value:.0f}% {explanation.start} → "
        f"{100 * explanation.probability:.0f}% here"
    )
    title = "Shapley values explain the model, not the patient."
    bars = html.Div([html.Div(rows, className="shap"), beside], className="shap-beside")
    return html.Div([bars, hint(total)], title=title)
