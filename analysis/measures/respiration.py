"""Respiration rate: from a respiration channel, else from how breathing modulates other signals.

Franklin et al. (2023, doi:10.1038/s41551-023-01098-y) report a rate but no method. Here every
modulation gives a spectrum in each window; the spectra are added, the clearer counting for more,
and the rate is left blank unless modulations of different kinds agree on it.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft
from scipy.ndimage import uniform_filter1d

from analysis.beats.types import Beats, Detections, per_beat
from analysis.core import Bools, Derived, Edits, Floats, Memo, Recording, Role, Signal
from analysis.core.filters import band_pass, block_means
from analysis.core.parallel import in_parallel
from analysis.core.trends import running_median, sample_nearest
from analysis.core.wording import listing
from analysis.table.beat_table import BeatTable

GRID_HZ = 4.0
WINDOW_S, STEP_S = 32.0, 4.0
FFT_SIZE = 512
RATES_PER_MIN = (4.0, 60.0)
# Blood pressure's own waves, at about 6 a minute, move the heart and the pulse as breathing does.
SLOW_WAVES_HZ = 0.13
MECHANICAL = ("QRS size", "ECG level", "motion")  # the kinds that they leave alone
# A slow breath is brief, so its overtones can be stronger than its own rate, by this much.
OVERTONE_RATIO = 2.0
AGREE_PER_MIN = 2.0
LEAST_COVERAGE = 0.75
LONGEST_BRIDGED_S = 3.0
LEAST_CLARITY = 0.45  # the share of a spectrum that lies at the rate
LEAST_CHANNEL_CLARITY = 0.3
LEAST_MAJORITY = 0.5  # of the modulations' weight
FEWEST_KINDS = 2
POOLED_WINDOWS = 5
SMOOTHING_S = 20.0
MOST_LEADS = 3
QRS_HALF_S = 0.05
BATCH = 1024  # windows

_RATES = 60 * fft.rfftfreq(FFT_SIZE, 1 / GRID_HZ)
_IN_BAND = (RATES_PER_MIN[0] <= _RATES) & (RATES_PER_MIN[1] >= _RATES)
_PEAK_BINS = 2 * round(AGREE_PER_MIN / _RATES[1]) + 1


@dataclass(frozen=True, eq=False)
class Breathing:
    """One entry per window."""

    time_s: Floats
    per_min: Floats
    origins: tuple[str, ...] = ()


def _grid_s(end_s: float) -> Floats:
    return np.arange(0, max(end_s, WINDOW_S), 1 / GRID_HZ)


def _middles_s(windows: int) -> Floats:
    return WINDOW_S / 2 + STEP_S * np.arange(windows)


def _slow_wave(signal: Signal, grid_s: Floats) -> Floats:
    """A sampled channel on the grid, by means over each step."""
    middle_s, means = block_means(signal, 1 / GRID_HZ)
    if not len(means):
        return np.full(len(grid_s), np.nan)
    return np.interp(grid_s, middle_s, means, np.nan, np.nan)


def _beat_wave(time_s: Floats, values: Floats, grid_s: Floats) -> Floats:
    known = np.isfinite(values)
    if known.sum() < 2:
        return np.full(len(grid_s), np.nan)
    time_s, values = time_s[known], values[known]
    gap_s = np.diff(time_s, prepend=-np.inf, append=np.inf)[np.searchsorted(time_s, grid_s)]
    return np.where(gap_s <= LONGEST_BRIDGED_S, np.interp(grid_s, time_s, values), np.nan)


def _windowed(wave: Floats, lowest_hz: float) -> tuple[Floats, Bools]:
    """A view of the filtered wave's windows, and those in which it is neither missing nor flat."""
    length, step = round(WINDOW_S * GRID_HZ), round(STEP_S * GRID_HZ)
    known = np.isfinite(wave)
    covered = sliding_window_view(known, length)[::step].mean(axis=1) >= LEAST_COVERAGE
    filtered: Floats = np.zeros(len(wave))
    if covered.any():
        bridged = np.interp(np.arange(len(wave)), np.flatnonzero(known), wave[known])
        covered &= np.ptp(sliding_window_view(bridged, length)[::step], axis=1) > 0
        filtered = band_pass(bridged, GRID_HZ, lowest_hz, RATES_PER_MIN[1] / 60, order=2)
    return sliding_window_view(filtered.astype(np.float32), length)[::step], covered


