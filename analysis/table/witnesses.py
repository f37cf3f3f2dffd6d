"""What the case's other channels say of the heart, where a line loses its pulse.

A cuff on the arm and a stopped heart give the same run-off. What is around it tells them apart.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from analysis.beats.pauses import PAUSE_S, is_connected, still_ecg
from analysis.beats.types import SEEN, Fault, PoorSpan, Pulses, WideRun
from analysis.core import Floats, Role, Signal, Span
from analysis.core.filters import low_pass
from analysis.core.trends import median, median_between
from analysis.table.streams import Stream

# Set on the tilt tests, the two arrests among the alarms, and the cuffs of the operations.
BEFORE_S, FEWEST_BEFORE, HEARD_S = 30.0, 8, 30.0
SLOWED, RACED, SLOW_BPM, FAST_BPM = 0.65, 1.4, 50.0, 140.0
HELD_S, LEAST_RECORDED_BPM = 3.0, 5.0  # a recorded HR has spikes, and 0 for no value
PERFUSED_RATE, PERFUSED_SIZE, NO_PULSES = (0.5, 1.4), 0.3, 0.2
SAME_RATE, SAME_SIZE = 0.15, 0.7
SLID, RECOVERED, RECOVERS_IN_S = 0.85, 0.8, 120.0  # shares of the earlier mean pressure
PULSE_SHARE, LEAST_PULSE_MMHG = 0.15, 4.0  # the smallest rise that is still a pulse
OPEN_TO_AIR_MMHG = 5.0
LONGEST_READ_S = 3600.0


class Beating(Enum):
    WENT_ON = "went on"
    STOPPED = "stopped"
    SLOWED = "slowed"
    RACED = "ran fast"
    WIDE = "was fast and wide"
    DISORGANISED = "was disorganised"


class Cause(Enum):
    PATIENT = "the patient’s"
    CUFF = "a cuff"
    BLOCKED = "a blocked line"
    DOUBTFUL = "doubtful"


@dataclass(frozen=True)
class Witnessed:
    """One channel's word. The rate is the slowest or the fastest, where that is the point."""

    witness: Role  # ECG, HR or PPG
    heart: Beating
    rate_bpm: float = np.nan


def accounts(streams: Sequence[Stream], span: Span) -> list[Witnessed]:
    """Of each channel that was working just before, the ECG's first."""
    found: list[Witnessed] = []
    for ask in (_by_ecg, _by_recorded_rate, _by_pleth):
        for stream in streams:
            start_s, end_s = stream.from_sensor(np.array(span)).tolist()
            found += ask(stream, start_s, min(end_s, start_s + HEARD_S))
    return found


def second_opinion(
    streams: Sequence[Stream], line: Stream, pulses: Pulses
) -> tuple[list[PoorSpan], list[PoorSpan]]:
    """The line's cuffs that the rest of the case does not bear out, and where it was blocked."""
    not_cuffs, blocked = [], []
    has_pleth = any(each.recording.signals_of(Role.PPG) for each in streams)
    for each in pulses.poor_spans:
        if each.fault == Fault.CUFF:
            if cause_of_stop(streams, line, pulses, each.span, True) is not Cause.CUFF:
                not_cuffs.append(each)
        elif (
            has_pleth
            and each.fault in (Fault.FLAT, Fault.MOTION)
            and each.end_s - each.start_s >= PAUSE_S
            and cause_of_stop(streams, line, pulses, each.span, False) is Cause.BLOCKED
        ):
            blocked.append(replace(each, fault=Fault.BLOCKED))
    return not_cuffs, blocked


