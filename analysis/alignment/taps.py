"""Alignment by taps or button presses that both devices felt."""

import numpy as np

from analysis.alignment.types import Alignment, Candidate, Rhythm
from analysis.beats.neighbours import rolling_median
from analysis.core import Bools, Floats, Ints, Memo, Recording, Role, Signal
from analysis.core.trends import nearest

MOTION_ROLES = (Role.ACCEL, Role.SCG)
OTHER_ROLES = (Role.ECG, Role.PPG, Role.ABP, Role.TONOMETRY, Role.NIRS, Role.RESP)
LOWEST_RATE_HZ = 20.0
BIN_S = 0.02
BINS_AT_ONCE = 2**15
BLOCK_BINS = 100  # long enough to hold a heartbeat, which a tap must stand above
TAP_RATIO = 4.0
SHORTEST_SPACING_S = 0.15
MOST_TAPS = 60
TOLERANCE_S = 0.05
LARGEST_DRIFT = 500e-6
FEWEST_TAPS = 3
LARGEST_CHANCE = 0.01


def taps_of(recording: Recording, memo: Memo) -> Floats:
    """Button presses, and spikes in the motion channels or, failing those, in any waveform."""
    found = [presses_in(s.time_s, s.values) for s in recording.series_of(Role.BUTTON)]
    found += [memo(find_presses, signal) for signal in recording.signals_of(Role.BUTTON)]
    shaken = recording.signals_of(*MOTION_ROLES) or recording.signals_of(*OTHER_ROLES)
    if recording.signals_of(*MOTION_ROLES) or not any(map(len, found)):
        found += [memo(find_taps, signal) for signal in shaken]
    time_s = np.sort(np.concatenate([np.empty(0), *found]))
    return time_s[np.diff(time_s, prepend=-np.inf) > SHORTEST_SPACING_S]


def find_presses(signal: Signal) -> Floats:
    """When a button channel leaves its resting value."""
    return signal.start_s + _onsets(signal.samples) / signal.rate_hz


def find_taps(signal: Signal) -> Floats:
    """Brief jolts, several times sharper than anything that the channel usually holds."""
    from scipy.signal import find_peaks

    width = max(1, round(BIN_S * signal.rate_hz))
    if signal.rate_hz < LOWEST_RATE_HZ or len(signal.samples) <= width * BLOCK_BINS:
        return np.empty(0)
    parts = []
    for first in range(0, len(signal.samples) - 1, width * BINS_AT_ONCE):
        samples = signal.samples[first : first + width * BINS_AT_ONCE + 1]
        with np.errstate(invalid="ignore", over="ignore"):
            step = np.nan_to_num(np.abs(np.diff(samples)), posinf=0)
        parts.append(np.maximum.reduceat(step, np.arange(0, len(step), width)))
    jolt = np.concatenate(parts)
    tops = np.maximum.reduceat(jolt, np.arange(0, len(jolt), BLOCK_BINS)).astype(float)
    usual = np.maximum(rolling_median(tops, 15), max(np.median(tops), tops.max() / 1000))
    bin_s = width / signal.rate_hz
    threshold = TAP_RATIO * usual.repeat(BLOCK_BINS)[: len(jolt)]
    peaks = find_peaks(jolt, threshold, distance=max(1, SHORTEST_SPACING_S / bin_s))[0]
    # A tap has died away within a moment, and a movement has not.
    around = np.rint(np.array([-0.12, -0.09, 0.12, 0.15]) / bin_s).astype(int)
    peaks = peaks[jolt.take(peaks[:, None] + around, mode="clip").max(axis=1) < jolt[peaks] / 2]
    peaks = np.sort(peaks[np.argsort(-jolt[peaks])[:MOST_TAPS]])
    return signal.start_s + (peaks + 0.5) * bin_s