def _in_batches(work: Callable[[slice], Floats], count: int) -> Floats:
    """`work` gives a column for each window. It sees a few beyond those that are kept, to pool."""

    def batch(first: int) -> Floats:
        start = max(first - POOLED_WINDOWS, 0)
        return work(slice(start, first + BATCH + POOLED_WINDOWS))[..., first - start :][..., :BATCH]

    return np.concatenate(in_parallel(batch, range(0, count, BATCH)), axis=-1)


def _spectra(windows: Floats, covered: Bools) -> Floats:
    """Windows × rates, each summing to 1; all zero where not covered."""
    # One artefact would otherwise spread over the whole spectrum.
    limit = 2.5 * np.abs(windows).mean(axis=1, keepdims=True)
    windows = windows.clip(-limit, limit) / np.maximum(limit, 1e-30)
    windows -= windows.mean(axis=1, keepdims=True)
    taper = np.sqrt(np.hanning(windows.shape[1])).astype(np.float32)
    power = np.square(np.abs(fft.rfft(windows * taper, FFT_SIZE)[:, _IN_BAND]))
    return power * covered[:, None] / np.maximum(power.sum(axis=1, keepdims=True), 1e-30)


def _near(spectra: Floats) -> Floats:
    """The share of each spectrum that agrees with each rate."""
    return _PEAK_BINS * uniform_filter1d(spectra, _PEAK_BINS, axis=-1, mode="constant")


def _best_rate(near: Floats) -> tuple[np.ndarray, np.ndarray]:
    """Each window's strongest rate, and its fundamental: itself, unless it is an overtone."""
    windows, rates = np.arange(len(near)), _RATES[_IN_BAND]
    strongest = near.argmax(axis=1)
    fundamental = strongest.copy()
    for overtone in (2, 3):
        lower = np.searchsorted(rates, rates[strongest] / overtone - _RATES[1] / 2)
        found = OVERTONE_RATIO * near[windows, lower] >= near[windows, strongest]
        # The peak must stand apart from the overtone's, and not be the skirt of a broad one.
        found &= (
            near[windows, np.searchsorted(rates, 1.5 * rates[lower]).clip(0, strongest)]
            < near[windows, lower]
        )
        fundamental = np.where(found & (lower > 0), lower, fundamental)
    return strongest, fundamental


def _rate_at(spectra: Floats, best: np.ndarray) -> Floats:
    """The centre of the power around each window's best rate."""
    windows = np.arange(len(best))
    weight = _near(spectra)[windows, best]
    return _near(spectra * _RATES[_IN_BAND])[windows, best] / np.maximum(weight, 1e-9)


def channel_rate(signal: Signal) -> Breathing:
    wave = _slow_wave(signal, _grid_s(signal.end_s))
    windows, covered = _windowed(wave, RATES_PER_MIN[0] / 60)

    def rates(some: slice) -> Floats:
        spectra = _spectra(windows[some], covered[some])
        near = _near(spectra)
        _, best = _best_rate(uniform_filter1d(near, POOLED_WINDOWS, axis=0))
        rate = _rate_at(spectra, best)
        return np.where((near.max(axis=1) >= LEAST_CHANNEL_CLARITY) & (rate > 0), rate, np.nan)

    return Breathing(_middles_s(len(covered)), _in_batches(rates, len(covered)))


