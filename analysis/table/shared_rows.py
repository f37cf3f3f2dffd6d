"""The rows of a case: the sensor's beats, and those that only a reference saw."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.beats.joining import JoinedRows, join_beats, without_lag
from analysis.beats.pairing import match_pulses
from analysis.beats.types import SEEN, Fault, taken
from analysis.core import Floats, Ints, Memo
from analysis.core.trends import any_within
from analysis.table.streams import Stream

# A monitor delays its pleth, so a line's pulse can come well before the sensor's.
LAGS_S = {True: (-0.45, 1.2), False: (-0.9, 1.2)}  # by whether an ECG times the sensor's beats
SAME_BEAT_S = 0.15


def on_shared_rows(
    sensor: Stream, references: Sequence[Stream], removed_s: tuple[float, ...], memo: Memo
) -> tuple[Stream, ...]:
    """The streams, each knowing its beat in every row. The sensor's beats are the rows."""
    beats = sensor.beats
    time_s, fault = beats.time_s, beats.fault
    of_row: list[Ints] = [np.arange(len(beats))]
    for stream in references:
        own = stream.beats
        at_s, end_s = stream.to_sensor(own.time_s), sensor.recording.end_s
        lags_s = LAGS_S[beats.from_ecg]
        found = memo(_joined, time_s, fault, at_s, own.fault, lags_s, end_s, removed_s)
        of_row = [*(taken(each, found.row, -1) for each in of_row), found.beat]
        theirs, ours = (
            taken(f, i, Fault.UNSEEN) for f, i in ((own.fault, found.beat), (fault, found.row))
        )
        time_s, fault = found.time_s, np.where(np.isin(ours, SEEN), ours, theirs)
    if references:
        beats = beats.on_rows(time_s, of_row[0])
    return (
        replace(sensor, beats=beats, beat_of_row=np.arange(len(beats))),
        *(replace(s, beat_of_row=each) for s, each in zip(references, of_row[1:], strict=True)),
    )


def _joined(
    time_s: Floats,
    fault: Ints,
    own_s: Floats,
    own_fault: Ints,
    lags_s: tuple[float, float],
    end_s: float,
    removed_s: tuple[float, ...],
) -> JoinedRows:
    good = fault == Fault.NONE
    index = match_pulses(time_s, own_s, lags_s, good)
    own_s = np.maximum.accumulate(without_lag(time_s, good, own_s, index, 0.0))
    seen = np.isin(own_fault, SEEN) & (own_s >= 0) & (own_s <= end_s)
    if removed_s:  # the reviewer's word stands against the reference's too
        paired = np.isin(np.arange(len(own_s)), index)
        seen &= paired | ~any_within(np.sort(removed_s), own_s, SAME_BEAT_S)
    return join_beats(time_s, ~np.isin(fault, SEEN), own_s, seen, index, adopt=True, keep_all=True)
