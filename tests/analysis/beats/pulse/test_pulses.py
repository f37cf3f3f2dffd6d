from dataclasses import replace

import numpy as np
import pytest

from analysis.beats.pulse.pulses import detect_pulses
from analysis.beats.types import Fault
from analysis.core.roles import Role
from analysis.readers import read
from tests.analysis.beats.waves import (
    PULSE,
    analysed,
    beat_times,
    changed,
    channel,
    fault_at,
    wave,
)


@pytest.mark.parametrize("rate_hz", [25.0, 64.0, 125.0, 2000.0])
@pytest.mark.parametrize("raw_light", [False, True])
def test_points_are_where_the_formula_puts_them(rate_hz, raw_light):
    true_s = beat_times(55, 60)
    samples = wave(true_s, PULSE, rate_hz, 60, noise=0.001)
    pulses = detect_pulses(channel(500 - samples if raw_light else samples, Role.PPG, rate_hz))
    assert pulses.inverted == raw_light
    # A Gaussian is steepest one width before its crest, and that tangent lands two widths before.
    assert pulses.foot_s == pytest.approx(true_s + 0.18, abs=0.012)
    assert pulses.peak_s == pytest.approx(true_s + 0.3, abs=0.01)
    bend = np.diff(wave([0], PULSE, 1000.0, 1, noise=0), 2)
    assert pulses.notch_s == pytest.approx(true_s + 0.3 + bend[300:540].argmax() / 1000, abs=0.02)
    assert pulses.diastolic_peak_s == pytest.approx(true_s + 0.54, abs=0.02)


@pytest.mark.parametrize("speed", [0.4, 2.4], ids=["36 bpm", "216 bpm"])
def test_a_real_pulse_is_found_when_played_slow_or_fast(bidmc, speed):
    pleth = bidmc(7).signal("PLETH")
    pulses = detect_pulses(replace(pleth, rate_hz=speed * pleth.rate_hz))
    assert len(pulses.foot_s) == pytest.approx(len(detect_pulses(pleth).foot_s), abs=5)


def test_the_users_polarity_overrules_the_detector(bidmc):
    assert detect_pulses(replace(bidmc(9).signal("PLETH"), inverted=True)).inverted


def test_pressures_are_those_of_the_samples(bidmc):
    line = bidmc(9).signal("ABP")
    pulses = detect_pulses(line)
    for i in range(10, 600, 50):
        beat = line.between(pulses.foot_s[i], pulses.end_s[i])[1]
        trough = line.between(pulses.foot_s[i] - 0.1, pulses.peak_s[i])[1].min()
        assert pulses.peak_value[i] == pytest.approx(beat.max(), abs=1)
        assert pulses.foot_value[i] == pytest.approx(trough, abs=1)
        assert pulses.mean_value[i] == pytest.approx(beat.mean(), abs=0.5)
        area = pulses.systolic_area[i] + pulses.diastolic_area[i]
        assert area == pytest.approx(beat.sum() / line.rate_hz, rel=0.015)


@pytest.mark.parametrize("number", [None, 4, 7, 9, 23, 41])
def test_arterial_beats_have_a_steady_notch(data, bidmc, number):
    recording = bidmc(number) if number else read(data / "theatre" / "reference_abp.csv")
    pulses = detect_pulses(recording.signals_of(Role.ABP)[0])
    ts_s = (pulses.notch_s - pulses.foot_s)[pulses.fault == Fault.NONE]
    assert np.isfinite(ts_s).mean() >= 0.9
    assert np.nanmedian(np.abs(np.diff(ts_s))) < 0.008
    assert np.ptp(np.nanpercentile(ts_s, [2, 98])) < 0.08


@pytest.mark.parametrize("noise", [0, 0.1])
def test_a_smooth_decay_has_no_notch(noise):
    phase_s = np.arange(0, 60, 1 / 125) % 0.9
    samples = 70 + 40 * (phase_s / 0.14) ** 2 * np.exp(2 - 2 * phase_s / 0.14)
    samples += np.random.default_rng(0).normal(0, noise, len(samples))
    pulses = detect_pulses(channel(samples, Role.ABP, 125.0))
    assert len(pulses.foot_s) > 60
    assert np.isfinite(pulses.notch_s).mean() < 0.1


@pytest.mark.parametrize("subject", ["05", "09", "13", "15", "17", "19", "21"])
def test_a_phone_camera_gives_the_chest_straps_heart_rate(data, subject):
    folder = data / "phone-rgb" / f"subject_{subject}"
    detections, beats = analysed(*read(folder / "PPG.csv").signals)
    strap_bpm = 60_000 / np.median(np.loadtxt(folder / "RR.txt"))
    assert detections.pulses[beats.timing_channel].inverted
    assert np.nanmedian(beats.hr_bpm) == pytest.approx(strap_bpm, abs=1.5)


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda x: np.nan, Fault.GAP),
        (lambda x: 90, Fault.FLAT),
        (lambda x: 300, Fault.FLUSH),
        (lambda x: 0, Fault.ZERO),
        (lambda x: np.minimum(x, 120), Fault.CLIPPED),
        (lambda x: x + np.random.default_rng(0).normal(0, 15, len(x)), Fault.MOTION),
    ],
)
def test_a_spoiled_line_is_flagged_with_its_reason(bidmc, spoil, fault):
    pulses = analysed(changed(bidmc(9).signal("ABP"), 97, 113, spoil))[0].pulses["ABP"]
    good = pulses.fault == Fault.NONE
    assert fault_at(pulses.poor_spans, 105) == fault
    assert not good[np.abs(pulses.peak_s - 105) < 4.5].any()
    assert good.sum() > 580
    assert np.nanmax((pulses.end_s - pulses.foot_s)[good]) < 1.5


def test_a_pulse_that_fades_and_creeps_back_is_a_cuff_inflation(bidmc):
    def squeeze(x):
        return x.mean() + (x - x.mean()) * np.clip(np.linspace(-1, 1, len(x)), 0, 1)

    pleth = changed(bidmc(9).signal("PLETH"), 100, 140, squeeze)
    detections, _ = analysed(bidmc(9).signal("II"), pleth)
    assert fault_at(detections.poor_spans, 110) == Fault.CUFF
