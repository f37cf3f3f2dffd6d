"""Changes to a reference's alignment: by method, number, drag, nudge or landmark."""

from typing import Any

from dash import ALL, Input, State, ctx, set_props

from analysis.alignment import Alignment
from analysis.core import InputError
from analysis.core.edits import AlignmentChoice, AlignmentMethod
from analysis.pipeline.results import Results
from analysis.table.streams import Stream
from components import alignment as figures
from components.calibration.typed_points import typed_number
from pages.shared.context import OpenCase, case_action, notify, submitted
from workspace.cases.case import Case

WHICH, METHOD, OFFSET, DRIFT, SET = "reference", "align-method", "offset", "drift", "set-alignment"
GESTURE, CLOSE_GESTURE, LANDMARK = "align-gesture", "close-gesture", "landmark"
USE = "use-offset"
METHODS = {"auto": "Automatic"} | {
    name: figures.METHOD_LABELS[name] for name in ("beat_intervals", "taps", "wall_clock", "manual")
}
LARGEST_DRIFT_PPM = 50_000
LARGEST_OFFSET_S = 366 * 86_400
ON_SHOW = State(WHICH, "value")


def reference_of(results: Results, name: str) -> tuple[Stream, Alignment]:
    for stream in results.references:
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


def _by_hand(opened: OpenCase, name: str, offset_s: float, drift_ppm: float) -> None:
    summary = f"Set the {name}’s offset to {offset_s:.3f} s and drift to {drift_ppm:.0f} ppm"
    opened.change(summary, lambda c: _with(c, AlignmentChoice(name, "manual", offset_s, drift_ppm)))


def _shift(opened: OpenCase, name: str, by_s: float) -> None:
    _, shown = reference_of(opened.results, name)

    def change(case: Case) -> Case:
        # From the latest offset, so that quick nudges add up before the page has caught up.
        latest = case.edits.alignment_of(name)
        start = latest if latest.method == "manual" else shown
        offset_s, drift_ppm = round(start.offset_s + by_s, 4), round(start.drift_ppm, 2)
        return _with(case, AlignmentChoice(name, "manual", offset_s, drift_ppm))

    opened.change(f"Moved the {name} by hand, by {by_s:+.3f} s", change)


@case_action(Input(METHOD, "value"), ON_SHOW)
def choose_method(opened: OpenCase, method: AlignmentMethod, name: str) -> None:
    if method == opened.case.edits.alignment_of(name).method:
        return
    if method == "manual":
        _shift(opened, name, 0.0)
    else:
        choice = AlignmentChoice(name, method)
        opened.change(f"Aligned the {name}: {METHODS[method].lower()}", lambda c: _with(c, choice))


@case_action(*submitted(SET, OFFSET, DRIFT), ON_SHOW)
def set_by_hand(opened: OpenCase, *values: Any) -> None:
    offset, drift, name = values[-3:]
    _by_hand(
        opened, name, typed_number(offset, "the offset"), typed_number(drift or 0, "the drift")
    )


@case_action(Input({"type": USE, "ms": ALL, "rank": ALL}, "n_clicks"), ON_SHOW)
def use_candidate(opened: OpenCase, _: list[int], name: str) -> None:
    _by_hand(opened, name, ctx.triggered_id["ms"] / 1000, 0.0)


@case_action(Input(GESTURE, "data"), Input(CLOSE_GESTURE, "data"), State(LANDMARK, "data"), ON_SHOW)
def act(opened: OpenCase, _rates: Any, _close_up: Any, landmark_s: float | None, name: str) -> None:
    gesture = ctx.triggered[0]["value"]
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
        shown_s = (
            reference_of(opened.results, name)[1].to_sensor(gesture["x"])
            if unmoved
            else gesture["x"]
        )
        set_props(LANDMARK, {"data": None})
        _shift(opened, name, landmark_s - shown_s)
