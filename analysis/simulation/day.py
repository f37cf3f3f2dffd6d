"""A simulated day on the recorder of Zhang et al. 2019: eight channels at 250 Hz, and a cuff."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from scipy.ndimage import gaussian_filter1d

from analysis.core import Floats, InputError, Recording, Role, Signal
from analysis.day.extinction import absorption_per_mm_um
from analysis.simulation import waveforms
from analysis.simulation.physiology import GRID_HZ, Truth, beats_of, draw_person, wander
from analysis.simulation.routine import Routine, lagged, near_faint, plan_routine, responses
from analysis.simulation.session import Session, cuff_readings
from analysis.state.quadrants import BASELINE

RATE_HZ = 250.0
HOURS = (0.75, 48.0)
START = datetime(2000, 1, 3, 10)
CUFF_READINGS_A_DAY = 72
PIECE_S = 600.0
MARGIN_S = 4.0  # a pulse is scaled by its whole beat, so pieces overlap
WAVELENGTHS_NM = (785, 830)
SHORT_MM, DEEP_MM = 11, 38
PATH_LENGTH_FACTOR = 6.0
TONOMETRY_DRIFT_MMHG = 45.0
PULSE_UM = np.array([[0.9], [0.06]])  # of O2Hb and HHb in the scalp
JOLT_S = 2.0
STEP_HZ = 1.8


@dataclass(frozen=True, eq=False)
class SimulatedDay(Session):
    """A session with no reference. Haemoglobin is on `grid_s`, in rows of O2Hb and HHb (µM)."""

    routine: Routine
    grid_s: Floats
    cerebral_um: Floats


@dataclass(frozen=True, eq=False)
class _Slow:
    """What the waveforms ride on, on the grid."""

    scalp_um: Floats
    deep_um: Floats
    gravity_g: Floats  # rows: along the trunk, and out of the chest
    shaking_g: Floats
    steps_g: Floats
    jolts: Floats
    creep_mmhg: Floats


def simulate_day(
    seed: int = 0, hours: float = 24.0, progress: Callable[[float], None] = lambda share: None
) -> SimulatedDay:
    """Work, walks, squat-stands, sleep, and a near-faint on getting up in the night.

    A shorter day holds the same things, with the quiet stretches shrunk.
    """
    if not HOURS[0] <= hours <= HOURS[1]:
        raise InputError(f"A simulated day lasts from {HOURS[0]:g} to {HOURS[1]:g} hours.")
    rng = np.random.default_rng(seed)
    duration_s = float(round(3600 * hours))
    grid_s = np.arange(0, duration_s, 1 / GRID_HZ)
    person, routine = draw_person(rng), plan_routine(duration_s, rng)

    d_hr, d_map = responses(routine, grid_s)
    d_map = d_map + 3 * _drift(rng, grid_s, 2400)
    d_pat = -1.15 * d_map + 1.5 * _drift(rng, grid_s, 3600)
    d_svr = (1 + d_map / person.map_mmhg) / (1 + 0.8 * d_hr / person.hr_bpm) - 1
    changes = np.array([d_hr, d_pat, np.zeros_like(d_hr), d_map, d_svr])
    truth = beats_of(person, changes, np.full(len(grid_s), BASELINE), rng)

    cerebral_um, slow = _slow_parts(routine, truth, grid_s, rng)
    sensor = Recording(
        "sensor",
        signals=_signals(truth, slow, grid_s, duration_s, rng, progress),
        series=cuff_readings(truth, max(duration_s / CUFF_READINGS_A_DAY, 240.0), rng),
        events=routine.diary,
        clock_start=START,
        subject=person.subject,
        simulated=True,
    )
    motion = tuple((t, t + JOLT_S) for t in _moves_s(routine).tolist())
    reference = Recording("reference", simulated=True)
    return SimulatedDay(sensor, reference, truth, motion, routine, grid_s, cerebral_um)


def _drift(rng: np.random.Generator, grid_s: Floats, period_s: float) -> Floats:
    knots_s = np.arange(0, grid_s[-1] + period_s, period_s / 20)
    return np.interp(grid_s, knots_s, wander(rng, len(knots_s), 1, 20))


def _moves_s(routine: Routine) -> Floats:
    pitch, roll = (routine.at(name, routine.edges_s[:-1]) for name in ("pitch_deg", "roll_deg"))
    return routine.edges_s[1:-1][np.abs(np.diff(pitch)) + np.abs(np.diff(roll)) > 30]


def _haemoglobin(
    routine: Routine, truth: Truth, grid_s: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """In the brain and in the scalp. Both follow pressure, so they are not independent."""
    map_mmhg = truth.dbp_mmhg + 0.36 * (truth.sbp_mmhg - truth.dbp_mmhg)
    pressure = np.interp(grid_s, truth.time_s, map_mmhg - np.median(map_mmhg))
    lying = lagged((routine.at("posture", grid_s) == "lying").astype(float), 12)
    faint = near_faint(routine, grid_s)

    def own(*sizes_um: float) -> Floats:
        parts = zip(sizes_um, (12, 90, 1500), strict=True)
        return np.sum([size * _drift(rng, grid_s, period_s) for size, period_s in parts], axis=0)

    # The brain follows pressure late, and then autoregulation takes most of the change back.
    passing = lagged(pressure, 8) - 0.8 * lagged(pressure, 60)
    brain = 0.16 * passing + 1.5 * lying - 2.5 * faint + own(0.1, 0.3, 0.5)
    scalp = 0.4 * lagged(pressure, 1) + 9 * lying + own(0.7, 1.2, 2.5)
    return (
        np.array([1.1 * brain - 1.5 * faint, -0.1 * brain + 1.5 * faint + own(0.03, 0.1, 0.2)]),
        np.array([0.8 * scalp, 0.2 * scalp + own(0.1, 0.2, 0.5)]),
    )


def _slow_parts(
    routine: Routine, truth: Truth, grid_s: Floats, rng: np.random.Generator
) -> tuple[Floats, _Slow]:
    cerebral_um, scalp_um = _haemoglobin(routine, truth, grid_s, rng)
    # The deep channel sees a share of the scalp that creeps, and not quite the same patch of it.
    share = rng.uniform(0.45, 0.7) * (1 + 0.05 * _drift(rng, grid_s, 6 * 3600))
    patch_um = np.array([[0.25], [0.06]]) * _drift(rng, grid_s, 60)

    def eased(field: str) -> Floats:
        return gaussian_filter1d(routine.at(field, grid_s).astype(float), 0.5 * GRID_HZ)

    pitch = np.radians(eased("pitch_deg") + 4 * _drift(rng, grid_s, 120) + rng.uniform(-8, 8))
    gravity_g = np.array([np.cos(pitch), np.sin(pitch) * np.cos(np.radians(eased("roll_deg")))])
    fidgeting = np.maximum(1 + _drift(rng, grid_s, 20), 0)
    jolts = np.zeros(len(grid_s))
    for at_s in _moves_s(routine):
        jolts[round(at_s * GRID_HZ) : round((at_s + JOLT_S) * GRID_HZ)] = 1
    creep = TONOMETRY_DRIFT_MMHG * (grid_s / grid_s[-1] + 0.1 * _drift(rng, grid_s, 4 * 3600))
    return cerebral_um, _Slow(
        scalp_um=scalp_um,
        deep_um=cerebral_um + share * scalp_um + patch_um,
        gravity_g=gravity_g,
        shaking_g=eased("restlessness_g") * fidgeting + 0.15 * jolts,
        steps_g=eased("steps_g"),
        jolts=jolts,
        creep_mmhg=creep,
    )


def _signals(
    truth: Truth,
    slow: _Slow,
    grid_s: Floats,
    duration_s: float,
    rng: np.random.Generator,
    progress: Callable[[float], None],
) -> tuple[Signal, ...]:
    samples = np.empty((8, round(duration_s * RATE_HZ)), np.float32)
    margin, step = round(MARGIN_S * RATE_HZ), round(PIECE_S * RATE_HZ)
    for first in range(0, samples.shape[1], step):
        progress(first / samples.shape[1])
        kept = samples[:, first : first + step]
        before = min(first, margin)
        time_s = np.arange(first - before, first + kept.shape[1] + margin) / RATE_HZ
        kept[:] = _piece(truth, slow, grid_s, time_s, rng)[:, before:-margin]
    optodes = [(nm, mm) for mm in (SHORT_MM, DEEP_MM) for nm in WAVELENGTHS_NM]
    return (
        Signal("ECG", samples[0], RATE_HZ, Role.ECG, "mV"),
        Signal("Tonometry", samples[1], RATE_HZ, Role.TONOMETRY, "V"),
        *(
            Signal(f"NIRS_{nm}nm_{mm}mm", row, RATE_HZ, Role.NIRS, "V", 0.0, nm, mm)
            for (nm, mm), row in zip(optodes, samples[2:6], strict=True)
        ),
        Signal("Accel_x", samples[6], RATE_HZ, Role.ACCEL, "g", axis="x"),
        Signal("Accel_z", samples[7], RATE_HZ, Role.ACCEL, "g", axis="z"),
    )


def _piece(
    truth: Truth, slow: _Slow, grid_s: Floats, time_s: Floats, rng: np.random.Generator
) -> Floats:
    """The eight channels, a row each."""

    def sampled(values: Floats) -> Floats:
        near = slice(int(time_s[0] * GRID_HZ), int(time_s[-1] * GRID_HZ) + 2)
        rows = np.atleast_2d(values)[:, near]
        return np.squeeze([np.interp(time_s, grid_s[near], row) for row in rows])

    def shaking() -> Floats:
        return _drift(rng, time_s - time_s[0], 0.4)

    stepping = sampled(slow.steps_g) * np.sin(2 * np.pi * STEP_HZ * time_s)
    artefact = sampled(slow.jolts) * shaking() + 0.05 * stepping
    ecg = waveforms.ecg_mv(truth, time_s) + 0.1 * artefact
    pressure = waveforms.pressure_mmhg(truth, time_s) + sampled(slow.creep_mmhg) + 25 * artefact

    foot_s = truth.time_s + truth.pat_ms / 1000 - 0.055
    pulse = waveforms.pulse_shape(foot_s, truth.lvet_ms / 1000, time_s, blur_s=0.02)
    pulse_um = PULSE_UM * (pulse - 0.4)
    absorption = PATH_LENGTH_FACTOR * absorption_per_mm_um(WAVELENGTHS_NM)
    short = SHORT_MM * absorption @ (sampled(slow.scalp_um) + pulse_um) + 0.03 * artefact
    deep = DEEP_MM * absorption @ (sampled(slow.deep_um) + 0.6 * pulse_um) + 0.05 * artefact

    accel = sampled(slow.gravity_g) + sampled(slow.shaking_g) * [shaking(), shaking()]
    accel += [stepping, 0.4 * stepping + 0.004 * waveforms.breathing(truth, time_s)]
    rows = np.vstack([ecg, 0.3 + 0.012 * pressure, 2 * np.exp(-short), np.exp(-deep), accel])
    noise = np.array([[0.012], [0.004], [4e-4], [4e-4], [1e-3], [1e-3], [0.004], [0.004]])
    return rows + noise * rng.standard_normal(rows.shape, np.float32)
