"""Changes to a reference's alignment: by method, number, drag, nudge or landmark."""

from typing import Any

from dash import ALL, Input, State, ctx, set_props

from analysis.alignment import Alignment
from analysis.core.edits import AlignmentChoice, AlignmentMethod
from analysis.core.errors import InputError
from analysis.table.streams import Stream
from components import alignment as figures
from components.calibration.typed_points import typed_number
from pages.shared.context import CASE, CaseRef, OpenCase, action, notify, open_case
from workspace.cases.case import Case

WHICH, METHOD, OFFSET, DRIFT, SET = "reference", "align-method", "offset", "drift", "set-alignment"
GESTURE, CLOSE_GESTURE, LANDMARK = "align-gesture", "close-gesture", "landmark"
USE = "use-offset"
METHODS = {"auto": "Automatic"} | {
    name: figures.METHOD_LABELS[name] for name in ("beat_intervals", "taps", "wall_clock", "manual")
}
LARGEST_DRIFT_PPM = 50_000
LARGEST_OFFSET_S = 366 * 86_400
ON_SHOW = (State(WHICH, "value"), State(CASE, "data"))


def reference_of(opened: OpenCase, name: str) -> tuple[Stream, Alignment]:
    for stream in opened.results.references:
        if stream.name == name and stream.alignment:
            return stream, stream.alignment
    raise InputError("That reference is no longer in the case. Reload the page.")


def _with(case: Case, choice: AlignmentChoice) -> Case:
    if abs(choice.drift_ppm) > LARGEST_DRIFT_PPM or abs(choice.offset_s) > LARGEST_OFFSET_S:
        raise InputError(
            f"No clock is that far out. Give a drift within ±{LARGEST_DRIFT_PPM:,} ppm, and an "
            "offset within a year."
        )
    others = tuple(each for each in case.edits.alignments if each.reference != choice.reference)
    automatic = choice == AlignmentChoice(choice.reference)
    return case.edited(alignments=others if automatic else (*others, choice))


def _save(opened: OpenCase, summary: str, choice: AlignmentChoice) -> None:
    opened.change(summary, lambda case: _with(case, choice))


def _by_hand(opened: OpenCase, name: str, offset_s: float, drift_ppm: float) -> None:
    summary = f"Set the {name}’s offset to {offset_s:.3f} s and drift to {drift_ppm:.0f} ppm"
    _save(opened, summary, AlignmentChoice(name, "manual", offset_s, drift_ppm))


def _shift(opened: OpenCase, name: str, by_s: float) -> None:
    _, shown = reference_of(opened, name)

    def change(case: Case) -> Case:
        # From the latest offset, so that quick nudges add up before the page has caught up.
        latest = case.edits.alignment_of(name)
        start = latest if latest.method == "manual" else shown
        offset_s, drift_ppm = round(start.offset_s + by_s, 4), round(start.drift_ppm, 2)
        return _with(case, AlignmentChoice(name, "manual", offset_s, drift_ppm))

    opened.change(f"Moved the {name} by hand, by {by_s:+.3f} s", change)


@action(Input(METHOD, "value"), *ON_SHOW)
def choose_method(method: AlignmentMethod, name: str, ref: CaseRef) -> None:
    opened = open_case(ref)
    if method == opened.case.edits.alignment_of(name).method:
        return
    if method == "manual":
        _shift(opened, name, 0.0)
    else:
        _save(
            opened, f"Aligned the {name}: {METHODS[method].lower()}", AlignmentChoice(name, method)
        )


@action(
    Input(SET, "n_clicks"),
    Input(OFFSET, "n_submit"),
    Input(DRIFT, "n_submit"),
    State(OFFSET, "value"),
    State(DRIFT, "value"),
    *ON_SHOW,
)
def set_by_hand(
    _set: int, _offset: int, _drift: int, offset: Any, drift: Any, name: str, ref: CaseRef
) -> None:
    _by_hand(
        open_case(ref),
        name,
        typed_number(offset, "the offset"),
        typed_number(drift or 0, "the drift"),
    )


@action(Input({"type": USE, "ms": ALL, "rank": ALL}, "n_clicks"), *ON_SHOW)
def use_candidate(_: list[int], name: str, ref: CaseRef) -> None:
    _by_hand(open_case(ref), name, ctx.triggered_id["ms"] / 1000, 0.0)


@action(Input(GESTURE, "data"), Input(CLOSE_GESTURE, "data"), State(LANDMARK, "data"), *ON_SHOW)
def act(on_rates: Any, on_close_up: Any, landmark_s: float | None, name: str, ref: CaseRef) -> None:
    opened, gesture = open_case(ref), ctx.triggered[0]["value"]
    if gesture["kind"] == "shift":
        _shift(opened, name, gesture["by"])
    elif gesture["kind"] == "click" and landmark_s is None:
        set_props(LANDMARK, {"data": gesture["x"]})
        notify(
            f"The sensor’s landmark is at {opened.clock.label(gesture['x'], 2)}. Now click the "
            "same moment in the reference.",
            seconds=8,
        )
    elif gesture["kind"] == "click" and landmark_s is not None:
        unmoved = ctx.triggered_id == GESTURE and gesture["lane"] == 0
        shown_s = reference_of(opened, name)[1].to_sensor(gesture["x"]) if unmoved else gesture["x"]
        set_props(LANDMARK, {"data": None})
        _shift(opened, name, landmark_s - shown_s)
