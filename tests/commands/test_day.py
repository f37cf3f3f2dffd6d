"""`analyze` on days, and on cases with no beats, with no option but where to write."""

import json

import pandas as pd
import pytest

from commands.simulating import simulate_files
from tests.commands.test_cli import BEAT_COLUMNS, SUMMARY_KEYS


@pytest.fixture
def analyze(run, tmp_path):
    def analyze(*files):
        code, _, error = run("analyze", *files, "--out", tmp_path / "out")
        assert (code, error) == (0, "")
        summary = json.loads((tmp_path / "out/summary.json").read_text(encoding="utf-8"))
        assert set(SUMMARY_KEYS.split()) <= summary.keys()
        tables = {path.stem: pd.read_csv(path) for path in (tmp_path / "out").glob("*.csv")}
        assert set(BEAT_COLUMNS.split()) <= set(tables["beats"])
        return summary, tables

    return analyze


def test_cuff_readings_alone_give_the_ambulatory_report(analyze, data):
    summary, tables = analyze(data / "ambulatory/day_4.csv")
    report = summary["ambulatory"]
    assert report["sbp_dip_pct"] == pytest.approx(17.4, abs=0.05)
    assert report["night_sbp_mmhg"] / report["day_sbp_mmhg"] == pytest.approx(0.826, abs=0.001)
    assert tables["beats"].empty
    assert "cerebral" not in tables


def test_mean_trends_alone_give_autoregulation(analyze, data):
    summary, tables = analyze(data / "autoregulation/carnet_sample.csv")
    bands = summary["autoregulation"]["mcav_l"]
    assert list(bands) == ["vlf", "lf", "hf"]
    found = [bands["lf"][key] for key in ("gain", "phase_deg", "coherence")]
    assert found == pytest.approx([0.958, 25.4, 0.617], rel=0.02)
    assert tables["beats"].empty


def test_nirs_alone_gives_cerebral_csv(analyze, data):
    summary, tables = analyze(data / "formats/snirf/neuro_run01.snirf")
    cerebral = tables["cerebral"]
    assert list(cerebral)[:4] == ["time_s", "o2hb_um", "hhb_um", "hbt_um"]
    assert (cerebral["o2hb_um"] + cerebral["hhb_um"] - cerebral["hbt_um"]).abs().max() < 0.001
    assert summary["cerebral"]["scalp_removed"] is False


@pytest.mark.slow
def test_the_files_of_a_simulated_day_are_analysed_as_they_are(analyze, tmp_path):
    simulate_files(tmp_path, seed=3, minutes=60, day=True)
    summary, tables = analyze(*(tmp_path / n for n in ("sensor.hea", "cuff.csv", "events.csv")))
    assert summary["simulated"]
    assert summary["cerebral"]["scalp_removed"]
    assert summary["calibration"]["method"] == "fused"
    assert any("near-faint" in finding["text"] for finding in summary["findings"])
    assert tables["cerebral"]["time_s"].iloc[-1] == pytest.approx(3600, abs=1)
