from dataclasses import replace

import numpy as np
import pytest

from analysis.beats.ecg.r_peaks import detect_r_peaks
from analysis.beats.types import Fault
from analysis.core.roles import Role
from analysis.core.trends import nearest
from analysis.readers import read
from benchmarks.beat_accuracy import beats_of, f1, labelled_beats, tally
from tests.analysis.beats.waves import (
    ECG,
    P_WAVE,
    QRS,
    beat_times,
    changed,
    channel,
    fault_at,
    wave,
)


def found_in(samples, rate_hz=250.0, **details):
    return detect_r_peaks([channel(samples, Role.ECG, rate_hz, **details)])


@pytest.mark.slow
def test_beats_and_ectopics_agree_with_the_cardiologists_labels(data):
    counts, flagged = 0, {"N": [], "V": []}
    for header in sorted(data.glob("mitdb/*.hea")):
        beats, (true_s, symbol) = beats_of(read(header)), labelled_beats(header)
        counts += tally(beats.time_s, true_s)
        for kind, flags in flagged.items():
            flags += list(~beats.good[nearest(beats.time_s, true_s[symbol == kind])])
    assert f1(counts) > 0.99
    assert np.mean(flagged["V"]) > 0.85
    assert np.mean(flagged["N"]) < 0.06


@pytest.mark.parametrize("rate_hz", [100.0, 128.0, 360.0, 2000.0])
@pytest.mark.parametrize("hr_bpm", [28, 70, 190])
def test_marks_fall_between_samples_at_any_rate(rate_hz, hr_bpm):
    true_s = beat_times(hr_bpm, 60)
    found = found_in(wave(true_s, QRS, rate_hz, 60), rate_hz, start_s=5.0)
    assert found.time_s == pytest.approx(true_s + 5, abs=0.002)


@pytest.mark.parametrize(
    "bumps",
    [
        pytest.param(((0.4, 0, 0.01), (-1.2, 0.035, 0.012)), id="deep S"),
        pytest.param((*QRS, (1.5, 0.26, 0.04)), id="tall T"),
        pytest.param((*QRS, (8, -0.2, 0.001), (8, -0.05, 0.001)), id="pacing spikes"),
        pytest.param(tuple((-height, *rest) for height, *rest in ECG), id="upside down"),
    ],
)
def test_the_r_wave_is_marked_whatever_surrounds_it(bumps):
    true_s = beat_times()
    assert found_in(wave(true_s, bumps)).time_s == pytest.approx(true_s, abs=0.004)


def test_a_lead_declared_inverted_is_marked_as_if_upright(theatre):
    lead = theatre.signals_of(Role.ECG)[0]
    flipped = replace(lead, samples=-lead.samples, inverted=True)
    assert detect_r_peaks([flipped]).time_s == pytest.approx(detect_r_peaks([lead]).time_s)


@pytest.mark.parametrize("p_waves", [(), P_WAVE])
def test_asystole_has_no_beats(p_waves):
    atrial_s = beat_times()
    true_s = atrial_s[(atrial_s < 40) | (atrial_s > 70)]
    found = found_in(wave(true_s, QRS) + wave(atrial_s, p_waves, noise=0))
    assert found.time_s == pytest.approx(true_s, abs=0.004)
    assert fault_at(found.poor_spans, 55) == Fault.FLAT


def test_diathermy_is_a_poor_span_and_does_not_blind_what_follows(bidmc):
    lead = bidmc(9).signal("II")
    clean_s = detect_r_peaks([lead]).time_s
    found = detect_r_peaks([changed(lead, 100, 120, lambda x: _noise(x, 5))])
    assert not (np.abs(found.time_s[found.fault == Fault.NONE] - 110) < 9.5).any()
    assert fault_at(found.poor_spans, 110) == Fault.MOTION
    assert found.time_s[found.time_s > 123] == pytest.approx(clean_s[clean_s > 123], abs=0.001)


@pytest.mark.parametrize("spoil", [lambda x: np.nan, lambda x: 0, lambda x: _noise(x, 2)])
def test_another_lead_stands_in_without_a_step_in_the_marks(bidmc, spoil):
    main, other = bidmc(2).signal("II"), bidmc(2).signal("V")
    clean = detect_r_peaks([main, other])
    found = detect_r_peaks([changed(main, 100, 110, spoil), other])
    assert set(found.lead[np.abs(found.time_s - 105) < 4]) == {1}
    assert found.time_s == pytest.approx(clean.time_s, abs=0.008)


def test_p_waves_taller_than_the_qrs_are_not_taken_for_it(bidmc):
    true_s = detect_r_peaks([bidmc(3).signal("AVR")]).time_s
    found_s = detect_r_peaks([bidmc(3).signal("II")]).time_s
    assert (np.abs(true_s[nearest(true_s, found_s)] - found_s) < 0.07).mean() > 0.93


def _noise(like, size):
    return np.random.default_rng(0).normal(0, size, len(like))
