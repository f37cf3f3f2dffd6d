import json
import shutil

import pandas as pd
import pytest

FORMULA = "RPP [mmHg/min]=hr_bpm*sbp_mmhg"


@pytest.fixture
def files(data):
    return lambda code: [data / "stress" / f"{kind}_{code}.csv" for kind in ("beats", "phases")]


def test_analyze_writes_phases_with_a_formula_that_can_have_a_limit(run, files, tmp_path):
    code, *_ = run(
        "analyze", *files("008"), "--out", tmp_path, "--formula", FORMULA, "--limit", "rpp>14000"
    )
    beats, phases = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("beats", "phases"))
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (code, len(phases)) == (0, 7)
    assert beats.rpp.dropna().tolist() == pytest.approx(
        (beats.hr_bpm * beats.sbp_mmhg).dropna(), rel=1e-3
    )
    assert {"rpp", "sdnn_ms", "lf_ms2", "brs_ms_mmhg", "brs_lf_ms_mmhg"} <= {*phases}
    assert next(each for each in summary["limits"] if each["measure"] == "rpp")["time_s"] > 0
    assert [each["test"] for each in summary["standard_tests"]] == ["breathing"]


@pytest.mark.parametrize("command", ["analyze", "import"])
def test_a_slip_in_a_formula_is_refused(command, run, files, tmp_path):
    place = "--out" if command == "analyze" else "--workspace"
    code, _, said = run(command, *files("008"), place, tmp_path / "a", "--formula", "x=2*sbp_mmgh")
    assert (code, "2*▸sbp_mmgh" in said, (tmp_path / "a").exists()) == (2, True, False)


@pytest.mark.slow
def test_a_folder_of_beats_and_phases_becomes_a_table(run, files, data, tmp_path):
    (tmp_path / "study").mkdir()
    for path in (*files("008"), *files("009"), data / "stress" / "LICENSE"):
        shutil.copy(path, tmp_path / "study")
    place = ("--workspace", tmp_path / "workspace")
    code, ids, _ = run("import-folder", tmp_path / "study", *place)
    assert (code, len(ids.split())) == (0, 2)
    run(
        "import",
        *files("013"),
        "--name",
        "=evil",
        "--formula",
        FORMULA,
        "--subject",
        "age=30",
        *place,
    )

    def written(*options):
        assert run("cohort", "--out", tmp_path / "t.csv", *options, *place)[0] == 0
        return pd.read_csv(tmp_path / "t.csv")

    cases = written()
    assert (cases.case[0], cases.age[0], cases.rpp.count()) == ("'=evil", 30, 1)
    assert cases.hr_bpm_over_120_s[0] > 0
    columns = pd.read_csv(tmp_path / "t-columns.csv").set_index("column")
    assert (list(columns.index), columns.unit["rpp"]) == (list(cases), "mmHg/min")
    assert len(written("--by", "phase", "--search", "study")) == 14
    pairs = written("--phase", "Cold pressor", "--against", "rest", "--measure", "map_mmhg")
    assert list(pairs)[-3:] == ["map_mmhg_against", "map_mmhg", "map_mmhg_change"]
    assert pd.read_csv(tmp_path / "t-differences.csv").people[0] == 3
    for wrong in (("--phase", "tilt"), ("--measure", "hr"), ("--against", "rest"), ("--by", "x")):
        assert run("cohort", "--out", tmp_path / "t.xlsx", *wrong, *place)[0] == 2
