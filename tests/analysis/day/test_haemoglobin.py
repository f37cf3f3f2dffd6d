from dataclasses import replace

import numpy as np
import pytest

import analysis
from analysis import pipeline
from analysis.core.edits import DayEdits, Edits
from analysis.core.roles import Role
from analysis.core.trends import nearest
from analysis.day.optodes import choose_pairs, find_pairs
from analysis.day.report import day_summary
from benchmarks import scalp_accuracy as scalp
from benchmarks.day_accuracy import against_mne, against_truth


def nirs_alone(made, change=lambda samples: samples, distances=(11, 38), **edits):
    signals = tuple(
        replace(signal, samples=change(signal.samples[:150_000]))
        for signal in made.sensor.signals_of(Role.NIRS)
        if signal.distance_mm in distances
    )
    recording = replace(made.sensor, signals=signals, series=(), events=())
    return pipeline.run(recording, {}, Edits(day=DayEdits(**edits)))


@pytest.mark.slow
def test_haemoglobin_agrees_with_mne_python(data):
    scores = against_mne(data / "formats/snirf/neuro_run01.snirf", factor=5.5)
    r, scale = np.transpose(list(scores.values()))
    assert len(scores) == 18
    assert r.min() >= 0.999
    assert scale == pytest.approx(1, abs=0.02)


@pytest.mark.slow
def test_removing_the_scalp_at_least_halves_the_error(made, results):
    scores = against_truth(made, results)
    assert min(scores[f"{name}_um error cut %"] for name in ("o2hb", "hhb", "hbt")) >= 50


@pytest.mark.slow
def test_jolts_are_marked_as_motion_and_little_else_is(made, results):
    assert against_truth(made, results)["jolts marked %"] >= 75
    assert np.diff(results.day.brain.motion).sum() < 0.02 * results.duration_s


@pytest.mark.slow
def test_the_nirs_pulse_gives_pat(made, results):
    assert "NIRS" in results.sources["pat_ms"]
    errors = (
        results.column("pat_ms") - made.truth.pat_ms[nearest(made.truth.time_s, results.time_s)]
    )
    assert np.isfinite(errors).mean() > 0.9
    assert np.nanstd(errors) < 5


@pytest.mark.slow
def test_the_nirs_pulse_gives_heart_rate_with_an_ecg_or_without(made, results):
    alone = nirs_alone(made)
    for rate in (results.day.nirs_rate, alone.day.rate):
        true_bpm = np.interp(rate.time_s, made.truth.time_s, made.truth.hr_bpm)
        assert len(rate) > 500
        assert np.median(np.abs(rate.values - true_bpm)) < 2


@pytest.mark.slow
def test_the_dark_offset_is_subtracted(made):
    plain = nirs_alone(made).day.tables()["cerebral"]
    lifted = nirs_alone(made, lambda light: light + 0.5, dark_offset=0.5).day.tables()["cerebral"]
    assert lifted["hbt_um"].to_numpy() == pytest.approx(plain["hbt_um"].to_numpy(), abs=0.01)


@pytest.mark.slow
def test_with_no_short_pair_the_scalp_is_said_to_be_left_in(made):
    brain = nirs_alone(made, distances=(38,)).day.brain
    assert not brain.scalp_removed
    assert "the scalp is not removed" in brain.source


@pytest.mark.slow
def test_light_under_the_dark_offset_gives_a_reason_and_no_number(made):
    day = nirs_alone(made, dark_offset=100).day
    assert day.tables() == {}
    assert "dark offset" in day_summary(day)["unavailable"]["cerebral"]


def test_a_response_added_to_real_light_is_clearer_with_the_scalp_removed(data):
    pairs = find_pairs(analysis.read(data / "nirs/tapping_1.nirs").signals)
    onsets_s, errors = np.arange(15, 360, 27.0), []
    for deep, short in (choose_pairs(pairs, p.name) for p in pairs if not p.is_short):
        found = scalp.trials(scalp.with_response(deep, onsets_s), short, onsets_s)
        true_um = scalp.PEAK_UM[0] * scalp.shape(scalp.LAG_S)
        errors.append([np.nanstd(found[each][0] - true_um) for each in ("ours", "left in")])
    ours, left_in = np.median(errors, axis=0)
    assert ours < 0.75 * left_in
