import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import f_oneway, zscore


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


BIAS, BETWEEN, NOISE, DRIFT_PER_H, PEOPLE = 4.0, 3.0, 6.0, 5.0, 12


def _made_device(folder, person, offset):
    """A reference's beats, and a device that prints them wrongly. Returns its 10 s errors."""
    rng, folder = np.random.default_rng(person), folder / str(person)
    folder.mkdir()
    time_s = np.arange(0.5, 1200 + 200 * person)
    sbp = 125 + 20 * np.sin(time_s / 90 + person)
    truth = pd.DataFrame({"SBP": sbp, "DBP": sbp / 2, "MAP": 2 * sbp / 3})
    drift = DRIFT_PER_H * (time_s - time_s.mean()) / 3600
    errors = offset + drift + rng.normal(0, NOISE, len(time_s))
    truth.assign(time_s=time_s, HR=60 + rng.normal(0, 0.3, len(sbp))).to_csv(
        folder / "line.csv", index=False
    )
    truth.add(errors, axis=0).assign(time_s=time_s).to_csv(folder / "device.csv", index=False)
    return errors.reshape(-1, 10).mean(axis=1)


@pytest.mark.slow
def test_made_devices_give_back_their_bias_spread_noise_and_drift(run, tmp_path):
    offsets, workspace = BIAS + BETWEEN * zscore(np.arange(PEOPLE) % 5, ddof=1), tmp_path / "w"
    made = [_made_device(tmp_path, person, offset) for person, offset in enumerate(offsets)]
    for person in range(PEOPLE):
        device, line = (tmp_path / str(person) / name for name in ("device.csv", "line.csv"))
        asked = ("--reference", line, "--offset", 0, "--workspace", workspace)
        assert run("import", device, *asked)[0] == 0
    run("import", line, "--name", "Alone", "--workspace", workspace)
    stored = {path: path.read_bytes() for path in workspace.glob("cases/*/revisions/*")}
    code, said, _ = run("validate", "--workspace", workspace, "--out", tmp_path)
    found = json.loads((tmp_path / "validation.json").read_text(encoding="utf-8"))
    assert (code, found["kind"], "no certification" in said) == (0, "device", True)
    assert [each["case"] for each in found["left_out"]] == ["Alone"]
    assert stored == {path: path.read_bytes() for path in workspace.glob("cases/*/revisions/*")}
    for column in ("sbp_mmhg", "dbp_mmhg", "map_mmhg"):
        ours = found[column]
        assert ours["subjects"] == PEOPLE
        assert ours["bias"] == pytest.approx(BIAS, abs=0.2)
        assert ours["between_sd"] == pytest.approx(BETWEEN, abs=0.3)
        assert ours["within_sd"] == pytest.approx(np.hypot(NOISE / 10**0.5, 1.1), abs=0.2)
        assert ours["drift_mmhg_h"] == pytest.approx(DRIFT_PER_H, abs=0.7)
        assert ours["mae"] == pytest.approx(np.mean([np.abs(e).mean() for e in made]), abs=0.1)

    pairs = pd.read_excel(tmp_path / "validation.xlsx", "Pairs", engine="openpyxl")
    errors = [own for _, own in (pairs.sbp_mmhg - pairs.ref_sbp_mmhg).groupby(pairs["id"])]
    sizes = np.array([len(each) for each in errors])
    within = sum(each.var() * (len(each) - 1) for each in errors) / (len(pairs) - PEOPLE)
    f = (len(pairs) ** 2 - (sizes**2).sum()) / ((PEOPLE - 1) * len(pairs))
    between = within * (f_oneway(*errors).statistic - 1) / f
    independent = PEOPLE * (1 + within / (within + between) * (f - 1))
    assert [found["sbp_mmhg"][name] for name in ("bias", "sd", "independent_pairs")] == (
        pytest.approx(
            [np.mean([e.mean() for e in errors]), (within + between) ** 0.5, independent], rel=1e-3
        )
    )
