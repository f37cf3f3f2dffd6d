"""Simulated tonometers: one that drifts, and an array that is swept."""

import numpy as np

from analysis.core import Floats, Role, Signal
from analysis.simulation.physiology import Truth, wander
from analysis.simulation.waveforms import pressure_mmhg

RATE_HZ = 125.0
ELEMENTS = 5
# Seconds, and the hold-down pressure at each: up through the pulse, then back to the working level.
SWEEP_S = (0.0, 5.0, 65.0, 68.0)
SWEEP_MMHG = (20.0, 20.0, 190.0)


def drifting_tonometry(
    truth: Truth,
    duration_s: float,
    drift_mmhg: float,
    rng: np.random.Generator,
    rate_hz: float = RATE_HZ,
) -> Signal:
    """In volts. Its zero creeps by `drift_mmhg` in all, and its gain sags by a tenth."""
    time_s = np.arange(0, duration_s, 1 / rate_hz)
    knots_s = np.linspace(0, duration_s, 200)
    creep = drift_mmhg * (knots_s / duration_s + 0.12 * wander(rng, len(knots_s), 1, 60))
    pressure = pressure_mmhg(truth, time_s)
    pulse = (pressure - pressure.mean()) * (1 - 0.1 * time_s / duration_s)
    volts = 1.4 + 0.012 * (
        pulse + np.interp(time_s, knots_s, creep) + rng.normal(0, 0.3, len(time_s))
    )
    return Signal("Tonometry", volts.astype(np.float32), rate_hz, Role.TONOMETRY, "V")


def _artery_volume(transmural_mmhg: Floats, collapse: float, stretch: float) -> Floats:
    """An artery that collapses exponentially below zero transmural pressure, and stiffens above."""
    distended = 1 + collapse / stretch * (1 - np.exp(-stretch * np.maximum(transmural_mmhg, 0)))
    return np.where(
        transmural_mmhg < 0, np.exp(collapse * np.minimum(transmural_mmhg, 0)), distended
    )


def swept_array(truth: Truth, duration_s: float, rng: np.random.Generator) -> tuple[Signal, ...]:
    """The hold-down pressure, then the elements. The artery lies under one chosen at random.

    The envelope comes from the artery's mechanics, not from the fixed ratios that read it.
    """
    time_s = np.arange(0, duration_s, 1 / RATE_HZ)
    pressure = pressure_mmhg(truth, time_s)
    working = float(pressure[time_s < SWEEP_S[-1]].mean())
    hold_down = np.interp(time_s, SWEEP_S, (*SWEEP_MMHG, working))
    mechanics = (rng.uniform(0.07, 0.13), rng.uniform(0.022, 0.04))
    sbp, dbp = (np.interp(time_s, truth.time_s, v) for v in (truth.sbp_mmhg, truth.dbp_mmhg))
    swing = _artery_volume(sbp - hold_down, *mechanics) - _artery_volume(
        dbp - hold_down, *mechanics
    )
    sweeping = time_s < SWEEP_S[-1]
    # Once the wall is flattened, the element feels the pressure itself.
    coupling = np.where(
        sweeping, swing / swing[sweeping].max(), swing[sweeping][-1] / swing[sweeping].max()
    )
    mean = dbp + 0.36 * (sbp - dbp)
    static = hold_down + np.where(sweeping, 0, mean - mean[sweeping][-1])

    def signal(name: str, role: Role, values: Floats) -> Signal:
        noisy = values + rng.normal(0, 0.08, len(time_s))
        return Signal(name, noisy.astype(np.float32), RATE_HZ, role, "mmHg")

    artery = rng.integers(1, ELEMENTS - 1)
    reach = 0.6 * np.exp(-((np.arange(ELEMENTS) - artery) ** 2) / 1.5)
    felt = (static + rng.normal(0, 4) + share * coupling * (pressure - mean) for share in reach)
    elements = (signal(f"Tonometry_{i}", Role.TONOMETRY, each) for i, each in enumerate(felt, 1))
    return (signal("Hold_down", Role.HOLD_DOWN, hold_down), *elements)
