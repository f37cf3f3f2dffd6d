"""The standard tests of a case, known by the names of its events."""

import numpy as np

from analysis.autonomic.spans import Autonomic
from analysis.beats.types import Pattern
from analysis.core import Event, Floats, Span
from analysis.day.named_tests import RISING_S
from analysis.day.overview import Day
from analysis.protocol import breathing, standing, tilt, valsalva
from analysis.protocol.marks import Marker, StandardTest, Trace

MOST_OF_A_KIND = 50
LONGEST_SEARCHED_S = 600.0  # a longer case has a Valsalva only where an event says so
MARKER_OFF_S = (-10.0, 30.0)  # how far from its marker a strain may begin
USUAL_BREATHING_S = 60.0
_NONE: tuple[Floats, Floats] = (np.empty(0), np.empty(0))


def standard_tests(day: Day, autonomic: Autonomic, age: float | None) -> tuple[StandardTest, ...]:
    def named(kind: str) -> list[Event]:
        return [event for its, event in day.named_tests if its == kind][:MOST_OF_A_KIND]

    def next_rise_s(event: Event) -> float:
        later_s = (e.time_s for e in named("tilt") + named("standing"))
        return min([day.series.end_s, *(s for s in later_s if s > event.time_s + RISING_S)])

    found = [
        *(tilt.assess(day, e, next_rise_s(e), age, tilt.FaintRule()) for e in named("tilt")),
        *(_valsalva(day, autonomic, event) for event in named("valsalva")),
        *(_standing(day, autonomic, event) for event in day.stand_ups[:MOST_OF_A_KIND]),
        *(_breathing(day, autonomic, event) for event in named("breathing")),
    ]
    whole = (0.0, day.table.duration_s)
    searched = not named("valsalva") and whole[1] <= LONGEST_SEARCHED_S
    if searched and (strain := strain_in(day, autonomic, whole)):
        found.append(_valsalva(day, autonomic, Event(round(strain[0], 2), "", round(strain[1], 2))))
    return tuple(sorted(found, key=lambda test: test.time_s))


def _rates(autonomic: Autonomic, span: Span) -> tuple[Floats, Floats]:
    intervals = autonomic.intervals.within(*span)
    return intervals.end_s, 60_000 / intervals.ms


def _cautions(day: Day, span: Span) -> tuple[str, ...]:
    pattern = day.table.heart.pattern[slice(*np.searchsorted(day.table.time_s, span))]
    irregular = "Where the rhythm is irregular, its intervals are left out."
    return (irregular,) if (pattern == Pattern.IRREGULAR).any() else ()


def strain_in(day: Day, autonomic: Autonomic, starts: Span) -> Span | None:
    if autonomic.no_pressure or not autonomic.pressure:
        return None
    around = (starts[0] - 15, starts[1] + 2 * valsalva.STRAIN_S[1])
    return valsalva.find_strain(
        valsalva.beat_pressures(day.table, autonomic.pressure, around), starts
    )


def _valsalva(day: Day, autonomic: Autonomic, event: Event) -> StandardTest:
    at_s, end_s = event.time_s, event.end_s
    strain: Span | None
    if not event.text:
        remark = "No event names it: the strain is a guess from the shape of the pressure."
        strain = (at_s, end_s or at_s)
    elif end_s is not None and end_s - at_s <= valsalva.STRAIN_S[1]:
        strain, remark = (at_s, end_s), "The strain is the event’s own span."
    else:
        starts = (at_s + MARKER_OFF_S[0], at_s + MARKER_OFF_S[1] if end_s is None else end_s)
        strain, remark = (
            strain_in(day, autonomic, starts),
            "The strain was found from the pressure.",
        )
    if strain is None:
        strain = at_s, at_s + valsalva.USUAL_STRAIN_S
        remark = "No strain shows in the pressure, so it is taken to last 15 s from the event."
    moved = day.edits.marks_of("valsalva", at_s)
    first_s, last_s = moved.get("strain", strain[0]), moved.get("release", strain[1])
    reach = (first_s + valsalva.BASELINE_S[0] - 5, last_s + valsalva.LONGEST_RECOVERY_S + 10)
    traces: dict[Trace, tuple[Floats, Floats]] = {"sbp": _NONE, "hr": _rates(autonomic, reach)}
    if autonomic.pressure and not autonomic.no_pressure:
        beats = valsalva.beat_pressures(day.table, autonomic.pressure, reach)
        traces["sbp"] = beats.time_s, beats.sbp_mmhg
    marker = Marker(traces, moved)
    lacking = "Needs measured pressure of each beat." if not len(traces["sbp"][0]) else ""
    results = valsalva.assess(marker, strain, lacking)
    span = (first_s - 20, max([last_s + 35, *(mark.time_s + 5 for mark in marker.marks)]))
    remarks = (remark, *_cautions(day, span))
    judged = (first_s, last_s + valsalva.SLOWEST_WITHIN_S)
    if (share := autonomic.intervals.within(*judged).share_of(np.ptp(judged))) < 0.95:
        remarks += (
            f"{1 - share:.0%} of the time has no normal beats, so the ratio may be too low.",
        )
    parts = traces, tuple(marker.marks), tuple(results), remarks
    return StandardTest("valsalva", "Valsalva", event, span, *parts)


def _standing(day: Day, autonomic: Autonomic, event: Event) -> StandardTest:
    start_s, end_s = day.upright_span(event)
    span = (start_s - 35, max(end_s, start_s + 30) + 5)
    sbp = day.standing_pressure.get("sbp_mmhg")
    traces: dict[Trace, tuple[Floats, Floats]] = {
        "sbp": sbp.between(*span) if sbp else _NONE,
        "hr": _rates(autonomic, span),
    }
    marker = Marker(traces, day.edits.marks_of("standing", event.time_s))
    results, verdict = standing.assess(marker, day, event)
    parts = traces, tuple(marker.marks), tuple(results), (verdict, *_cautions(day, span))
    return StandardTest("standing", "Standing", event, span, *parts)


def _breathing(day: Day, autonomic: Autonomic, event: Event) -> StandardTest:
    paced = (event.time_s, event.end_s or event.time_s + USUAL_BREATHING_S)
    span = (paced[0] - 5, paced[1] + 5)
    traces: dict[Trace, tuple[Floats, Floats]] = {"sbp": _NONE, "hr": _rates(autonomic, span)}
    marker = Marker(traces, day.edits.marks_of("breathing", event.time_s))
    results = breathing.assess(marker, paced)
    remark = "The breaths are taken from HR’s own swings: check their rate against the pacing."
    remark += " The event has no end, so its first minute is used." if event.end_s is None else ""
    parts = traces, tuple(marker.marks), tuple(results), (remark, *_cautions(day, paced))
    return StandardTest("breathing", "Paced breathing", event, span, *parts)
