"""Which lanes are shown, and in what order. A URL's choice wins over the one last made here."""

from collections.abc import Mapping
from itertools import groupby
from typing import Any
from urllib.parse import unquote

import dash_mantine_components as dmc
import flask
from dash import ALL, Input, Output, State, callback, clientside_callback, ctx, dcc, html, set_props
from dash.exceptions import PreventUpdate

from components.controls.widgets import button, hint, key_button, row, select, stack
from components.review.lanes import Offer, chosen_lanes, lane_offers
from pages.shared.context import CASE, CaseRef, OpenCase, case_action, open_case

CHOSEN = "chosen-lanes"  # a store: their names as a URL has them, or nothing for the usual ones
PICK, LIST, ADD, USUAL, MOVE = "pick-lanes", "lane-list", "add-lane", "usual-lanes", "move-lane"
COOKIE = "hemoreview-lanes"
MOST_LANES = 24


def remembered(query: Mapping[str, str]) -> str:
    return query.get("lanes") or unquote(flask.request.cookies.get(COOKIE, ""))


def picker(listed: str) -> html.Div:
    how: Any = {"searchable": True, "limit": 80, "comboboxProps": {"withinPortal": False}}
    add = select(ADD, {}, None, placeholder="Add a measure or channel", named="Add a lane", **how)
    first = row(hint("This browser remembers your choice."), button("The usual", USUAL))
    listing = dmc.PopoverDropdown(stack(first, html.Div(id=LIST), add))
    parts = [dmc.PopoverTarget(button("Lanes", PICK)), listing]
    popover = dmc.Popover(parts, keepMounted=True, trapFocus=True, returnFocus=True, shadow="md")
    return html.Div([popover, dcc.Store(id=CHOSEN, data=listed)])


# A saved view is its URL, so that must hold remembered lanes too.
clientside_callback(
    "listed => (hemo.keepInUrl({ lanes: listed || null }), dash_clientside.no_update)",
    Output(CHOSEN, "clear_data"),
    Input(CHOSEN, "data"),
)
clientside_callback(
    f"""listed => {{
        document.cookie = `{COOKIE}=${{encodeURIComponent(listed)}};path=/;max-age=31536000;samesite=lax`;
    }}""",  # noqa: E501
    Input(CHOSEN, "data"),
    prevent_initial_call=True,
)


def _lane_row(offer: Offer) -> html.Div:
    buttons = (
        key_button(sign, f"{verb} {offer.label}", {"type": MOVE, "lane": offer.name, "by": by})
        for sign, by, verb in (("↑", -1, "Raise"), ("↓", 1, "Lower"), ("×", 0, "Remove"))
    )
    return row(html.Span(offer.label, title=offer.help, className="lane-name"), *buttons)


@callback(
    Output(LIST, "children"),
    Output(ADD, "data"),
    Input(PICK, "n_clicks"),
    Input(CHOSEN, "data"),
    State(CASE, "data"),
    prevent_initial_call=True,
)
def draw_list(clicks: int | None, listed: str, ref: CaseRef) -> tuple[Any, Any]:
    if not clicks:
        raise PreventUpdate
    results = open_case(ref).results
    offers, names = lane_offers(results), chosen_lanes(results, listed)
    rows = [_lane_row(offers[name]) for name in names]
    rest = groupby((each for each in offers.values() if each.name not in names), lambda o: o.group)
    groups = [
        {"group": group, "items": [{"value": o.name, "label": o.label} for o in own]}
        for group, own in rest
    ]
    return rows, groups


@case_action(
    Input({"type": MOVE, "lane": ALL, "by": ALL}, "n_clicks"),
    Input(ADD, "value"),
    Input(USUAL, "n_clicks"),
    State(CHOSEN, "data"),
)
def rearrange(opened: OpenCase, _moves: list[int], added: str, _usual: int, listed: str) -> None:
    names, asked = chosen_lanes(opened.results, listed), ctx.triggered_id
    if asked == USUAL:
        names = []
    elif asked == ADD:
        # Above any that have nothing to show.
        place = sum(name not in opened.results.unavailable for name in names)
        names.insert(place, added)
        set_props(ADD, {"value": None, "searchValue": ""})
    elif asked["lane"] in names and len(names) > 1:
        place = names.index(asked["lane"])
        names.pop(place)
        if asked["by"]:
            names.insert(max(place + asked["by"], 0), asked["lane"])
    set_props(CHOSEN, {"data": ",".join(names[:MOST_LANES])})
