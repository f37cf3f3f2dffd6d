"""What holds at the cursor: values, their change from baseline, the state and why."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from dash import html

from analysis.core.edits import Span
from analysis.core.source import SENSOR, Form, Source
from analysis.core.trends import Trend
from analysis.pipeline.results import Results
from analysis.state.features import INPUTS, change_label
from analysis.state.measured import SMOOTHING_S
from analysis.state.quadrants import STATES, UNCERTAIN, state_label
from analysis.state.shapley import Explanation
from analysis.state.trend_model import LEAST_TO_ANSWER
from components.controls.widgets import hint, number, swatch, table
from components.plots.ribbon import state_colour
from components.state.pulses import pulse_thumbnail


def values_table(results: Results, at_s: float, lanes: Sequence[str]) -> Any:
    """The classifier's own inputs have their change among its reasons, and no second one here."""
    trends, beat, found = results.trends, results.beat_at(at_s), results.states.classification
    explained = found.model.features if found and beat is not None and found.reading[beat] else ()

    def cells(label: str, column: str, trend: Trend, shown: str | None = None) -> list[Any]:
        measure, (value, change) = (
            results.measures[column],
            reading_of(trend, at_s, results.baseline),
        )
        usual = (
            f" Usual at rest: {measure.usual[0]:g}–{measure.usual[1]:g}." if measure.usual else ""
        )
        title = f"{measure.help}{usual} Here: {trend.source}."
        name = html.Span(label, title=title, style={"color": measure.colour})
        moved = "" if column in explained else number(change, measure.decimals, signed=True)
        return [name, html.B(shown or number(value, measure.decimals)), measure.unit, moved]

    rows = []
    for pick in (trends.of, trends.second):
        parts = [pick(f"{part}_mmhg") for part in ("sbp", "dbp", "map")]
        if mean := parts[2]:
            sbp, dbp, level = (number(reading_of(p, at_s)[0] if p else np.nan, 0) for p in parts)
            rows.append(
                cells(_pressure_name(mean.source), "map_mmhg", mean, f"{sbp}/{dbp} ({level})")
            )
    for column in filter((*lanes, "svr_dyn_s_cm5").__contains__, results.measures):
        if trend := trends.of(column):
            rows.append(cells(results.measures[column].label, column, trend))
    if beat is None:
        return [table([], rows, "values"), hint("No beat here.")]
    faults = "; ".join(
        filter(None, (results.column(c)[beat] for c in ("excluded", "pulse_quality")))
    )
    return [table([], rows, "values"), hint(f"Left out: {faults}.") if faults else None]


def reading_of(trend: Trend, at_s: float, baseline: Span | None = None) -> tuple[float, float]:
    """The value at a moment, and the change that the measured state goes by."""
    value = float(trend.nearest(np.array([at_s]))[0])
    around = trend.median((at_s - SMOOTHING_S / 2, at_s + SMOOTHING_S / 2))
    return value, (value if np.isnan(around) else around) - trend.median(baseline)


def _pressure_name(source: Source) -> str:
    if source.form is Form.READINGS:
        return "BP, cuff"
    return "BP, est." if not source.measured else "BP" if source.device == SENSOR else "BP, ref."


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
