"""Pressure from SVA (equation 4 of Qiu et al. 2024, doi:10.1038/s41528-024-00307-1)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.core import Floats, Role, Unavailable
from analysis.core.trends import median, running_median
from analysis.pressure.methods.protocol import NO_POINTS, Fit, Inputs, fit_tracks
from analysis.pressure.points import Anchor
from analysis.pressure.tracking import Prior
from analysis.table.streams import best_wave

SMOOTHING_S = 15.0
POINTS_ASKED_FOR = 5
# Equation 4 is not followed closer to its pole than this share of its usual denominator.
POLE_GUARD = 0.5
# Shrinks the two straight lines behind the equation towards these slopes, as if by one point
# this far from the rest.
USUAL_PSR, USUAL_KS, SHRINKAGE_MMHG = 1.4, 0.95, 10.0
# The equation already gives mmHg, so its slope is 1 if it holds.
SBP_PRIOR = Prior(slope=0.5, slope_sd=0.5, wander_mmhg=9.0, beat_mmhg=3.0)
DBP_PRIOR = Prior(slope=0.5, slope_sd=0.5, wander_mmhg=5.5, beat_mmhg=2.0)


def dbp_from_sva_mmhg(
    sva: Floats, psr: float, b: float, ks: float, bs: float, usual_sva: float | None = None
) -> Floats:
    """Equation 4, where SBP = psr·DBP + b and the notch is at ks·DBP + bs. NaN near its pole.

    It solves SVA = (notch − DBP) / (SBP − DBP), so `sva` is the notch's height on the pulse.
    """
    denominator = sva * (psr - 1) + 1 - ks
    usual = (median(sva) if usual_sva is None else usual_sva) * (psr - 1) + 1 - ks
    safe = (denominator * usual > POLE_GUARD * usual**2) & (abs(usual) > 1e-3)
    return (bs - sva * b) / np.where(safe, denominator, np.nan)


def _line(x: Floats, y: Floats, usual_slope: float) -> tuple[float, float]:
    spread = x - x.mean()
    weight = SHRINKAGE_MMHG**2
    slope = float((spread @ y + weight * usual_slope) / (spread @ spread + weight))
    return slope, float(y.mean() - slope * x.mean())


class SvaMethod:
    """DBP from the pulse's diastolic share, by two straight lines fitted at the points.

    Departs from the paper, whose equation is ill-conditioned: the lines are shrunk towards usual
    slopes, and its result only drives a track through the points, which trusts it as far as they
    bear it out.
    """

    name = "sva"
    label = "SVA"
    source = "estimated from the pulse’s SVA"
    feels_pressure = False

    def fit(self, inputs: Inputs, anchors: Sequence[Anchor]) -> Fit:
        sva = inputs.kept(self.name, lambda: _diastolic_share(inputs))
        if not anchors:
            raise Unavailable(NO_POINTS)
        rows = np.array([(a.kept_median(sva), a.point.sbp_mmhg, a.point.dbp_mmhg) for a in anchors])
        share, sbp, dbp = rows[np.isfinite(rows[:, 0])].T
        if len(share) < 2:
            raise Unavailable("Needs two calibration points on pulses that have a notch.")
        psr, b = _line(dbp, sbp, USUAL_PSR)
        ks, bs = _line(dbp, dbp + share * (sbp - dbp), USUAL_KS)
        usual_sva = inputs.kept("usual sva", lambda: median(sva))
        driver = dbp_from_sva_mmhg(sva, psr, b, ks, bs, usual_sva)
        fit = fit_tracks(inputs, anchors, (psr * driver + b, driver), (SBP_PRIOR, DBP_PRIOR))
        words = f"SBP = {psr:.2f}·DBP {b:+.0f}, and the notch is at {ks:.2f}·DBP {bs:+.0f} mmHg."
        if len(share) < POINTS_ASKED_FOR:
            words += f" The method asks for {POINTS_ASKED_FOR} points that span most of the range."
        return replace(fit, description=words)


def _diastolic_share(inputs: Inputs) -> Floats:
    """SVA by timing with δ = 1: a constant δ only rescales the fitted lines."""
    wave = best_wave(inputs.sensor, Role.TONOMETRY) or best_wave(inputs.sensor, Role.PPG)
    if wave is None:
        raise Unavailable("Needs a PPG or tonometry channel.")
    pulses = wave.pulses
    share = wave.per_beat((pulses.end_s - pulses.notch_s) / (pulses.end_s - pulses.foot_s))
    if np.isfinite(share).sum() < 0.5 * np.isfinite(wave.per_beat(pulses.foot_s)).sum():
        raise Unavailable(f"Needs a dicrotic notch, which most pulses of {wave.label} lack.")
    return inputs.clean(
        inputs.memo(running_median, inputs.time_s, inputs.clean(share), SMOOTHING_S)
    )
