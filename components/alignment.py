"""The Align page's figures."""

from dataclasses import replace

import numpy as np

from analysis.alignment import Alignment
from analysis.core import MEASURES, Role, Span
from analysis.core.measures import BLUE, GREEN, ORANGE
from analysis.pipeline.results import Results
from analysis.table.streams import Stream
from components.plots import plotting, traces
from components.plots.plotting import Figure, axis, upright_line
from components.plots.timeline import Gestures, Lane, timeline_figure
from components.review.raw_strip import main_signals, strip_span, waveform_lane

CLOSE_UP_S = 8.0
SLIDES = {"legendgroup": "shift"}
METHOD_LABELS = {
    "beat_intervals": "Beat intervals",
    "heart_rate": "Heart rate trend",
    "pressure": "Pressure trend",
    "taps": "Taps",
    "wall_clock": "Wall clock",
    "manual": "By hand",
    "none": "None worked",
}


def heart_rate_figure(
    results: Results, reference: Stream, span: Span, gestures: Gestures | None = None
) -> Figure:
    ours, theirs = results.sensor.rhythm, reference.rhythm
    if not (ours and theirs and len(ours.time_s) and len(theirs.time_s)):
        return plotting.blank(
            "One side has no heart rate to compare. Align it by taps, by wall clock or by hand."
        )
    hr = MEASURES["hr_bpm"]
    own = traces.line(ours.time_s, ours.hr_bpm, span, GREEN, traces.readout(hr, "Sensor"))
    y_range = traces.fitted_range(
        [ours.hr_bpm[traces.visible(ours.time_s, span)], theirs.hr_bpm], hr.least_span, 1.5
    )
    gap_s = max(traces.BEAT_GAP_S, 3 * float(np.median(np.diff(theirs.time_s, prepend=0))))
    colour, tip = plotting.faded(ORANGE, 0.85), traces.readout(hr, "Reference")
    before, after = (
        traces.line(time_s, theirs.hr_bpm, span, colour, tip, gap_s, width=1)
        for time_s in (theirs.time_s, reference.to_sensor(theirs.time_s))
    )
    apart = "Green: the sensor. Orange: the reference. Each from its own start."
    together = "The reference, moved onto the sensor’s clock."
    lanes = [
        Lane("Before", "HR, bpm", [own, before], y_range, key=apart),
        Lane("After", "HR, bpm", [own, after | SLIDES], y_range, weight=1.4, key=together),
    ]
    return timeline_figure(lanes, span, results, gestures=gestures)


def close_up_figure(
    results: Results, reference: Stream, at_s: float, gestures: Gestures | None = None
) -> Figure:
    """The sensor's lane above the reference's."""
    span = strip_span(results, at_s, CLOSE_UP_S)
    ours, theirs = (_close_up(stream, span) for stream in (results.sensor, reference))
    theirs = replace(theirs, traces=[trace | SLIDES for trace in theirs.traces])
    return timeline_figure([ours, theirs], span, results, role="strip", gestures=gestures)


def _close_up(stream: Stream, span: Span) -> Lane:
    title = "Reference" if stream.alignment else "Sensor"
    others = [s for s in stream.recording.signals if s.role is not Role.IGNORE]
    at_s = float(stream.from_sensor(np.array(span)).mean())
    for signal in (main_signals(stream, at_s) or others)[:1]:
        return replace(waveform_lane(stream, signal, span), title=title, unit=signal.name[:16])
    beat_s = stream.to_sensor(stream.rhythm.beat_s) if stream.rhythm else np.empty(0)
    beat_s = beat_s[traces.visible(beat_s, span)]
    ticks = traces.curve(
        np.repeat(beat_s, 3), np.tile([0.1, 0.8, np.nan], len(beat_s)), ORANGE, width=2
    )
    words = "" if len(beat_s) else "No waveform or beats here."
    return Lane(title, "beats", [ticks], key=words, y_axis={"visible": False})


def score_figure(found: Alignment, in_use_s: float) -> Figure:
    if not len(found.score):
        return plotting.blank("This way of aligning has no match score.")
    hover = {"hovertemplate": "%{x:.1f} s: %{y:.1f}<extra></extra>"}
    peaks = np.reshape([(c.offset_s, c.score) for c in found.candidates], (-1, 2))
    drawn = [
        traces.curve(found.score_offset_s, found.score, BLUE, width=1) | hover,
        traces.dots(peaks[:, 0], peaks[:, 1], ORANGE, size=8) | hover,
    ]
    return plotting.figure(
        drawn,
        xaxis=axis("Offset (s); the dotted line is the one in use"),
        yaxis=axis("Taps paired" if found.method == "taps" else "SD above chance"),
        shapes=[upright_line(in_use_s)],
    )
