"""What every page's callbacks share: the open case, the view of it, and the way to edit it."""

import secrets
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, wraps
from typing import Any

import flask
from dash import Input, Output, State, callback, ctx, dcc, set_props

from analysis.core import InputError, Span
from analysis.pipeline.results import Results
from analysis.sharing.dossier import Dossier
from analysis.sharing.remarks import number_in
from analysis.sharing.storyline import opening_moment
from components.plots.clock import Clock, span_within
from workspace.accounts.users import Account
from workspace.cases.case import Author, Case, Revision
from workspace.cases.dossiers import Dossiers
from workspace.cases.history import ConflictError, History
from workspace.cases.store import Workspace
from workspace.jobs.board import Jobs

# Stores that every page of a case has.
CASE = "case"  # a CaseRef; it changes with each edit, which redraws whatever depends on it
SPAN = "span"  # [from, to] in seconds, or None for the whole case
CURSOR = "cursor"  # seconds
LANDMARKS = "landmarks"  # the duration, events and title that the browser needs
PINS = "pins"  # the notes
# In the outermost layout.
NAVIGATE = "navigate"
NOTIFICATIONS = "notifications"

CaseRef = dict[str, Any]  # the case's id, the revision on screen, and the browser tab


def current_workspace() -> Workspace:
    return flask.current_app.config["WORKSPACE"]


def current_jobs() -> Jobs:
    return flask.current_app.config["JOBS"]


def current_account() -> Account:
    """Whoever pages/guard.py let in. With no accounts, that is the machine's user, as an admin."""
    return flask.g.account


class NotAllowedError(InputError):
    pass


def require(role: str) -> None:
    if not current_account().may(role):
        own = "an editor’s" if current_account().may("editor") else "a viewer’s"
        raise NotAllowedError(
            f"That takes an {role}’s account, and yours is {own}. Nothing was changed."
        )


def require_editor() -> None:
    """Call before any write that is not a case's revision."""
    require("editor")


def current_author(tab: str = "") -> Author:
    """Every revision needs an author, and only editors can be one."""
    require_editor()
    return Author(current_account().name, tab)


def note(did: str, case_id: str = "", detail: str = "") -> None:
    current_workspace().audit.record(current_account().name, did, case_id, detail)


def note_export(what: str, case_id: str = "") -> None:
    """Call before handing out a file."""
    note("exported", case_id, what)


@dataclass(frozen=True)
class OpenCase:
    """One revision of a case, as one tab sees it."""

    id: str
    revision: Revision
    tab: str

    @property
    def case(self) -> Case:
        return self.revision.case

    @property
    def ref(self) -> CaseRef:
        return {"id": self.id, "revision": self.revision.number, "tab": self.tab}

    @property
    def history(self) -> History:
        return current_workspace().history(self.id)

    @cached_property
    def results(self) -> Results:
        return current_workspace().results(self.id, self.case)

    @property
    def clock(self) -> Clock:
        return Clock.of(self.results)

    @cached_property
    def previous(self) -> "OpenCase | None":
        """The case as an undo would leave it."""
        number = self.revision.undo_to
        return None if number is None else replace(self, revision=self.history.get(number))

    def dossier(self, hidden: bool = False) -> Dossier:
        dossiers: Dossiers = flask.current_app.config["DOSSIERS"]
        return dossiers.get(self.id, self.revision, hidden)

    def landmarks(self, title: str) -> dict[str, Any]:
        events = [event.time_s for event in self.results.events]
        return {"title": title, "duration": self.results.duration_s, "events": events}

    def stores(self, title: str, span: Any, at_s: float | None, analysed: bool = True) -> list[Any]:
        """SPAN, CURSOR and LANDMARKS, for a page to lay out."""
        none: dict[str, Any] = {"title": title, "duration": None, "events": []}
        held = {SPAN: span, CURSOR: at_s, LANDMARKS: self.landmarks(title) if analysed else none}
        # A store that is given None announces a change as it appears, and all is drawn twice.
        return [
            dcc.Store(id=id) if data is None else dcc.Store(id=id, data=data)
            for id, data in held.items()
        ]

    def url(self, page: str) -> str:
        return f"/case/{self.id}/{page}"

    def span(self, stored: list[float] | None) -> Span:
        """The span to draw, given the SPAN store."""
        return span_within(stored, self.results.duration_s)

    def view_in(self, query: Mapping[str, str]) -> tuple[list[float] | None, float]:
        """What the SPAN and CURSOR stores start with."""
        at_s, *span = (number_in(query, name) for name in ("at", "from", "to"))
        edges = [each for each in span if each is not None]
        at_s = opening_moment(self.results) if at_s is None else at_s
        return edges if len(edges) == 2 else None, at_s

    def edit(self, summary: str, **edits: Any) -> None:
        """Save new values for some fields of the case's Edits."""
        self.change(summary, lambda case: case.edited(**edits))

    def change(self, summary: str, change: Callable[[Case], Case]) -> None:
        if change(self.case) == self.case:  # as when a control is only shown its stored value
            return
        self.commit(lambda author: self.history.save(self.revision.number, change, author, summary))

    def commit(self, write: Callable[[Author], Revision]) -> None:
        """Write a revision, and have the page show it."""
        try:
            saved = write(current_author(self.tab))
        except (ConflictError, NotAllowedError):
            navigate()
            raise
        if saved.case.files != self.case.files or saved.case.binned != self.case.binned:
            navigate()
        elif saved.number != self.revision.number:
            current_workspace().anticipate(self.id, saved.case)
            set_props(CASE, {"data": replace(self, revision=saved).ref})


