"""An arterial waveform's mean pressure, which exists with or without beats.

Each stretch is the patient's, a named artefact, or doubtful. Only an artefact is left out.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.beats.types import LINE_ARTEFACTS, Pulses
from analysis.core import Bools, Floats, Memo, Signal, Span, Trend
from analysis.core.source import Form
from analysis.core.spans import inside, joined, overlapping
from analysis.core.trends import median, runs
from analysis.table.streams import Stream
from analysis.table.witnesses import OPEN_TO_AIR_MMHG, Cause, cause_of_stop, longest_stop

# Set on the tilt tests and the operations.
BLOCK_S = 1.0
SHORTEST_HOLE_S, BRIEF_S = 2.0, 10.0  # between good beats
AS_AROUND_MMHG = 10.0
LEAST_SWING_MMHG = 8.0
FALLEN = 0.8  # of the mean pressure before
MOST_ASKED = 500  # stretches, the deepest first


@dataclass(frozen=True, eq=False)
class Line:
    """Times are on the sensor's clock."""

    stream: Stream
    signal: Signal
    pulses: Pulses | None
    mean: Trend  # the patient's: each good beat's mean, and between them each second's
    doubtful: Trend
    seconds: Trend  # each second's mean, wherever there is no named artefact
    dead: tuple[Span, ...]  # where it has had no pulse since its start, or is open to air

    def is_the_patients(self, streams: Sequence[Stream], stop: Span) -> bool:
        own = tuple(self.stream.from_sensor(np.array(stop)).tolist())
        return bool(
            self.pulses
            and cause_of_stop(streams, self.stream, self.pulses, own, False) is Cause.PATIENT
        )

    def longest_stop(self, span: Span) -> Span:
        own = tuple(self.stream.from_sensor(np.array(span)).tolist())
        stop = longest_stop(self.signal, self.pulses, own)
        start_s, end_s = self.stream.to_sensor(np.array(stop)).tolist()
        return start_s, end_s


def read_line(
    streams: Sequence[Stream], stream: Stream, signal: Signal, good: Bools | np.bool_, memo: Memo
) -> Line:
    """`good` is which of its pulses, if it has any, are trusted."""
    pulses = stream.detections.pulses.get(signal.name)
    time_s, mean, swing = memo(_each_second, signal)
    none: Floats = np.empty(0)
    start_s = end_s = values = none
    named: list[Span] = []
    if pulses:
        good = good & np.isfinite(pulses.mean_value)
        start_s, end_s, values = pulses.foot_s[good], pulses.end_s[good], pulses.mean_value[good]
        named = [each.span for each in pulses.poor_spans if each.fault in LINE_ARTEFACTS]
    pulsing = np.flatnonzero(swing > LEAST_SWING_MMHG)
    alive_s = min(start_s[:1].min(initial=np.inf), time_s[pulsing[:1]].min(initial=signal.end_s))
    no_artery = (mean < OPEN_TO_AIR_MMHG) & ~inside(time_s, named)
    no_artery |= time_s < (alive_s if alive_s - signal.start_s > BRIEF_S else -np.inf)
    dead = [
        (time_s[a] - BLOCK_S / 2, time_s[b - 1] + BLOCK_S / 2)
        for a, b in zip(*runs(no_artery), strict=True)
    ]
    shown = np.isfinite(mean) & ~overlapping(
        time_s - BLOCK_S / 2, time_s + BLOCK_S / 2, [*named, *dead]
    )

    holes = np.column_stack([np.append(signal.start_s, end_s), np.append(start_s, signal.end_s)])
    holes = holes[holes[:, 1] - holes[:, 0] >= SHORTEST_HOLE_S]
    open_ = shown & inside(time_s, holes + np.array([BLOCK_S, -BLOCK_S]) / 2)
    smooth = _smoothed(np.where(shown, mean, np.nan))
    counted, fallen = np.zeros(len(time_s), dtype=bool), []
    for first, last in zip(*runs(open_), strict=True) if len(values) else ():
        span = time_s[first] - BLOCK_S / 2, time_s[last - 1] + BLOCK_S / 2
        at = np.searchsorted(start_s, span[0])
        flanks = values[max(at - 3, 0) : at], values[at : at + 3]
        before, after = (
            median(each if len(each) else values[max(at - 3, 0) : at + 3]) for each in flanks
        )
        level, brief = smooth[first:last], span[1] - span[0] <= BRIEF_S
        as_around = (level > min(before, after) - AS_AROUND_MMHG) & (
            level < max(before, after) + AS_AROUND_MMHG
        )
        if brief or as_around.mean() > 0.8:
            counted[first:last] = as_around & (brief | (swing[first:last] > LEAST_SWING_MMHG))
        if (
            at
            and level.min() < FALLEN * np.max(values[max(at - 60, 0) : at])
            and not counted[first:last].all()
        ):
            fallen.append((level.min(), first, last, span))
    for _, first, last, span in sorted(fallen)[:MOST_ASKED]:
        if pulses and cause_of_stop(streams, stream, pulses, span, False) is Cause.PATIENT:
            counted[first:last] = True

    source = stream.measuring(signal.name, Form.WAVEFORM)
    at_s = np.append(start_s, time_s[counted] - BLOCK_S / 2)
    order = np.argsort(at_s)

    def trend(time_s: Floats, values: Floats, step_s: float = BLOCK_S) -> Trend:
        return Trend("MAP", "mmHg", source, stream.to_sensor(time_s), values, step_s)

    doubtful = open_ & ~counted
    return Line(
        stream,
        signal,
        pulses,
        trend(
            at_s[order],
            np.append(values, smooth[counted])[order],
            np.nan_to_num(median(end_s - start_s), nan=BLOCK_S),
        ),
        replace(trend(time_s[doubtful], smooth[doubtful]), label="MAP, doubtful"),
        trend(time_s[shown], mean[shown]),
        joined(stream.to_sensor(np.reshape(dead, (-1, 2))).tolist(), BRIEF_S / 2),
    )


def _each_second(signal: Signal) -> tuple[Floats, Floats, Floats]:
    """The middle, the mean, and the range of the two seconds from there."""
    size = max(round(BLOCK_S * signal.rate_hz), 1)
    rows = signal.samples[: len(signal.samples) // size * size].reshape(-1, size)
    low, high = rows.min(axis=1), rows.max(axis=1)
    swing = np.maximum(high, np.append(high[1:], high[-1:])) - np.minimum(
        low, np.append(low[1:], low[-1:])
    )
    time_s = signal.start_s + (np.arange(len(rows)) + 0.5) * size / signal.rate_hz
    return time_s, rows.mean(axis=1, dtype=float), swing


def _smoothed(mean: Floats) -> Floats:
    """Over about two beats, since one second holds a beat and a part of one."""
    padded = np.pad(mean, 1, constant_values=np.nan)
    before, after = (np.where(np.isnan(each), mean, each) for each in (padded[:-2], padded[2:]))
    return (before + 2 * mean + after) / 4
