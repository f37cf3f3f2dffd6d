"""From a URL to its page. assets/routing.js keeps the address bar and the ROUTE store in step."""

import logging
import re
from collections.abc import Mapping
from contextlib import suppress
from importlib import import_module
from typing import Any
from urllib.parse import parse_qsl, unquote

import dash_mantine_components as dmc
import flask
from dash import (
    ALL,
    ClientsideFunction,
    Input,
    Output,
    State,
    callback,
    clientside_callback,
    ctx,
    dcc,
    html,
    no_update,
    remount,
    set_props,
)
from dash.exceptions import PreventUpdate

from analysis.core import InputError
from analysis.sharing.remarks import number_in
from components.controls.notes import pins
from components.controls.widgets import empty_state, link
from pages import admin, cases, cohort, day, files, meeting
from pages.shared import context, remarks, waiting
from pages.shared.context import CASE, CURSOR, SPAN, OpenCase, Page
from pages.shared.shell import SHEET, sheet, shell
from workspace.cases.versions import news_once

ROUTE, ROOT = "route", "root"
_SET_UP = ("files", "align", "calibrate")
_SLUGS = (*_SET_UP, "review", "state", "pulse", "day", "protocol", "agreement", "present")
CASE_PAGES: tuple[Page, ...] = tuple(import_module(f"pages.{slug}").PAGE for slug in _SLUGS)
_CLOSABLE = {"defaultProps": {"closeButtonProps": {"aria-label": "Close"}}}
THEME: Any = {
    "defaultRadius": "sm",
    "primaryShade": 8,  # the lightest on which white text is legible
    "components": {
        "Modal": _CLOSABLE,
        "Drawer": _CLOSABLE,
        # Its roles would land on the div that Dash wraps around the button.
        "Popover": {"defaultProps": {"withRoles": False}},
        "Progress": {"defaultProps": {"aria-label": "Progress"}},
    },
}
log = logging.getLogger(__name__)


def layout() -> dmc.MantineProvider:
    stores = dcc.Store(id=ROUTE), dcc.Store(id=context.NAVIGATE)
    notices = dmc.NotificationContainer(id=context.NOTIFICATIONS, position="top-center", limit=3)
    parts = [*stores, notices, html.Div(id=ROOT)]
    return dmc.MantineProvider(parts, defaultColorScheme="auto", theme=THEME)


clientside_callback(
    ClientsideFunction("hemo", "navigate"), Output(ROUTE, "data"), Input(context.NAVIGATE, "data")
)
clientside_callback(
    ClientsideFunction("hemo", "follow"),
    Output(
        context.LANDMARKS, "clear_data"
    ),  # never set; Dash only starts a callback that has an output
    Input(SPAN, "data"),
    Input(CURSOR, "data"),
    Input(context.LANDMARKS, "data"),
)


clientside_callback(
    ClientsideFunction("hemo", "pin"),
    Output(context.PINS, "clear_data"),
    Input(context.PINS, "data"),
)


@callback(
    Output(ROOT, "children"),
    Output(SHEET | {"of": ALL}, "children"),
    Input(ROUTE, "data"),
    State(CASE, "data", allow_optional=True),
    prevent_initial_call=True,
)
def show(route: dict[str, str] | None, shown: context.CaseRef | None) -> tuple[Any, list[Any]]:
    if not route:
        raise PreventUpdate
    path, query = unquote(route["path"]).rstrip("/"), dict(parse_qsl(route["search"].lstrip("?")))
    sheets = len(ctx.outputs_list[1])
    if sheets and shown and route.get("turning") and (turned := _turn(path, query, shown)):
        return no_update, [remount(turned)]
    try:
        page = remount(html.Div(_page(path, query, route["tab"]), id="page"))
    except InputError as error:
        page = shell(empty_state("This can't be opened", str(error)), "")
    return page, [no_update] * sheets


def _turn(path: str, query: Mapping[str, str], shown: context.CaseRef) -> Any:
    """Another page of the revision on show, so that the header and the stores can stay."""
    with suppress(InputError):  # `_page` says what is wrong
        opened = context.open_case(shown | {"revision": None})
        page = next((each for each in CASE_PAGES if opened.url(each.slug) == path), None)
        if page and opened.ref == shown and context.current_workspace().is_ready(opened.case):
            content = page.layout(opened, query)
            set_props(remarks.KEEP, remarks.keepable(page.slug))
            set_props(context.LANDMARKS, {"data": opened.landmarks(_title(page, opened))})
            return sheet(content, page.slug, opened, CASE_PAGES, True)
    return None


def _title(page: Page, opened: OpenCase) -> str:
    return f"{page.title} · {opened.case.name}"


def _page(path: str, query: Mapping[str, str], tab: str) -> Any:
    if not path:
        return shell(cases.layout(), "cases")
    if path == "/cohort":
        return shell(cohort.layout(query), "cohort")
    if path == "/meeting":
        return meeting.layout(query, tab)
    if path == "/admin":
        return shell(admin.layout(), "admin")
    found = re.fullmatch(r"/case/([^/]+)(?:/(\w+))?", path)
    page = found and next((p for p in CASE_PAGES if p.slug == (found[2] or "review")), None)
    if not (found and page):
        raise InputError("There is no such page. Choose a case under Cases.")
    opened = context.open_case({"id": found[1], "tab": tab})
    analysed = False
    at_s, span = number_in(query, "at"), [number_in(query, "from"), number_in(query, "to")]
    if not context.current_workspace().is_ready(opened.case):
        content = waiting.layout(opened, page)
    else:
        try:
            results, analysed = opened.results, True
            if not found[2] and not len(results.time_s):
                # A case with no beats opens on what it does have, or on the reason why not.
                page = day.PAGE if results.day.has_content else files.PAGE
            at_s = opened.view_in(query)[1]
            content = page.layout(opened, query)
            folder = context.current_workspace().folder(opened.id)
            if news := news_once(folder, opened.revision, context.current_account().name):
                context.notify(news, "yellow", seconds=30)
        except InputError as error:
            content = _refusal(opened, page, query, error)
    stores = opened.stores(_title(page, opened), None if None in span else span, at_s, analysed)
    stores += [
        dcc.Store(id=CASE, data=opened.ref),
        dcc.Store(id=context.PINS, data=pins(opened.case.notes)),
    ]
    return [*stores, shell(content, page.slug, opened, CASE_PAGES, analysed)]


def _refusal(opened: OpenCase, page: Page, query: Mapping[str, str], error: InputError) -> Any:
    if not page.needs_results:
        return page.layout(opened, query)
    files_link = link("Open Files", opened.url("files"))
    return empty_state("This case can't be analysed", f"{error} ", files_link)


def report(error: Exception) -> None:
    """Tell the user what went wrong in a callback, and leave the page as it was."""
    if isinstance(error, InputError):
        message = str(error)
    elif isinstance(error, OSError):
        message = f"Nothing was saved: the workspace can't be written ({error.strerror})."
    else:
        log.error("A callback failed.", exc_info=error)
        message = (
            f"hemoreview met a fault of its own ({type(error).__name__}); the server’s log has "
            "the details. Your files and saved edits are safe."
        )
    context.notify(message, "red", seconds=15)


def refuse(error: InputError) -> tuple[flask.Response, int]:
    """The same, for a route that is not a callback."""
    return flask.jsonify(error=str(error)), 403 if isinstance(
        error, context.NotAllowedError
    ) else 400
