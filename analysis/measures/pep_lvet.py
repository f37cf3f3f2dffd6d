"""S1 and S2 in the seismocardiogram, and from them PEP, LVET and PTT.

After Franklin et al. (2023, doi:10.1038/s41551-023-01098-y). The paper marks the two sounds but
gives no detector. Here each is found on the mean beat of some minutes, and followed from there in
the mean beat of 12 s. The envelope is averaged, and not the wave, because S2 moves by enough to
cancel itself; and as a logarithm, so that a jolt counts little.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import minimum_filter1d

from analysis.beats.neighbours import is_peak, vertex
from analysis.core import Bools, Derived, Edits, Floats, Memo, Role, Signal, Span
from analysis.core.filters import band_pass, low_pass
from analysis.core.trends import running_median
from analysis.table.beat_table import AS_LISTED, BeatTable
from analysis.table.streams import Stream, first_series

COLUMNS = ("pep_ms", "lvet_ms", "ptt_ms")
BAND_HZ = (20.0, 90.0)  # lower down, filling and the next beat outweigh S2
ENVELOPE_HZ = 20.0
LOWEST_RATE_HZ = 80.0
STEP_S = 0.004
BIN_S, BINS_IN_BLOCK = 4.0, 30  # each is averaged with its two neighbours
FEWEST_BEATS = 6
S1_AFTER_R_S = (0.02, 0.17)
S2_AFTER_R_S = (0.28, 0.51)  # at 60 bpm; as QT does, it goes with the cube root of the interval
TROUGH_WITHIN_S, FOLLOWED_WITHIN_S = 0.08, 0.032
# Of the envelope at a sound to the troughs beside it. Few beats must show more: noise has peaks.
LEAST_RATIO, CHANCE_IN_ONE_BEAT = 1.25, 2.4
RIVAL = 0.75  # of S2's prominence: with a second peak so high, either could be the sound
_BATCH = 8192


@dataclass(frozen=True, eq=False)
class Sounds:
    """One entry per beat: the time from the R peak, NaN where the sound is not clear."""

    s1_s: Floats
    s2_s: Floats


def vibration(signal: Signal) -> Floats:
    return band_pass(signal.samples, signal.rate_hz, *BAND_HZ)


def find_sounds(signal: Signal, r_s: Floats, interval_s: Floats, good: Bools) -> Sounds:
    size = low_pass(np.abs(vibration(signal)), signal.rate_hz, ENVELOPE_HZ, order=2)
    envelope = replace(signal, samples=size)
    stretch = np.cbrt(running_median(r_s, interval_s, 3 * BIN_S))
    s1_s = _follow(envelope, r_s, good, np.ones(len(r_s)), S1_AFTER_R_S, rival=np.inf)
    # A beat that the next one cuts short would lend it its S1.
    whole = np.diff(r_s, append=np.inf) > stretch * S2_AFTER_R_S[1]
    s2_s = _follow(envelope, r_s, good & whole, stretch, S2_AFTER_R_S, RIVAL)
    return Sounds(np.where(good, s1_s, np.nan), np.where(good, s2_s, np.nan))


def _follow(
    envelope: Signal, r_s: Floats, counted: Bools, stretch: Floats, window_s: Span, rival: float
) -> Floats:
    """Return each beat's time to the sound in a window, which `stretch` scales for that beat."""
    lag_s = np.arange(window_s[0] - TROUGH_WITHIN_S, window_s[1] + TROUGH_WITHIN_S, STEP_S)
    bins, of_beat = np.unique(r_s // BIN_S, return_inverse=True)
    sums, size = np.zeros((len(bins), len(lag_s) + 1)), envelope.samples  # and a count
    for rows in np.array_split(np.flatnonzero(counted), len(r_s) // _BATCH + 1):
        at = (r_s[rows, None] + stretch[rows, None] * lag_s - envelope.start_s) * envelope.rate_hz
        seen = (at[:, 0] >= 0) & (at[:, -1] < len(size) - 1)
        rows, at, before = rows[seen], at[seen], at[seen].astype(int)
        beats = size[before] + (at - before) * (size[before + 1] - size[before])
        live = beats.mean(axis=1) > 0
        logs = np.log(np.maximum(beats[live] / beats[live].mean(axis=1, keepdims=True), 0.02))
        np.add.at(sums, of_beat[rows[live]], np.column_stack([logs, np.ones(len(logs))]))
    blocks, firsts, of_bin = np.unique(bins // BINS_IN_BLOCK, True, True)
    _, prominence, count = _mean_beats(blocks, np.add.reduceat(sums, firsts))
    prominence *= (lag_s >= window_s[0]) & (lag_s <= window_s[1])
    best = prominence.max(axis=1)
    apart = np.abs(lag_s - lag_s[prominence.argmax(axis=1), None]) / FOLLOWED_WITHIN_S
    plain = best > np.maximum(np.log(LEAST_RATIO), CHANCE_IN_ONE_BEAT / np.sqrt(count))
    plain &= (prominence * (apart > 2)).max(axis=1) / rival < best
    mean, prominence, count = _mean_beats(bins, sums)
    prominence *= ((apart <= 1) & plain[:, None])[of_bin]
    clear = (prominence.max(axis=1) > np.log(LEAST_RATIO)) & (count >= FEWEST_BEATS)
    sound_s = lag_s[0] + STEP_S * vertex(mean, (prominence / (1 + apart[of_bin])).argmax(axis=1))
    return stretch * np.where(clear, sound_s, np.nan)[of_beat]


def _mean_beats(numbers: Floats, sums: Floats) -> tuple[Floats, Floats, Floats]:
    """Return each row's mean with its neighbours, the prominence of its peaks, and its count."""
    pooled, adjacent = sums.copy(), np.flatnonzero(np.diff(numbers) == 1)
    pooled[adjacent] += sums[adjacent + 1]
    pooled[adjacent + 1] += sums[adjacent]
    count = np.maximum(pooled[:, -1], 1)
    mean, half = pooled[:, :-1] / count[:, None], round(TROUGH_WITHIN_S / STEP_S / 2)
    troughs = [minimum_filter1d(mean, 2 * half + 1, origin=side * half) for side in (-1, 1)]
    return mean, np.where(is_peak(mean), mean - np.maximum(*troughs), 0), count


def scg_channel(sensor: Stream) -> Signal | None:
    return max(sensor.recording.signals_of(Role.SCG), key=lambda s: s.rate_hz, default=None)


def derive(table: BeatTable, edits: Edits, memo: Memo) -> Derived:
    signal, beats = scg_channel(table.sensor), table.sensor.beats
    if signal is None and (listed := first_series([table.sensor], Role.PEP)):
        pep_ms = table.sensor.series_at(listed[1], table.time_s)
        ptt = Derived.of("PAT less PEP", ptt_ms=beats.pat_ms - pep_ms)
        return Derived.of(AS_LISTED, pep_ms=pep_ms) | ptt
    if signal is None or not beats.from_ecg or not len(beats) or len(signal.samples) < 2:
        return Derived()
    if signal.rate_hz < LOWEST_RATE_HZ:
        return Derived.missing(
            COLUMNS,
            f"‘{signal.name}’ is sampled at {signal.rate_hz:g} Hz, too slowly for heart sounds. "
            f"They take {LOWEST_RATE_HZ:g} Hz or more.",
        )
    sounds = memo(find_sounds, signal, beats.time_s, beats.interval_s, beats.marked)
    pep_ms, averaged = 1000 * sounds.s1_s, f"of ‘{signal.name}’, averaged over {3 * BIN_S:g} s"
    lvet_ms = 1000 * sounds.s2_s - pep_ms
    unclear = f"in the mean beat of ‘{signal.name}’. Check that the sensor lay on the sternum."
    if np.isnan(pep_ms).all():
        return Derived.missing(COLUMNS, f"No first heart sound stands out {unclear}")
    found = Derived.of(f"R peak to S1 {averaged}", pep_ms=pep_ms)
    found |= Derived.of("PAT less PEP", ptt_ms=beats.pat_ms - pep_ms)
    if np.isnan(lvet_ms).all():
        return found | Derived.missing(["lvet_ms"], f"No single second sound stands out {unclear}")
    return found | Derived.of(f"S1 to S2 {averaged}", lvet_ms=lvet_ms)
