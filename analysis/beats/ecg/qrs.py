"""Finding QRS complexes in all leads at once, each weighted by how clean it is at the moment."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from analysis.beats import picking
from analysis.beats.chunks import Chunk, chunks, join, resampled, select
from analysis.beats.neighbours import TINY, rolling_median
from analysis.beats.picking import Rules
from analysis.core import Floats, Signal
from analysis.core.filters import band_pass, without_hum
from analysis.core.parallel import in_parallel

# Wide ventricular beats show best in the first, and a small QRS among tall P and T waves in the
# second. Each band of each lead votes as a channel of its own.
QRS_BANDS_HZ = ((6.0, 22.0), (13.0, 38.0))
QRS_RULES = Rules(refractory_s=0.2, sure=0.33, faint=0.14, echo_s=0.36, echo=0.5)
BOXCAR = np.full(9, 1 / 9)
NOISE_SAMPLES = picking.BLOCK // 2
# Contrast is a beat's height over the quiet between beats. That of noise alone is about 2.
NOISE_CONTRAST = 2.5
BEST_CONTRAST = 30.0
# In asystole the level would sink to the P waves or the noise; it is held at this share of the
# highest level that a clean ECG sustains on either side.
LOWEST_LEVEL = 0.5
CLEAN_CONTRAST = 6.0
MEMORY_BLOCKS = 45
SPIKE_HALF_WIDTH_S = 0.008
SPIKE_RATIO = 4.0


@dataclass(frozen=True, eq=False)
class Complexes:
    """The middle of each QRS, to the nearest few milliseconds."""

    time_s: Floats
    contrast: Floats  # a column per lead


def find_complexes(leads: Sequence[Signal]) -> Complexes:
    """Return candidates for beats, before any test of their shapes."""
    return join(in_parallel(lambda chunk: _scan(leads, chunk), chunks(leads, picking.GRID_HZ)))


def cleaned(samples: Floats, rate_hz: float) -> Floats:
    """Return the samples without mains hum and pacing spikes."""
    return without_spikes(without_hum(samples, rate_hz), rate_hz)


def without_spikes(samples: Floats, rate_hz: float) -> Floats:
    """Interpolate, in place, across pacing spikes: deflections far narrower than any R wave."""
    half = round(SPIKE_HALF_WIDTH_S * rate_hz)
    if rate_hz < 100 or len(samples) <= 6 * half:
        return samples
    height = np.abs(samples[half:-half] - (samples[: -2 * half] + samples[2 * half :]) / 2)
    usual = height[::17][np.isfinite(height[::17])]
    if not len(usual):
        return samples
    tall = np.flatnonzero(height[half:-half] > 15 * np.median(usual)) + 2 * half
    around = samples[tall[:, None] + half * np.array([-2, -1, 1, 2])]
    spikes = tall[height[tall - half] > SPIKE_RATIO * np.ptp(around, axis=1)]
    line = np.linspace(samples[spikes - half], samples[spikes + half], 2 * half + 1, axis=1)
    samples[spikes[:, None] + np.arange(-half, half + 1)] = line
    return samples


def _scan(leads: Sequence[Signal], chunk: Chunk) -> Complexes:
    envelopes = [envelope for lead in leads for envelope in _envelopes(lead, chunk)]
    count = len(envelopes[0])
    fused, weights = np.zeros(count), np.full(count, TINY)
    noises = []
    for envelope in envelopes:
        level = picking.beat_level(envelope)
        seconds = picking.blocks(envelope).reshape(-1, NOISE_SAMPLES)
        quiet = np.partition(seconds, NOISE_SAMPLES // 3, axis=1)[:, NOISE_SAMPLES // 3]
        noises.append(quiet + np.repeat(level, 2) / 1000 + TINY)
        contrast = np.clip(np.repeat(level, 2) / noises[-1], 0, BEST_CONTRAST)
        floored = _floored(level, contrast.reshape(-1, 2).min(axis=1)) + TINY
        # A lead that has faded must not outvote the others.
        trust = (np.maximum(contrast - NOISE_CONTRAST, 0.01) * (level / floored).repeat(2)) ** 2
        weight = picking.spread_over(trust, count, NOISE_SAMPLES) * (envelope > 0)
        fused += weight * envelope / picking.spread_over(floored, count)
        weights += weight
    fused /= weights
    index = picking.pick(fused, QRS_RULES)
    contrasts = [
        envelope[index] / picking.spread(noise, index, NOISE_SAMPLES)
        for envelope, noise in zip(envelopes, noises, strict=True)
    ]
    by_lead = np.reshape(contrasts, (len(leads), len(QRS_BANDS_HZ), len(index))).max(axis=1).T
    found = Complexes(chunk.start_s + index / picking.GRID_HZ, by_lead)
    return select(found, chunk.owns(found.time_s))


def _envelopes(lead: Signal, chunk: Chunk) -> Iterator[Floats]:
    """The amplitude in each band; zero in gaps and where the lead holds one value."""
    samples = resampled(lead, chunk, picking.GRID_HZ, cleaned)
    rows = picking.blocks(samples)
    moving = np.fmax.reduce(rows, axis=1) > np.fmin.reduce(rows, axis=1)
    live = moving.repeat(picking.BLOCK)[: len(samples)] & np.isfinite(samples)
    for edges_hz in QRS_BANDS_HZ:
        band = np.where(live, band_pass(samples, picking.GRID_HZ, *edges_hz, order=2), 0)
        band[np.isnan(band)] = 0
        power = np.pad(band * band, len(BOXCAR) - 1, mode="symmetric")
        yield np.sqrt(np.convolve(np.convolve(power, BOXCAR, "valid"), BOXCAR, "valid")) * live


def _floored(level: Floats, contrast: Floats) -> Floats:
    from scipy.ndimage import maximum_filter1d

    sustained = rolling_median(level * (contrast > CLEAN_CONTRAST), 11)
    return np.maximum(level, LOWEST_LEVEL * maximum_filter1d(sustained, MEMORY_BLOCKS))
