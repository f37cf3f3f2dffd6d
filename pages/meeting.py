"""Presentation mode: one view at a time, of one case or an agenda of several. It edits nothing."""

from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

from dash import ALL, Input, Output, State, callback, dcc, html

from analysis.core import InputError
from analysis.pipeline.outputs import NOTICE
from analysis.sharing.remarks import View
from analysis.sharing.storyline import AUTOMATIC
from components.controls.notes import pins
from components.controls.widgets import attributes, badge, empty_state, key_button, row
from components.exhibits import exhibit_of, stage
from pages.shared.context import CURSOR, PINS, SPAN, open_case
from pages.shared.view_controls import view_controls

STEP, SIDE, PLOT = "meeting-step", "meeting-side", "meeting-plot"
LAST = -1


def url(cases: Sequence[str], hidden: bool, case: int = 0, step: int = 0) -> str:
    query = {"cases": ",".join(cases), "case": case, "step": step, "hide": str(hidden).lower()}
    return f"/meeting?{urlencode(query, safe=',')}"


def _place(query: Mapping[str, str], name: str, count: int) -> int:
    try:
        asked = int(query.get(name, 0))
    except ValueError:
        return 0
    return count - 1 if asked == LAST else min(max(asked, 0), count - 1)


def layout(query: Mapping[str, str], tab: str) -> list[Any]:
    cases, hidden = query.get("cases", "").split(","), query.get("hide") == "true"
    case = _place(query, "case", len(cases))
    try:
        opened = open_case({"id": cases[case], "tab": tab})
        dossier = opened.dossier(hidden)
    except InputError as error:  # the meeting goes on to the next case
        why = "Open it under Cases to see why." if hidden else str(error)
        steps = html.Header(_steps(cases, hidden, case, 0, 1))
        return [
            html.Div([steps, empty_state("This case can't be shown", why)], className="meeting")
        ]
    step = _place(query, "step", len(dossier.views))
    view = dossier.views[step]
    scene, exhibit = exhibit_of(dossier, view)
    name = f"Case {case + 1}" if hidden else dossier.name
    heading = [
        html.H1(view.title, title=view.title),
        html.P(f"{name} · {dossier.about}", className="dim"),
    ]
    caveats = [badge(c.title, "warning", c.text) for c in dossier.caveats]
    ids = [{"type": PLOT, "index": i} for i in range(len(exhibit.plots))]
    shown = [
        html.Header([html.Div(heading), _steps(cases, hidden, case, step, len(dossier.views))]),
        stage.stage(exhibit, ids, SIDE, "" if view.id.startswith(AUTOMATIC) else view.comment),
        html.Footer([row(*caveats, html.Span(NOTICE)), row(*view_controls()[2:])]),
    ]
    held = {"ref": opened.ref, "view": [view.id, "", view.page, view.query], "hidden": hidden}
    return [
        dcc.Store(id=STEP, data=held),
        *opened.stores(f"{view.title} · {name}", view.span and list(scene.span), scene.at_s),
        dcc.Store(id=PINS, data=pins(dossier.notes)),
        html.Div(shown, className="meeting"),
    ]


def _steps(cases: Sequence[str], hidden: bool, case: int, step: int, count: int) -> html.Div:
    def key(label: str, title: str, keys: str, href: str | None, **more: str) -> Any:
        named = attributes(data_press=keys, aria_label=title, **more)
        if href is None:  # it still takes the key, which would otherwise pan
            return html.Span(label, className="key-button spent", **named)
        return html.A(label, href=href, title=title, className="route key-button", **named)

    def to(case: int, step: int) -> str | None:
        return url(cases, hidden, case, step) if 0 <= case < len(cases) else None

    back = to(case, step - 1) if step else to(case - 1, LAST)
    on = to(case, step + 1) if step + 1 < count else to(case + 1, 0)
    leave = urlencode({"then": ",".join(cases[1:]), "hide": str(hidden).lower()}, safe=",")
    among = f"Case {case + 1} of {len(cases)} · " if len(cases) > 1 else ""
    switch = f"{'Show' if hidden else 'Hide'} identifiers"
    return row(
        key("←", "Previous view (←)", "ArrowLeft PageUp", back),
        html.Span(f"{among}{step + 1} / {count}", className="count"),
        key("→", "Next view (→)", "ArrowRight PageDown", on),
        key(switch, switch, "" if hidden else "h", url(cases, not hidden, case, step)),
        key_button("Full screen", "Full screen (f)", data_full_screen="toggle", data_press="f"),
        key("Leave", "Leave (q)", "q", f"/case/{cases[0]}/present?{leave}", data_full_screen="off"),
        className="steps",
    )


@callback(
    Output({"type": PLOT, "index": ALL}, "figure"),
    Output(SIDE, "children"),
    Input(SPAN, "data"),
    Input(CURSOR, "data"),
    State(STEP, "data"),
    State({"type": PLOT, "index": ALL}, "id"),
    prevent_initial_call=True,
)
def redraw(span: Any, at_s: float, shown: dict[str, Any], ids: list[Any]) -> tuple[Any, Any]:
    dossier = open_case(shown["ref"]).dossier(bool(shown["hidden"]))
    view = View(*shown["view"])
    whole = (0.0, dossier.results.duration_s)
    _, exhibit = exhibit_of(dossier, view, span or whole, at_s)
    figures = stage.figures(exhibit, len(ids))
    return [figures[id["index"]] for id in ids], stage.side(exhibit)
