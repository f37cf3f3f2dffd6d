"""Ten seconds of the raw waveforms, with the marks that the detectors placed."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from analysis.beats.types import FAULT_LABELS, Fault
from analysis.core import Floats, Role, Signal, Span
from analysis.core.measures import BLUE, GREEN, RED
from analysis.core.trends import median, nearest
from analysis.pipeline.results import Results
from analysis.table.streams import Stream
from components.plots import plotting, traces
from components.plots.plotting import GREY, Figure, Trace, faded
from components.plots.timeline import Gestures, Handle, Lane, timeline_figure

STRIP_S = 10.0
USUAL_TRANSIT_S = 0.15  # from the R peak to the foot, at the radial artery
STRIP_BINS = 1700  # so that up to 500 Hz every sample is drawn
LONGEST_MARKED_S = 60.0
MOST_POOR_SPANS = 300
MARK = "#f59f00"
ROLE_COLOURS = {
    Role.ECG: GREEN,
    Role.PPG: BLUE,
    Role.NIRS: BLUE,
    Role.ABP: RED,
    Role.TONOMETRY: RED,
}
PULSE_MARKS = {
    "foot_s": "triangle-up",
    "upstroke_s": "diamond",
    "peak_s": "circle",
    "notch_s": "x-thin-open",
}
LEGEND = "● R or peak  ▲ foot  ◆ upstroke  × notch; grey: left out"


def legend(results: Results) -> str:
    shifted = [transit_s(results, stream) for stream in results.references]
    if not any(shifted):
        return LEGEND
    return f"Pressure is drawn {max(shifted):.2f} s later, for an assumed transit time. {LEGEND}"


def transit_s(results: Results, stream: Stream) -> float:
    """How much later to draw a reference's pressure, so that its foot follows the R peak.

    Matching its pulses to the sensor's R peaks puts the two together. An offset that a person set,
    or that taps or clocks gave, is left as it is.
    """
    line, own, found = stream.beats.pressure_channel, results.sensor.beats, stream.alignment
    by_pulses = found and found.method == "beat_intervals" and not stream.beats.from_ecg
    if not (line and by_pulses and own.from_ecg):
        return 0.0
    feet_s = stream.detections.pulses[line].foot_s
    feet_s = stream.to_sensor(feet_s[:: len(feet_s) // 500 + 1])
    after_s = median(feet_s - own.time_s[nearest(own.time_s, feet_s)])
    return round(USUAL_TRANSIT_S - after_s, 2) if after_s < USUAL_TRANSIT_S else 0.0


def _later(stream: Stream, by_s: float) -> Stream:
    found = stream.alignment
    return replace(stream, alignment=found and replace(found, offset_s=found.offset_s + by_s))


def strip_span(results: Results, at_s: float, width_s: float = STRIP_S) -> Span:
    start_s = max(min(at_s - width_s / 2, results.duration_s - width_s), 0.0)
    return start_s, start_s + width_s


def strip_figure(results: Results, at_s: float, gestures: Gestures | None = None) -> Figure:
    span = strip_span(results, at_s)
    shown = [(results.sensor, signal) for signal in main_signals(results.sensor, at_s)]
    shown += [(results.sensor, signal) for signal in _pulsing_nirs(results.sensor)]
    if not results.sensor.recording.signals_of(Role.ABP, Role.TONOMETRY):
        pressures = [
            (_later(r, transit_s(results, r)), s)
            for r in results.references
            for s in main_signals(r, at_s)
            if s.role is Role.ABP
        ]
        shown += pressures[:1]
    if not shown:
        return plotting.blank("No ECG, PPG or pressure waveform. Check the roles under Files.")
    lanes = [
        waveform_lane(stream, signal, span, editable=stream is results.sensor)
        for stream, signal in shown
    ]
    return timeline_figure(lanes, span, results, role="strip", gestures=gestures)


def main_signals(stream: Stream, at_s: float) -> list[Signal]:
    """A stream's ECG, PPG and pressure: of each, the channel that the analysis read."""
    beats, r_peaks = stream.beats, stream.detections.r_peaks
    used = {beats.pat_channel, beats.pressure_channel, beats.timing_channel}
    if r_peaks and len(r_peaks.time_s):
        peak = min(int(np.searchsorted(r_peaks.time_s, at_s)), len(r_peaks.time_s) - 1)
        used.add(r_peaks.leads[r_peaks.lead[peak]])
    groups = (
        stream.recording.signals_of(*roles)
        for roles in ([Role.ECG], [Role.PPG], [Role.ABP, Role.TONOMETRY])
    )
    return [next((s for s in group if s.name in used), group[0]) for group in groups if group]


