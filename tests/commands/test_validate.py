import json

import pandas as pd
import pytest


def test_analyze_takes_points_by_a_rule_and_only_earlier_ones(run, data, tmp_path):
    sensor, line = (data / "theatre" / name for name in ("sensor.hea", "reference_abp.csv"))
    asked = ("--points", "every:10min", "--causal", "--out", tmp_path)
    assert run("analyze", sensor, "--reference", line, *asked)[0] == 0
    summary = json.loads((tmp_path / "summary.json").read_text())
    beats = pd.read_csv(tmp_path / "beats.csv")
    first_s = summary["calibration"]["points"][0]["time_s"]
    assert (summary["calibration"]["causal"], len(summary["calibration"]["points"])) == (True, 4)
    assert summary["agreement"]["dbp_mmhg"]["kind"] == "causal"
    assert first_s < beats.time_s[beats.sbp_mmhg.notna()].min() < first_s + 30


@pytest.mark.parametrize(("rule", "remedy"), [("first", "--reference"), ("hourly", "every:15min")])
def test_a_rule_that_cannot_be_followed_is_refused(rule, remedy, run, data, tmp_path):
    code, _, said = run("analyze", data / "theatre/sensor.hea", "--points", rule, "--out", tmp_path)
    assert (code, remedy in said) == (2, True)
