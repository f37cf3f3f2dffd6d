import numpy as np
import pytest
from pytest import approx

import analysis
from analysis import pipeline
from analysis.beats.miscounted import missed_and_extra
from analysis.core.edits import Edits, ExcludedSpan
from analysis.core.recording import Event
from tests.cases import simulated
from tests.made_beats import (
    REFLEXES,
    analysed,
    beat_table,
    known_answers,
    normal_runs,
    reflex,
    wave,
)

TIME_DOMAIN = {"sdnn_ms": "HRV_SDNN", "rmssd_ms": "HRV_RMSSD", "pnn50_pct": "HRV_pNN50"}


@pytest.mark.parametrize(
    ("gain", "frequency_hz", "noise", "seconds"),
    REFLEXES,
)
def test_a_made_reflex_gives_its_known_answers(gain, frequency_hz, noise, seconds, tmp_path):
    table = reflex(gain, frequency_hz, noise, seconds)
    row = analysed(tmp_path, table, Event(0, "rest", seconds)).phases.table().iloc[0]
    known = known_answers(gain, frequency_hz)
    assert row[list(known)].to_dict() == approx(known, rel=0.03)
    assert (row.hf_ms2 < 0.02 * row.lf_ms2, row.good_pct, row.unavailable) == (True, 100, "")


def test_two_rhythms_go_to_their_own_bands(tmp_path):
    table = beat_table(300, lambda t: 800 + wave(30, 0.09)(t) + wave(20, 0.25)(t), lambda t: 120)
    values, reasons = analysed(tmp_path, table).autonomic.of(0, 300).figures()
    assert (values["lf_ms2"], values["hf_ms2"]) == approx((450, 200), rel=0.03)
    assert set(reasons) == {"brs_ms_mmhg", "brs_lf_ms_mmhg"}


def test_premature_excluded_and_lost_beats_leave_the_figures_as_they_were(tmp_path):
    table = reflex(8, seconds=600)
    clean, _ = analysed(tmp_path, table).autonomic.of(0, 600).figures()
    table.loc[[100, 300, 500], "Time (s)"] -= 0.3
    table["RR (ms)"] = table["Time (s)"].diff() * 1000
    table.loc[table["Time (s)"].between(200, 204), "SBP (mmHg)"] += 60
    spoilt = analysed(tmp_path, table.drop([600, 601]), excluded=(ExcludedSpan(200, 204, "cough"),))
    found, _ = spoilt.autonomic.of(0, 600).figures()
    for column in ("sdnn_ms", "rmssd_ms", "lf_ms2", "brs_ms_mmhg", "brs_lf_ms_mmhg"):
        assert found[column] == approx(clean[column], rel=0.05)


def test_a_blank_figure_has_its_reason(tmp_path):
    table = reflex(8)
    figures = analysed(tmp_path, table.drop(range(200, 230))).autonomic
    assert "30 s" in figures.of(0, 20).figures()[1]["sdnn_ms"]
    values, reasons = figures.of(0, 100).figures()
    assert np.isfinite(values["rmssd_ms"])
    assert "2 min" in reasons["lf_ms2"]
    assert "replacing" in figures.of(0, 300).figures()[1]["lf_ms2"]
    assert "no beats" in figures.of(400, 600).figures()[1]["sdnn_ms"]


def test_an_estimated_pressure_gives_no_baroreflex():
    values, reasons = simulated(reference=False).autonomic.of(0, 200).figures()
    assert np.isfinite(values["lf_ms2"])
    assert "circular" in reasons["brs_ms_mmhg"]


def test_fibrillation_gives_no_figure_and_a_pleth_is_called_pulse_rate(data):
    path = min((data / "rhythm").glob("*perform_af_*.hea"))
    recording = analysis.read(path)
    _, reasons = pipeline.run(recording, {}, Edits()).autonomic.of(0, 600).figures()
    assert len(reasons) == 8
    assert all("irregular" in reason for reason in reasons.values())
    pleth = analysis.read(path, roles={s.name: "ignore" for s in recording.signals_of("ecg")})
    assert "pulse rate variability" in pipeline.run(pleth, {}, Edits()).autonomic.source


