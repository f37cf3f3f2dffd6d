"""Changes in haemoglobin from near-infrared light.

After Zhang et al. (2019, doi:10.1109/JBHI.2018.2876087).
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import binary_dilation

from analysis.core import Bools, Floats, Memo, Signal, Span, Unavailable
from analysis.core.filters import low_pass
from analysis.core.parallel import in_parallel
from analysis.core.spans import inside
from analysis.core.trends import median, running_median, runs
from analysis.day.extinction import absorption_per_mm_um
from analysis.day.optodes import OptodePair
from analysis.day.scalp import remove_scalp

HIGHEST_HZ = 5.0
KEPT_HZ = 12.5  # at least; enough for what the low-pass leaves
SLOW_HZ = 0.5  # below the pulse
SLOW_KEPT_HZ = 2.0
MOTION_RATIO = 4.0  # of a second's swing to the usual swing, which is the pulse
USUAL_OVER_S = 300.0
SHORTEST_S = 5.0
NAMES = {"o2hb_um": "O2Hb", "hhb_um": "HHb", "hbt_um": "HbT"}


@dataclass(frozen=True, eq=False)
class Haemoglobin:
    """Rows of O2Hb and HHb in µM, as changes from the level at the mean light intensity."""

    time_s: Floats
    um: Floats

    def columns(self) -> dict[str, Floats]:
        return dict(zip(NAMES, (*self.um, self.um.sum(axis=0)), strict=True))


@dataclass(frozen=True, eq=False)
class Cerebral:
    """`brain` keeps the pulse; the slow ones don't, and are blank where there was motion."""

    brain: Haemoglobin  # with the scalp removed, where there is a short pair
    slow_brain: Haemoglobin
    slow_deep: Haemoglobin  # with the scalp left in
    slow_scalp: Haemoglobin | None
    scalp_share: float | None  # of the scalp's O2Hb that shows in the deep pair
    motion: tuple[Span, ...]


def thinned(pair: OptodePair, memo: Memo) -> OptodePair:
    """Low-passed, at the rate that is then enough. Light under 25 Hz is left as it was recorded."""

    def thin(signal: Signal) -> Signal:
        step = int(signal.rate_hz / KEPT_HZ)
        if step < 2:
            return signal
        samples = memo(slow_light, signal, step)
        digest = signal.digest and f"{signal.digest}/{step}"
        return replace(signal, samples=samples, rate_hz=signal.rate_hz / step, digest=digest)

    return replace(pair, signals=tuple(in_parallel(thin, pair.signals)))


def slow_light(signal: Signal, step: int) -> Floats:
    return low_pass(signal.samples, signal.rate_hz, HIGHEST_HZ)[::step].copy()


def _times_s(signal: Signal) -> Floats:
    return signal.start_s + np.arange(len(signal.samples)) / signal.rate_hz


def measure_cerebral(
    deep: OptodePair, short: OptodePair | None, path_length_factor: float, dark_offset: float
) -> Cerebral:
    """Of pairs that have been `thinned`."""
    first = deep.signals[0]
    if first.duration_s < SHORTEST_S:
        raise Unavailable(f"‘{first.name}’ is too short. Add a longer NIRS recording.")
    rate_hz, time_s = first.rate_hz, _times_s(first)
    found = [
        concentrations_um(pair, time_s, path_length_factor, dark_offset)
        for pair in filter(None, (deep, short))
    ]
    if not np.isfinite(found[0]).any():
        raise Unavailable(
            f"No light in {deep.name} is above the dark offset of {dark_offset:g}. Lower it."
        )
    motion = _motion(time_s, [um.sum(axis=0) for um in found], rate_hz)
    moving = inside(time_s, motion)
    every = max(1, int(rate_hz / SLOW_KEPT_HZ))

    def slow(um: Floats) -> Haemoglobin:
        rows = [low_pass(np.where(moving, np.nan, row), rate_hz, SLOW_HZ) for row in um]
        return Haemoglobin(time_s[::every].copy(), np.array(rows)[:, ::every].copy())

    slow_deep, slow_scalp = slow(found[0]), slow(found[1]) if short else None
    removal = slow_scalp and remove_scalp(slow_deep.um, slow_scalp.um, rate_hz / every)
    if not (slow_scalp and removal):
        whole = Haemoglobin(time_s, found[0])
        return Cerebral(whole, slow_deep, slow_deep, slow_scalp, None, motion)
    brain = found[0] - removal.scalp_part(found[1], every)
    slow_brain = Haemoglobin(slow_deep.time_s, slow_deep.um - removal.scalp_part(slow_scalp.um))
    share = float(removal.share[0, 0])
    return Cerebral(Haemoglobin(time_s, brain), slow_brain, slow_deep, slow_scalp, share, motion)


def concentrations_um(
    pair: OptodePair, time_s: Floats, path_length_factor: float, dark_offset: float = 0.0
) -> Floats:
    """The modified Beer–Lambert law, by least squares where there are over two wavelengths."""
    density = np.array([_optical_density(s, time_s, dark_offset) for s in pair.signals])
    absorption = absorption_per_mm_um([s.wavelength_nm or 0 for s in pair.signals])
    path_mm = pair.distance_mm * path_length_factor
    return (np.linalg.pinv(absorption * path_mm) @ density).astype(np.float32)


def _optical_density(signal: Signal, time_s: Floats, dark_offset: float) -> Floats:
    light = np.interp(time_s, _times_s(signal), signal.samples - dark_offset, np.nan, np.nan)
    lit = light > 0
    return -np.log(np.where(lit, light, np.nan) / (light[lit].mean() if lit.any() else 1))


def _motion(time_s: Floats, totals_um: list[Floats], rate_hz: float) -> tuple[Span, ...]:
    """Seconds in which a pair swings far more than it usually does, with one either side."""
    size = max(3, round(rate_hz))
    firsts = np.arange(0, len(time_s), size)
    moved: Bools = np.zeros(len(firsts), bool)
    for total in totals_um:
        swing = np.fmax.reduceat(total, firsts) - np.fmin.reduceat(total, firsts)
        usual = np.fmax(running_median(time_s[firsts], swing, USUAL_OVER_S), median(swing))
        moved |= swing > MOTION_RATIO * np.where(usual > 0, usual, np.inf)
    edges_s = np.append(time_s[firsts], time_s[-1] + 1 / rate_hz)
    starts, ends = runs(binary_dilation(moved))
    return tuple(zip(edges_s[starts].tolist(), edges_s[ends].tolist(), strict=True))
