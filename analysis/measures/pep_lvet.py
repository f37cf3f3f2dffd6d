"""S1 and S2 in the seismocardiogram, and from them PEP, LVET and PTT (Franklin et al. 2023).

The paper marks the two sounds but gives no detector. Here each is the peak of the vibration's
energy, averaged over the beats of 12 s. Energy is averaged, and not the wave, because S2 moves from
beat to beat by enough to cancel itself.
"""

from dataclasses import dataclass

import numpy as np

from analysis.core.arrays import Bools, Floats
from analysis.core.derived import Derived
from analysis.core.edits import Edits
from analysis.core.filters import band_pass, low_pass
from analysis.core.memo import Memo
from analysis.core.recording import Signal
from analysis.core.roles import Role
from analysis.table.beat_table import AS_LISTED, BeatTable
from analysis.table.streams import Stream, first_series

COLUMNS = ("pep_ms", "lvet_ms", "ptt_ms")
BAND_HZ = (10.0, 45.0)
ENVELOPE_HZ = 15.0
LOWEST_RATE_HZ = 80.0
STEP_S = 0.004
AFTER_R_S = np.arange(0, 0.8, STEP_S)
BIN_S = 4.0  # an ensemble is a bin and its two neighbours
FEWEST_BEATS = 6
S1_AFTER_R_S = (0.02, 0.2)
S2_AFTER_S1_S = (0.13, 0.52)
LEAST_PROMINENCE = 3.0  # a sound's energy, over that of the cycle's quiet quarter
_BATCH = 8192


@dataclass(frozen=True, eq=False)
class Sounds:
    """One entry per beat: the time from the R peak, NaN where the sound is not clear."""

    s1_s: Floats
    s2_s: Floats


def vibration(signal: Signal) -> Floats:
    return band_pass(signal.samples, signal.rate_hz, *BAND_HZ)


def find_sounds(signal: Signal, r_s: Floats, interval_s: Floats, good: Bools) -> Sounds:
    energy = low_pass(np.square(vibration(signal)), signal.rate_hz, ENVELOPE_HZ, order=2)
    bins, of_beat = np.unique(r_s // BIN_S, return_inverse=True)
    sums = np.zeros((len(bins), len(AFTER_R_S) + 2))  # the energy, the interval and a count
    for at in range(0, len(r_s), _BATCH):
        some = slice(at, at + _BATCH)
        position = (r_s[some, None] + AFTER_R_S - signal.start_s) * signal.rate_hz
        before = position.astype(int).clip(0, len(energy) - 2)
        beats = energy[before] + (position - before) * (energy[before + 1] - energy[before])
        level = beats.mean(axis=1)
        fit = good[some] & (level > 0) & np.isfinite(interval_s[some])
        fit &= (position[:, 0] >= 0) & (position[:, -1] < len(energy))
        # Each beat counts alike, so that one jolt can't drown the rest.
        shapes = beats[fit] / level[fit, None]
        rows = np.column_stack([shapes, interval_s[some][fit], np.ones(len(shapes))])
        np.add.at(sums, of_beat[some][fit], rows)
    pooled, adjacent = sums.copy(), np.flatnonzero(np.diff(bins) == 1)
    pooled[adjacent] += sums[adjacent + 1]
    pooled[adjacent + 1] += sums[adjacent]
    counts = pooled[:, -1:]
    ensemble, cycle_s = np.hsplit(pooled[:, :-1] / np.maximum(counts, 1), [-1])
    floor = np.where(counts[:, 0] >= FEWEST_BEATS, np.quantile(ensemble, 0.25, axis=1), np.inf)
    s1_s = _peak_s(ensemble, floor, *S1_AFTER_R_S)
    earliest_s, latest_s = (s1_s[:, None] + after_s for after_s in S2_AFTER_S1_S)
    s2_s = _peak_s(ensemble, floor, earliest_s, np.minimum(latest_s, cycle_s))
    return Sounds(*(np.where(good, sound_s[of_beat], np.nan) for sound_s in (s1_s, s2_s)))


def _peak_s(
    ensemble: Floats, floor: Floats, earliest_s: Floats | float, latest_s: Floats | float
) -> Floats:
    inside = (earliest_s <= AFTER_R_S) & (latest_s >= AFTER_R_S)
    best = np.where(inside, ensemble, 0)[:, 1:-1].argmax(axis=1) + 1
    before, peak, after = (ensemble[np.arange(len(best)), best + i] for i in (-1, 0, 1))
    fraction = (after - before) / np.maximum(2 * (2 * peak - before - after), 1e-12)
    clear = (best > 1) & (peak > LEAST_PROMINENCE * floor) & (np.abs(fraction) <= 0.5)
    return np.where(clear, (best + fraction) * STEP_S, np.nan)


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
    return (
        Derived.of(f"R peak to S1 {averaged}", pep_ms=pep_ms)
        | Derived.of(f"S1 to S2 {averaged}", lvet_ms=1000 * sounds.s2_s - pep_ms)
        | Derived.of("PAT less PEP", ptt_ms=beats.pat_ms - pep_ms)
    )
