"""The Present page: the saved views, the way into a meeting, and every export."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, html

from analysis.core.wording import mid_sentence
from components.controls import widgets as ui
from pages import meeting
from pages.present import downloads, lists
from pages.shared.context import CASE, CaseRef, OpenCase, Page, case_callback, current_workspace
from pages.shared.view_controls import keep_in_url

HIDE, THEN, START, EXPORTS = lists.HIDE, "agenda", "start-meeting", "exports"


def layout(opened: OpenCase, query: Mapping[str, str]) -> html.Div:
    downloads.warm_up()
    others = _other_cases(opened.id)
    words = {"placeholder": "Then other cases, in order", "named": "Other cases on the agenda"}
    then = query.get("then", "")
    agenda = ui.select_many(THEN, others, then, searchable=True, className="agenda", **words)
    hide = dmc.Switch(
        id=HIDE, label="Hide identifiers and dates", checked=query.get("hide") == "true"
    )
    top = ui.row(html.Div(id=START), agenda, hide, className="present-top")
    how = ui.hint("Save a view on any page with the bookmark in the header, or the s key.")
    views = ui.card("Views", html.Div(id=lists.VIEWS), actions=how)
    notes = ui.card("Notes", html.Div(id=lists.NOTES))
    export = ui.card("Export", html.Div(id=EXPORTS, className="stack"))
    return ui.stack(ui.panel(top), ui.with_side(ui.stack(views, notes), export))


PAGE = Page("present", "Present", layout, group="Present")
keep_in_url(THEN, "then")
keep_in_url(HIDE, "hide", "checked")


def _other_cases(own: str) -> dict[str, str]:
    cases = current_workspace().live_cases()
    names = {case_id: each.case.name for case_id, each in cases.items() if case_id != own}
    return dict(sorted(names.items(), key=lambda pair: pair[1].casefold()))


@callback(
    Output(START, "children"), Input(THEN, "value"), Input(HIDE, "checked"), State(CASE, "data")
)
def draw_start(then: list[str], hidden: bool, ref: CaseRef) -> html.A:
    url = meeting.url([ref["id"], *then], hidden)
    return html.A(
        "Present", href=url, className="route start", **ui.attributes(data_full_screen="on")
    )


@case_callback(Output(EXPORTS, "children"), Input(HIDE, "checked"))
def draw_exports(opened: OpenCase, hidden: bool) -> list[Any]:
    left_out = ui.alert(
        "Left out: the case’s name, code and tags, file names, editors’ names and all dates, also "
        "where they turn up in notes, events and channel names. Any other name that was typed "
        "there can't be recognised, so read them before you share.",
        level="info",
    )
    caveats = ", ".join(dict.fromkeys(mid_sentence(c.title) for c in opened.dossier().caveats))
    return [
        left_out if hidden else None,
        *downloads.offers(opened, hidden),
        ui.hint(f"Each carries these caveats: {caveats}.") if caveats else None,
    ]
