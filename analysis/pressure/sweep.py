"""Read MAP, SBP and DBP from the pulse's envelope while a tonometer's hold-down is swept."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d, minimum_filter1d

from analysis.core import Floats, Signal, Span, Unavailable
from analysis.core.filters import low_pass

SPLIT_HZ = 0.5
GRID_HZ = 4.0
LONGEST_SWEEP_S = 240.0
SHORTEST_SWEEP_S = 8.0
LEAST_RANGE_MMHG = 50.0
ENVELOPE_SMOOTHING_MMHG = 3.0
# The usual fixed ratios: the envelope's height at SBP and at DBP, as shares of its peak.
SYSTOLIC_RATIO, DIASTOLIC_RATIO = 0.5, 0.8


@dataclass(frozen=True, eq=False)
class Sweep:
    span: Span
    element: str  # the one with the strongest pulse
    hold_down_mmhg: Floats
    envelopes: dict[str, Floats]  # each element's pulse height at each hold-down pressure
    sbp_mmhg: float
    dbp_mmhg: float
    map_mmhg: float


def static_part(samples: Floats, rate_hz: float) -> Floats:
    return low_pass(samples, rate_hz, SPLIT_HZ)


def read_sweep(hold_down: Signal, elements: tuple[Signal, ...], interval_s: float) -> Sweep:
    """Read the pressures from a hold-down sweep; of several, from the highest."""
    grid_s, pressure = _ramp(hold_down)
    levels = np.arange(np.ceil(pressure.min()), pressure.max())
    order = np.argsort(pressure)
    envelopes = {}
    for signal in elements:
        heights = _pulse_height(signal, grid_s, interval_s)
        if np.isfinite(heights).all():
            raw = np.interp(levels, pressure[order], heights[order])
            envelopes[signal.name] = gaussian_filter1d(raw, ENVELOPE_SMOOTHING_MMHG, mode="nearest")
    if not envelopes:
        raise Unavailable("The tonometry has a gap during the hold-down sweep. Repeat the sweep.")
    # By its rise and fall, since a loose element's noise is large at every pressure.
    element = max(envelopes, key=lambda name: np.ptp(envelopes[name]))
    envelope = envelopes[element]
    peak = int(envelope.argmax())
    below = np.flatnonzero(envelope[:peak] < DIASTOLIC_RATIO * envelope[peak])
    above = np.flatnonzero(envelope[peak:] < SYSTOLIC_RATIO * envelope[peak])
    if not (len(below) and len(above)):
        raise Unavailable(
            f"The pulse does not rise and fall over the sweep ({levels[0]:.0f} to {levels[-1]:.0f} "
            "mmHg). Sweep from below DBP to above SBP."
        )
    sbp, dbp, mean = levels[[peak + above[0], below[-1], peak]] + [-0.5, 0.5, 0]
    return Sweep((grid_s[0], grid_s[-1]), element, levels, envelopes, sbp, dbp, mean)


def _ramp(hold_down: Signal) -> tuple[Floats, Floats]:
    """Return the sweep's ramp: the slower flank of the highest hold-down peak."""
    step = max(round(hold_down.rate_hz / GRID_HZ), 1)
    smooth = static_part(hold_down.samples, hold_down.rate_hz) if step > 1 else hold_down.samples
    pressure = np.nan_to_num(smooth[::step].astype(float))
    time_s = hold_down.start_s + np.arange(len(pressure)) * step / hold_down.rate_hz
    flanks = []
    if len(pressure):
        top, reach = int(pressure.argmax()), round(LONGEST_SWEEP_S * hold_down.rate_hz / step)
        for away in (
            np.arange(top, max(top - reach, -1), -1),
            np.arange(top, min(top + reach, len(pressure))),
        ):
            fall = pressure[top] - pressure[away]
            if fall.max() >= LEAST_RANGE_MMHG:
                inside = slice(
                    np.argmax(fall > 0.02 * fall.max()), np.argmax(fall > 0.98 * fall.max())
                )
                flanks.append(np.sort(away[inside]))
    flank = max(flanks, key=len, default=np.empty(0, int))
    if len(flank) * step / hold_down.rate_hz < SHORTEST_SWEEP_S:
        raise Unavailable(
            f"‘{hold_down.name}’ holds no sweep: it must ramp by {LEAST_RANGE_MMHG:g} mmHg or "
            f"more, over at least {SHORTEST_SWEEP_S:g} s."
        )
    return time_s[flank], pressure[flank]


def _pulse_height(signal: Signal, grid_s: Floats, interval_s: float) -> Floats:
    time_s, samples = signal.between(grid_s[0], grid_s[-1])
    if not len(samples):
        return np.full(len(grid_s), np.nan)
    pulse = samples - static_part(samples, signal.rate_hz)
    size = max(round(1.15 * interval_s * signal.rate_hz), 1)
    heights = maximum_filter1d(pulse, size) - minimum_filter1d(pulse, size)
    return np.interp(grid_s, time_s, np.where(np.isfinite(pulse), heights, np.nan))