def cause_of_stop(
    streams: Sequence[Stream], line: Stream, pulses: Pulses, span: Span, like_a_cuff: bool
) -> Cause:
    """Why a line lost its pulse in a span, which is on the line's own clock."""
    signal = line.recording.signal(pulses.channel)
    stop = longest_stop(signal, pulses, span)
    heard = stop if stop[1] - stop[0] >= PAUSE_S else span
    said = accounts(streams, tuple(line.to_sensor(np.array(heard)).tolist()))
    pleth = {each.heart for each in said if each.witness is Role.PPG}
    heart = {each.heart for each in said if each.witness is not Role.PPG}
    if Beating.WENT_ON in pleth:
        return Cause.CUFF if like_a_cuff else Cause.BLOCKED if heard is stop else Cause.DOUBTFUL
    if heart - {Beating.WENT_ON}:
        return Cause.PATIENT
    good = pulses.fault == Fault.NONE
    time_s, mean = pulses.foot_s[good], pulses.mean_value[good]
    earlier, before, after, later = (
        median_between(time_s, mean, edge_s + first_s, edge_s + last_s)
        for edge_s, first_s, last_s in (
            (span[0], -120, -30), (span[0], -8, 0), (span[1], 0, 15), (span[1], 0, RECOVERS_IN_S),
        )
    )  # fmt: skip
    slid, lingers = before < SLID * earlier, not after > RECOVERED * np.fmax(earlier, before)
    if like_a_cuff and not slid and (heart or not lingers):
        return Cause.CUFF
    gone = np.isnan(later) or span[1] - span[0] > RECOVERS_IN_S
    borne_out = (slid and lingers) or (Beating.STOPPED in pleth and gone)
    # A line and a pleth also stop together when both are taken off, and no artery reads zero.
    opened = (
        np.fmin.reduce(signal.between(span[0], span[1] + 10)[1], initial=np.inf) < OPEN_TO_AIR_MMHG
    )
    return Cause.PATIENT if borne_out and not opened else Cause.DOUBTFUL


def longest_stop(line: Signal, pulses: Pulses | None, span: Span) -> Span:
    """The longest part of a span with no rise that could be a pulse. On the line's own clock."""
    from scipy.signal import find_peaks

    end_s = min(span[1], span[0] + LONGEST_READ_S)
    time_s, samples = line.between(span[0], end_s)
    if len(samples) < 2 * line.rate_hz or not np.isfinite(samples).all():
        return span[0], span[0]
    usual = _heights(pulses, span[0] - 4 * BEFORE_S, span[0])[1] if pulses else np.empty(0)
    least = np.fmax(PULSE_SHARE * median(usual), LEAST_PULSE_MMHG)
    smooth = low_pass(samples.astype(float), line.rate_hz, min(5.0, line.rate_hz / 2.5))
    peaks = find_peaks(smooth, prominence=least, wlen=round(2 * line.rate_hz))[0]
    edges_s = np.concatenate(
        [time_s[:1], time_s[peaks], [span[1] if end_s < span[1] else time_s[-1]]]
    )
    longest = int(np.diff(edges_s).argmax())
    return float(edges_s[longest]), float(edges_s[longest + 1])


def wide_runs(streams: Sequence[Stream]) -> Iterator[WideRun]:
    """On the sensor's clock. Where a pulse goes on just as before, it was the electrodes."""
    for stream in streams:
        if r_peaks := stream.detections.r_peaks:
            for run in r_peaks.wide_runs:
                start_s, end_s = stream.to_sensor(np.array([run.start_s, run.end_s])).tolist()
                if not any(_undisturbed(each, start_s, end_s, run.rate_bpm) for each in streams):
                    yield WideRun(start_s, end_s, run.beats)
            return


def _undisturbed(stream: Stream, start_s: float, end_s: float, run_bpm: float) -> bool:
    start_s, end_s = stream.from_sensor(np.array([start_s, end_s])).tolist()
    for pulses in stream.detections.pulses.values():
        before_s, usual = _heights(pulses, start_s - BEFORE_S / 2, start_s)
        time_s, heights = _heights(pulses, start_s - 1, end_s + 2)
        usual_s = median(np.diff(before_s))
        if (
            len(time_s) > (end_s - start_s + 2) / usual_s
            and abs(run_bpm * usual_s / 60 - 1) > SAME_RATE
        ):
            on_time = np.abs(np.diff(time_s) / usual_s - 1) < SAME_RATE
            if on_time.all() and heights.min() > SAME_SIZE * median(usual):
                return True
    return False


def _heights(pulses: Pulses, start_s: float, end_s: float) -> tuple[Floats, Floats]:
    """The times and heights of the pulses that were heartbeats."""
    some = slice(*np.searchsorted(pulses.foot_s, [start_s, end_s]))
    seen = np.isin(pulses.fault[some], SEEN)
    return pulses.foot_s[some][seen], (pulses.peak_value[some] - pulses.foot_value[some])[seen]


