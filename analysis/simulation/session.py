"""A simulated study: a wearable, a reference on a second clock, a cuff and a protocol sheet."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from analysis.core import Event, Floats, Recording, Role, Series, Signal
from analysis.simulation import tonometer, waveforms
from analysis.simulation.physiology import Phase, Truth, circulation, draw_person, wander
from analysis.state.quadrants import BASELINE, STATES

ECG_HZ = 250.0
PPG_HZ = 100.0
SCG_HZ = 250.0
REFERENCE_HZ = 125.0
CUFF_DURATION_S = 30.0
MOTION_BURST_S = 6.0
TONOMETRY_DRIFT_MMHG = 45.0

FOUR_STIMULI = (
    Phase(BASELINE, 320),
    Phase("bp_up_svr_up", 120),
    Phase(BASELINE, 100),
    Phase("bp_up_svr_down", 150),
    Phase("bp_down_svr_down", 150),
    Phase(BASELINE, 100),
    Phase("bp_down_svr_up", 160),
    Phase(BASELINE, 100),
)


@dataclass(frozen=True)
class Scenario:
    """What is done, and how well it is recorded."""

    phases: tuple[Phase, ...] = FOUR_STIMULI
    seed: int = 0
    wavelengths_nm: tuple[int, ...] = tuple(waveforms.CAPILLARY_SHARE)
    noise: float = 1.0  # a multiple of a good wearable's noise
    motion_bursts_per_hour: float = 12.0
    tonometer: Literal["none", "drifting", "swept"] = "none"
    cuff_every_s: float = 130.0
    offset_s: float = 21.7  # sensor time = offset_s + reference time × (1 + drift_ppm / 10⁶)
    drift_ppm: float = 60.0
    scg: bool = False
    individuality: float = 0.0  # at 1, responses fill their assumed ranges and stray beyond

    @property
    def duration_s(self) -> float:
        return sum(phase.duration_s for phase in self.phases)


@dataclass(frozen=True, eq=False)
class Session:
    """The recordings, and the truth behind them."""

    sensor: Recording
    reference: Recording
    truth: Truth
    motion: tuple[tuple[float, float], ...]


def simulate(protocol: Scenario) -> Session:
    """The same protocol always gives the same session."""
    rng = np.random.default_rng(protocol.seed)
    person = draw_person(rng)
    truth = circulation(person, protocol.phases, rng, protocol.individuality)
    bursts = round(protocol.motion_bursts_per_hour * protocol.duration_s / 3600)
    starts = np.sort(rng.uniform(0.1, 0.95, bursts)) * protocol.duration_s
    motion = tuple((float(start), float(start + MOTION_BURST_S)) for start in starts)
    sensor = Recording(
        "sensor",
        signals=(
            _ecg(truth, protocol, motion, rng),
            *ppg_signals(truth, protocol, motion, rng),
            *_tonometer(truth, protocol, rng),
            *([_scg(truth, protocol, motion)] if protocol.scg else []),
        ),
        series=cuff_readings(truth, protocol.cuff_every_s, rng),
        events=_protocol_sheet(protocol.phases),
        subject=person.subject,
        simulated=True,
    )
    return Session(sensor, _reference(truth, protocol, rng), truth, motion)


def _shaking(
    time_s: Floats, motion: tuple[tuple[float, float], ...], rng: np.random.Generator
) -> Floats:
    rate_hz = 1 / (time_s[1] - time_s[0])
    shaking = np.zeros(len(time_s))
    for span in motion:
        first, last = np.searchsorted(time_s, span)
        shaking[first:last] += np.hanning(last - first) * wander(rng, last - first, rate_hz, 0.35)
    return shaking


def _ecg(
    truth: Truth,
    protocol: Scenario,
    motion: tuple[tuple[float, float], ...],
    rng: np.random.Generator,
) -> Signal:
    time_s = np.arange(0, protocol.duration_s, 1 / ECG_HZ)
    noise = 0.012 * rng.normal(size=len(time_s)) + 0.005 * np.sin(2 * np.pi * 50 * time_s)
    samples = waveforms.ecg_mv(truth, time_s) + protocol.noise * noise
    samples += 0.25 * _shaking(time_s, motion, rng)
    return Signal("ECG", samples.astype(np.float32), ECG_HZ, Role.ECG, "mV")


def ppg_signals(
    truth: Truth,
    protocol: Scenario,
    motion: tuple[tuple[float, float], ...],
    rng: np.random.Generator,
) -> list[Signal]:
    time_s = np.arange(0, protocol.duration_s, 1 / PPG_HZ)
    intensities = waveforms.ppg_intensities(truth, time_s)
    shared = _shaking(time_s, motion, rng)
    signals = []
    for wavelength in protocol.wavelengths_nm:
        # Longer wavelengths reach deeper tissue, which sloshes more.
        shaking = 0.03 * wavelength / 515 * (shared + 0.5 * _shaking(time_s, motion, rng))
        noise = 2.5e-4 * protocol.noise * rng.normal(size=len(time_s))
        counts = 40 * wavelength * (intensities[wavelength] + shaking + noise)
        name = f"PPG_{wavelength}nm"
        samples = counts.astype(np.float32)
        signals.append(Signal(name, samples, PPG_HZ, Role.PPG, "counts", wavelength_nm=wavelength))
    return signals


def _scg(truth: Truth, protocol: Scenario, motion: tuple[tuple[float, float], ...]) -> Signal:
    rng = np.random.default_rng([protocol.seed, 1])  # its own, so that the rest is the same without
    time_s = np.arange(0, protocol.duration_s, 1 / SCG_HZ)
    samples = waveforms.chest_acceleration_g(truth, time_s) + 0.05 * _shaking(time_s, motion, rng)
    samples += 0.002 * protocol.noise * rng.normal(size=len(time_s))
    return Signal("SCG", samples.astype(np.float32), SCG_HZ, Role.SCG, "g")


def _tonometer(truth: Truth, protocol: Scenario, rng: np.random.Generator) -> tuple[Signal, ...]:
    if protocol.tonometer == "drifting":
        return (
            tonometer.drifting_tonometry(truth, protocol.duration_s, TONOMETRY_DRIFT_MMHG, rng),
        )
    return (
        tonometer.swept_array(truth, protocol.duration_s, rng)
        if protocol.tonometer == "swept"
        else ()
    )


def cuff_readings(truth: Truth, every_s: float, rng: np.random.Generator) -> tuple[Series, ...]:
    """Each reading is stamped at the end of its measurement, and errs by a couple of mmHg."""
    stamps = np.arange(CUFF_DURATION_S + 15, truth.time_s[-1], every_s)
    if not len(stamps):
        return ()
    spans = np.searchsorted(truth.time_s, [stamps - CUFF_DURATION_S, stamps]).T

    def column(name: str, role: Role, values: Floats) -> Series:
        read = [values[first:last].mean() for first, last in spans] + rng.normal(0, 2, len(stamps))
        return Series(name, stamps, read.round(), role, "mmHg")

    return (
        column("SBP", Role.CUFF_SBP, truth.sbp_mmhg),
        column("DBP", Role.CUFF_DBP, truth.dbp_mmhg),
    )


def _protocol_sheet(phases: tuple[Phase, ...]) -> tuple[Event, ...]:
    ends = np.cumsum([phase.duration_s for phase in phases])
    return tuple(
        Event(
            float(end - phase.duration_s), phase.event or STATES[phase.state].stimulus, float(end)
        )
        for phase, end in zip(phases, ends, strict=True)
        if phase.state != BASELINE
    )


def _reference(truth: Truth, protocol: Scenario, rng: np.random.Generator) -> Recording:
    own_s = np.arange(0, max(protocol.duration_s - protocol.offset_s - 1, 1), 1 / REFERENCE_HZ)
    time_s = protocol.offset_s + own_s * (1 + protocol.drift_ppm / 1e6)
    pressure = waveforms.pressure_mmhg(truth, time_s)
    pressure += 0.15 * protocol.noise * rng.normal(size=len(time_s))
    flow = waveforms.aortic_flow_ml_s(truth, time_s)
    every = round(2 * REFERENCE_HZ)

    def trend(name: str, role: Role, unit: str, values: Floats) -> Series:
        shown = np.interp(time_s[::every], truth.time_s, values).round(2)
        return Series(name, own_s[::every], shown, role, unit)

    return Recording(
        "reference",
        signals=(
            Signal("ABP", pressure.astype(np.float32), REFERENCE_HZ, Role.ABP, "mmHg"),
            Signal("Aortic_flow", flow.astype(np.float32), REFERENCE_HZ, unit="mL/s"),
        ),
        series=(
            trend("CO", Role.CO, "L/min", truth.co_l_min),
            trend("SpO2", Role.SPO2, "%", truth.spo2_pct),
            trend("Resp rate", Role.RESP_RATE, "/min", truth.resp_per_min),
        ),
        simulated=True,
    )
