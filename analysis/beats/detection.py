"""The slow stage: every beat in every channel of a recording."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.beats.ecg.r_peaks import detect_r_peaks
from analysis.beats.pulse.damping import line_faults
from analysis.beats.pulse.line_stops import line_stops
from analysis.beats.pulse.pulses import detect_pulses
from analysis.beats.pulse.transducer import transducer_moves
from analysis.beats.spans import merged, overlaid, with_spans
from analysis.beats.types import FAULT_LABELS, Detections, Fault, PoorSpan, Pulses, RPeaks
from analysis.core import Memo, Recording, Role, Signal
from analysis.core.memo import no_memo
from analysis.core.parallel import together
from analysis.core.spans import inside
from analysis.core.trends import median

PULSE_ROLES = (Role.PPG, Role.ABP, Role.TONOMETRY)
SHORTEST_S = 2.0
LOWEST_ECG_HZ = 50.0
LOWEST_PULSE_HZ = 10.0
MOSTLY_POOR = 0.5
MOST_LOST = 0.2  # of a channel, without a warning
GOOD_ENOUGH = 0.9
NIRS_SEARCH_S = 36 * 3600.0  # of signal, over all the channels tried
FASTEST_TREND_HZ = 25.0
TREND_RANGE_MMHG = (25.0, 200.0)
LEAST_PULSE_MMHG = 10.0
CUFF_RANGE_S = (6.0, 120.0)
CUFF_RETURN = 0.6  # the first pulses under a deflating cuff are below this share of the usual


def detect(recording: Recording, memo: Memo = no_memo) -> Detections:
    """Find R peaks and pulses. A channel that has none gets a warning that says why."""
    warnings: list[str] = []
    good_share: dict[str, float] = {}
    usable = []
    mean_trends = tuple(s.name for s in recording.signals_of(Role.ABP) if _is_mean_trend(s))
    for signal in recording.signals_of(Role.ECG, *PULSE_ROLES):
        if signal.name in mean_trends:
            continue
        good_share[signal.name] = 0.0
        if obstacle := memo(_why_unusable, signal):
            warnings.append(obstacle)
        else:
            usable.append(signal)

    leads = tuple(signal for signal in usable if signal.role == Role.ECG)
    waves = [signal for signal in usable if signal.role != Role.ECG]
    found, trains = together(
        lambda: memo(detect_r_peaks, leads) if leads else None,
        lambda: [memo(detect_pulses, signal) for signal in waves],
    )
    spans: list[PoorSpan] = []
    r_peaks = None
    if found:
        r_peaks = found if len(found.time_s) else None
        duration_s = max(lead.end_s for lead in leads) - min(lead.start_s for lead in leads)
        share = _good_share(found.poor_spans, duration_s) if r_peaks else 0.0
        good_share |= dict.fromkeys(found.leads, share)
        spans += found.poor_spans
        warnings += _quality_warnings(
            found.leads, "ECG", r_peaks is not None, share, found.poor_spans
        )

    pulses = {}
    for signal, train in zip(waves, trains, strict=True):
        if signal.role == Role.ABP and signal.unit == "mmHg":
            train = memo(_with_line_artefacts, signal, train)
        else:
            train = _with_cuff_inflations(train, r_peaks)
        if len(train.foot_s):
            pulses[signal.name] = train
            good_share[signal.name] = _good_share(train.poor_spans, signal.duration_s)
        spans += train.poor_spans
        share = good_share[signal.name]
        warnings += _quality_warnings(
            [signal.name], "pulse", signal.name in pulses, share, train.poor_spans
        )
    has_ppg = any(signal.name in pulses for signal in recording.signals_of(Role.PPG))
    if not has_ppg and (found_in_nirs := _nirs_pulse(recording, memo)):
        train, good_share[found_in_nirs[0].channel] = found_in_nirs
        pulses[train.channel] = train
        spans += train.poor_spans
    return Detections(r_peaks, pulses, tuple(spans), good_share, tuple(warnings), mean_trends)


def _is_mean_trend(signal: Signal) -> bool:
    """Return whether a slowly sampled pressure is a mean: plausible, and with no pulse."""
    size = max(2, round(SHORTEST_S * signal.rate_hz))
    if signal.rate_hz > FASTEST_TREND_HZ or len(signal.samples) < size:
        return False
    rows = signal.samples[: len(signal.samples) // size * size].reshape(-1, size)
    swing = np.ptp(np.where(np.isfinite(rows), rows, np.nan), axis=1)
    plausible = TREND_RANGE_MMHG[0] < median(rows[:, 0]) < TREND_RANGE_MMHG[1]
    return plausible and np.nanmax(swing, initial=0) > 0 and median(swing) < LEAST_PULSE_MMHG


def _nirs_pulse(recording: Recording, memo: Memo) -> tuple[Pulses, float] | None:
    """The pulses of one NIRS channel, and its good share. Many carry none, which is no fault.

    Short distances and long wavelengths are tried first: their pulse is the strongest.
    """
    signals = sorted(
        recording.signals_of(Role.NIRS),
        key=lambda signal: (signal.distance_mm or np.inf, -(signal.wavelength_nm or 0)),
    )
    best, budget_s = None, NIRS_SEARCH_S
    for signal in signals:
        if memo(_why_unusable, signal):
            continue
        train = memo(detect_pulses, signal)
        share = _good_share(train.poor_spans, signal.duration_s) if len(train.foot_s) else 0.0
        if share > (best[1] if best else MOSTLY_POOR):
            best = train, share
        budget_s -= signal.duration_s
        if share >= GOOD_ENOUGH or budget_s <= 0:
            break
    return best


def _why_unusable(signal: Signal) -> str | None:
    lowest_hz = LOWEST_ECG_HZ if signal.role == Role.ECG else LOWEST_PULSE_HZ
    if signal.duration_s < SHORTEST_S:
        return (
            f"‘{signal.name}’ lasts only {signal.duration_s:.1f} s, too short to find beats in. "
            "Add a longer recording."
        )
    if signal.rate_hz < lowest_hz:
        return (
            f"‘{signal.name}’ has {signal.rate_hz:.3g} samples a second, and finding beats takes "
            f"{lowest_hz:.0f}. Export the waveform at its full rate, or check its role under Files."
        )
    # A live channel shows it at once, which spares reading all of it.
    looks = (signal.samples[:10_000], signal.samples)
    if not any(np.fmax.reduce(some) > np.fmin.reduce(some) for some in looks):
        state = "empty" if np.isnan(np.fmin.reduce(signal.samples)) else "flat"
        return (
            f"‘{signal.name}’ is {state} throughout, so it has no beats. The sensor may have been "
            "off or saturated; choose another channel under Files."
        )
    return None


def _good_share(spans: Sequence[PoorSpan], duration_s: float) -> float:
    return max(0.0, 1 - sum(span.end_s - span.start_s for span in spans) / duration_s)


def _quality_warnings(
    names: Sequence[str], kind: str, found: bool, share: float, spans: Sequence[PoorSpan]
) -> list[str]:
    quoted = ", ".join(f"‘{name}’" for name in names)
    if not found:
        sought = "heartbeats" if kind == "ECG" else "pulse wave"
        return [
            f"No {sought} found in {quoted}: the signal is too short or too noisy, or is something "
            f"else. Choose the {kind} channel under Files."
        ]
    if share >= 1 - MOST_LOST:
        return []
    chief = max(Fault, key=lambda f: sum(s.end_s - s.start_s for s in spans if s.fault == f))
    return [
        f"Only {share:.0%} of {quoted} is usable (mostly: {FAULT_LABELS[chief]}). "
        "What depends on it is blank elsewhere."
    ]


def _with_line_artefacts(signal: Signal, pulses: Pulses) -> Pulses:
    """Mark flushes, zeroing, cuffs, damping and transducer moves, from the line alone."""
    pulses = replace(with_spans(pulses, line_stops(signal, pulses)), own_fault=pulses.fault)
    faults = line_faults(signal, pulses)
    damped = [PoorSpan(signal.name, f.start_s, f.end_s, Fault.DAMPED) for f in faults if f.left_out]
    pulses = with_spans(pulses, merged([*damped, *transducer_moves(pulses)]))
    return replace(pulses, line_faults=faults)


def overruled(detections: Detections, span: PoorSpan) -> Detections:
    """Apply the reviewer's verdict on a span of one channel. Fault.NONE keeps the span."""
    if pulses := detections.pulses.get(span.channel):
        return _with_pulses(detections, with_spans(pulses, [span]))
    if (r_peaks := detections.r_peaks) and span.channel in r_peaks.leads:
        fault = np.where(inside(r_peaks.time_s, [span.span]), span.fault, r_peaks.fault).astype(
            np.int8
        )
        runs = tuple(
            run for run in r_peaks.wide_runs if not span.start_s < run.start_s < span.end_s
        )
        spans = overlaid(r_peaks.poor_spans, [span])
        return replace(
            detections, r_peaks=replace(r_peaks, fault=fault, poor_spans=spans, wide_runs=runs)
        )
    return detections


