"""MW delay: the lag of the capillary pulse behind the arterial pulse (Franklin et al. 2023).

Departs from the paper in two ways. Each window is tapered before the cross-correlation, so that
its edges don't pull the lag towards zero. With under four wavelengths, principal components can't
separate the two pulses, so the shortest is compared with the longest.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from analysis.arrays import Floats, Ints
from analysis.derived import Derived, Unavailable
from analysis.filters import band_pass
from analysis.memo import Memo
from analysis.recording import Signal
from analysis.roles import Role
from analysis.streams import Stream
from analysis.trends import sample_nearest
from analysis.wording import listing

WINDOW_S = 5.0
STEP_S = 2.5
RATE_HZ = 50.0
BAND_HZ = (0.5, 5.0)
LONGEST_LAG_S = 0.2
CAPILLARY_NM = 535.0  # light up to here reaches only the capillaries
LEAST_SPREAD_NM = 50.0
FEWEST_FOR_COMPONENTS = 4
LEAST_GOOD_SHARE = 0.3
LEAST_CORRELATION = 0.8
_BATCH = 2048
NEEDS = (
    "Needs PPG at two or more wavelengths: a short one (blue or green) and a long one (red or "
    "infrared)."
)


@dataclass(frozen=True, eq=False)
class Delays:
    """One entry per window."""

    time_s: Floats
    delay_ms: Floats
    motion: Floats  # the second component's share of the variance


def live_channels(sensor: Stream) -> tuple[Signal, ...]:
    """The PPG channels that carry a pulse, shortest wavelength first."""
    channels = sensor.recording.signals_of(Role.PPG)
    known = [signal for signal in channels if signal.wavelength_nm]
    if len({signal.wavelength_nm for signal in known}) < 2:
        hint = " Set each channel’s wavelength under Files." if len(channels) > 1 else ""
        raise Unavailable(NEEDS + hint)
    share = sensor.detections.good_share
    live = [s for s in known if s.name in sensor.detections.pulses]
    live = [s for s in live if share[s.name] >= LEAST_GOOD_SHARE]
    wavelengths = [signal.wavelength_nm or 0.0 for signal in live]
    if len(live) < 2 or np.ptp(wavelengths) < LEAST_SPREAD_NM:
        dead = [f"‘{signal.name}’" for signal in known if signal not in live]
        verb = "is" if len(dead) == 1 else "are"
        raise Unavailable(
            f"{listing(dead)} {verb} dead, saturated or noisy. {NEEDS}" if dead else NEEDS
        )
    return tuple(live[i] for i in np.argsort(wavelengths))


def uses_components(channels: tuple[Signal, ...]) -> bool:
    return len(channels) >= FEWEST_FOR_COMPONENTS and 0 < _short(channels) <= len(channels) / 2


def _short(channels: tuple[Signal, ...]) -> int:
    return sum((signal.wavelength_nm or 0.0) <= CAPILLARY_NM for signal in channels)


def measure_delays(channels: tuple[Signal, ...]) -> Delays:
    start_s, end_s = max(s.start_s for s in channels), min(s.end_s for s in channels)
    grid_s = np.arange(start_s, end_s, 1 / RATE_HZ)
    waves = np.array([_on_grid(signal, grid_s) for signal in channels])
    length = round(WINDOW_S * RATE_HZ)
    firsts = np.arange(0, len(grid_s) - length + 1, round(STEP_S * RATE_HZ))
    delay_ms, motion = np.full((2, len(firsts)), np.nan)
    for at in range(0, len(firsts), _BATCH):
        windows = waves[:, firsts[at : at + _BATCH, None] + np.arange(length)].swapaxes(0, 1)
        whole: Ints = np.flatnonzero((np.ptp(windows, axis=2) > 0).all(axis=1))
        if len(whole):
            capillary, arterial, motion[at + whole] = split_pulses(windows[whole], channels)
            delay_ms[at + whole] = lag_ms(capillary, arterial)
    return Delays(start_s + firsts / RATE_HZ + WINDOW_S / 2, delay_ms, motion)


def _on_grid(signal: Signal, grid_s: Floats) -> Floats:
    filtered = band_pass(signal.samples, signal.rate_hz, *BAND_HZ)
    position = (grid_s - signal.start_s) * signal.rate_hz
    return np.interp(position, np.arange(len(filtered)), filtered).astype(np.float32)


def split_pulses(windows: Floats, channels: tuple[Signal, ...]) -> tuple[Floats, Floats, Floats]:
    """Capillary pulse, arterial pulse and motion index of windows × channels × samples."""
    z = (windows - windows.mean(axis=2, keepdims=True)) / windows.std(axis=2, keepdims=True)
    z *= np.where((z * z[:, :1]).sum(axis=2, keepdims=True) < 0, -1, 1)
    everything, motion = _first_component(z)
    if not uses_components(channels):
        return z[:, 0], z[:, -1], motion
    capillary, _ = _first_component(z[:, : _short(channels)])
    # Raw scores: rescaling both to unit variance first would add a false offset of about 80 ms.
    return capillary, everything - capillary, motion


def _first_component(z: Floats) -> tuple[Floats, Floats]:
    variances, vectors = np.linalg.eigh(z @ z.swapaxes(1, 2))
    loadings = vectors[:, :, -1] * np.sign(vectors[:, :, -1].sum(axis=1, keepdims=True))
    second = variances[:, -2:-1].sum(axis=1) / variances.sum(axis=1)
    return (loadings[:, None] @ z)[:, 0], second


def lag_ms(late: Floats, early: Floats) -> Floats:
    """How far each row of `late` trails that of `early`; NaN where they are not alike."""
    taper = np.hanning(late.shape[1])
    late, early = late * taper, early * taper
    reach = round(LONGEST_LAG_S * RATE_HZ)
    size = fft.next_fast_len(late.shape[1] + reach, real=True)
    circular = fft.irfft(fft.rfft(late, size) * fft.rfft(early, size).conj(), size)
    scale = np.linalg.norm(late, axis=1) * np.linalg.norm(early, axis=1)
    correlation = circular[:, np.arange(-reach, reach + 1)] / np.maximum(scale, 1e-12)[:, None]
    best = correlation[:, 1:-1].argmax(axis=1) + 1
    before, peak, after = (correlation[np.arange(len(best)), best + i] for i in (-1, 0, 1))
    fraction = (after - before) / np.maximum(2 * (2 * peak - before - after), 1e-12)
    clear = (peak >= LEAST_CORRELATION) & (np.abs(fraction) <= 0.5)
    return np.where(clear, 1000 * (best - reach + fraction) / RATE_HZ, np.nan)


def derive_mw_delay(sensor: Stream, memo: Memo) -> Derived:
    try:
        channels = live_channels(sensor)
    except Unavailable as reason:
        return Derived.missing(["mw_delay_ms"], str(reason))
    delays = memo(measure_delays, channels)
    delay_ms = sample_nearest(delays.time_s, delays.delay_ms, sensor.beats.time_s, STEP_S)
    for signal in (channels[0], channels[-1]):
        pulses = sensor.detections.pulses[signal.name]
        index = sensor.beats.pulse_index[signal.name]
        delay_ms[(index < 0) | (pulses.fault[index] != 0)] = np.nan
    if uses_components(channels):
        source = f"principal components of {len(channels)} wavelengths"
    else:
        source = f"plain lag of ‘{channels[0].name}’ behind ‘{channels[-1].name}’"
    return Derived.of(source, mw_delay_ms=delay_ms)
