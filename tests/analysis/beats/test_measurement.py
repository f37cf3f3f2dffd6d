from dataclasses import replace

import numpy as np
import pytest

from analysis.beats.detection import detect
from analysis.beats.measurement import measure_beats
from analysis.beats.pairing import match_pulses
from analysis.beats.types import Fault
from analysis.core.edits import BeatCorrections
from analysis.core.roles import Role
from analysis.readers import read
from tests.analysis.beats.waves import ECG, PULSE, analysed, beat_times, changed, channel, wave


def test_theatre_has_its_known_arrival_time_and_the_monitors_heart_rate(theatre, data):
    _, beats = analysed(*theatre.signals)
    monitor = read(data / "theatre" / "reference_trends.csv").series_of(Role.HR)[0]
    shown_bpm = np.interp(beats.time_s - 37.4, monitor.time_s, monitor.values, np.nan)
    assert np.isfinite(beats.pat_ms).mean() >= 0.9
    assert np.nanmedian(beats.pat_ms) == pytest.approx(626, abs=10)
    assert np.nanmean(np.abs(beats.hr_bpm - shown_bpm)) < 2
    assert "delays ‘PLETH’" in beats.warnings[0]
    assert np.isnan(beats.interval_s[np.searchsorted(beats.time_s, 1667)])


def test_arrival_later_than_the_next_beat_does_not_jump(bidmc):
    _, beats = analysed(*bidmc(4).signals)
    assert 0.2 < np.mean(beats.pat_ms > 1000 * np.roll(beats.interval_s, -1)) < 0.8
    assert np.isfinite(beats.pat_ms).mean() > 0.9
    assert np.nanmax(beats.pat_ms) - np.nanmin(beats.pat_ms) < 200


def test_bigeminy_keeps_its_heart_rate_and_its_own_pulses(bidmc):
    _, beats = analysed(*(replace(s, samples=s.between(64, 124)[1]) for s in bidmc(41).signals))
    assert np.mean(beats.fault == Fault.ECTOPIC) > 0.3
    assert np.nanmedian(beats.hr_bpm) == pytest.approx(100, abs=5)
    assert np.nanmedian(beats.pat_ms) == pytest.approx(608, abs=25)


@pytest.mark.parametrize("hr_bpm", [60, 95])
def test_fibrillation_keeps_its_beats(hr_bpm):
    true_s = beat_times(hr_bpm, variation=0.22)
    _, beats = analysed(
        channel(wave(true_s, ECG), Role.ECG), channel(wave(true_s, PULSE), Role.PPG)
    )
    assert beats.good.sum() > 0.95 * len(true_s)
    assert np.isfinite(beats.hr_bpm).mean() > 0.9
    assert np.isfinite(beats.pat_ms).mean() > 0.85


def test_a_bad_ppg_does_not_blank_heart_rate(bidmc):
    ecg, pleth = bidmc(9).signal("II"), bidmc(9).signal("PLETH")
    _, beats = analysed(ecg, changed(pleth, 0, 480, lambda _: 0.5))
    assert np.array_equal(beats.hr_bpm, analysed(ecg, pleth)[1].hr_bpm, equal_nan=True)
    assert "PPG" in beats.unavailable["pat_ms"]


def test_without_a_usable_ecg_the_pulse_times_the_beats(bidmc):
    ecg, pleth = bidmc(9).signal("II"), bidmc(9).signal("PLETH")
    detections, beats = analysed(changed(ecg, 0, 480, lambda _: 0), pleth)
    assert (beats.from_ecg, beats.timing_channel) == (False, "PLETH")
    assert np.array_equal(beats.time_s, detections.pulses["PLETH"].foot_s)
    assert np.array_equal(beats.pulse_index["PLETH"], np.arange(len(beats)))
    assert np.isnan(beats.pat_ms).all()


def test_another_patients_pulse_gives_no_arrival_time(bidmc):
    _, beats = analysed(bidmc(9).signal("II"), bidmc(5).signal("PLETH"))
    assert np.isfinite(beats.pat_ms).mean() < 0.05


def test_arrival_is_timed_on_green_while_it_is_live():
    true_s = beat_times()
    ecg = channel(wave(true_s, ECG), Role.ECG)
    red = channel(wave(true_s, PULSE), Role.PPG, name="red", wavelength_nm=660)
    green = replace(red, name="green", wavelength_nm=525)
    assert analysed(ecg, red, changed(green, 0, 10, lambda _: 0))[1].pat_channel == "green"
    assert analysed(ecg, red, changed(green, 0, 90, lambda _: 0))[1].pat_channel == "red"


def test_corrections_remove_add_and_move_beats(bidmc):
    detections = detect(bidmc(7))

    def measured(**corrections):
        return measure_beats(bidmc(7), detections, BeatCorrections(**corrections))

    before = measured()
    beat_s = before.time_s[100]
    assert len(measured(removed_s=(beat_s + 0.3,), added_s=(-1.0, 1e6))) == len(before)
    removed = measured(removed_s=(beat_s + 0.08,))
    assert len(removed) == len(before) - 1
    assert np.isnan(removed.hr_bpm[100])
    moved = measured(removed_s=(beat_s,), added_s=(beat_s + 0.01,))
    assert moved.pat_ms[100] == pytest.approx(before.pat_ms[100] - 10)


@pytest.mark.parametrize("lag_s", [-0.2, 0.0, 0.25, 0.65, 0.85])
def test_each_beat_gets_its_own_pulse_at_any_lag(lag_s):
    beat_s = beat_times(95, 600)
    pulse_s = beat_s + lag_s + 0.04 * np.sin(beat_s / 50)
    kept = np.random.default_rng(0).random(len(beat_s)) > 0.1
    expected = np.where(kept, np.cumsum(kept) - 1, -1)
    assert np.array_equal(match_pulses(beat_s, pulse_s[kept]), expected)


def test_beats_with_no_pulses_near_are_unpaired():
    beat_s = beat_times()
    assert (match_pulses(beat_s, beat_s + 1000) == -1).all()
    assert (match_pulses(beat_s, np.empty(0)) == -1).all()
