"""The ST interval of an ECG, from the end of the QRS to the end of the T wave.

Qiu et al. (2024, doi:10.1038/s41528-024-00307-1) take it for the length of systole, and give no
detector. Here it is read from the median beat of each 10 s. The T wave ends where the tangent to
its last limb meets the baseline.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from analysis.beats.chunks import join, select
from analysis.beats.neighbours import is_peak
from analysis.beats.types import RPeaks
from analysis.core import Bools, Floats, Signal
from analysis.core.ensembles import Ensembles, ensembles
from analysis.core.parallel import in_parallel

BIN_S, STEP_S = 10.0, 0.004
AFTER_R_S = np.arange(-0.12, 0.72, STEP_S)
QRS_SLOPE_SHARE = 0.12
QRS_END_S = (0.02, 0.14)
T_BLUR_S = 0.012
# The T wave's last limb lies in this range after the R peak, at 60 bpm; it scales as √RR.
LAST_LIMB_S = (0.22, 0.5)
SETTLED_S = 0.1
LEAST_LAST_LIMB = 0.4  # of the other's height
LEAST_T_SHARE = 0.04  # of the QRS's height
LEAST_T_OVER_SCATTER = 1.5
PLAUSIBLE_S = (0.13, 0.5)
_BATCH = 1024


@dataclass(frozen=True, eq=False)
class StIntervals:
    """One entry per stretch. Times are from the R peak, and NaN where the T wave is unclear."""

    time_s: Floats
    qrs_end_s: Floats
    t_end_s: Floats


def st_intervals(lead: Signal, r_peaks: RPeaks) -> StIntervals:
    cycle_s = np.diff(r_peaks.time_s, append=np.inf)
    good = (r_peaks.fault == 0) & np.roll(r_peaks.fault == 0, -1) & (cycle_s < 3)
    found = ensembles(lead, r_peaks.time_s[good], cycle_s[good], AFTER_R_S, BIN_S)
    batches = [select(found, slice(at, at + _BATCH)) for at in range(0, len(found.waves), _BATCH)]
    return join(in_parallel(_measured, batches or [found]))


def _measured(found: Ensembles) -> StIntervals:
    waves, row = found.waves, np.arange(len(found.waves))

    steep = np.abs(gaussian_filter1d(waves, 1.2, axis=1, order=1))
    in_qrs = np.abs(AFTER_R_S) <= QRS_END_S[1]
    # Looking ahead steps over the flat moment at the bottom of an S wave.
    ahead = maximum_filter1d(steep, 5, axis=1, origin=-2)
    calm = ahead < QRS_SLOPE_SHARE * steep[:, in_qrs].max(axis=1, keepdims=True)
    calm &= in_qrs & (QRS_END_S[0] <= AFTER_R_S)
    qrs_end_s = np.where(calm.any(axis=1), AFTER_R_S[calm.argmax(axis=1)], np.nan)

    smooth, slope = (gaussian_filter1d(waves, T_BLUR_S / STEP_S, axis=1, order=k) for k in (0, 1))
    stretch, next_p_s = np.sqrt(found.cycle_s)[:, None], 0.62 * found.cycle_s[:, None]
    within = (LAST_LIMB_S[0] * stretch <= AFTER_R_S) & (
        np.minimum(LAST_LIMB_S[1] * stretch, next_p_s) >= AFTER_R_S
    )
    # The T wave may point either way, or both: its last limb is the later, unless that is slight.
    limbs = np.array([_falling_limb(sign * smooth, sign * slope, within) for sign in (1, -1)])
    counts = limbs[:, 1] >= LEAST_LAST_LIMB * limbs[:, 1].max(axis=0)
    t_end_s, height = limbs[np.where(counts, limbs[:, 0], -1).argmax(axis=0), :, row].T

    st_s = t_end_s - qrs_end_s
    clear = height > LEAST_T_SHARE * np.ptp(waves[:, in_qrs], axis=1)
    clear &= height > LEAST_T_OVER_SCATTER * found.scatter
    clear &= (st_s >= PLAUSIBLE_S[0]) & (st_s <= PLAUSIBLE_S[1])
    return StIntervals(found.start_s + BIN_S / 2, qrs_end_s, np.where(clear, t_end_s, np.nan))


def _falling_limb(smooth: Floats, slope: Floats, within: Bools) -> tuple[Floats, Floats]:
    """Where the tangent to the steepest fall meets the level after it, and the fall's height."""
    row, falls = np.arange(len(smooth)), within & is_peak(-slope) & (slope < 0)
    steepest = np.where(falls, slope, np.inf).argmin(axis=1)
    since_s = AFTER_R_S - AFTER_R_S[steepest, None]
    near = np.abs(since_s) <= SETTLED_S
    top = np.where(near & (since_s <= 0), smooth, -np.inf).max(axis=1)
    level = np.where(near & (since_s >= 0), smooth, np.inf).min(axis=1)
    steps = (smooth[row, steepest] - level) / np.maximum(-slope[row, steepest], 1e-12)
    return AFTER_R_S[steepest] + STEP_S * steps, np.where(falls.any(axis=1), top - level, 0)
