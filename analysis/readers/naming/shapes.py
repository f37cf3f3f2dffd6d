"""A role suggested by the waveform, for channels with names such as "Ch2".

A few stretches vote. An ECG repeats with the heart and has much of its power in sharp spikes, each
with the same slower waves around it, which a trigger or a stimulus lacks. A pulse repeats with the
heart, is smooth, and rises faster than it falls. Breathing is slower.
"""

from collections import Counter

import numpy as np

from analysis.core import Floats, Role
from analysis.readers.draft import Trace
from analysis.readers.naming.names import Choice
from analysis.readers.naming.role_specs import RoleSpec
from analysis.readers.naming.units import factor_to, is_arbitrary

STRETCH_S = 24
SHORTEST_S = 5
STRETCHES = 7
FEWEST_LEVELS = 8  # fewer is a trigger or a dead channel
FASTEST_HZ = 250  # anything faster is averaged down first
SLOWEST_ECG_HZ = 60
SLOWEST_PULSE_HZ = 15
LOWEST_MEAN_MMHG = 45  # under it, a pulse is as likely the pulmonary artery's
BEAT_S = (0.3, 2.0)
BREATH_S = (1.6, 10.0)
_LOOKS = {
    Role.ECG: "sharp spikes at a heart's rate, as in an ECG",
    Role.ABP: "pulses with the values of arterial pressure",
    Role.PPG: "smooth pulses at a heart's rate, as in a PPG",
    Role.RESP: "slow waves at the rate of breathing",
}


def role_from_shape(trace: Trace, rate_hz: float) -> Choice | None:
    values = trace.values
    length = min(len(values), int(STRETCH_S * rate_hz))
    if not np.isfinite(values[:length]).all():
        values = values[np.isfinite(values)]
        length = min(len(values), length)
    if length < SHORTEST_S * rate_hz:
        return None
    to_mmhg = factor_to(Role.ABP, trace.unit)
    is_electrical = factor_to(Role.ECG, trace.unit) or trace.unit.lower() in ("ohm", "na", "%")
    if not (to_mmhg or is_electrical or is_arbitrary(trace.unit)):
        return None  # a flow or a displacement pulses too
    step = max(1, int(rate_hz // FASTEST_HZ))
    lowest_mmhg = LOWEST_MEAN_MMHG if to_mmhg or not trace.unit else np.inf
    votes: Counter[Role | None] = Counter()
    for first in np.unique(np.linspace(0, len(values) - length, STRETCHES).astype(int)):
        stretch = values[first : first + length // step * step].astype(float)
        counts_up = np.mean(np.diff(stretch) >= 0) > 0.98
        if (
            np.isfinite(stretch).all()
            and len(np.unique(stretch)) >= FEWEST_LEVELS
            and not counts_up
        ):
            stretch = stretch.reshape(-1, step).mean(axis=1) * (to_mmhg or 1)
            votes[_judge(stretch, rate_hz / step, lowest_mmhg)] += 1
    role, count = max(
        ((r, n) for r, n in votes.items() if r), key=lambda vote: vote[1], default=(None, 0)
    )
    # A pressure that isn't arterial is venous, pulmonary or of the airway.
    if role is None or count <= votes.total() / 2 or (to_mmhg and role is not Role.ABP):
        return None
    return Choice(
        RoleSpec(role), f"A guess from the waveform: {_LOOKS[role]}. Please check it.", True
    )


def _judge(values: Floats, rate_hz: float, lowest_mmhg: float) -> Role | None:
    level = values - np.linspace(values[0], values[-1], len(values))
    spectrum = np.fft.rfft(level - level.mean())
    frequency_hz = np.fft.rfftfreq(len(values), 1 / rate_hz)

    def band(low_hz: float, high_hz: float) -> Floats:
        inside = (frequency_hz >= low_hz) & (frequency_hz < high_hz)
        return np.fft.irfft(spectrum * inside, len(values))

    slow, beat, sharp = band(0.1, 0.65), band(0.65, 8), band(8, 35)
    if rate_hz >= SLOWEST_ECG_HZ and sharp.var() > 0.08 * beat.var():
        energy = np.convolve(sharp**2, np.hanning(int(0.2 * rate_hz)), "same")
        spiky = _moment(sharp, 4) > 4.5 and _moment(band(0.65, 35), 4) > 3.2
        if spiky and _repeats(np.sqrt(energy), rate_hz, BEAT_S) > 0.25:
            return Role.ECG if _has_slow_waves(values, energy, rate_hz) else None
    smooth = sharp.var() < 0.08 * beat.var() and beat.var() > 0.3 * slow.var()
    smooth &= np.percentile(np.abs(np.diff(values)), 99.8) < 0.8 * np.ptp(values)
    if rate_hz >= SLOWEST_PULSE_HZ and smooth and _repeats(beat, rate_hz, BEAT_S) > 0.35:
        lean = _moment(np.diff(beat), 3)
        low, high = np.percentile(values, [5, 95])
        if lean > 0.4 and lowest_mmhg < values.mean() < 160 and low > 25 and 12 < high - low < 140:
            return Role.ABP
        if abs(lean) > 0.4:
            return Role.PPG
    if slow.var() > 2 * (beat.var() + sharp.var()) and _repeats(slow, rate_hz, BREATH_S) > 0.45:
        return Role.RESP if slow.var() > 0.5 * values.var() else None
    return None


def _has_slow_waves(values: Floats, energy: Floats, rate_hz: float) -> bool:
    """Whether the spikes keep coming, and odd and even ones share a P or T wave."""
    from scipy.signal import find_peaks

    peaks, _ = find_peaks(energy, 0.15 * np.percentile(energy, 98), distance=BEAT_S[0] * rate_hz)
    if len(peaks) < 4 or np.diff([0, *peaks, len(values)]).max() > 2 * BEAT_S[1] * rate_hz:
        return False
    clear, interval = round(0.1 * rate_hz), int(np.median(np.diff(peaks)))
    reach = min(interval - clear, round(0.5 * rate_hz))
    peaks = peaks[(peaks >= reach) & (peaks < len(values) - reach)]
    if len(peaks) < 4:
        return False
    around = values[peaks[:, None] + np.arange(-reach, reach)]
    around -= np.median(around, axis=1, keepdims=True)
    window = np.hanning(round(0.06 * rate_hz) + 2)
    height = np.ptp(np.median(around, axis=0))
    for side in (around[:, reach + clear :], around[:, : reach - clear]):
        odd, even = (
            np.convolve(np.median(side[k::2], axis=0), window / window.sum(), "valid")
            for k in (0, 1)
        )
        if np.ptp(odd + even) / 2 > 0.025 * height and np.std(odd + even) > 2 * np.std(odd - even):
            return True
    return False


def _moment(values: Floats, order: int) -> float:
    return float(np.mean(((values - values.mean()) / (values.std() or 1)) ** order))


def _repeats(values: Floats, rate_hz: float, periods_s: tuple[float, float]) -> float:
    """The highest autocorrelation at these periods, after it has first fallen through zero."""
    power = np.abs(np.fft.rfft(values - values.mean(), 2 * len(values))) ** 2
    correlation = np.fft.irfft(power)[: len(values) // 2]
    first = max(int(periods_s[0] * rate_hz), int(np.argmax(correlation < 0)))
    return float(
        correlation[first : int(periods_s[1] * rate_hz)].max(initial=0) / (correlation[0] or 1)
    )
