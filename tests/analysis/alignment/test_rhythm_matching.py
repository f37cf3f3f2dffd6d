from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from analysis.alignment import Alignment, Rhythm, align
from analysis.core.recording import Recording, Series
from analysis.core.roles import Role
from analysis.readers import read
from benchmarks.alignment_accuracy import error_s, on_another_clock, random_cut, rhythm

DAY_S = 86_400


@pytest.fixture(scope="module")
def patients(data):
    return [read(path) for path in sorted(data.glob("bidmc/*Signals.csv"))]


@pytest.fixture(scope="module")
def theatre(data):
    return rhythm(read(data / "theatre" / "sensor.hea"))


def heartbeats(count):
    wander = lfilter([1], [1, -0.9], np.random.default_rng(0).normal(0, 0.012, count))
    return np.cumsum(0.8 + wander + 0.02 * np.sin(1.3 * np.arange(count)))


def seen(beat_s, start_s, duration_s, drift_ppm=0.0, seed=1):
    """The beats of a span, as a device that started then would time them."""
    time_s = Alignment.manual(start_s, drift_ppm).to_reference(beat_s)
    time_s = time_s[(time_s > 0) & (time_s < duration_s)]
    time_s = time_s + np.random.default_rng(seed).normal(0, 0.002, len(time_s))
    interval_s = np.diff(time_s, prepend=np.nan)
    return Rhythm("ecg", time_s, 60 / interval_s, time_s, interval_s)


def test_theatre_is_aligned_to_its_arterial_line(theatre, data):
    found = align(theatre, rhythm(read(data / "theatre" / "reference_abp.csv")))
    assert (found.confident, found.method, found.drift_ppm) == (True, "beat_intervals", 0)
    assert found.offset_s == pytest.approx(37.4, abs=0.35)
    assert "transit time" in found.note
    assert len(found.score) <= 3000
    assert found.score_offset_s[found.score.argmax()] == pytest.approx(found.offset_s)


def test_theatre_is_aligned_to_the_monitors_heart_rate(theatre, data):
    found = align(theatre, rhythm(read(data / "theatre" / "reference_trends.csv")))
    assert (found.confident, found.method) == (True, "heart_rate")
    assert found.offset_s == pytest.approx(37.4, abs=3)


def test_one_lead_is_aligned_to_another_within_20_ms(patients):
    rng, errors_s = np.random.default_rng(1), []
    for recording in patients:
        one, other = recording.signals_of(Role.ECG)[:2]
        truth, duration_s = random_cut(rng)
        found = align(rhythm(one), rhythm(on_another_clock(other, truth, duration_s)))
        errors_s.append(error_s(found, truth, duration_s) if found.confident else np.nan)
    assert np.mean(np.array(errors_s) < 0.02) >= 0.85
    assert np.nanmax(errors_s) < 0.04


@pytest.mark.slow
def test_unrelated_recordings_are_not_confidently_aligned(patients):
    rhythms = [rhythm(recording) for recording in patients]
    assert not any(align(one, other).confident for one, other in combinations(rhythms, 2))
    for each in rhythms:
        assert not align(seen(each.beat_s, 0, 240), seen(each.beat_s, 240, 240)).confident


def test_breathing_does_not_confidently_pair_pulses_a_beat_out(patients):
    pleth = on_another_clock(patients[0].signal("PLETH"), Alignment.manual(360), 90)
    found = align(rhythm(patients[0]), rhythm(pleth))
    assert not found.confident or found.offset_s == pytest.approx(360 - 0.52, abs=0.1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("offset_s", "duration_s", "drift_ppm"),
    [(1234.5, DAY_S, 280), (85_900, DAY_S, -100), (40_000, 120, 0)],
    ids=["a day against a day", "a brief overlap", "two minutes within a day"],
)
def test_long_recordings_are_aligned(offset_s, duration_s, drift_ppm):
    beat_s = heartbeats(220_000)
    found = align(seen(beat_s, 0, DAY_S), seen(beat_s, offset_s, duration_s, drift_ppm, seed=2))
    overlap_s = min(duration_s, DAY_S - offset_s)
    assert found.confident
    assert error_s(found, Alignment.manual(offset_s, drift_ppm), overlap_s) < 0.005
    assert (found.drift_ppm == 0) == (drift_ppm == 0)


@pytest.mark.parametrize("breathing_s", [0, 0.03], ids=["paced", "ventilated"])
def test_a_repeating_rhythm_is_not_confident(breathing_s):
    beat_s = np.cumsum(0.8 + breathing_s * np.sin(np.arange(1000) * 2 * np.pi / 5))
    assert not align(seen(beat_s, 0, 700), seen(beat_s, 100, 300, seed=2)).confident


def test_a_clock_that_jumps_is_not_confident():
    beat_s = heartbeats(2000)
    jumped_s = np.where(beat_s > 700, beat_s + 5.3, beat_s)
    assert not align(seen(beat_s, 0, 1200), seen(jumped_s, 50, 1000, seed=2)).confident


@pytest.mark.parametrize("role", [Role.RR, Role.SBP, Role.HR])
def test_a_list_of_beats_is_a_reference(role):
    beat_s = heartbeats(800)
    listed = seen(beat_s, 100, 300, seed=2)
    values = {Role.RR: 1000 * listed.interval_s, Role.HR: listed.hr_bpm}.get(role, listed.time_s)
    series = Series("list", listed.time_s[1:].round(3), values[1:], role)
    found = align(seen(beat_s, 0, 600), rhythm(Recording("list", series=(series,))))
    assert (found.confident, found.method) == (True, "beat_intervals")
    assert found.offset_s == pytest.approx(100, abs=0.01)


@given(st.integers(0, 150), st.integers(0, 150), st.floats(0, 1), st.booleans(), st.booleans())
def test_poor_data_never_raises(sensor_s, reference_s, missing, trend, constant):
    beat_s = np.arange(400.0) if constant else heartbeats(400)
    reference = seen(beat_s, 20, reference_s)
    holes = np.where(np.random.default_rng(0).random(len(reference.time_s)) < missing, np.nan, 1)
    if trend:
        reference = Rhythm("heart_rate", reference.time_s, reference.hr_bpm.round() * holes)
    else:
        reference = replace(reference, interval_s=reference.interval_s * holes)
    found = align(seen(beat_s, 0, sensor_s, seed=2), reference)
    assert np.isfinite([found.offset_s, found.drift_ppm]).all()
    assert not found.confident or found.offset_s == pytest.approx(20, abs=5 if trend else 0.05)