def raw_lane(title: str, roles: Sequence[Role], results: Results, span: Span) -> Lane:
    """The channel of these roles that the analysis read, at any zoom."""
    for stream in results.streams:
        signals = (*main_signals(stream, sum(span) / 2), *_pulsing_nirs(stream))
        if signal := next((each for each in signals if each.role in roles), None):
            by_s = transit_s(results, stream) if signal.role is Role.ABP else 0.0
            lane = waveform_lane(_later(stream, by_s), signal, span, bins=traces.BINS)
            shifted = f", drawn {by_s:.2f} s later for an assumed transit time" if by_s else ""
            lost = (e for e in results.episodes if e.topic == "collapse")
            if signal.role is Role.ABP and any(span[0] < e.at_s < span[1] for e in lost):
                lane = replace(lane, traces=lane.traces[1:])  # grey would call the collapse a fault
            return replace(lane, title=title, note=stream.describe(signal.name) + shifted)
    return Lane.missing(title, "The case has no such waveform. Check the roles under Files.")


def _pulsing_nirs(stream: Stream) -> list[Signal]:
    return [s for s in stream.recording.signals_of(Role.NIRS) if s.name in stream.detections.pulses]


def waveform_lane(
    stream: Stream, signal: Signal, span: Span, editable: bool = False, bins: int = STRIP_BINS
) -> Lane:
    """A raw channel on the sensor's clock. If editable, the beats that it times can be dragged."""
    own_span = tuple(stream.from_sensor(np.array(span)))
    own_s, values = traces.waveform(signal, own_span, bins)
    pulses = stream.detections.pulses.get(signal.name)
    if pulses and pulses.inverted:
        values = -values
    time_s, colour = stream.to_sensor(own_s), ROLE_COLOURS.get(signal.role, GREY)
    y_range = traces.fitted_range([values], trim_pct=0)

    def marks(at_s: Floats, fault: np.ndarray, symbol: str) -> list[Trace]:
        inside = (at_s >= own_span[0]) & (at_s <= own_span[1]) & (len(own_s) > 0)
        at_s, bad = stream.to_sensor(at_s[inside]), fault[inside] != Fault.NONE
        y = np.interp(at_s, time_s, values) if len(at_s) else at_s
        style: Any = {"symbol": symbol, "line": {"width": 1.5 if "open" in symbol else 0}}
        return [traces.dots(at_s[k], y[k], ink, **style) for k, ink in ((~bad, MARK), (bad, GREY))]

    poor = [p for p in stream.detections.poor_spans if p.channel == signal.name]
    poor = [p for p in poor if p.end_s > own_span[0] and p.start_s < own_span[1]]
    poor = sorted(poor, key=lambda p: p.start_s - p.end_s)[:MOST_POOR_SPANS]
    edges = stream.to_sensor(np.array([(p.start_s, p.end_s) for p in poor]).reshape(-1, 2))
    drawn = [traces.boxes(edges, faded(GREY, 0.2), *y_range), traces.curve(time_s, values, colour)]
    tips = [(a, b, FAULT_LABELS[p.fault]) for (a, b), p in zip(edges.tolist(), poor, strict=True)]
    marked = span[1] - span[0] <= LONGEST_MARKED_S
    if pulses and marked:
        near = traces.visible(pulses.foot_s, own_span)
        for point, symbol in PULSE_MARKS.items():
            drawn += marks(getattr(pulses, point)[near], pulses.fault[near], symbol)
    beats, handles = stream.beats, []
    times_beats = signal.name == beats.timing_channel or (
        signal.role is Role.ECG and beats.from_ecg
    )
    if times_beats and marked:
        shown = np.arange(len(beats))[traces.visible(beats.time_s, own_span)]
        shown = shown[
            beats.marked[shown] | ~np.isin(beats.fault[shown], (Fault.NONE, Fault.UNSEEN))
        ]
        drawn += marks(
            beats.time_s[shown], beats.fault[shown], "circle" if beats.from_ecg else "triangle-up"
        )
        if editable and len(time_s):
            at_s = beats.time_s[shown]
            heights = np.nan_to_num(np.interp(at_s, time_s, values), nan=y_range[0])
            handles = [
                Handle(f"beat:{t}", t, y, "x")
                for t, y in zip(at_s.tolist(), heights.tolist(), strict=True)
            ]
    words = [
        signal.unit if signal.role is Role.ABP else "",  # the others are drawn with no scale
        "flipped" if pulses and pulses.inverted else "",
        "ref." if stream.alignment else "",
    ]
    y_axis = {"showgrid": False, "showticklabels": signal.role is Role.ABP, "nticks": 2}
    unit = ", ".join(filter(None, words))
    return Lane(
        signal.name, unit, drawn, y_range, colour, y_axis=y_axis, handles=handles, tips=tips
    )
