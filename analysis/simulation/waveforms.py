"""Clean waveforms that follow the simulator's truth, sampled at given times."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from analysis.core import Floats, Ints
from analysis.simulation.physiology import Truth

# Centre after the R peak (s), width (s) and height (mV) of P, Q, R and S in lead II.
_PQRS = ((-0.16, 0.022, 0.13), (-0.026, 0.008, -0.11), (0.0, 0.0095, 1.15), (0.026, 0.009, -0.26))
# Share of each wavelength's pulse that comes from the capillaries; light of the rest goes deeper.
CAPILLARY_SHARE = {480: 1.0, 515: 0.95, 555: 0.75, 590: 0.55, 680: 0.12, 900: 0.0}
_PERFUSION = {480: 0.022, 515: 0.035, 555: 0.032, 590: 0.024, 900: 0.016}
_FOOT_TO_UPSTROKE_S = 0.055
_AORTA_TO_WRIST_S = 0.07
_DIASTOLIC_DECAY_S = 0.5


def _since(onset_s: Floats, time_s: Floats) -> tuple[Ints, Floats]:
    """The beat that each sample lies in, and the time since its onset."""
    beat = np.clip(np.searchsorted(onset_s, time_s, side="right") - 1, 0, None)
    return beat, time_s - onset_s[beat]


def _ejection(phase: Floats) -> Floats:
    return np.sin(np.pi * np.clip(phase, 0, 1) ** 0.72) ** 2


def _bell(time_s: Floats, centre_s: Floats | float, width_s: Floats | float) -> Floats:
    return np.exp(-0.5 * ((time_s - centre_s) / width_s) ** 2)


def breathing(truth: Truth, time_s: Floats) -> Floats:
    return np.interp(time_s, truth.time_s, truth.breath)


def ecg_mv(truth: Truth, time_s: Floats) -> Floats:
    beat, since_s = _since(truth.time_s - 0.24, time_s)
    after_r_s = since_s - 0.24
    waves = sum(height * _bell(after_r_s, centre, width) for centre, width, height in _PQRS)
    # The T wave ends as ejection does, and falls faster than it rises.
    beat, after_r_s = _since(truth.time_s, time_s)
    t_peak_s = (truth.pep_ms + truth.lvet_ms)[beat] / 1000 - 0.115
    t_wave = 0.28 * _bell(after_r_s, t_peak_s, np.where(after_r_s < t_peak_s, 0.055, 0.035))
    breath = breathing(truth, time_s)
    return (waves + t_wave) * (1 + 0.05 * breath) + 0.03 * breath


def pulse_shape(foot_s: Floats, systole_s: Floats, time_s: Floats, blur_s: float) -> Floats:
    """Pulses from 0 to 1: an ejection wave on a filling reservoir, a notch, and the run-off."""
    beat, since_s = _since(foot_s, time_s)
    systole = systole_s[beat]
    diastole = np.maximum(np.diff(foot_s, append=foot_s[-1] + 1.0)[beat] - systole, 0.05)
    phase = np.clip(since_s / systole, 0, 1)
    after_notch_s = np.clip(since_s - systole, 0, diastole)
    floor = np.exp(-diastole / _DIASTOLIC_DECAY_S)
    run_off = (np.exp(-after_notch_s / _DIASTOLIC_DECAY_S) - floor) / (1 - floor)
    reservoir = np.sin(np.pi / 2 * phase**0.6) ** 2 * run_off
    rebound = (after_notch_s / 0.035) ** 2 * np.exp(-after_notch_s / 0.035) * run_off
    shape = 0.72 * _ejection(phase) + 0.4 * reservoir + 0.2 * rebound
    shape = gaussian_filter1d(shape, blur_s / (time_s[1] - time_s[0]))
    height = np.full(len(foot_s), 1e-3)
    np.maximum.at(height, beat, shape)
    return shape / height[beat]


def pressure_foot_s(truth: Truth) -> Floats:
    return truth.time_s + truth.pep_ms / 1000 + _AORTA_TO_WRIST_S


def pressure_mmhg(truth: Truth, time_s: Floats) -> Floats:
    foot_s = pressure_foot_s(truth)
    beat, _ = _since(foot_s, time_s)
    shape = pulse_shape(foot_s, truth.lvet_ms / 1000, time_s, blur_s=0.008)
    floor = np.interp(time_s, foot_s, truth.dbp_mmhg)
    return floor + shape * (truth.sbp_mmhg[beat] - floor)


def aortic_flow_ml_s(truth: Truth, time_s: Floats) -> Floats:
    beat, since_s = _since(truth.time_s + truth.pep_ms / 1000, time_s)
    systole_s = truth.lvet_ms[beat] / 1000
    stroke_ml = (1000 * truth.co_l_min / truth.hr_bpm)[beat]
    mean_shape = _ejection(np.linspace(0, 1, 1001)).mean()
    return _ejection(since_s / systole_s) * stroke_ml / (mean_shape * systole_s)


def ppg_intensities(truth: Truth, time_s: Floats) -> dict[int, Floats]:
    """Light received at each wavelength, about 1. It dips in systole, as a photodiode sees it."""
    capillary_foot_s = truth.time_s + truth.pat_ms / 1000 - _FOOT_TO_UPSTROKE_S
    systole_s = truth.lvet_ms / 1000
    capillary = pulse_shape(capillary_foot_s, systole_s, time_s, blur_s=0.02)
    arterial = pulse_shape(capillary_foot_s - truth.mw_delay_ms / 1000, systole_s, time_s, 0.02)
    breath = breathing(truth, time_s)
    ratio_of_ratios = (110 - np.interp(time_s, truth.time_s, truth.spo2_pct)) / 25
    perfusion = {**_PERFUSION, 680: _PERFUSION[900] * ratio_of_ratios}
    intensities = {}
    for wavelength, share in CAPILLARY_SHARE.items():
        blood = (share * capillary + (1 - share) * arterial) * (1 + 0.06 * breath) + 0.12 * breath
        intensities[wavelength] = 1 - perfusion[wavelength] * blood
    return intensities


def chest_acceleration_g(truth: Truth, time_s: Floats) -> Floats:
    """A burst of vibration as the aortic valve opens and as it closes, on a breathing chest."""
    opens_s = truth.time_s + truth.pep_ms / 1000
    acceleration = 0.004 * breathing(truth, time_s)
    for centre_s, size_g, pitch_hz, width_s in (
        (opens_s, 0.02, 24.0, 0.02),
        (opens_s + truth.lvet_ms / 1000, 0.009, 33.0, 0.014),
    ):
        after_s = _since(centre_s - 0.1, time_s)[1] - 0.1
        acceleration += size_g * _bell(after_s, 0, width_s) * np.cos(2 * np.pi * pitch_hz * after_s)
    return acceleration
