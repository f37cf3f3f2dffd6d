"""The Day page's events: the response to each name, and the events that were typed."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from dash import ALL, Input, Output, clientside_callback, ctx, html, set_props

from analysis.core import Event
from analysis.day.standing import STOOD_UP
from components.controls import widgets as ui
from components.day.responses import responses_figure, responses_table
from components.plots.plotting import graph
from pages.shared.context import OpenCase, case_action, case_callback
from pages.shared.events import edit_day

NAME, WHICH, AFTER = "response-name", "response-which", "response-after"
PLOT, TABLE, GO, DROP = "response-plot", "response-table", "response-go", "day-event-drop"
MEAN = "mean"
LENGTHS = {"60": "1 min", "180": "3 min", "600": "10 min"}
USUAL_LENGTH = "180"
HOW_TO_ADD = "Choose ‘Add event’ above and click the plot, or add a diary under Files."


def layout(opened: OpenCase, query: Mapping[str, str]) -> list[Any]:
    counts = Counter(event.text for event in opened.results.events if event.text)
    if not counts:
        return [ui.card("Events", ui.hint(f"There are none yet. {HOW_TO_ADD}"))]
    usual = STOOD_UP if STOOD_UP in counts else counts.most_common(1)[0][0]
    name = query["event"] if query.get("event") in counts else usual
    names = {each: f"{each} ({counts[each]})" for each in sorted(counts)}
    occasions = _occasions(opened, name)
    which = query["which"] if query.get("which") in occasions else MEAN
    after = query["after"] if query.get("after") in LENGTHS else USUAL_LENGTH
    controls = ui.row(
        ui.select(NAME, names, name, label="Event", searchable=True, w=220),
        ui.select(WHICH, occasions, which, label="Show", w=170),
        ui.select(AFTER, LENGTHS, after, label="Follow for", w=90),
        html.Div(id=GO),
        className="fields",
    )
    key = (
        "Changes from the 30 s before. Grey lines are single events, each followed until the next "
        "of its name. ▲ is the nadir, and ○ the recovery of nine tenths of the fall."
    )
    return [
        ui.card("Response to an event", graph(PLOT, height=320), ui.hint(key), actions=controls),
        ui.columns(ui.card("Nadir and recovery", html.Div(id=TABLE)), _typed_card(opened)),
    ]


def _named(opened: OpenCase, name: str) -> list[Event]:
    return [event for event in opened.results.events if event.text == name]


def _occasions(opened: OpenCase, name: str) -> dict[str, str]:
    labels = (opened.clock.label(event.time_s) for event in _named(opened, name))
    return {MEAN: "The mean of all"} | {str(n): f"At {label}" for n, label in enumerate(labels)}


def _typed_card(opened: OpenCase) -> html.Section:
    rows = [
        [
            ui.go_to(opened.clock.label(event.time_s), event.time_s, event.end_s or event.time_s),
            event.text,
            ui.icon_button("bin", "Delete this event", {"type": DROP, "number": number}),
        ]
        for number, event in enumerate(opened.case.edits.day.events)
    ]
    return ui.card("Typed events", ui.table([], rows) if rows else None, ui.hint(HOW_TO_ADD))


# From the start, and not only on a change: a saved view must not follow a later default.
clientside_callback(
    "(event, which, after) => hemo.keepInUrl({ event, which, after })",
    Input(NAME, "value"),
    Input(WHICH, "value"),
    Input(AFTER, "value"),
    Input(TABLE, "children"),
)


@case_action(Input(NAME, "value"))
def offer_occasions(opened: OpenCase, name: str) -> None:
    set_props(WHICH, {"data": ui.choices(_occasions(opened, name)), "value": MEAN})


@case_callback(
    Output(PLOT, "figure"),
    Output(TABLE, "children"),
    Output(GO, "children"),
    *(Input(id, "value") for id in (NAME, WHICH, AFTER)),
)
def draw(opened: OpenCase, name: str, which: str, after: str) -> tuple[Any, ...]:
    after_s = float(after if after in LENGTHS else USUAL_LENGTH)
    responses, link = opened.results.day.responses(name, after_s), None
    single = int(which) if which != MEAN and which in _occasions(opened, name) else None
    if single is not None:
        at_s = _named(opened, name)[single].time_s
        link = ui.go_to("Open in Review →", at_s, at_s + after_s, "review")
    figure = responses_figure(opened.results, responses, single)
    return figure, responses_table(responses, single), link


@case_action(Input({"type": DROP, "number": ALL}, "n_clicks"))
def delete(opened: OpenCase, _: list[int]) -> None:
    events = opened.case.edits.day.events
    gone = events[ctx.triggered_id["number"]]
    summary = f"Deleted the event ‘{gone.text}’ at {opened.clock.label(gone.time_s)}"
    edit_day(opened, summary, events=tuple(event for event in events if event != gone))
