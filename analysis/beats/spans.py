"""Stretches of a channel that can't be used, and why."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.beats.types import Fault, PoorSpan, Pulses
from analysis.core import Floats, Ints, Signal
from analysis.core.spans import outside
from analysis.core.trends import runs

SHORTEST_GAP_S = 0.05
BEAT_REACH_S = 0.4
JOIN_S = 1.0
LOOK_S = 1.0
# A second that moves less than this share of a beat's height is flat.
FLAT_SHARE = 0.25
READ_SAMPLES = 2**22
SPAN_FAULTS = (Fault.CLIPPED, Fault.MOTION, Fault.OUTLIER, Fault.FLAT)


def beatless_spans(signals: Sequence[Signal], beat_s: Floats, longest_s: float) -> list[PoorSpan]:
    """Gaps, and pauses over `longest_s`, in channels that share beats; named for the first."""
    start_s = min(signal.start_s for signal in signals)
    end_s = max(signal.end_s for signal in signals)
    edges_s = np.concatenate([[start_s - BEAT_REACH_S], beat_s, [end_s + BEAT_REACH_S]])
    pauses = np.flatnonzero((np.diff(edges_s) > longest_s) | (len(beat_s) == 0))
    gaps = _shared_gaps(signals, start_s, end_s)
    spans = [PoorSpan(signals[0].name, low, high, Fault.GAP) for low, high in gaps]
    heights = [_beat_height(signal, beat_s) for signal in signals] if len(pauses) else []
    for pause in pauses:
        pause_s = edges_s[pause] + BEAT_REACH_S, edges_s[pause + 1] - BEAT_REACH_S
        for low, high in outside(pause_s, gaps, LOOK_S):
            faults = [_fault_in(s, low, high, h) for s, h in zip(signals, heights, strict=True)]
            spans.append(PoorSpan(signals[0].name, float(low), float(high), max(faults)))
    return spans


def fault_spans(channel: str, start_s: Floats, end_s: Floats, fault: Ints) -> list[PoorSpan]:
    """Return the runs of beats that are spoiled by the signal, not by the heart."""
    return [
        PoorSpan(channel, float(start_s[first]), float(end_s[last - 1]), kind)
        for kind in SPAN_FAULTS
        for first, last in zip(*runs(fault == kind), strict=True)
    ]


def merged(spans: Sequence[PoorSpan]) -> tuple[PoorSpan, ...]:
    """One channel's spans in order, without overlaps, and with like neighbours joined."""
    result: list[PoorSpan] = []
    for span in sorted(spans, key=lambda span: span.start_s):
        if result:
            last = result[-1]
            reach_s = 0 if span.fault == Fault.GAP else JOIN_S
            if span.fault == last.fault and span.start_s <= last.end_s + reach_s:
                result[-1] = replace(last, end_s=max(last.end_s, span.end_s))
                continue
            span = replace(span, start_s=max(span.start_s, last.end_s))
        if span.end_s > span.start_s:
            result.append(span)
    return tuple(result)


def overlaid(spans: Sequence[PoorSpan], over: Sequence[PoorSpan]) -> tuple[PoorSpan, ...]:
    """Return one channel's spans, with the sorted `over` on top. Fault.NONE only clears."""
    covered = np.array([each.span for each in over])
    parts = [
        replace(span, start_s=low, end_s=high)
        for span in spans
        for low, high in outside(span.span, covered, LOOK_S)
    ]
    return merged([*parts, *(each for each in over if each.fault)])


def with_spans(pulses: Pulses, over: Sequence[PoorSpan]) -> Pulses:
    """The pulses, with each that peaks in one of the spans given that span's fault."""
    if not over:
        return pulses
    fault = pulses.fault.copy()
    for span in over:
        fault[slice(*np.searchsorted(pulses.peak_s, [span.start_s, span.end_s]))] = span.fault
    return replace(pulses, fault=fault, poor_spans=overlaid(pulses.poor_spans, over))


def _shared_gaps(signals: Sequence[Signal], start_s: float, end_s: float) -> Floats:
    """Rows of start and end, where no channel has samples."""
    edges, steps = [np.array([start_s, end_s])], [np.zeros(2)]
    for signal in signals:
        for first in range(0, len(signal.samples), READ_SAMPLES):
            present = runs(np.isfinite(signal.samples[first : first + READ_SAMPLES]))
            for index, step in zip(present, (1, -1), strict=True):
                edges.append(signal.start_s + (first + index) / signal.rate_hz)
                steps.append(np.full(len(index), step))
    time_s = np.concatenate(edges)
    order = np.argsort(time_s, kind="stable")
    time_s, live = time_s[order], np.cumsum(np.concatenate(steps)[order])
    empty = np.flatnonzero((live[:-1] == 0) & (np.diff(time_s) > SHORTEST_GAP_S))
    return np.column_stack([time_s[empty], time_s[empty + 1]])


def _seconds(signal: Signal, start_s: Floats) -> Floats:
    """A row of samples from each start, leaving out rows with a gap."""
    offset = np.arange(0, max(2, LOOK_S * signal.rate_hz), max(1, signal.rate_hz // 125))
    index = ((start_s - signal.start_s) * signal.rate_hz)[:, None] + offset
    rows = signal.samples[np.clip(index.astype(int), 0, len(signal.samples) - 1)]
    return rows[np.isfinite(rows).all(axis=1)].astype(np.float64)


def _beat_height(signal: Signal, beat_s: Floats) -> float:
    rows = _seconds(signal, beat_s[:: max(1, len(beat_s) // 200)] - LOOK_S / 2)
    return float(np.median(np.ptp(rows, axis=1))) if len(rows) else 0.0


def _fault_in(signal: Signal, start_s: float, end_s: float, beat_height: float) -> Fault:
    rows = _seconds(signal, np.linspace(start_s, max(start_s, end_s - LOOK_S), 60))
    if not len(rows):
        return Fault.GAP
    flat = np.median(np.ptp(rows, axis=1)) <= FLAT_SHARE * beat_height
    return Fault.FLAT if flat else Fault.MOTION
