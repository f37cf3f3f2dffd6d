"""The Protocol page's phases: drawn on the timeline, and compared in a table."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dash import ALL, Input, Output, State, ctx, dcc, html

from analysis.core import Span
from analysis.pipeline.results import Results
from analysis.sharing.sheets import phase_sheets
from components.controls import widgets as ui
from components.plots.plotting import Figure, graph
from components.plots.timeline import Gestures
from components.protocol import phases as shown
from pages.protocol import laying
from pages.shared.context import OpenCase, case_action, case_callback, timeline_callback
from pages.shared.events import ask_for_name, change_events, event_dialog
from pages.shared.tables_out import export_buttons, hand_out
from pages.shared.view_controls import keep_in_url, toolbar

TIMELINE, GESTURE, TOOL = "phase-timeline", "phase-gesture", "phase-tool"
MEASURES, AGAINST, TABLE, MEANS = "phase-measures", "phase-against", "phase-table", "phase-means"
RENAME, DROP, EXPORT = "phase-rename", "phase-drop", "phase-export"
HOW_TO_ADD = (
    "There are no phases yet. Choose ‘Add phase’ and drag over the plot, use ‘Make phases’, or add "
    "a file of starts, ends and names under Files."
)


def layout(opened: OpenCase, query: Mapping[str, str]) -> list[Any]:
    results = opened.results
    switch = ui.tools(
        TOOL,
        zoom=("Zoom", "Drag to zoom; drag a phase’s edge to move it."),
        pan=("Pan", "Drag to pan."),
        phase=("Add phase", "Drag over its span, or click for a marker."),
    )
    columns = ",".join(shown.chosen_measures(results, query.get("measures", "")))
    reference = shown.chosen_reference(results, query.get("against"))
    labels = shown.measure_labels(results)
    controls = ui.row(
        ui.select(AGAINST, shown.references(results), reference, label="Change from", w=210),
        ui.select_many(MEASURES, labels, columns, label="Means of", searchable=True, flex=1),
        className="fields",
    )
    return [
        ui.panel(
            toolbar(switch, laying.menu()), html.Div(graph(TIMELINE), className="protocol-plot")
        ),
        ui.with_side(
            ui.panel(controls, html.Div(id=TABLE, className="scroll")),
            ui.card("Phase by phase", graph(MEANS, height=290), actions=export_buttons(EXPORT)),
        ),
        html.Div([dcc.Store(id=GESTURE), event_dialog(), *laying.dialogs()], className="unseen"),
    ]


keep_in_url(MEASURES, "measures")
keep_in_url(AGAINST, "against")


@timeline_callback(TIMELINE)
def draw_timeline(results: Results, span: Span) -> Figure:
    return shown.phases_timeline(results, ("bp", "hr_bpm"), span, Gestures(GESTURE, TOOL))


def _controls(number: int) -> html.Span:
    rename = ui.icon_button("edit", "Rename this phase", {"type": RENAME, "row": number})
    return html.Span(
        [rename, ui.icon_button("bin", "Delete this phase", {"type": DROP, "row": number})]
    )


@case_callback(
    Output(TABLE, "children"),
    Output(MEANS, "figure"),
    Output(MEASURES, "data"),
    Output(MEASURES, "value"),
    Output(AGAINST, "data"),
    Output(AGAINST, "value"),
    Input(MEASURES, "value"),
    Input(AGAINST, "value"),
    State(AGAINST, "data"),
)
def draw_table(
    opened: OpenCase, listed: list[str], against: str, offered: list[Any]
) -> tuple[Any, ...]:
    results = opened.results
    columns, now = shown.chosen_measures(results, ",".join(listed or [])), shown.references(results)
    # A phase that is added or deleted renumbers the rest, so the choice is followed by its words.
    words = next((each["label"] for each in offered if each["value"] == against), None)
    kept = next((key for key, label in now.items() if label == words), None)
    reference = shown.chosen_reference(results, kept if len(offered) > 1 else None)
    body: list[Any] = [ui.hint(HOW_TO_ADD)]
    if results.phases.events:
        more = len(results.phases.events) - shown.MOST_LISTED
        body = [
            shown.phases_table(results, columns, reference, _controls),
            *map(ui.hint, shown.blank_reasons(results, columns)),
            ui.hint(f"The export has {more:,} more.") if more > 0 else None,
        ]
    labels = ui.choices(shown.measure_labels(results))
    return body, shown.means_figure(results, columns), labels, columns, ui.choices(now), reference


@case_action(Input(GESTURE, "data"))
def act(opened: OpenCase, gesture: dict[str, Any]) -> None:
    if gesture["kind"] == "span":
        ask_for_name(opened, round(gesture["from"], 1), round(gesture["to"], 1))
    elif gesture["kind"] == "click":
        ask_for_name(opened, round(gesture["x"], 1), None)
    elif gesture["kind"] == "move":
        number, end = map(int, gesture["id"].split(":"))
        phases, to_s = opened.results.phases.events, round(gesture["x"], 1)
        from_s = opened.results.phases.spans[number][end]
        # Where one phase ends as the next begins, the edge is both's.
        moved = {p: replace(p, time_s=to_s) for p in phases if p.time_s == from_s}
        moved |= {p: replace(p, end_s=to_s) for p in phases if p.end_s == from_s}
        summary = f"Moved an edge of ‘{phases[number].text}’ to {opened.clock.label(to_s)}"
        change_events(opened, summary, moved.values(), moved)


@case_action(Input({"type": RENAME, "row": ALL}, "n_clicks"))
def rename(opened: OpenCase, _: list[int]) -> None:
    phase = opened.results.phases.events[ctx.triggered_id["row"]]
    ask_for_name(opened, phase.time_s, phase.end_s, phase.text)


@case_action(Input({"type": DROP, "row": ALL}, "n_clicks"))
def delete(opened: OpenCase, _: list[int]) -> None:
    phase = opened.results.phases.events[ctx.triggered_id["row"]]
    summary = f"Deleted the phase ‘{phase.text}’ at {opened.clock.label(phase.time_s)}"
    change_events(opened, summary, gone=[phase])


@case_action(Input({"type": EXPORT, "format": ALL}, "n_clicks"))
def export(opened: OpenCase, _: list[int]) -> None:
    dossier = opened.dossier()
    hand_out(
        phase_sheets(dossier), f"{dossier.file_stem}-phases", ctx.triggered_id["format"], opened.id
    )