def assert_equals_neurokit(results, start_s, end_s):
    import neurokit2

    span = results.autonomic.of(start_s, end_s)
    values, reasons = span.figures(TIME_DOMAIN)
    if reasons:
        return 0
    theirs = neurokit2.hrv_time({"RRI": span.intervals.ms, "RRI_Time": span.intervals.end_s})
    for column, name in TIME_DOMAIN.items():
        # A step of exactly 50 ms falls either side of it in floating point.
        slack = (
            100
            * np.isclose(abs(np.diff(span.intervals.ms)), 50).sum()
            / span.intervals.follows.sum()
        )
        assert values[column] == approx(theirs[name][0], rel=0.01, abs=slack * ("pnn" in column))
    return 1


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_time_domain_equals_neurokits_on_the_stress_sessions(data):
    compared = 0
    for path in sorted((data / "stress").glob("beats_*.csv")):
        recording = analysis.read(path, path.with_name(path.name.replace("beats", "phases")))
        results = pipeline.run(recording, {}, Edits())
        compared += sum(assert_equals_neurokit(results, *span) for span in results.phases.spans)
    assert compared > 130


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_time_domain_equals_neurokits_on_the_cardiologists_normal_runs(data, tmp_path):
    cases = (analysed(tmp_path, table) for table in normal_runs(data / "mitdb"))
    assert sum(assert_equals_neurokit(each, *each.time_s[[0, -1]]) for each in cases) >= 10


def test_unrelated_pressures_and_intervals_seldom_give_a_baroreflex(tmp_path):
    rng = np.random.default_rng(0)
    table = beat_table(7200, lambda t: rng.normal(850, 25), lambda t: rng.normal(120, 4))
    autonomic, columns = analysed(tmp_path, table).autonomic, ("brs_ms_mmhg", "brs_lf_ms_mmhg")
    blanks = [autonomic.of(at_s, at_s + 120).figures(columns)[1] for at_s in range(0, 7200, 120)]
    for column in columns:
        assert np.mean(["chance" in each.get(column, "") for each in blanks]) > 0.3
        assert np.mean([column not in each for each in blanks]) < 0.1


def test_a_phase_of_two_minutes_has_a_spectrum_from_its_first_beat_to_its_last(tmp_path):
    values, _ = analysed(tmp_path, reflex(8)).autonomic.of(10, 128.3).figures()
    assert values["lf_ms2"] == approx(known_answers(8, 0.1)["lf_ms2"], rel=0.05)


def test_missed_beats_in_a_list_are_left_out_and_counted(data):
    results = pipeline.run(analysis.read(data / "exports/rr_three_missed_beats.csv"), {}, Edits())
    whole = results.autonomic.of(0, results.duration_s)
    assert whole.figures()[0]["rmssd_ms"] == approx(23, abs=1.5)
    assert whole.left_out == 3
    assert "3 missed and 0 extra" in " ".join(results.warnings)
    assert "3 missed or extra beats" in " ".join(each.text for each in results.story)


@pytest.mark.parametrize(
    ("odd_s", "missed", "extra"),
    [
        ([2.0], 1, 0),
        ([0.85, 0.15], 0, 1),
        ([0.5, 0.5], 0, 1),
        ([0.6, 1.4], 0, 0),  # a premature beat
        ([3.1], 0, 0),  # a pause
        ([2.0] * 4, 0, 0),  # a heart that slows
    ],
)
def test_only_a_miscount_is_taken_for_one(odd_s, missed, extra):
    usual_s = np.random.default_rng(0).normal(1, 0.02, 60)
    found = missed_and_extra(np.r_[usual_s, odd_s, usual_s])
    assert [each.sum() for each in found] == [missed, extra]
