"""What holds at the cursor: values, their change from baseline, the state and why."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from dash import html

from analysis.core import Source, Span, Trend
from analysis.core.measures import BLUE
from analysis.core.source import SENSOR, Form
from analysis.core.wording import mid_sentence
from analysis.pipeline.results import Results
from analysis.pressure.pulse_shape import FEATURE_GROUPS
from analysis.state.features import INPUTS
from analysis.state.measured import SMOOTHING_S
from analysis.state.quadrants import UNCERTAIN, state_label
from analysis.state.shapley import Explanation
from analysis.state.trend_model import LEAST_TO_ANSWER
from components.controls.widgets import hint, mark, number, swatch, table
from components.plots.clock import Clock
from components.plots.ribbon import state_colour

MOST_REASONS = 3


def values_table(results: Results, at_s: float, lanes: Sequence[str]) -> Any:
    """The classifier's own inputs have their change among its reasons, and no second one here."""
    trends, beat, found = results.trends, results.beat_at(at_s), results.states.classification
    told = found and beat is not None and found.reading[beat] not in ("", UNCERTAIN)
    why = results.states.explain_beat(beat) if told and beat is not None else None
    around_s = at_s if beat is None else results.time_s[beat]  # as the state's changes are
    explained = [why.features[i] for i in strongest(why, MOST_REASONS)] if why else []

    def cells(label: str, column: str, trend: Trend, shown: str | None = None) -> list[Any]:
        measure, usual = results.measures[column], ""
        value, change = value_at(trend, at_s), change_at(trend, around_s, results.baseline)
        if measure.usual:
            usual = " Usual at rest: {:g}–{:g}.".format(*measure.usual)
        title = f"{measure.help}{usual} Here: {trend.source}."
        colour = BLUE if column == "map_mmhg" and not trend.source.measured else measure.colour
        name = html.Span(
            mark(label, title), style={"color": f"color-mix(in srgb, {colour} 70%, var(--text))"}
        )
        blank = column in explained or np.isnan(value)
        moved = "" if blank else number(change, measure.decimals, signed=True)
        return [name, html.B(shown or number(value, measure.decimals)), measure.unit, moved]

    rows = []
    for pick in (trends.of, trends.second):
        parts = [pick(f"{part}_mmhg") for part in ("sbp", "dbp", "map")]
        if mean := parts[2]:
            sbp, dbp, level = (number(value_at(p, at_s) if p else np.nan, 0) for p in parts)
            rows.append(
                cells(_pressure_name(mean.source), "map_mmhg", mean, f"{sbp}/{dbp} ({level})")
            )
    for column in filter((*lanes, "svr_dyn_s_cm5").__contains__, results.measures):
        if trend := trends.of(column):
            rows.append(cells(results.measures[column].label + trend.source.suffix, column, trend))
    head = [Clock.of(results).label(at_s), "", "", mark("15 s change", baseline_words(results))]
    shown = table(head, rows, "values")
    if beat is None:
        return [shown, hint("No beat here.") if len(results.time_s) else None]
    faults = "; ".join(
        filter(None, (results.column(c)[beat] for c in ("excluded", "pulse_quality")))
    )
    return [shown, hint(mark("A poor beat", f"Left out: {faults}.")) if faults else None]


def baseline_words(results: Results) -> str:
    if results.baseline is None:
        return "There is no baseline to measure a change from."
    when = Clock.of(results).span_label(*results.baseline)
    return f"Of the 15 s around the cursor, from the baseline ({when}): {results.baseline_words}."


def value_at(trend: Trend, at_s: float) -> float:
    return float(trend.nearest(np.array([at_s]))[0])


def change_at(trend: Trend, at_s: float, baseline: Span | None) -> float:
    """The change that the measured state goes by."""
    around = trend.median((at_s - SMOOTHING_S / 2, at_s + SMOOTHING_S / 2))
    return (value_at(trend, at_s) if np.isnan(around) else around) - trend.median(baseline)


