"""The whole day on one time axis, and the NIRS in detail."""

from collections.abc import Sequence
from dataclasses import replace

from analysis.core import MEASURES, Role, Span
from analysis.pipeline.results import Results
from components.day import lanes
from components.plots import plotting
from components.plots.plotting import Figure
from components.plots.timeline import Gestures, Lane, timeline_figure
from components.plots.trend import trend_lane
from components.review.lanes import measure_lane
from components.review.pressure_lane import pressure_lane

EVENTS_KEY = "Events: ◆ button press, ▲ stood up, ● diary or typed."


def overview_figure(
    results: Results,
    span: Span,
    gestures: Gestures | None = None,
    marked: Sequence[Span] = (),
    brief: bool = False,
) -> Figure:
    day = results.day
    shown = [lanes.events_lane(results, span)] if results.events and not brief else []
    shown += [
        replace(pressure_lane(results, span), handles=()),
        measure_lane(results, "hr_bpm", span),
    ]
    if day.flows:
        shown.append(lanes.flow_lane(results, span))
    if day.has(Role.NIRS) or not day.flows:
        shown.append(lanes.cerebral_lane(results, span))
    shown.append(lanes.posture_lane(results, span))
    if day.posture:
        shown.append(lanes.activity_lane(results, span))
    shown.append(lanes.sleep_lane(results, span))
    shown = [each for each in shown if each.traces][:3] if brief else shown
    return timeline_figure(shown, span, results, gestures=gestures, marked=marked)


def nirs_figure(results: Results, span: Span) -> Figure:
    """Haemoglobin with and without the scalp, and what the NIRS pulse gives."""
    day = results.day
    if not (brain := day.brain):
        return plotting.blank(day.why_no("brain") or "")
    found, motion = brain.cerebral, brain.motion
    parts = [("Deep pair", found.slow_deep, f"{brain.deep.name}, with the scalp left in")]
    if brain.short and found.slow_scalp:
        parts.append(("Scalp", found.slow_scalp, brain.short.name))
    if brain.scalp_removed:
        parts.insert(0, ("Brain", found.slow_brain, f"{brain.deep.name}, with the scalp removed"))
    shown = [
        lanes.haemoglobin_lane(title, brain.trends(haemoglobin), span, note, motion)
        for title, haemoglobin, note in parts
    ]
    return timeline_figure([*shown, *_pulse_lanes(results, span)], span, results)


def _pulse_lanes(results: Results, span: Span) -> list[Lane]:
    has_ppg = bool(results.sensor.recording.signals_of(Role.PPG))
    if rate := results.day.nirs_rate:
        shown = [trend_lane(MEASURES["hr_bpm"], rate, span, str(rate.source))]
    elif has_ppg and "hr_bpm" in results.sources:
        shown = [measure_lane(results, "hr_bpm", span)]
    else:
        return [Lane.missing("HR, PAT", "No pulse was found in the NIRS channels.")]
    return [*shown, measure_lane(results, "pat_ms", span)]


def index_figure(results: Results, span: Span, marked: Sequence[Span] = ()) -> Figure:
    return timeline_figure([lanes.index_lane(results, span)], span, results, marked=marked)
