"""What the detectors return. Times are seconds on the recording's clock, between samples too."""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

import numpy as np

from analysis.core import Bools, Floats, Ints


class Fault(IntEnum):
    """Why a beat, or a stretch of one channel, can't be trusted."""

    NONE = 0
    GAP = 1
    FLAT = 2
    CLIPPED = 3
    MOTION = 4
    FLUSH = 5
    CUFF = 6
    ECTOPIC = 7
    UNLIKE = 8
    OUTLIER = 9
    ZERO = 10
    DAMPED = 11
    MOVED = 12
    MARKED = 13
    UNSEEN = 14
    CALIBRATION = 15
    BLOCKED = 16


FAULT_LABELS: dict[Fault, str] = {
    Fault.NONE: "",
    Fault.GAP: "gap in the recording",
    Fault.FLAT: "flat",
    Fault.CLIPPED: "clipped",
    Fault.MOTION: "motion or noise",
    Fault.FLUSH: "flush or blood draw",
    Fault.CUFF: "cuff inflation",
    Fault.ECTOPIC: "ectopic",
    Fault.UNLIKE: "unlike its neighbours",
    Fault.OUTLIER: "implausible value",
    Fault.ZERO: "zeroing",
    Fault.DAMPED: "damping",
    Fault.MOVED: "transducer moved",
    Fault.MARKED: "marked as an artefact",
    Fault.UNSEEN: "not seen by the sensor",
    Fault.BLOCKED: "blocked line",
    Fault.CALIBRATION: "finger cuff’s self-calibration",
}
_USUAL_ON_A_LINE = (Fault.FLUSH, Fault.ZERO, Fault.CUFF, Fault.DAMPED, Fault.MOVED)
LINE_ARTEFACTS = (*_USUAL_ON_A_LINE, Fault.MARKED, Fault.CALIBRATION, Fault.BLOCKED)
# Faults that leave the beat's time as good as any.
TIMED_WELL = (Fault.NONE, Fault.ECTOPIC, Fault.CLIPPED, Fault.DAMPED, Fault.MOVED)
SEEN = (*TIMED_WELL, Fault.UNLIKE)  # and those that leave it a heartbeat


class Pattern(IntEnum):
    """The rhythm around a beat. It describes, and does not diagnose."""

    UNKNOWN = 0
    REGULAR = 1
    ECTOPY = 2
    IRREGULAR = 3


@dataclass(frozen=True)
class PoorSpan:
    """A stretch of one channel with no usable signal, whether or not beats were found in it."""

    channel: str
    start_s: float
    end_s: float
    fault: Fault

    @property
    def span(self) -> tuple[float, float]:
        return self.start_s, self.end_s


@dataclass(frozen=True)
class LineFault:
    """Where an arterial line looks damped or ringing."""

    kind: str
    start_s: float
    end_s: float
    left_out: bool = False  # its pulses are not used


@dataclass(frozen=True)
class WideRun:
    """Fast beats that are wider than the patient's own, from the first to the last."""

    start_s: float
    end_s: float
    beats: int

    @property
    def rate_bpm(self) -> float:
        return 60 * (self.beats - 1) / (self.end_s - self.start_s)


@dataclass(frozen=True, eq=False)
class RPeaks:
    """One entry per QRS complex."""

    leads: tuple[str, ...]
    time_s: Floats
    lead: Ints  # which of `leads` each was marked on
    fault: Ints
    poor_spans: tuple[PoorSpan, ...]
    mark_delay_s: float = 0.0  # how long the marks usually come after the middle of the QRS
    wide_runs: tuple[WideRun, ...] = ()