def _pressure_name(source: Source) -> str:
    if source.form is Form.READINGS:
        return "BP, cuff"
    return "BP, est." if not source.measured else "BP" if source.device == SENSOR else "BP, ref."


def state_heading(results: Results, at_s: float) -> list[Any]:
    """The classifier's answer; where it has none, the measured one."""
    beat, states = results.beat_at(at_s), results.states
    found, known = states.classification, states.measured and states.measured.unsmoothed
    known = known if known and beat is not None and known.codes[beat] >= 0 else None
    if found and beat is not None and found.reading[beat] not in ("", UNCERTAIN):
        answers, label, why = found.answers, "model", f"By the classifier. {found.caveat}"
        if known and known.codes[beat] == answers.codes[beat]:
            why += " The measured pressure agrees."
        elif known:
            why += f" {states.measured_title}: {known.words(beat)}."
            label += "" if known.pressure[beat] == answers.pressure[beat] else "; measured differs"
    elif known and beat is not None:
        answers, label = known, mid_sentence(states.measured_title)
        why = f"From {results.sources['measured_state']}."
    else:
        why = results.unavailable.get("state") or (found.caveat if found else "")
        return ["No state here ", mark("why", why)]
    colour = swatch(state_colour(answers.reading[beat]))
    return [colour, f"{answers.words(beat).capitalize()} ", mark(label, why)]


def explanation_at(results: Results, at_s: float, most: int | None = None) -> Any:
    """The strongest reasons for the classifier's answer, if it has one."""
    found, beat = results.states.classification, results.beat_at(at_s)
    if found is None or beat is None or found.reading[beat] in ("", UNCERTAIN):
        return None
    explanation = results.states.explain_beat(beat)
    return explanation and shap_bars(explanation, found.reading[beat], most)


def reason_for(reading: str, explanation: Explanation) -> str:
    """Why a beat or a state run is shown with this reading."""
    if not explanation.in_distribution:
        unlike = "This is unlike anything the model was trained on"
        return f"{unlike}." if reading == UNCERTAIN else f"{unlike}; it goes by what is around it."
    if reading != explanation.state:
        likeliest = state_label(explanation.state)
        return f"No state clearly wins around here; the likeliest is {likeliest}."
    if explanation.probability < LEAST_TO_ANSWER**2:
        return "This moment alone is not clear; it takes the state of the beats around it."
    return explanation.sentence


def strongest(explanation: Explanation, most: int | None = None) -> list[int]:
    return np.argsort(-np.abs(explanation.values), kind="stable")[:most].tolist()


def shap_bars(explanation: Explanation, reading: str, most: int | None = None) -> html.Table:
    """How far each feature moved the probability of the state."""
    reach, rows = max(float(np.abs(explanation.values).max()), 0.25), []
    for i in strongest(explanation, most):
        feature, value = INPUTS[explanation.features[i]], explanation.values[i]
        share = 50 * abs(value) / reach
        style = {"width": f"{share:.1f}%", "left": f"{50 if value > 0 else 50 - share:.1f}%"}
        bar = html.Span(
            html.Span(className="for" if value > 0 else "against", style=style), className="track"
        )
        change = number(explanation.changes[i], feature.decimals, True, feature.unit)
        if feature.column in FEATURE_GROUPS and change != "–":
            change = f"suggests {change}"
        rows.append(
            [mark(feature.label, feature.help), change, [bar, number(100 * value, 0, True, "%")]]
        )
    why = (
        f"{reason_for(reading, explanation)} Shapley values take the chance of "
        f"{state_label(explanation.state)} from {explanation.base_value:.0%} {explanation.start} "
        f"to {explanation.probability:.0%} here. They explain the model, not the patient."
    )
    return table([mark("Why (SHAP)", why), "Change", "Effect"], rows, "figures shap")
