"""Follow a pressure between a few points, with a sensor's help, and know how well.

pressure = level + slope × driver + residual(t). The slope has a physiological prior and keeps its
sign; the residual is an Ornstein–Uhlenbeck process, so it is carried between the points and fades
far from them. This is universal kriging, whose variance gives a band that widens with the distance
from the points, in time and in the driver.
"""

from dataclasses import dataclass

import numpy as np

from analysis.core import Floats

# How far a pressure may wander unexplained: the candidates, as multiples of the prior's value.
WANDER_SCALES = np.geomspace(0.25, 8, 11)
WANDER_LOG_SD = 0.8
FARTHEST_MMHG = 45.0
_FREE_LEVEL_MMHG2 = 1e5
_FEW = 200
_GRID = 1500  # steps from the first point to the last
_FINEST_STEP_S = 10.0


@dataclass(frozen=True)
class Prior:
    """What is expected before any point is seen."""

    slope: float
    slope_sd: float
    wander_mmhg: float  # the SD of the slow residual
    beat_mmhg: float  # the SD of beat-to-beat change that no slow model follows
    memory_s: float = 1200.0  # of the residual


@dataclass(frozen=True, eq=False)
class Track:
    """A fitted pressure."""

    slope: float
    outer_slope: float
    slope_variance: float
    wander_mmhg: float
    beat_mmhg: float
    memory_s: float
    time_s: Floats
    driver: Floats
    pressure_mmhg: Floats
    precision: Floats  # the inverse covariance of the points' residuals

    def predict(self, time_s: Floats, driver: Floats) -> tuple[Floats, Floats]:
        """Return the pressure and its standard deviation."""
        grid_s = time_s
        if len(time_s) > _FEW:
            # Between the points all is smooth, so it is worked out on a grid around the beats.
            step_s = max(_FINEST_STEP_S, float(np.ptp(self.time_s)) / _GRID)
            slots = np.floor(time_s / step_s)
            slots = slots[np.diff(slots, prepend=-np.inf) > 0]
            grid_s = np.union1d(step_s * np.append(slots, slots + 1), self.time_s)
        cross = (
            self.wander_mmhg**2 * _memory(grid_s, self.time_s, self.memory_s) + _FREE_LEVEL_MMHG2
        )
        weights = cross @ self.precision
        unexplained = self.wander_mmhg**2 + _FREE_LEVEL_MMHG2 - (weights * cross).sum(axis=1)
        level, expected_driver, variance = (
            np.interp(time_s, grid_s, values)
            for values in (weights @ self.pressure_mmhg, weights @ self.driver, unexplained)
        )
        calibrated = np.clip(driver, self.driver.min(), self.driver.max())
        beyond = driver - calibrated
        # Past the range of the points nothing vouches for the slope, so the estimate levels off.
        further = FARTHEST_MMHG * np.tanh(self.outer_slope * beyond / FARTHEST_MMHG)
        variance += (self.slope * beyond - further) ** 2 / 4
        surprise = driver - expected_driver
        variance = np.maximum(variance, 0) + self.slope_variance * surprise**2 + self.beat_mmhg**2
        return level + self.slope * (calibrated - expected_driver) + further, np.sqrt(variance)


def _memory(a_s: Floats, b_s: Floats, memory_s: float) -> Floats:
    return np.exp(-np.abs(a_s[:, None] - b_s) / memory_s)


def _log_likelihoods(covariances: Floats, residual: Floats) -> Floats:
    """Return the Gaussian log likelihood under each covariance, less a constant."""
    # Bordered by the residual, a covariance's Cholesky factor ends in the whitened residual.
    bordered = np.full(np.add(covariances.shape, (0, 1, 1)), np.finfo(float).max)
    bordered[:, :-1, :-1] = covariances
    bordered[:, -1, :-1] = bordered[:, :-1, -1] = residual
    lower = np.linalg.cholesky(bordered)
    whitened, pivots = lower[:, -1, :-1], lower.diagonal(axis1=1, axis2=2)[:, :-1]
    return -0.5 * (whitened**2).sum(axis=1) - np.log(pivots).sum(axis=1)


def fit_track(
    time_s: Floats, driver: Floats, pressure_mmhg: Floats, noise_mmhg: Floats, prior: Prior
) -> Track:
    """Fit the points. The driver must rise with pressure."""
    memory = _memory(time_s, time_s, prior.memory_s)
    fixed = np.diag(noise_mmhg**2) + _FREE_LEVEL_MMHG2
    centred = driver - driver.mean()
    residual = pressure_mmhg - pressure_mmhg.mean() - prior.slope * centred

    wanders = prior.wander_mmhg * WANDER_SCALES
    covariance = wanders[:, None, None] ** 2 * memory + fixed
    covariance += prior.slope_sd**2 * np.outer(centred, centred)
    log_weight = _log_likelihoods(covariance, residual)
    log_weight -= 0.5 * (np.log(WANDER_SCALES) / WANDER_LOG_SD) ** 2
    weight = np.exp(log_weight - log_weight.max())
    wander = float(np.sqrt(np.average(wanders**2, weights=weight)))

    precision = np.linalg.inv(wander**2 * memory + fixed)
    slope_variance = prior.slope_sd**2 / (1 + prior.slope_sd**2 * (centred @ precision @ centred))
    slope = prior.slope + slope_variance * (centred @ precision @ residual)
    slope = max(float(slope), 0.0)
    return Track(
        slope,
        min(slope, (slope + prior.slope) / 2),
        float(slope_variance),
        wander,
        prior.beat_mmhg,
        prior.memory_s,
        time_s,
        driver,
        pressure_mmhg,
        precision,
    )