def open_case(ref: CaseRef) -> OpenCase:
    """With no revision in `ref`, the latest."""
    workspace, number = current_workspace(), ref.get("revision")
    revision = workspace.history(ref["id"]).get(None if number is None else int(number))
    workspace.audit.viewed(current_account().name, ref["id"])
    return OpenCase(ref["id"], revision, str(ref["tab"]))


@dataclass(frozen=True)
class Page:
    """A page of a case. Its layout is given the open case and the URL's query."""

    slug: str  # its URL, and its icon
    title: str
    layout: Callable[[OpenCase, Mapping[str, str]], Any]
    needs_results: bool = True
    group: str = "Review"
    needs: Callable[[Results], str] = lambda results: ""  # what a case lacks for it


def navigate(url: str | None = None) -> None:
    """Go to a URL; with none, lay out the present page afresh."""
    set_props(NAVIGATE, {"data": {"url": url, "nonce": secrets.token_hex(4)}})


def notify(message: str, colour: str = "blue", seconds: float = 4) -> None:
    shown = {"action": "show", "id": secrets.token_hex(4), "message": message, "color": colour}
    set_props(NOTIFICATIONS, {"sendNotifications": [shown | {"autoClose": 1000 * seconds}]})


def action(*dependencies: Input | State) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """A callback with no output, run only when the user sets off one of its inputs.

    Dash also calls back when an input first appears, with no clicks and no data.
    """

    def register(function: Callable[..., None]) -> Callable[..., None]:
        @wraps(function)
        def when_triggered(*values: Any) -> None:
            if any(trigger["value"] not in (None, 0) for trigger in ctx.triggered):
                function(*values)

        callback(*dependencies, prevent_initial_call=True)(when_triggered)
        return function

    return register


def case_action(*dependencies: Input | State) -> Callable[[Callable[..., None]], Any]:
    """An action whose function is given the open case first."""

    def register(function: Callable[..., None]) -> Any:
        run = wraps(function)(lambda *values: function(open_case(values[-1]), *values[:-1]))
        return action(*dependencies, State(CASE, "data"))(run)

    return register


def submitted(button: str, *fields: str) -> list[Input | State]:
    """A form's button, Enter in each of its fields, and then each field's value."""
    entered = (Input(each, "n_submit") for each in fields)
    return [Input(button, "n_clicks"), *entered, *values_of(*fields)]


def values_of(*fields: Any) -> list[State]:
    return [State(each, "value") for each in fields]


def case_callback(
    *dependencies: Output | Input | State, laid_out: bool = False
) -> Callable[[Callable[..., Any]], Any]:
    """A callback that runs again after each edit. Its function is given the open case first.

    If its outputs are `laid_out` with their values already, the page is spared a request.
    """
    outputs = sum(isinstance(each, Output) for each in dependencies)
    register = callback(
        *dependencies[:outputs],
        Input(CASE, "data"),
        *dependencies[outputs:],
        prevent_initial_call=laid_out,
    )
    return lambda draw: register(wraps(draw)(lambda ref, *values: draw(open_case(ref), *values)))


def timeline_callback(graph: str, *inputs: Input) -> Callable[[Callable[..., Any]], Any]:
    """Redraws a graph after each edit or zoom. Its function gets the results and the span first."""
    register = case_callback(Output(graph, "figure"), Input(SPAN, "data"), *inputs)
    return lambda draw: register(
        wraps(draw)(lambda opened, span, *values: draw(opened.results, opened.span(span), *values))
    )