def by_taps(sensor: Rhythm, reference: Rhythm) -> Alignment | None:
    """The offset that pairs the most taps. None unless both have some."""
    own_s, other_s = (_outermost(rhythm.tap_s) for rhythm in (sensor, reference))
    if not len(own_s) or not len(other_s):
        return None
    # Each row supposes that one tap of each is the same tap.
    offset_s = (own_s[:, None] - other_s).ravel()
    anchor_s = np.tile(other_s, len(own_s))
    expected_s = offset_s[:, None] + other_s
    miss_s = own_s[nearest(own_s, expected_s)] - expected_s
    since_s = other_s - anchor_s[:, None]
    near = np.abs(miss_s) < TOLERANCE_S + LARGEST_DRIFT * np.abs(since_s)
    count = np.zeros(len(offset_s), dtype=int)
    paired = np.zeros(near.shape, dtype=bool)
    for drift in _drifts(float(np.ptp(other_s))):
        fits = near & (np.abs(miss_s - drift * since_s) < TOLERANCE_S)
        better = fits.sum(axis=1) > count
        paired[better], count[better] = fits[better], fits[better].sum(axis=1)

    ranked = _distinct(count, paired, nearest(own_s, expected_s))
    best = ranked[0]
    time_s, lead_s = other_s[paired[best]], (offset_s[best] + miss_s[best])[paired[best]]
    drift, found_s = 0.0, float(np.median(lead_s))
    if np.ptp(lead_s) > TOLERANCE_S and np.ptp(lead_s) < 2 * LARGEST_DRIFT * np.ptp(time_s):
        drift, found_s = map(float, np.polyfit(time_s, lead_s, 1))
    next_best = count[ranked[1]] if len(ranked) > 1 else 0
    confident = bool(
        count[best] >= FEWEST_TAPS
        and count[best] > next_best
        and _chance(own_s, other_s, int(count[best])) < LARGEST_CHANCE
    )
    if confident:
        note = f"Matched {count[best]} taps that both devices felt."
    else:
        note = (
            f"At best {count[best]} of the taps pair up, which could be chance. It takes three or "
            "more, unevenly spaced, felt by both devices."
        )
    candidates = [Candidate(float(offset_s[row]), float(count[row])) for row in ranked[1:]]
    shown = np.argsort(-count, kind="stable")[:1000]
    shown = shown[np.argsort(offset_s[shown])]
    return Alignment(
        offset_s=found_s,
        drift_ppm=1e6 * drift if confident else 0.0,
        confident=confident,
        method="taps",
        note=note,
        candidates=(Candidate(found_s, float(count[best])), *candidates),
        score_offset_s=(offset_s[shown, None] + [-TOLERANCE_S / 50, 0, TOLERANCE_S / 50]).ravel(),
        score=(count[shown, None] * np.array([0.0, 1.0, 0.0])).ravel(),
    )


def _onsets(values: Floats) -> Ints:
    known = values[np.isfinite(values)]
    if not len(known):
        return np.empty(0, dtype=int)
    distance = np.abs(values - np.median(known))
    pressed = distance > np.nanmax(distance) / 2
    return np.flatnonzero(pressed[1:] & ~pressed[:-1]) + 1


def presses_in(time_s: Floats, values: Floats) -> Floats:
    """A list that holds one value throughout has a row per press."""
    if len(values) and np.ptp(values) == 0:
        return time_s if values[0] and len(values) <= MOST_TAPS else np.empty(0)
    return time_s[_onsets(values)]


def _outermost(tap_s: Floats) -> Floats:
    """Devices are tapped together as a recording starts and ends."""
    half = MOST_TAPS // 2
    return tap_s if len(tap_s) <= MOST_TAPS else np.concatenate([tap_s[:half], tap_s[-half:]])


def _drifts(span_s: float) -> Floats:
    """From zero outwards, so that a tie goes to the smaller."""
    steps = min(400, int(LARGEST_DRIFT * span_s / TOLERANCE_S) + 1)
    drifts = np.linspace(-LARGEST_DRIFT, LARGEST_DRIFT, 2 * steps + 1)
    return drifts[np.argsort(np.abs(drifts))]


def _distinct(count: Ints, paired: Bools, partner: Ints) -> list[int]:
    """The best few rows that share no pair of taps with a better one."""
    ranked: list[int] = []
    free = np.ones(len(count), dtype=bool)
    while free.any() and len(ranked) < 6:
        row = int(np.where(free, count, -1).argmax())
        ranked.append(row)
        free &= ~(paired & paired[row] & (partner == partner[row])).any(axis=1)
    return ranked


def _chance(own_s: Floats, other_s: Floats, count: int) -> float:
    """Roughly how many matches this good unrelated taps would give.

    Taps come in bursts, so the odds of a stray pairing are taken from their spacing, not their
    number. One lone burst in each recording is itself evidence, and is not held against them.
    """
    from scipy.stats import binom

    fewer, more = sorted((own_s, other_s), key=len)
    if count == len(fewer) and len(more) <= 2 * count:
        return 0.0
    odds = min(1.0, 2 * TOLERANCE_S / float(np.median(np.diff(more))))
    return float(len(fewer) * len(more) / count * binom.sf(count - 2, len(fewer) - 1, odds))
