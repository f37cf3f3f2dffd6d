"""The State page's Labels tab: say what the state really was, so that a model can learn it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, dcc, html

from analysis.core import InputError, Span
from analysis.core.edits import StateLabel
from analysis.core.wording import count, duration
from analysis.pipeline.results import Results
from analysis.state import labels as labelling
from analysis.state.quadrants import BASELINE, STATES, state_label
from components.controls import widgets as ui
from components.plots.plotting import Figure, graph
from components.plots.timeline import Gestures
from components.state.over_time import labelling_figure
from components.state.tables import state_name
from pages.shared.context import OpenCase, case_action, case_callback, notify, timeline_callback

TIMELINE, TOOL, GESTURE, LIST = "label-time", "label-tool", "label-gesture", "label-list"
FROM_MEASURED, FROM_EVENTS, CLEAR = "label-measured", "label-events", "label-clear"
EVENT_STATE, LASTING, WITH_REST = "label-event-state", "label-lasting", "label-rest"
ERASE, NO_LABEL = "erase", "none"
MOST_LISTED = 100
_STATES = {name: state.label for name, state in STATES.items()}
_SOURCES = {"drawn": "Drawn", "event": "An event", "measured": "The measured state"}


def _event_names(opened: OpenCase) -> list[tuple[str, int]]:
    return Counter(event.text for event in opened.results.events).most_common(MOST_LISTED)


def layout(opened: OpenCase, query: Mapping[str, str]) -> list[Any]:
    tools = ui.row(
        ui.switcher(TOOL, {"zoom": "Zoom", **_STATES, ERASE: "Erase"}),
        ui.hint("Choose a state, then drag over the plots. Ctrl+Z undoes."),
    )
    measured = ui.button(
        "Label from the measured state",
        FROM_MEASURED,
        disabled=opened.results.states.measured is None,
    )
    listed = ui.card(
        "Labels",
        html.Div(id=LIST, className="scroll short-list"),
        ui.hint(
            "Labels change no state by themselves: train on them under ",
            ui.link("Research", "/cohort?tab=train"),
            ".",
        ),
        actions=ui.row(measured, ui.button("Remove all", CLEAR)),
    )
    return [
        ui.panel(tools, graph(TIMELINE, height="max(310px, 42vh)")),
        ui.columns(listed, ui.card("From events", *_event_form(opened))),
        dcc.Store(id=GESTURE),
    ]


def _event_form(opened: OpenCase) -> list[Any]:
    rows, offered = [], {NO_LABEL: "No label", **_STATES}
    for index, (text, times) in enumerate(_event_names(opened)):
        id, likely = {"type": EVENT_STATE, "index": index}, labelling.suggested_state(text)
        chooser = ui.select(id, offered, likely or NO_LABEL, w=130, named=f"State during {text}")
        rows.append([f"{text} (×{times})" if times > 1 else text, chooser])
    if not rows:
        return [ui.hint("This case has no events. Add a file of them under Files.")]
    lasting = dmc.NumberInput(
        id=LASTING, label="An event with no end lasts (s)", value=60, min=1, size="xs", w=180
    )
    rest = dmc.Checkbox(id=WITH_REST, label="Label the baseline too", checked=True, size="xs", pb=6)
    return [
        html.Div(ui.table([], rows), className="scroll short-list"),
        ui.row(
            lasting, rest, ui.button("Label from events", FROM_EVENTS), className="fields spread"
        ),
    ]


@timeline_callback(TIMELINE)
def draw_timeline(results: Results, span: Span) -> Figure:
    return labelling_figure(results, span, Gestures(GESTURE, TOOL))


@case_callback(Output(LIST, "children"))
def list_labels(opened: OpenCase) -> Any:
    labels, clock = opened.case.edits.labels, opened.clock
    if not labels:
        return ui.hint(
            "None yet. Drag over the plots, or take them from events or the measured state."
        )
    rows = [
        [
            ui.go_to(clock.span_label(each.start_s, each.end_s), each.start_s, each.end_s),
            duration(each.end_s - each.start_s),
            state_name(each.state),
            _SOURCES[each.source],
        ]
        for each in labels[:MOST_LISTED]
    ]
    more = ui.hint(f"And {len(labels) - len(rows)} more.") if len(labels) > len(rows) else None
    return [ui.table(["When", "For", "State", "From"], rows), more]


@case_action(Input(GESTURE, "data"))
def draw_label(opened: OpenCase, gesture: dict[str, Any]) -> None:
    labels, tool = opened.case.edits.labels, gesture["tool"]
    if gesture["kind"] == "span":
        span = (round(gesture["from"], 2), round(gesture["to"], 2))
    elif hit := [each for each in labels if each.start_s <= gesture.get("x", -1) < each.end_s]:
        span = (hit[0].start_s, hit[0].end_s)
    else:
        return
    when = opened.clock.span_label(*span)
    if tool == ERASE:
        opened.edit(f"Erased the labels of {when}", labels=labelling.without_span(labels, span))
    elif tool in STATES:
        labels = labelling.with_labels(labels, [StateLabel(*span, tool)])
        opened.edit(f"Labelled {when} as {state_label(tool)}", labels=labels)


def _add(opened: OpenCase, added: Sequence[StateLabel], origin: str) -> None:
    """What was drawn by hand stays on top."""
    before = opened.case.edits.labels
    drawn = [label for label in before if label.source == "drawn"]
    summary = f"Labelled {count(len(added), 'span')} from {origin}"
    opened.edit(summary, labels=labelling.with_labels(before, [*added, *drawn]))
    notify(summary)


@case_action(Input(FROM_MEASURED, "n_clicks"))
def label_from_measured(opened: OpenCase, _: int) -> None:
    added = labelling.labels_from_measured(opened.results.states.measured_runs)
    _add(opened, added, "the measured state")


@case_action(
    Input(FROM_EVENTS, "n_clicks"),
    State({"type": EVENT_STATE, "index": ALL}, "value"),
    State(LASTING, "value"),
    State(WITH_REST, "checked"),
)
def label_from_events(
    opened: OpenCase, _: int, states: list[str], lasting_s: Any, rest: bool
) -> None:
    results = opened.results
    if not (isinstance(lasting_s, int | float) and lasting_s >= 1):
        raise InputError("Say how many seconds an event with no end lasts.")
    by_text = {text: state for (text, _), state in zip(_event_names(opened), states, strict=False)}
    added = labelling.labels_from_events(results.events, by_text, lasting_s, results.duration_s)
    if not added:
        raise InputError("Choose a state for at least one event.")
    if rest and results.baseline:
        added.insert(0, StateLabel(*results.baseline, BASELINE, "event"))
    _add(opened, added, "events")


@case_action(Input(CLEAR, "n_clicks"))
def remove_all(opened: OpenCase, _: int) -> None:
    opened.edit("Removed all labels", labels=())
