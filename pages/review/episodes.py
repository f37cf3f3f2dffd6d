"""The card of one episode, and the reviewer's verdict on it. assets/episodes.js steps through."""

from dataclasses import replace
from typing import Any

from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, ctx, html
from dash.exceptions import PreventUpdate

from analysis.core import InputError
from analysis.sharing.remarks import LONGEST_TEXT, Call
from analysis.sharing.storyline import around, telling_moment
from analysis.sharing.verdicts import ARTEFACT, Reviewed, brought_back, left_out, reviewed
from components.controls.widgets import attributes, button, hint, key_button, row, text_box
from components.plots.plotting import graph
from components.review import episode_card as card
from pages.review.ids import DRAWN, SIDE
from pages.shared.context import CaseRef, OpenCase, case_action, current_account, notify, open_case
from pages.shared.remarks import typed
from workspace.cases.case import Case
from workspace.cases.history import now

EPISODE, EPISODES = "episode", "episodes"  # stores: the key of the one on show, and all of them
CARD, PLACE, CALLS = "episode-card", "episode-place", "episode-calls"
CONFIRM, DISMISS, COMMENT, SAVE = "confirm", "call-artefact", "episode-comment", "save-comment"
_BUTTONS: dict[str, Call] = {CONFIRM: "confirmed", DISMISS: ARTEFACT}


def episodes_of(opened: OpenCase) -> list[Reviewed]:
    return reviewed(opened.results, opened.case.verdicts)


def stops(opened: OpenCase) -> list[dict[str, Any]]:
    """What the browser needs to go to each episode by itself."""
    return [
        {
            "key": each.episode.key,
            "span": (each.episode.start_s, each.episode.end_s),
            "view": around(each.episode),
            "at": telling_moment(opened.results, each.episode),
        }
        for each in episodes_of(opened)
    ]


def panel(opened: OpenCase, key: str | None) -> list[Any]:
    """With no key, the card is drawn when it is first asked for."""
    blank = ("", None, True, "", "", "")
    place, parts, hidden, said, confirm, dismiss = card_parts(opened, key) if key else blank
    steps = [
        key_button("‹", "Previous episode (E)", data_step=-1),
        key_button("›", "Next episode (e)", data_step=1),
    ]
    comment = text_box(COMMENT, value=said, placeholder="Comment", flex=1, named="Comment")
    calls = [
        row(
            button(confirm, CONFIRM, primary=True, **attributes(data_press="c")),
            button(dismiss, DISMISS, **attributes(data_press="a")),
            hint("Keys: c, a"),
        ),
        row(comment, button("Save", SAVE)),
    ]
    return [
        row(html.Span(place, id=PLACE, className="hint"), row(*steps), className="spread"),
        html.Div(parts, id=CARD),
        html.Div(calls, id=CALLS, className="stack", hidden=hidden),
    ]


clientside_callback(
    ClientsideFunction("hemo", "episodes"),
    Output(EPISODES, "clear_data"),  # never set; Dash only starts a callback that has an output
    Input(EPISODES, "data"),
    Input(EPISODE, "data"),
    Input(SIDE, "value"),
)


@callback(
    Output(PLACE, "children"),
    Output(CARD, "children"),
    Output(CALLS, "hidden"),
    Output(COMMENT, "value"),
    Output(CONFIRM, "children"),
    Output(DISMISS, "children"),
    Input(DRAWN, "data"),
    Input(EPISODE, "data"),
    Input(SIDE, "value"),
    prevent_initial_call=True,
)
def draw_card(ref: CaseRef, key: str, side: str) -> tuple[Any, ...]:
    if side != EPISODE:
        raise PreventUpdate
    return card_parts(open_case(ref), key)


def card_parts(opened: OpenCase, key: str) -> tuple[Any, ...]:
    results, clock, episodes = opened.results, opened.clock, episodes_of(opened)
    shown = card.nearest_episode(episodes, key or "")
    if shown is None:
        return "", hint("This case has no episode to review."), True, "", "", ""
    episode, verdict = shown.episode, shown.verdict
    call, done = verdict.call if verdict else "", sum(bool(each.verdict) for each in episodes)
    parts: list[Any] = [
        row(html.H2(episode.title), card.call_badge(verdict), className="spread"),
        hint(clock.span_label(episode.start_s, episode.end_s)),
        html.P(" ".join(card.sentences(results, episode)), className="said"),
    ]
    if call != ARTEFACT:
        shapes = card.shapes_figure(results, episode)
        parts += [
            html.Div(card.changes_table(results, episode), title=card.spans_words(episode, clock)),
            graph("episode-shapes", shapes, height=135) if shapes else None,
        ]
    return (
        f"{episodes.index(shown) + 1} of {len(episodes)} in the case; {done} reviewed",
        [*parts, card.events_list(results, episode, clock)],
        False,
        verdict.comment if verdict else "",
        "Take back" if call == "confirmed" else "Confirm",
        "Bring it back" if call == ARTEFACT else "It is an artefact",
    )


@case_action(
    *(Input(each, "n_clicks") for each in (CONFIRM, DISMISS, SAVE)),
    Input(COMMENT, "n_submit"),
    State(COMMENT, "value"),
    State(EPISODE, "data"),
)
def judge(opened: OpenCase, *values: Any) -> None:
    """A second press of the same button takes the call back."""
    comment = typed(values[-2], LONGEST_TEXT, "comment", needed=False)
    shown = card.nearest_episode(episodes_of(opened), values[-1] or "")
    if shown is None:
        raise InputError("This case has no episode to review.")
    old, pressed = shown.verdict or shown.blank, _BUTTONS.get(ctx.triggered_id)
    call: Call = old.call if pressed is None else "" if pressed == old.call else pressed
    if (call, comment) == (old.call, old.comment):
        return
    named = f"‘{old.title}’ at {opened.clock.label(old.start_s)}"
    summary = {
        "confirmed": f"Confirmed {named}",
        "artefact": f"Called {named} an artefact",
        "": f"Took back the verdict on {named}",
    }[call] if call != old.call else f"Commented on {named}"  # fmt: skip
    best = opened.results.pressures.best
    of_line = shown.episode.of_pressure and bool(best and best.measured and best.wave)
    base, author = shown.blank if shown.found else old, current_account().name
    new = replace(base, call=call, comment=comment, author=author, written=now())

    def change(case: Case) -> Case:
        edits = brought_back(case.edits, old) if old.call == ARTEFACT else case.edits
        edits = left_out(edits, new, of_line) if call == ARTEFACT else edits
        others = tuple(v for v in case.verdicts if (v.topic, v.start_s) != (old.topic, old.start_s))
        return replace(case, edits=edits, verdicts=(*others, new) if call or comment else others)

    said = f"{summary}: {comment}" if comment and comment != old.comment else summary
    opened.change(said, change)
    notify(summary, seconds=2)
