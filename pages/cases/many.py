"""Making many cases from one drop of files."""

from typing import Any

from dash import Input, Output, State, callback, html

from analysis.cohort.validation import Plan
from analysis.core import InputError
from analysis.core.wording import count, listing
from components.controls.widgets import button, hint, row
from pages.shared import uploads
from pages.shared.context import action, current_author, current_workspace, navigate, notify
from workspace.cases.case import Case
from workspace.cases.grouping import group_files, is_pair, name_of

OFFER, WORDS, CREATE = "many-offer", "many-words", "create-many"


def offer() -> html.Div:
    return html.Div(row(button("", CREATE, True), html.Div(id=WORDS)), id=OFFER, hidden=True)


def _some(names: list[str]) -> str:
    return listing([*names[:4], f"{len(names) - 4} more"] if len(names) > 4 else names)


@callback(
    Output(OFFER, "hidden"),
    Output(CREATE, "children"),
    Output(WORDS, "children"),
    Input(uploads.ARRIVED, "children"),
    State(uploads.DRAFT, "data"),
    prevent_initial_call=True,
)
def draw_offer(_: Any, stored: dict[str, str]) -> tuple[bool, str, Any]:
    draft, _clocks = uploads.chosen(stored, [], [])
    keys = list(map(draft.key, draft.records()))
    if not (groups := group_files(keys)):
        return True, "", None
    code, first = next(iter(groups.items()))
    words = f"Such as ‘{name_of(code, first)}’, from {_some(first)}."
    if others := sorted(set(keys).difference(*groups.values())):
        words += f" Left out: {_some(others)}."
    return False, f"Make {len(groups)} separate cases", hint(words)


@action(Input(CREATE, "n_clicks"), *uploads.CHOICES)
def create(_: int, *choices: Any) -> None:
    author, (draft, clocks) = current_author(), uploads.chosen(*choices)
    records = {draft.key(record): record for record in draft.records()}
    if not (groups := group_files(list(records))):
        raise InputError("These files don't fall into separate cases. Drop one case’s at a time.")
    pairs = []
    for code, keys in groups.items():
        own = draft.split_off([records[key] for key in keys])
        case = Case(name_of(code, keys), subject_code=code if is_pair(keys, clocks) else "")
        case_id = current_workspace().create_case(case, own, author, clocks)
        pairs += [case_id] if case.subject_code else []
    draft.discard()
    notify(f"Made {count(len(groups), 'case')}.")
    plan = Plan(tuple(pairs), points="every:15min", causal=True)
    navigate(plan.url if 2 * len(pairs) > len(groups) else "/cohort?tab=table")