def relabelled(
    detections: Detections, line: Pulses, cleared: Sequence[PoorSpan], named: Sequence[PoorSpan]
) -> Detections:
    """Relabel some of a line's artefact spans. Pulses in `cleared` get their own faults back."""
    if line.own_fault is None or not (cleared or named):
        return detections
    fault = np.where(inside(line.peak_s, [s.span for s in cleared]), line.own_fault, line.fault)
    kept = overlaid([each for each in line.poor_spans if each not in cleared], named)
    return _with_pulses(detections, replace(line, fault=fault, poor_spans=kept))


def _with_pulses(detections: Detections, pulses: Pulses) -> Detections:
    channel = pulses.channel
    others = (span for span in detections.poor_spans if span.channel != channel)
    spans = (*others, *pulses.poor_spans)
    return replace(detections, pulses=detections.pulses | {channel: pulses}, poor_spans=spans)


def _with_cuff_inflations(pulses: Pulses, r_peaks: RPeaks | None) -> Pulses:
    """Mark as a cuff each stretch where the pulse fades and returns while the ECG beats on."""
    if r_peaks is None or not len(pulses.foot_s):
        return pulses
    height = pulses.peak_value - pulses.foot_value
    fault, spans = pulses.fault.copy(), list(pulses.poor_spans)
    for number, span in enumerate(spans):
        duration_s = span.end_s - span.start_s
        if span.fault != Fault.FLAT or not CUFF_RANGE_S[0] < duration_s < CUFF_RANGE_S[1]:
            continue
        beats = np.ptp(np.searchsorted(r_peaks.time_s, [span.start_s, span.end_s]))
        first, after = np.searchsorted(pulses.peak_s, [span.start_s, span.end_s])
        if beats < duration_s / 2 or first == 0 or after == len(height):
            continue
        weak = height[after : after + 60] < CUFF_RETURN * np.median(
            height[max(0, first - 30) : first]
        )
        if weak[0] and not weak.all():
            fault[after : after + weak.argmin()] = Fault.CUFF
            following_s = spans[number + 1].start_s if number + 1 < len(spans) else np.inf
            end_s = min(float(pulses.foot_s[after + weak.argmin()]), following_s)
            spans[number] = replace(span, fault=Fault.CUFF, end_s=end_s)
    return replace(pulses, fault=fault, poor_spans=tuple(spans))
