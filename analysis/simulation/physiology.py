"""The simulator's truth: what a made-up person's circulation does, beat by beat."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from analysis.core import Floats
from analysis.core.recording import Subject
from analysis.state.quadrants import BASELINE, FEATURES, STATES

GRID_HZ = 4.0
RESPONSE_TIME_S = 8.0
RAP_MMHG = 5.0
GAIN_SPREAD = 0.3  # between people, of the logarithm of a response
RESTING_WANDER = (3.0, 4.0, 2.5)  # of HR, PAT and MW delay, over minutes
# Change in MAP (mmHg) and fractional change in SVR under each stimulus. Our assumptions.
PRESSURE_RESPONSE = {
    "bp_up_svr_down": (20.0, -0.35),
    "bp_down_svr_down": (-12.0, -0.30),
    "bp_up_svr_up": (17.0, 0.32),
    "bp_down_svr_up": (-20.0, 0.22),
}


@dataclass(frozen=True)
class Phase:
    """A stretch of the protocol spent in one state."""

    state: str
    duration_s: float
    event: str = ""  # by default, the paper's stimulus for the state


@dataclass(frozen=True)
class Person:
    """Resting values."""

    subject: Subject
    hr_bpm: float
    pat_ms: float
    mw_delay_ms: float
    map_mmhg: float
    pulse_pressure_mmhg: float
    co_l_min: float
    resp_per_min: float


@dataclass(frozen=True, eq=False)
class Truth:
    """One entry per beat, on the sensor's clock."""

    time_s: Floats  # the R peak
    state: np.ndarray
    hr_bpm: Floats
    pat_ms: Floats
    mw_delay_ms: Floats
    pep_ms: Floats
    lvet_ms: Floats
    sbp_mmhg: Floats
    dbp_mmhg: Floats
    co_l_min: Floats
    svr_dyn_s_cm5: Floats
    resp_per_min: Floats
    spo2_pct: Floats
    breath: Floats  # −1 to 1 through each breath


def draw_person(rng: np.random.Generator) -> Person:
    female = rng.random() < 0.5
    height_cm = round(rng.normal(165 if female else 178, 6))
    weight_kg = round(rng.uniform(21, 28) * (height_cm / 100) ** 2)
    return Person(
        Subject(int(rng.integers(25, 70)), "f" if female else "m", height_cm, weight_kg),
        hr_bpm=rng.uniform(58, 76),
        pat_ms=rng.uniform(270, 320),
        mw_delay_ms=rng.uniform(32, 45),
        map_mmhg=rng.uniform(82, 96),
        pulse_pressure_mmhg=rng.uniform(38, 50),
        co_l_min=rng.uniform(4.5, 6.0),
        resp_per_min=rng.uniform(12, 17),
    )


def wander(rng: np.random.Generator, length: int, rate_hz: float, period_s: float) -> Floats:
    """Smooth noise of unit variance that turns about once a period."""
    sigma = period_s * rate_hz / 6
    return gaussian_filter1d(rng.normal(size=length), sigma) * np.sqrt(2 * sigma * np.sqrt(np.pi))


def _responses(phases: tuple[Phase, ...], rng: np.random.Generator) -> tuple[Floats, np.ndarray]:
    """Changes in HR, PAT, MW delay, MAP and SVR (a row each), and the state, on the grid."""
    from scipy.signal import lfilter

    targets = np.zeros((len(phases), 5))
    for row, phase in zip(targets, phases, strict=True):
        if phase.state != BASELINE:
            low, high = np.transpose([STATES[phase.state].changes[name] for name in FEATURES])
            row[:3] = low + (high - low) * rng.uniform(0.2, 0.8, 3)
            row[3:] = np.array(PRESSURE_RESPONSE[phase.state]) * rng.uniform(0.85, 1.15)
    lengths = [round(phase.duration_s * GRID_HZ) for phase in phases]
    keep = np.exp(-1 / (RESPONSE_TIME_S * GRID_HZ))
    changes = lfilter([1 - keep], [1, -keep], np.repeat(targets, lengths, axis=0), axis=0)
    return changes.T, np.repeat([phase.state for phase in phases], lengths)


