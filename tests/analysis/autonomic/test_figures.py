import numpy as np
import pandas as pd
import pytest
import wfdb
from pytest import approx

import analysis
from analysis import pipeline
from analysis.core.edits import Edits, ExcludedSpan
from analysis.core.recording import Event
from tests.cases import simulated
from tests.made_beats import analysed, beat_table, wave

TIME_DOMAIN = {"sdnn_ms": "HRV_SDNN", "rmssd_ms": "HRV_RMSSD", "pnn50_pct": "HRV_pNN50"}


def reflex(gain, frequency_hz=0.1, noise=0.0, seconds=300):
    swing, rng = wave(6, frequency_hz), np.random.default_rng(1)
    return beat_table(
        seconds,
        lambda t: 850 + gain * swing(t) + rng.normal(0, 5 * noise),
        lambda t: 120 + swing(t) + rng.normal(0, noise / 2),
    )


@pytest.mark.parametrize(
    ("gain", "frequency_hz", "noise", "seconds"),
    [(8, 0.1, 0, 300), (15, 0.06, 0, 120), (5, 0.13, 0, 900), (10, 0.1, 0.5, 300)],
)
def test_a_made_reflex_gives_its_known_answers(gain, frequency_hz, noise, seconds, tmp_path):
    table = reflex(gain, frequency_hz, noise, seconds)
    row = analysed(tmp_path, table, Event(0, "rest", seconds)).phases.table().iloc[0]
    size_ms = 6 * gain
    known = {
        "sbp_mmhg": 120,
        "map_mmhg": 90,
        "hr_bpm": 60_000 / 850,
        "sdnn_ms": size_ms / np.sqrt(2),
        "rmssd_ms": np.sqrt(2) * size_ms * np.sin(np.pi * frequency_hz * 0.85),
        "lf_ms2": size_ms**2 / 2,
        "brs_ms_mmhg": gain,
        "brs_lf_ms_mmhg": gain,
    }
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


@pytest.mark.filterwarnings("ignore")
def test_time_domain_equals_neurokits_on_the_stress_sessions(data):
    compared = 0
    for path in sorted((data / "stress").glob("beats_*.csv")):
        recording = analysis.read(path, path.with_name(path.name.replace("beats", "phases")))
        results = pipeline.run(recording, {}, Edits())
        compared += sum(assert_equals_neurokit(results, *span) for span in results.phases.spans)
    assert compared > 130


@pytest.mark.filterwarnings("ignore")
def test_time_domain_equals_neurokits_on_the_cardiologists_normal_runs(data, tmp_path):
    compared = 0
    for path in sorted((data / "mitdb").glob("*.atr")):
        marks = wfdb.rdann(str(path.with_suffix("")), "atr")
        labels = pd.Series(marks.symbol, marks.sample / marks.fs)
        labels = labels[~labels.isin(list('+~|"x[]'))]
        normal = labels == "N"
        for _, run in normal[normal].groupby((~normal).cumsum()):
            if len(run) > 100:
                time_s = run.index.to_numpy()
                table = pd.DataFrame({"Time (s)": time_s[1:], "RR (ms)": np.diff(time_s) * 1000})
                compared += assert_equals_neurokit(analysed(tmp_path, table), *time_s[[0, -1]])
    assert compared >= 10