@dataclass(frozen=True, eq=False)
class Pulses:
    """One entry per pulse of a PPG, pressure or tonometry channel. A point not found is NaN.

    Values are in the channel's unit, upright (negated if `inverted`), and not high-pass filtered.
    """

    channel: str
    inverted: bool
    foot_s: Floats
    upstroke_s: Floats  # steepest rise; for PPG, after the 0.5–5 Hz band-pass that defines PAT
    peak_s: Floats
    notch_s: Floats
    diastolic_peak_s: Floats
    end_s: Floats  # the next foot; NaN before a gap or a missed pulse
    foot_value: Floats  # DBP, for pressure
    peak_value: Floats  # SBP
    mean_value: Floats  # MAP, from foot to end
    systolic_area: Floats  # above zero, from foot to notch, in unit·s
    diastolic_area: Floats  # from notch to end
    max_slope: Floats  # in unit/s
    fault: Ints
    poor_spans: tuple[PoorSpan, ...]
    line_faults: tuple[LineFault, ...] = ()
    own_fault: Ints | None = None  # of a line's pulses, before its artefacts were named


@dataclass(frozen=True, eq=False)
class Detections:
    """All that the slow stage finds in one recording."""

    r_peaks: RPeaks | None
    pulses: dict[str, Pulses]  # by channel name; only channels in which pulses were found
    poor_spans: tuple[PoorSpan, ...]  # of every channel examined
    good_share: dict[str, float]  # of each examined channel's duration, 0 to 1
    warnings: tuple[str, ...]
    mean_trends: tuple[str, ...] = ()  # pressure channels that hold a mean, and so no beats


@dataclass(frozen=True, eq=False)
class Beats:
    """One entry per heartbeat that any channel saw, with its pulse in each channel."""

    time_s: Floats  # the R peak; without ECG, the pulse foot
    from_ecg: bool
    timing_channel: str | None  # the pulse channel that gave the times, without ECG
    fault: Ints  # of the beat itself; none if any channel saw it well
    marked: Bools  # good in the channel that times the beats; the rest are placed by another's lag
    pattern: Ints  # a Pattern
    interval_s: Floats  # since the previous beat; NaN after a gap or a missed beat
    hr_bpm: Floats  # NaN where it can't be trusted
    pat_ms: Floats  # likewise
    steady_pat_ms: Floats  # less the sawtooth of a monitor whose channels slip, where there is one
    pat_channel: str | None
    pressure_channel: str | None  # the best arterial pressure waveform
    pulse_index: dict[str, Ints]  # channel -> index into its Pulses, -1 where there is none
    unavailable: dict[str, str]  # "hr_bpm" or "pat_ms" -> why it is blank, and what would help
    warnings: tuple[str, ...]
    mark_delay_s: float = 0.0  # as in RPeaks
    stand_ins: tuple[str, ...] = ()  # the other channels that gave some of the intervals
    listed_in: str | None = None  # the column whose rows gave the beats, with no waveform
    miscounted: int = 0  # beats that such a table missed or counted twice

    def __len__(self) -> int:
        return len(self.time_s)

    @property
    def good(self) -> Bools:
        return self.fault == Fault.NONE

    def on_rows(self, time_s: Floats, own: Ints) -> "Beats":
        """On other rows. `own` is each one's beat, or −1 for a row that these channels missed."""
        blanks: dict[str, Any] = {
            "fault": Fault.UNSEEN,
            "marked": False,
            "pattern": Pattern.UNKNOWN,
        }
        blanks |= dict.fromkeys(("interval_s", "hr_bpm", "pat_ms", "steady_pat_ms"), np.nan)
        columns: dict[str, Any] = {n: taken(getattr(self, n), own, b) for n, b in blanks.items()}
        index = {name: taken(each, own, -1) for name, each in self.pulse_index.items()}
        return replace(self, time_s=time_s, pulse_index=index, **columns)


def taken(values: np.ndarray, index: Ints, blank: Any) -> Any:
    """The values at each index, and `blank` at −1."""
    return np.append(values, np.array(blank, dtype=values.dtype))[index]


def per_beat(pulses: Pulses, index: Ints, values: Floats) -> Floats:
    """Spread one value per pulse over the beats; NaN where the pulse is missing or faulty."""
    trusted = np.append(np.where(pulses.fault == Fault.NONE, values, np.nan), np.nan)
    return trusted[index]