def circulation(
    person: Person, phases: tuple[Phase, ...], rng: np.random.Generator, individuality: float = 0.0
) -> Truth:
    """Run a person through a protocol.

    With individuality, each of their responses has its own gain, and their rest wanders.
    """
    changes, state = _responses(phases, rng)
    if individuality:
        changes *= rng.lognormal(0, individuality * GAIN_SPREAD, (len(changes), 1))
        for row, spread in zip(changes, RESTING_WANDER, strict=False):
            row += individuality * spread * wander(rng, len(row), GRID_HZ, 400)
    return beats_of(person, changes, state, rng)


def beats_of(person: Person, changes: Floats, state: np.ndarray, rng: np.random.Generator) -> Truth:
    """Add breathing and natural variability to slow changes on the grid, and place the beats."""
    d_hr, d_pat, d_mw, d_map, d_svr = changes
    grid_s = np.arange(len(state)) / GRID_HZ

    def noise(period_s: float) -> Floats:
        return wander(rng, len(grid_s), GRID_HZ, period_s)

    resp = person.resp_per_min + 0.15 * np.maximum(d_hr, 0) + 0.8 * noise(30)
    breath = np.sin(2 * np.pi * np.cumsum(resp) / 60 / GRID_HZ)
    mayer_mmhg = 1.3 * noise(10) + 1.2 * noise(90)
    hr = person.hr_bpm + d_hr + 1.8 * breath + 1.2 * noise(8) + 0.8 * noise(60) + 0.6 * noise(2)
    cycles = np.cumsum(hr) / 60 / GRID_HZ
    time_s = np.interp(np.arange(0.8, cycles[-1] - 1.2), cycles, grid_s)

    def at_beats(values: Floats) -> Floats:
        return np.interp(time_s, grid_s, values)

    hr_bpm = 60 / np.diff(time_s, prepend=time_s[0] - 60 / hr[0])
    mean_hr = at_beats(person.hr_bpm + d_hr)
    map_mmhg = at_beats(person.map_mmhg + d_map + mayer_mmhg + 1.2 * breath)
    resting_svr = 80 * (person.map_mmhg - RAP_MMHG) / person.co_l_min
    svr = resting_svr * at_beats(1 + d_svr + 0.012 * noise(20))
    co = 80 * (map_mmhg - RAP_MMHG) / svr
    stroke_ratio = (co / mean_hr) / (person.co_l_min / person.hr_bpm)
    # Arteries stiffen as they are stretched, so a stroke makes a larger pulse at a higher pressure.
    stiffening = (map_mmhg / person.map_mmhg) ** 0.8
    pulse = person.pulse_pressure_mmhg * stroke_ratio * stiffening * (1 + 0.03 * at_beats(breath))
    dbp = map_mmhg - 0.36 * pulse
    return Truth(
        time_s=time_s,
        state=state[(time_s * GRID_HZ).astype(int)],
        hr_bpm=hr_bpm,
        pat_ms=at_beats(person.pat_ms + d_pat - 1.1 * mayer_mmhg - 1.5 * breath),
        mw_delay_ms=at_beats(person.mw_delay_ms + d_mw + 1.2 * noise(25)),
        pep_ms=at_beats(95 + 0.45 * d_pat),
        lvet_ms=np.maximum(413 - 1.7 * mean_hr, 170),  # Weissler's regression
        sbp_mmhg=dbp + pulse,
        dbp_mmhg=dbp,
        co_l_min=co,
        svr_dyn_s_cm5=svr,
        resp_per_min=at_beats(resp),
        spo2_pct=np.minimum(at_beats(97.3 + 0.7 * noise(120)), 100),
        breath=at_beats(breath),
    )