def _by_ecg(stream: Stream, start_s: float, end_s: float) -> Iterator[Witnessed]:
    if not (r_peaks := stream.detections.r_peaks):
        return
    some = slice(*np.searchsorted(r_peaks.time_s, [start_s - BEFORE_S, end_s]))
    time_s = r_peaks.time_s[some][np.isin(r_peaks.fault[some], SEEN)]
    if (time_s < start_s).sum() < FEWEST_BEFORE:
        return
    usual_bpm = 60 / median(np.diff(time_s[time_s < start_s]))
    edges_s = np.concatenate([time_s[time_s < start_s][-1:], time_s[time_s >= start_s], [end_s]])
    gap = int(np.diff(edges_s).argmax())
    first_s, last_s = edges_s[gap : gap + 2].tolist()
    leads = [stream.recording.signal(name) for name in r_peaks.leads]
    wide = [run for run in r_peaks.wide_runs if run.end_s > start_s - 1 and run.start_s < end_s]
    wide_s = sum(min(run.end_s, end_s) - max(run.start_s, start_s) for run in wide)
    rate_bpm = 60 * (len(edges_s) - 2) / (end_s - start_s)
    if last_s - first_s >= PAUSE_S and any(still_ecg(lead, first_s, last_s) for lead in leads):
        yield Witnessed(Role.ECG, Beating.STOPPED)
    elif wide_s > (end_s - start_s) / 2:
        yield Witnessed(Role.ECG, Beating.WIDE, wide[0].rate_bpm)
    elif last_s - first_s >= PAUSE_S:
        # Diathermy looks the same, but hardly starts with the pulse's loss and lasts as long.
        in_step = last_s - first_s > (end_s - start_s) / 2 and (
            wide or abs(first_s - start_s) < PAUSE_S
        )
        if in_step and any(is_connected(lead, first_s, last_s) for lead in leads):
            yield Witnessed(Role.ECG, Beating.DISORGANISED)
    else:
        yield _by_rate(Role.ECG, usual_bpm, rate_bpm, rate_bpm)


def _by_recorded_rate(stream: Stream, start_s: float, end_s: float) -> Iterator[Witnessed]:
    from scipy.ndimage import maximum_filter1d, minimum_filter1d

    if not (trend := stream.trend_of(Role.HR, "HR", "bpm")) or not trend.is_quick:
        return
    start_s, end_s = stream.to_sensor(np.array([start_s, end_s])).tolist()
    usual_bpm = trend.median((start_s - 120, start_s - 5))
    during = trend.between(start_s - 2, end_s)[1]
    during = during[during >= LEAST_RECORDED_BPM]
    if usual_bpm > 0 and len(during):
        held = max(round(HELD_S / trend.step_s), 1)
        slowest = maximum_filter1d(during, held).min()
        fastest = minimum_filter1d(during, held).max()
        yield _by_rate(Role.HR, usual_bpm, float(slowest), float(fastest))


def _by_rate(witness: Role, usual_bpm: float, slowest: float, fastest: float) -> Witnessed:
    if slowest < min(SLOWED * usual_bpm, SLOW_BPM):
        return Witnessed(witness, Beating.SLOWED, slowest)
    if fastest > max(RACED * usual_bpm, FAST_BPM):
        return Witnessed(witness, Beating.RACED, fastest)
    return Witnessed(witness, Beating.WENT_ON, slowest)


def _by_pleth(stream: Stream, start_s: float, end_s: float) -> Iterator[Witnessed]:
    for signal in stream.recording.signals_of(Role.PPG):
        if pulses := stream.detections.pulses.get(signal.name):
            before_s, usual = _heights(pulses, start_s - BEFORE_S, start_s)
            if len(before_s) < FEWEST_BEFORE or end_s > signal.end_s + 1:
                continue
            _, heights = _heights(pulses, start_s, end_s)
            full = (heights > PERFUSED_SIZE * median(usual)).sum()
            share = full * median(np.diff(before_s)) / (end_s - start_s)
            if PERFUSED_RATE[0] < share < PERFUSED_RATE[1]:
                yield Witnessed(Role.PPG, Beating.WENT_ON)
            elif share < NO_PULSES:
                yield Witnessed(Role.PPG, Beating.STOPPED)
