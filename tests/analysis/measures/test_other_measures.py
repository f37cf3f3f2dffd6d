from dataclasses import replace

import numpy as np
import pytest

import analysis
from analysis import pipeline
from analysis.core.edits import Edits, Spo2Point
from analysis.core.roles import Role
from analysis.measures import spo2
from analysis.table.monitor import monitor_trend
from benchmarks import heart_sounds, respiration_accuracy
from tests.cases import SHORT, mean_absolute, session, simulated, truth_at_beats

CHEST = replace(SHORT, scg=True, wavelengths_nm=(515, 680, 900))


def with_signal(name, **changes):
    sensor = session(CHEST).sensor
    signals = tuple(replace(s, **changes) if s.name == name else s for s in sensor.signals)
    return pipeline.run(replace(sensor, signals=signals), {}, Edits())


def samples(name):
    return session(CHEST).sensor.signal(name).samples


@pytest.mark.parametrize("column", ["pep_ms", "lvet_ms"])
def test_heart_sounds_give_the_true_intervals(column):
    results = simulated(CHEST)
    assert np.isfinite(results.column(column)).mean() > 0.9
    assert mean_absolute(results.column(column) - truth_at_beats(CHEST, results, column)) < 3


def test_transit_time_is_arrival_less_pre_ejection():
    column = simulated(CHEST).column
    np.testing.assert_allclose(column("ptt_ms"), column("pat_ms") - column("pep_ms"))


def test_a_chest_that_holds_only_noise_gives_no_intervals():
    noise = np.random.default_rng(0).normal(size=len(samples("SCG"))).astype(np.float32)
    assert np.isfinite(with_signal("SCG", samples=noise).column("pep_ms")).mean() < 0.02


def test_a_slow_seismocardiogram_is_refused_with_the_rate_it_needs():
    results = with_signal("SCG", samples=samples("SCG")[::5], rate_hz=50.0)
    assert "80 Hz" in results.unavailable["pep_ms"]


@pytest.mark.slow
def test_respiration_from_ecg_and_ppg_matches_the_marked_breaths(data):
    paths = sorted((data / "bidmc").glob("*_Signals.csv"))
    rows = np.vstack([respiration_accuracy.windows(p, (Role.ECG, Role.PPG)) for p in paths])
    error_per_min, answered = respiration_accuracy.score(rows)
    assert error_per_min <= 2.5
    assert answered >= 0.7


def test_a_respiration_channel_is_preferred(data):
    rows = respiration_accuracy.windows(data / "bidmc" / "bidmc_05_Signals.csv", tuple(Role))
    error_per_min, answered = respiration_accuracy.score(rows)
    assert (error_per_min < 1, answered) == (True, 1)


def test_spo2_is_marked_uncalibrated_until_it_has_a_point():
    results = simulated(CHEST)
    assert results.sources["spo2_pct"].startswith("uncalibrated")
    assert (
        mean_absolute(results.column("spo2_pct") - truth_at_beats(CHEST, results, "spo2_pct")) < 1
    )
    fitted = simulated(CHEST, Edits(spo2_points=(Spo2Point(60, 91),)))
    assert fitted.sources["spo2_pct"].startswith("fitted to 1 SpO2 point")
    assert fitted.column("spo2_pct")[fitted.beat_at(60)] == pytest.approx(91, abs=0.4)


def test_spo2_fitted_to_a_reference_is_judged_on_other_beats():
    before = simulated(CHEST)
    ratio = spo2.oximetry(before.sensor, (), before.beat_table.included, before.memo).ratio
    points = spo2.points_from_reference(
        before.time_s, ratio, monitor_trend(before, "spo2_pct").nearest(before.time_s)
    )
    judged = simulated(CHEST, Edits(spo2_points=points)).agreement.comparisons["spo2_pct"]
    assert judged.scores.mae < 0.5
    assert all(np.abs(judged.time_s - point.time_s).min() >= 10 for point in points)


def test_filtered_light_gives_no_spo2():
    red = samples("PPG_680nm")
    assert "raw" in with_signal("PPG_680nm", samples=red - red.mean()).unavailable["spo2_pct"]


@pytest.mark.parametrize("name", ["cp_52", "cp_24", "cp_60", "up_10"])
def test_lvet_ends_at_the_second_sound_of_a_real_mean_beat(data, name):
    _, given, near, largest_step_ms = heart_sounds.scored(data / "scg" / f"{name}.hea")
    assert given >= 0.6
    assert near >= 0.9
    assert largest_step_ms < 50


def test_a_murmur_with_no_second_sound_gives_no_lvet_and_says_why(data):
    results = pipeline.run(analysis.read(data / "scg" / "cp_06.hea"), {}, Edits())
    assert "second sound" in results.unavailable["lvet_ms"]
    assert np.isfinite(results.column("pep_ms")).mean() > 0.9
