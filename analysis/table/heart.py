"""What the heart did, from whichever device saw it best: its rate, its rhythm and its pauses."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.beats.pauses import PAUSE_S, find_pauses
from analysis.beats.types import SEEN, Fault, Pattern
from analysis.core import Bools, Floats, Ints, Memo, Source
from analysis.core.source import Basis, Form
from analysis.table.streams import Stream

RHYTHMS = np.array(["", "regular", "ectopy", "irregular"], dtype=object)  # by Pattern


@dataclass(frozen=True, eq=False)
class Heart:
    """One entry per row. The sensor's own columns never take from this."""

    hr_bpm: Floats
    interval_s: Floats
    pattern: Ints
    ectopic: Bools
    source: Source


@dataclass(frozen=True)
class Pause:
    start_s: float
    end_s: float
    channels: tuple[str, ...]  # that were working, and still
    to_the_end: bool


def best_heart(streams: Sequence[Stream]) -> Heart:
    """An ECG's word before a line's, and a line's before a pleth's; then the sensor's first."""
    ranked = sorted(streams, key=_rank)
    rows = len(streams[0].beats)
    hr_bpm, interval_s = np.full((2, rows), np.nan)
    pattern, ectopic, open_ = np.zeros(rows, np.int8), np.zeros(rows, bool), np.ones(rows, bool)
    for stream in ranked:
        beats = stream.beats
        fault = stream.on_rows(beats.fault, Fault.UNSEEN)
        own_s = stream.on_rows(beats.interval_s)
        ectopic |= open_ & (fault == Fault.ECTOPIC)
        hr_bpm = np.where(open_, stream.on_rows(beats.hr_bpm), hr_bpm)
        interval_s = np.where(open_, own_s, interval_s)
        pattern = np.where(pattern > 0, pattern, stream.on_rows(beats.pattern, Pattern.UNKNOWN))
        open_ &= np.isnan(own_s) & ~_passed_over(stream)
    first = next((s for s in ranked if s.beats.pattern.any()), ranked[0])
    return Heart(hr_bpm, interval_s, pattern, ectopic, timer_of(first))


def _rank(stream: Stream) -> int:
    beats = stream.beats
    by_line = beats.timing_channel is not None and beats.timing_channel == beats.pressure_channel
    return 0 if beats.from_ecg else 1 if by_line or beats.listed_in else 2


def _passed_over(stream: Stream) -> Bools:
    """Rows inside an interval that the stream timed, which are not its beats."""
    own = np.flatnonzero(stream.beat_of_row >= 0)
    timed = np.append(np.isfinite(stream.beats.hr_bpm)[stream.beat_of_row[own]], False)
    return timed[np.searchsorted(own, np.arange(len(stream.beat_of_row)))]


def timer_of(stream: Stream) -> Source:
    """What timed a stream's beats."""
    beats, r_peaks = stream.beats, stream.detections.r_peaks
    if beats.listed_in:
        words = f"the rows of the {stream.name}’s table of beats"
        return Source(words, Basis.MEASURED, stream.name, beats.listed_in, Form.LISTED)
    words = f"the pulses of ‘{beats.timing_channel}’"
    if beats.from_ecg and r_peaks:
        words = "the R peaks of " + ", ".join(f"‘{lead}’" for lead in r_peaks.leads)
    others = " or ".join(f"‘{name}’" for name in beats.stand_ins)
    detail = f", and of {others} where they are poor" if others else ""
    channel = r_peaks.leads[0] if beats.from_ecg and r_peaks else beats.timing_channel
    return Source(words, Basis.MEASURED, stream.name, channel or "", detail=detail)


def heart_pauses(streams: Sequence[Stream], memo: Memo) -> tuple[Pause, ...]:
    """Gaps between the beats that any channel saw, through which a working channel was still."""
    time_s, end_s = streams[0].beats.time_s, streams[0].recording.end_s
    seen = np.any([np.isin(s.on_rows(s.beats.fault, Fault.UNSEEN), SEEN) for s in streams], axis=0)
    edges_s = np.append(time_s[seen], end_s)
    gaps = np.flatnonzero(np.diff(edges_s) >= PAUSE_S)
    if not len(gaps):
        return ()
    still = [
        (span.channel, *stream.span_of(span))
        for stream in streams
        for span in memo(find_pauses, stream.recording, stream.detections)
    ]
    found = []
    for low, high in zip(edges_s[gaps].tolist(), edges_s[gaps + 1].tolist(), strict=True):
        channels = [c for c, a, b in still if abs(a - low) < PAUSE_S / 2 and b > low + PAUSE_S / 2]
        if channels:
            found.append(Pause(low, high, tuple(dict.fromkeys(channels)), high == end_s))
    return tuple(found)
