"""The standing test: the two falls in pressure, the 30:15 ratio and the sustained rise in HR."""

import numpy as np

from analysis.core import Event, Span
from analysis.day.overview import Day
from analysis.day.standing import OrthostaticFall, PostureChange, change_on_standing
from analysis.protocol.marks import Marker, Result, result

# Beats after standing, among which the 15th and the 30th are sought (Ewing).
QUICKEST_BEATS, SLOWEST_BEATS = (5, 25), (20, 40)


def assess(marker: Marker, day: Day, event: Event) -> tuple[list[Result], str]:
    """The figures, and what they come to."""
    span, fall = day.upright_span(event), day.change_on(event)
    marker.moment("stand", "Stood", span[0])
    initial = sustained = (np.nan, np.nan)
    if fall:
        initial, sustained = fall.initial_mmhg, fall.sustained_mmhg
        marker.at("nadir", "Initial", "sbp", fall.initial_s)
        marker.at("sustained", "Sustained", "sbp", fall.sustained_s)
    held = {"sustained": marker.moved["rise"]} if "rise" in marker.moved else {}
    rate = change_on_standing(day.rate, span, 1, held) if day.rate else PostureChange()
    marker.at("rise", "Sustained", "hr", rate.held_s)
    early = "Needs continuous pressure from before standing, and in its first 15 s."
    late = "Needs pressure from before standing, and after its first half minute."
    found = [
        result(
            f"standing_{kind}_{name.lower()}_mmhg", f"{name}, {kind} change", -size, "mmHg", 0, why
        )
        for kind, falls, why in (("initial", initial, early), ("sustained", sustained, late))
        for name, size in zip(("SBP", "DBP"), falls, strict=True)
    ]
    no_rate = "Needs HR from before standing, and after its first half minute."
    no_beats = "Needs normal beats from the 5th to the 40th after standing."
    found += [
        result("standing_hr_rise_bpm", "HR, sustained rise", rate.held, "bpm", 0, no_rate),
        result("standing_30_15", "30:15 ratio", _ratio(marker, day, span), "", 2, no_beats),
    ]
    return found, _verdict(fall)


def _ratio(marker: Marker, day: Day, span: Span) -> float:
    beats_s = day.table.time_s[np.searchsorted(day.table.time_s, span[0]) :][: SLOWEST_BEATS[1]]
    if len(beats_s) < SLOWEST_BEATS[1] or beats_s[-1] > span[1]:
        return np.nan
    (first_s, last_s), (from_s, to_s) = beats_s[np.array([QUICKEST_BEATS, SLOWEST_BEATS]) - 1]
    quickest_s, quickest = marker.extreme("shortest", "15", "hr", (first_s, last_s), 1, True)
    _, slowest = marker.extreme("longest", "30", "hr", (max(from_s, quickest_s), to_s), -1, True)
    return quickest / slowest


def _verdict(fall: OrthostaticFall | None) -> str:
    if fall is None:
        return "There is no pressure from before and after standing."
    if fall.is_hypotension:
        verdict = "The fall was sustained, and meets the criterion of orthostatic hypotension."
    elif fall.is_initial:
        verdict = "A passing fall meets the criterion of initial orthostatic hypotension."
    elif np.isfinite(fall.sustained_mmhg).any():
        verdict = "No fall in the first 3 min meets a criterion of orthostatic hypotension."
    else:
        verdict = "Too little pressure follows to say whether a fall was sustained."
    return f"{verdict} Pressure is {fall.source}."
