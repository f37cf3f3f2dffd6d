"""The Admin page: accounts and the audit log."""

from typing import Any

from dash import ALL, Input, Output, callback, ctx, html

from analysis.core import InputError
from analysis.sharing.dossier import local_time
from components.controls.widgets import card, hint, link, select, stack, table, text_box
from pages.shared.context import action, current_account, current_workspace, note, notify, require
from workspace.accounts.users import ROLES

SEARCH, LOG, ROLE = "audit-search", "audit-log", "account-role"
MOST_SHOWN = 200


def layout() -> html.Div:
    require("admin")
    roles = {role: role.capitalize() for role in ROLES}
    rows = []
    for each in current_workspace().accounts.all():
        id, own = {"type": ROLE, "name": each.name}, each.name == current_account().name
        named = f"The role of {each.name}"
        rows.append([each.name, select(id, roles, each.role, w=120, disabled=own, named=named)])
    how = hint(
        "Viewers read and export reports. Editors also upload and change cases. Admins also see "
        "this page. Add and remove accounts on the server, with `hemoreview user`."
    )
    sought = "Search person, case or action"
    search = text_box(SEARCH, named="Search the audit log", placeholder=sought, w=240, debounce=200)
    return stack(
        card("Accounts", table([], rows), how),
        card("Audit log", html.Div(id=LOG), actions=search),
        className="narrow",
    )


@callback(Output(LOG, "children"), Input(SEARCH, "value"))
def draw_log(search: str | None) -> Any:
    require("admin")
    words = (search or "").casefold().split()
    rows = []
    for entry in current_workspace().audit.latest_first():
        said = f"{entry.who} {entry.did} {entry.case} {entry.detail}".casefold()
        if all(word in said for word in words):
            case = link(entry.case, f"/case/{entry.case}") if entry.case else ""
            rows.append([local_time(entry.time), entry.who, entry.did, case, entry.detail])
        if len(rows) == MOST_SHOWN:
            break
    whole = hint(
        f"The latest {MOST_SHOWN} at most. The whole log is in the workspace’s audit folder."
    )
    return [table(["When", "Who", "Did", "Case", ""], rows), whole]


@action(Input({"type": ROLE, "name": ALL}, "value"))
def set_role(_: list[str]) -> None:
    require("admin")
    name, role = ctx.triggered_id["name"], ctx.triggered[0]["value"]
    if name == current_account().name:
        raise InputError("You can't change your own role. Ask another admin.")
    current_workspace().accounts.change(name, role=role)
    note("changed", detail=f"Made {name} {role}")
    notify(f"{name} is now {role}.")
