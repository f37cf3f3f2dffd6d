"""The rows of one recording: its best channel's beats, checked and completed by the others'."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.beats.heart_rate import ChannelTimes
from analysis.beats.joining import join_beats, without_lag
from analysis.beats.neighbours import intervals, rolling_mean, rolling_median
from analysis.beats.pairing import PPG_ARRIVAL_RANGE_S, PRESSURE_ARRIVAL_RANGE_S, match_pulses
from analysis.beats.types import SEEN, Fault, Pulses, taken
from analysis.core import Bools, Floats, Ints, Role
from analysis.core.edits import BeatCorrections
from analysis.core.trends import nearest

REMOVAL_REACH_S = 0.1
BETWEEN_PULSES_S = (-0.8, 0.8)
USUAL_ARRIVAL_S = 0.25  # places a pulse where no beat is seen in both channels
# A pulse in the pleth adds a row only to a gap this much longer than the rows' usual interval.
OPTICAL_ROOM, USUAL_ROWS = 1.25, 61
SETTLED_ROWS, SAME_PACE, CROWDED = 241, 0.1, 0.6
NOISY_AROUND = 9  # rows
OPTICAL = (Role.PPG, Role.NIRS)


@dataclass(frozen=True, eq=False)
class Rows:
    """One entry per heartbeat."""

    time_s: Floats
    own_fault: Ints  # in the channel that times the beats
    confirmed: Bools  # another channel saw it well
    pulse_index: dict[str, Ints]
    from_ecg: bool

    @classmethod
    def of(cls, time_s: Floats, fault: Ints, from_ecg: bool) -> "Rows":
        return cls(time_s, fault, np.zeros(len(time_s), dtype=bool), {}, from_ecg)

    @property
    def fault(self) -> Ints:
        """Each row's fault. A good pulse clears noise in the ECG, but not an ectopic or odd QRS."""
        stands = np.isin(self.own_fault, (Fault.ECTOPIC, Fault.UNLIKE)) & self.from_ecg
        return np.where(self.confirmed & ~stands, Fault.NONE, self.own_fault).astype(np.int8)

    def point_s(self, pulses: Pulses) -> Floats:
        return pulses.upstroke_s if self.from_ecg else pulses.foot_s

    def match(self, pulses: Pulses, role: Role) -> Ints:
        lags_s = PPG_ARRIVAL_RANGE_S if role in OPTICAL else PRESSURE_ARRIVAL_RANGE_S
        lags_s = lags_s if self.from_ecg else BETWEEN_PULSES_S
        return match_pulses(self.time_s, self.point_s(pulses), lags_s, self.fault == Fault.NONE)

    def times_in(self, pulses: Pulses, role: Role) -> ChannelTimes:
        index = self.pulse_index[pulses.channel]
        time_s = taken(pulses.foot_s, index, np.nan)
        fault = taken(pulses.fault, index, Fault.UNSEEN)
        good_so_far = taken(np.cumsum(pulses.fault == Fault.NONE) * 1.0, index, np.nan)
        return ChannelTimes(
            time_s, fault, pulses.poor_spans, role in OPTICAL, intervals(good_so_far) > 1
        )

    def with_channel(self, pulses: Pulses, role: Role, removed_s: Sequence[float]) -> "Rows":
        index, fault, good = self.match(pulses, role), self.fault, pulses.fault == Fault.NONE
        usual_s = USUAL_ARRIVAL_S * self.from_ecg
        own_s = without_lag(self.time_s, fault == Fault.NONE, self.point_s(pulses), index, usual_s)
        own_s = np.maximum.accumulate(own_s)
        for at_s in removed_s:
            good[np.abs(own_s - at_s) <= 2 * REMOVAL_REACH_S] = False
        doubtful = ~np.isin(fault, SEEN)
        if len(fault):  # among noise, a beat that looks good and has no pulse is noise too
            noisy = rolling_mean(doubtful.astype(float), NOISY_AROUND) > 1.5 / NOISY_AROUND
            doubtful |= noisy & ~self.confirmed
        doubtful |= _pulseless_extras(self.time_s, own_s, good) & ~self.confirmed
        room_s: Floats | float = 0.0
        if role in OPTICAL and (~doubtful).sum() > 1:
            sure_s = self.time_s[~doubtful]
            cycle_s = rolling_median(intervals(sure_s), USUAL_ROWS).clip(max=1.5)
            room_s = OPTICAL_ROOM * np.interp(own_s, sure_s, cycle_s)
        found = join_beats(
            self.time_s,
            doubtful,
            own_s,
            good & (own_s >= 0),
            index,
            least_room_s=room_s,
            adopt=role not in OPTICAL,
        )
        indices = {name: taken(each, found.row, -1) for name, each in self.pulse_index.items()}
        return Rows(
            found.time_s,
            taken(self.own_fault, found.row, Fault.UNSEEN),
            taken(self.confirmed, found.row, False) | taken(good, found.beat, False),
            indices | {pulses.channel: found.beat},
            self.from_ecg,
        )


def _pulseless_extras(time_s: Floats, own_s: Floats, good: Bools) -> Bools:
    """Return True for each crowded row with no pulse of its own, such as a pacing spike."""
    if len(time_s) < 2 or good.sum() < 2:
        return np.zeros(len(time_s), dtype=bool)
    cycle_s = np.append(intervals(own_s), np.nan)[np.searchsorted(own_s, time_s)]
    usual_s = rolling_median(intervals(time_s), SETTLED_ROWS)
    crowded = np.fmin(intervals(time_s), np.roll(intervals(time_s), -1)) < CROWDED * usual_s
    return crowded & (np.abs(cycle_s / usual_s - 1) < SAME_PACE)


def corrected(
    time_s: Floats, fault: Ints, corrections: BeatCorrections, end_s: float
) -> tuple[Floats, Ints]:
    """Apply the user's corrections. An added beat replaces a detected one at the same place."""
    added_s = np.unique(np.array(corrections.added_s, dtype=float))
    added_s = added_s[(added_s >= 0) & (added_s <= end_s)]
    added_s = added_s[np.diff(added_s, prepend=-np.inf) > REMOVAL_REACH_S]
    kept = np.ones(len(time_s), dtype=bool)
    if len(time_s):
        gone_s = np.concatenate([corrections.removed_s, added_s])
        beat = nearest(time_s, gone_s)
        kept[beat[np.abs(time_s[beat] - gone_s) <= REMOVAL_REACH_S]] = False
    time_s = np.concatenate([time_s[kept], added_s])
    fault = np.concatenate([fault[kept], np.zeros(len(added_s), dtype=np.int8)])
    order = np.argsort(time_s, kind="stable")
    return time_s[order], fault[order]
