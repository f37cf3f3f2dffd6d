"""The State page's SHAP tab: why the model said what it did."""

from collections.abc import Mapping
from typing import Any

from dash import Input, Output, html

from analysis.state.quadrants import STATES, state_label
from components.controls.widgets import card, columns, hint, row, select, switcher, with_side
from components.plots.plotting import Figure, blank, graph
from components.review.cursor_panel import reason_for
from components.state import shap
from components.state.over_time import contributions_figure
from components.state.pulses import pulse_thumbnail
from pages.shared.context import CURSOR, OpenCase, case_callback, timeline_callback
from pages.shared.view_controls import keep_in_url
from pages.state.marks import MARKED, clear_button, marks_from

OVER_TIME, WATERFALL, SWARM, IMPORTANCE = "shap-time", "waterfall", "beeswarm", "importance"
OF, WHAT, SENTENCE = "shap-of", "shap-what", "shap-sentence"
TIME_STATE, SWARM_STATE = "shap-time-state", "beeswarm-state"
PULSES = "shap-pulses"
UNITS = {"beat": "Beat", "episode": "State run"}  # as in released URLs
SHOWN = "shown"


def layout(opened: OpenCase, query: Mapping[str, str]) -> list[Any]:
    found = opened.results.states.classification
    states = {name: state_label(name) for name in (found.model.classes if found else STATES)}
    spent = opened.results.states.runs.time_in_states_s()
    longest = max(states, key=lambda name: spent.get(name, 0) * (1 if name != "baseline" else 1e-6))

    def choice(id: str, labels: dict[str, str], name: str, default: str) -> Any:
        value = query[name] if query.get(name) in labels else default
        return select(id, labels, value, w=190, named="State to explain")

    over_time = card(
        "Contributions over time",
        html.Div(graph(OVER_TIME), className="fill"),
        actions=row(
            clear_button(),
            choice(TIME_STATE, {SHOWN: "The state at each moment"} | states, "explain", SHOWN),
        ),
    )
    waterfall = card(
        "At the cursor",
        html.P(id=WHAT, className="hint"),
        html.Div(graph(WATERFALL), className="fill"),
        html.Div(
            [html.P(id=SENTENCE, className="sentence"), html.Div(id=PULSES)],
            className="shap-beside",
        ),
        hint("Shapley values explain the model, not the patient."),
        actions=switcher(OF, UNITS, query.get("of")),
    )
    swarm = card(
        "Beeswarm",
        graph(SWARM, height="max(230px, 28vh)"),
        actions=row(
            hint("Drag around dots to mark their times"),
            choice(SWARM_STATE, states, "swarm", longest),
        ),
    )
    importance = card("Mean importance, by state", graph(IMPORTANCE, height="max(230px, 28vh)"))
    size = "state-top shorter" if not found or len(found.model.features) < 4 else "state-top"
    return [with_side(over_time, waterfall, className=size), columns(swarm, importance)]


keep_in_url(OF, "of")
keep_in_url(TIME_STATE, "explain")
keep_in_url(SWARM_STATE, "swarm")
marks_from(SWARM)


@case_callback(
    Output(WHAT, "children"),
    Output(WATERFALL, "figure"),
    Output(SENTENCE, "children"),
    Output(PULSES, "children"),
    Input(CURSOR, "data"),
    Input(OF, "value"),
)
def draw_waterfall(opened: OpenCase, at_s: float, unit: str) -> tuple[str, Figure, str, Any]:
    results, clock = opened.results, opened.clock
    found = results.states.classification
    beat = results.beat_at(at_s)
    runs = results.states.runs
    explanation, edges = None, (at_s, at_s)
    if found and beat is not None and (state := found.reading[beat]):
        if unit == "episode":
            run = int(runs.of_beat[beat])
            edges = runs.start_s[run], runs.end_s[run]
            span = clock.span_label(*edges)
            what, explanation = f"The medians of {span}", results.states.explain_run(run)
        else:
            what = f"The beat at {clock.label(results.time_s[beat], 1)}"
            explanation = results.states.explain_beat(beat)
    if found is None or explanation is None:
        return "", blank("No state here. Click on the timeline to move the cursor."), "", None
    why, pulses = reason_for(state, explanation), pulse_thumbnail(results, edges)
    return f"{what}: {state_label(state)}", shap.waterfall_figure(explanation), why, pulses


timeline_callback(OVER_TIME, Input(TIME_STATE, "value"), Input(MARKED, "data"))(
    contributions_figure
)


@case_callback(Output(SWARM, "figure"), Output(IMPORTANCE, "figure"), Input(SWARM_STATE, "value"))
def draw_survey(opened: OpenCase, state: str) -> tuple[Figure, Figure]:
    results = opened.results
    return shap.beeswarm_figure(results, state), shap.importance_figure(results)