def _modulations(
    recording: Recording, detections: Detections, beats: Beats, grid_s: Floats
) -> Iterator[tuple[str, str, Floats]]:
    """The origin, the kind and the wave of each."""

    def wave(values: Floats) -> Floats:
        return _beat_wave(beats.time_s, np.where(beats.marked, values, np.nan), grid_s)

    yield "ECG" if beats.from_ecg else "pulse", "rhythm", wave(beats.hr_bpm)
    for lead in recording.signals_of(Role.ECG)[:MOST_LEADS] if beats.from_ecg else ():
        reach = max(round(QRS_HALF_S * lead.rate_hz), 1)
        at = np.rint((beats.time_s - lead.start_s) * lead.rate_hz).astype(int)
        around = np.arange(-reach, reach + 1, reach // 16 + 1)
        complexes = lead.samples.take(at[:, None] + around, mode="clip")
        yield "ECG", "QRS size", wave(complexes.std(axis=1))
        yield "ECG", "ECG level", wave(complexes.mean(axis=1))
    for channel in filter(None, (beats.pat_channel or beats.timing_channel,)):
        pulses, index = detections.pulses[channel], beats.pulse_index[channel]
        for kind, values in (
            ("pulse size", pulses.peak_value - pulses.foot_value),
            ("pulse level", pulses.foot_value),
        ):
            yield "pulse", kind, wave(per_beat(pulses, index, values))
        if beats.from_ecg:
            yield "pulse", "arrival", wave(beats.steady_pat_ms)
    for signal in recording.signals_of(Role.SCG, Role.ACCEL)[:MOST_LEADS]:
        yield "chest motion", "motion", _slow_wave(signal, grid_s)


def fused_rate(recording: Recording, detections: Detections, beats: Beats) -> Breathing:
    grid_s = _grid_s(float(beats.time_s[-1]))
    origins, kinds, waves = zip(*_modulations(recording, detections, beats, grid_s), strict=True)
    lowest_hz = [RATES_PER_MIN[0] / 60 if kind in MECHANICAL else SLOW_WAVES_HZ for kind in kinds]
    windowed = in_parallel(lambda pair: _windowed(*pair), zip(waves, lowest_hz, strict=True))

    def fuse(some: slice) -> Floats:
        return _fused(
            np.array([_spectra(w[some], covered[some]) for w, covered in windowed]), kinds
        )

    rate, *agrees = _in_batches(fuse, len(windowed[0][1]))
    heard = (origin for origin, each in zip(origins, agrees, strict=True) if each.any())
    return Breathing(_middles_s(len(rate)), rate, tuple(dict.fromkeys(heard)))


def _fused(spectra: Floats, kinds: Sequence[str]) -> Floats:
    """A row of rates, and then for each modulation a row of whether it agrees."""
    near = _near(spectra)
    weights = near.max(axis=2) ** 3
    fused = np.einsum("mw,mwr->wr", weights, spectra)
    strongest, best = _best_rate(_near(uniform_filter1d(fused, POOLED_WINDOWS, axis=0)))
    # Noise has a peak in every window too, but not at the same rate for long.
    pooled, windows = uniform_filter1d(near, POOLED_WINDOWS, axis=1), np.arange(len(best))
    lasting = pooled[:, windows, best] + (strongest != best) * pooled[:, windows, strongest]
    agrees = (lasting >= LEAST_CLARITY) & (weights > 0)
    kinds_agreeing = sum(agrees[np.array(kinds) == kind].any(axis=0) for kind in set(kinds))
    majority = (weights * agrees).sum(axis=0) >= LEAST_MAJORITY * weights.sum(axis=0)
    rate = np.where(majority & (kinds_agreeing >= FEWEST_KINDS), _rate_at(fused, best), np.nan)
    return np.vstack([rate, agrees])


def derive(table: BeatTable, edits: Edits, memo: Memo) -> Derived:
    sensor, time_s = table.sensor, table.time_s
    if not len(time_s):
        return Derived()
    channels = [(memo(channel_rate, s), s.name) for s in sensor.recording.signals_of(Role.RESP)]
    channels = [pair for pair in channels if np.isfinite(pair[0].per_min).any()]
    if channels:
        found, name = max(channels, key=lambda pair: np.isfinite(pair[0].per_min).sum())
        source = f"the respiration channel ‘{name}’"
    else:
        found = memo(fused_rate, sensor.recording, sensor.detections, sensor.beats)
        source = f"estimated from how breathing modulates the {listing(found.origins)}"
    if not np.isfinite(found.per_min).any():
        return Derived.missing(
            ["resp_per_min"],
            "No breathing rhythm is shared by the ECG and the pulse. Needs a respiration channel, "
            f"or over {WINDOW_S:g} s of both in a regular rhythm.",
        )
    # The first and last beats lie half a window from any window's middle.
    reach_s = WINDOW_S / 2 + STEP_S
    smooth = running_median(found.time_s, found.per_min, SMOOTHING_S)
    smooth = np.where(np.isfinite(found.per_min), smooth, np.nan)
    return Derived.of(source, resp_per_min=sample_nearest(found.time_s, smooth, time_s, reach_s))
