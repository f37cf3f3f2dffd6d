import json
import subprocess
import sys

import pandas as pd
import pytest

from tests.browser.driving import HEMOREVIEW, theatre_arguments
from workspace.cases.store import Workspace

BEAT_COLUMNS = """time_s hr_bpm pat_ms mw_delay_ms sbp_mmhg dbp_mmhg map_mmhg sbp_low_mmhg
sbp_high_mmhg ref_sbp_mmhg ref_dbp_mmhg ref_map_mmhg sva_pct co_l_min sv_ml svr_dyn_s_cm5 ppv_pct
resp_per_min spo2_pct pep_ms lvet_ms state measured_state excluded"""
SUMMARY_KEYS = (
    "version sources alignment calibration agreement classifier findings unavailable warnings"
)


def test_help_imports_none_of_the_science():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", HEMOREVIEW[1], "--help"],
        capture_output=True,
        text=True,
    )
    assert "analyze" in done.stdout
    assert "typer" in done.stderr
    assert not any(name in done.stderr for name in ("numpy", "dash"))


def test_inspect_lists_signals_and_series(run, data):
    code, out, _ = run(
        "inspect",
        data / "theatre" / "sensor.hea",
        data / "theatre" / "cuff.csv",
        "--role",
        "pleth=ppg:940",
        "--json",
    )
    channels = {each["name"]: each for each in json.loads(out)["channels"]}
    assert code == 0
    assert list(channels["SBP"]) == [
        "name",
        "role",
        "unit",
        "rate_hz",
        "samples",
        "duration_s",
        "mean",
        "role_is_a_guess",
    ]
    assert (channels["ECG_II"]["rate_hz"], channels["PLETH"]["role"]) == (500, "ppg:940")
    assert (channels["SBP"]["rate_hz"], channels["SBP"]["samples"]) == (None, 7)
    assert channels["SBP"]["mean"] == pytest.approx(660 / 7)


def test_align_finds_theatres_offset(run, data):
    _, out, _ = run(
        "align", data / "theatre" / "sensor.hea", data / "theatre" / "reference_abp.csv", "--json"
    )
    found = json.loads(out)
    assert found["offset_s"] == pytest.approx(37.4, abs=0.35)
    assert (found["confident"], found["method"]) == (True, "beat_intervals")


def test_analyze_writes_the_promised_files_and_import_gives_the_same_beats(run, data, tmp_path):
    options = [*theatre_arguments(data), "--subject", "age=54,sex=f", "--baseline", "1100:1400"]
    assert run("analyze", *options, "--out", tmp_path)[0] == 0
    beats, episodes = (pd.read_csv(tmp_path / name) for name in ("beats.csv", "episodes.csv"))
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert set(BEAT_COLUMNS.split()) <= set(beats)
    assert set(SUMMARY_KEYS.split()) <= set(summary)
    assert summary["baseline_s"] == [1100, 1400]
    explained = episodes["base_value"] + episodes.filter(like="shap_").sum(axis=1)
    assert explained.tolist() == pytest.approx(episodes["probability"].tolist())

    _, out, _ = run("import", *options, "--name", "Theatre", "--workspace", tmp_path / "cases")
    workspace = Workspace(tmp_path / "cases")
    case = workspace.history(out.strip()).get().case
    stored = workspace.results(out.strip(), case).table
    workspace.cache.close()
    assert (case.name, case.edits.subject.age) == ("Theatre", 54)
    assert stored["sbp_mmhg"].tolist() == pytest.approx(
        beats["sbp_mmhg"].tolist(), abs=0.006, nan_ok=True
    )


def test_simulated_files_are_analysed_and_labelled(run, tmp_path):
    run("simulate", "--out", tmp_path, "--minutes", 3)
    run(
        "analyze",
        tmp_path / "sensor.hea",
        "--reference",
        tmp_path / "reference.hea",
        "--offset",
        21.7,
        "--out",
        tmp_path,
    )
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["simulated"]
    assert (summary["alignment"]["offset_s"], summary["alignment"]["method"]) == (21.7, "manual")
    assert "mw_delay_ms" in summary["sources"]


def test_cuff_readings_close_together_are_still_points(run, data, tmp_path):
    (tmp_path / "cuff.csv").write_text(
        "time,SBP,DBP\n" + "".join(f"{100 + 2 * i},{120 + i},80\n" for i in range(30))
    )
    run(
        "analyze",
        data / "bidmc" / "bidmc_01_Signals.csv",
        "--cuff",
        tmp_path / "cuff.csv",
        "--out",
        tmp_path,
    )
    assert len(json.loads((tmp_path / "summary.json").read_text())["calibration"]["points"]) == 30


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["missing.csv"], "missing.csv"),
        (["junk.csv"], "junk.csv"),
        (["bare.csv"], "--rate"),
        (["cuff.csv", "--role", "Nothing=ecg"], "no channel ‘Nothing’"),
        (["cuff.csv", "--role", "SBP=wrong"], "not a role"),
        (["cuff.csv", "--role", "ecg"], "names no channel"),
        (["cuff.csv", "--co", "cuff.csv"], "holds nothing for --co"),
        (["cuff.csv", "--offset", "3"], "needs a --reference"),
        (["cuff.csv", "--subject", "age=old"], "age"),
        (["cuff.csv", "--subject", "height=1.7"], "in cm"),
        (["cuff.csv", "--baseline", "60:0"], "START:END"),
        (["cuff.csv", "--bp-method", "guess"], "not a pressure method"),
        (["cuff.csv", "--date-order", "ymd"], "--date-order"),
        (["cuff.csv", "--out", "junk.csv"], "junk.csv"),
    ],
)
def test_bad_input_exits_two_with_one_paragraph(run, tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "junk.csv").write_bytes(bytes(range(256)))
    (tmp_path / "bare.csv").write_text("ECG\n" + "0.1\n0.2\n" * 500)
    (tmp_path / "cuff.csv").write_text("Time (s),SBP,DBP\n10,120,80\n")
    code, out, err = run("analyze", "--out", "out", *arguments)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert words in err
    assert not (tmp_path / "out").exists()


def test_the_flow_options_reach_the_analysis(run, data, tmp_path):
    case = (*theatre_arguments(data), "--out", tmp_path)
    assert run("analyze", *case, "--co-method", "systolic_area", "--rap", 11)[0] == 0
    source = json.loads((tmp_path / "summary.json").read_text("utf-8"))["sources"]["svr_dyn_s_cm5"]
    assert "systolic area" in source.lower()
    assert "11 mmHg" in source
    for flag, value in (("--co-method", "thermodilution"), ("--rap", "nan")):
        code, _, error = run("analyze", *case, flag, value)
        assert (code, flag in error) == (2, True)
