"""MW delay: the lag of the capillary pulse behind the arterial pulse.

After Franklin et al. (2023, doi:10.1038/s41551-023-01098-y). Departs from the paper in two ways.
Each window is tapered before the cross-correlation, so that its edges don't pull the lag towards
zero. With under four wavelengths, principal components can't separate the two pulses, so the
shortest is compared with the longest. So it is when most of the longer wavelengths are deep, unlike
the paper's: the subtraction then overstates the delay.

The motion index is the second component's share of the short wavelengths, as in the paper. With
only one short wavelength, it is that share of the two pulses once their lag is taken out.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from analysis.core import Derived, Edits, Floats, Ints, Memo, Role, Signal, Unavailable
from analysis.core.filters import band_pass
from analysis.core.trends import median, sample_nearest
from analysis.core.wording import listing
from analysis.table.beat_table import BeatTable
from analysis.table.streams import Stream

WINDOW_S = 5.0
STEP_S = 2.5
RATE_HZ = 50.0
BAND_HZ = (0.5, 5.0)
LONGEST_LAG_S = 0.2
CAPILLARY_NM = 535.0  # light up to here reaches only the capillaries
DEEP_NM = 620.0  # beyond here it reaches the arteries
LEAST_SPREAD_NM = 50.0
FEWEST_FOR_COMPONENTS = 4
LEAST_GOOD_SHARE = 0.3
LEAST_CORRELATION = 0.8
# A window is disturbed when its motion index is over this, and this many times the usual.
STILL_PCT, DISTURBED_RATIO = 1.0, 5.0
SETTLING_S = 20.0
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
    motion_pct: Floats


@dataclass(frozen=True, eq=False)
class Window:
    """What lies behind one value: upright, standardised waves."""

    time_s: Floats
    channels: tuple[Signal, ...]
    waves: Floats  # channels × samples
    capillary: Floats
    arterial: Floats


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
        alike = f"Wavelengths within {LEAST_SPREAD_NM:g} nm of each other reach the same depth."
        cause = f"{listing(dead)} {verb} dead, saturated or noisy." if dead else alike
        raise Unavailable(f"{cause} {NEEDS}")
    return tuple(live[i] for i in np.argsort(wavelengths))


def uses_components(channels: tuple[Signal, ...]) -> bool:
    short, deep = _short(channels), sum((s.wavelength_nm or 0.0) > DEEP_NM for s in channels)
    between = len(channels) - short - deep
    return (
        len(channels) >= FEWEST_FOR_COMPONENTS
        and 0 < short <= len(channels) / 2
        and between >= deep
    )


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
            z = _standardised(windows[whole])
            delay_ms[at + whole], likeness = lag_ms(*split_pulses(z, channels))
            short = z[:, : _short(channels)]
            motion[at + whole] = (
                _first_component(short)[1] if short.shape[1] > 1 else (1 - likeness) / 2
            )
    motion_pct = 100 * motion.clip(0, 1)
    usual_pct = median(motion_pct[np.isfinite(delay_ms)])
    delay_ms[motion_pct > max(STILL_PCT, DISTURBED_RATIO * usual_pct)] = np.nan
    return Delays(start_s + firsts / RATE_HZ + WINDOW_S / 2, delay_ms, motion_pct)


def window_at(sensor: Stream, at_s: float) -> Window:
    """The window whose delay a beat at this time is given."""
    channels = live_channels(sensor)
    start_s, end_s = max(s.start_s for s in channels), min(s.end_s for s in channels)
    last = (end_s - start_s - WINDOW_S) // STEP_S
    first_s = start_s + STEP_S * max(min(round((at_s - start_s - WINDOW_S / 2) / STEP_S), last), 0)
    grid_s = first_s + np.arange(round(WINDOW_S * RATE_HZ)) / RATE_HZ
    waves = []
    for signal in channels:
        time_s, samples = signal.between(first_s - SETTLING_S, grid_s[-1] + SETTLING_S)
        if len(time_s):
            waves.append(_on_grid(replace(signal, samples=samples, start_s=time_s[0]), grid_s))
    if len(waves) < len(channels) or not (np.ptp(waves, axis=1) > 0).all():
        raise Unavailable("A channel has a gap here. Move the cursor.")
    z = _standardised(np.array([waves]))
    if sensor.detections.pulses[channels[0].name].inverted:
        z = -z
    capillary, arterial = (pulse[0] / pulse.std() for pulse in split_pulses(z, channels))
    return Window(grid_s, channels, z[0], capillary, arterial)


def _on_grid(signal: Signal, grid_s: Floats) -> Floats:
    filtered = band_pass(signal.samples, signal.rate_hz, *BAND_HZ)
    position = (grid_s - signal.start_s) * signal.rate_hz
    return np.interp(position, np.arange(len(filtered)), filtered).astype(np.float32)


def _standardised(windows: Floats) -> Floats:
    """Windows × channels × samples, each of unit variance and the same way up as the first."""
    z = (windows - windows.mean(axis=2, keepdims=True)) / windows.std(axis=2, keepdims=True)
    z *= np.where((z * z[:, :1]).sum(axis=2, keepdims=True) < 0, -1, 1)
    return z


def split_pulses(z: Floats, channels: tuple[Signal, ...]) -> tuple[Floats, Floats]:
    """The capillary and the arterial pulse of each standardised window."""
    if not uses_components(channels):
        return z[:, 0], z[:, -1]
    everything, _ = _first_component(z)
    capillary, _ = _first_component(z[:, : _short(channels)])
    # Raw scores: rescaling both to unit variance first would add a false offset of about 80 ms.
    return capillary, everything - capillary


def _first_component(z: Floats) -> tuple[Floats, Floats]:
    variances, vectors = np.linalg.eigh(z @ z.swapaxes(1, 2))
    loadings = vectors[:, :, -1] * np.sign(vectors[:, :, -1].sum(axis=1, keepdims=True))
    second = variances[:, -2:-1].sum(axis=1) / variances.sum(axis=1)
    return (loadings[:, None] @ z)[:, 0], second


def lag_ms(late: Floats, early: Floats) -> tuple[Floats, Floats]:
    """How far each row of `late` trails that of `early` (NaN if unalike), and their correlation."""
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
    return np.where(clear, 1000 * (best - reach + fraction) / RATE_HZ, np.nan), peak


def derive(table: BeatTable, edits: Edits, memo: Memo) -> Derived:
    sensor = table.sensor
    try:
        channels = live_channels(sensor)
    except Unavailable as reason:
        return Derived.missing(["mw_delay_ms", "mw_motion_pct"], str(reason))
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
    motion_pct = sample_nearest(delays.time_s, delays.motion_pct, sensor.beats.time_s, STEP_S)
    compared = "the short wavelengths" if _short(channels) > 1 else "the two pulses"
    return Derived.of(source, mw_delay_ms=delay_ms) | Derived.of(
        f"what {compared} don’t have in common", mw_motion_pct=motion_pct
    )
