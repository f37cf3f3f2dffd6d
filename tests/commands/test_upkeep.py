import shutil
from pathlib import Path

from analysis.core.edits import Limit
from workspace.cases.defaults import Defaults, write_defaults
from workspace.cases.store import Workspace


def test_a_case_is_backed_up_checked_erased_and_restored(run, tmp_path):
    here, there = (("--workspace", tmp_path / name) for name in ("here", "there"))
    (tmp_path / "cuff.csv").write_text("Time (s),SBP,DBP\n10,120,80\n")
    case_id = run("import", tmp_path / "cuff.csv", "--name", "A visit", *here)[1].strip()
    backup = run("backup", "--out", tmp_path, *here)[1].strip()
    code, _, refusal = run("erase", "A visit", *here)
    assert (code, "--yes" in refusal) == (2, True)
    assert run("erase", "A visit", "--yes", *here)[0] == 0
    assert "0 cases" in run("check", *here)[1]

    assert run("restore", backup, *there)[0] == 0
    assert "No fault in 1 case" in run("check", *there)[1]
    next((tmp_path / "there" / "cases" / case_id).rglob("cuff.csv")).write_text("altered")
    code, listed, _ = run("check", *there)
    assert (code, "cuff.csv’ is not as it was uploaded" in listed) == (2, True)


def test_a_new_case_starts_with_the_workspaces_limits_under_any_that_are_given(run, tmp_path):
    (tmp_path / "cuff.csv").write_text("Time (s),SBP,DBP\n10,120,80\n")
    workspace = Workspace(tmp_path / "here")
    ours = (Limit("map_mmhg", "under", 70), Limit("hr_bpm", "over", 100))
    write_defaults(workspace.root, Defaults(ours))
    for flags, expected in (((), 70), (("--limit", "map_mmhg<60"), 60)):
        case_id = run("import", tmp_path / "cuff.csv", "--workspace", workspace.root, *flags)[1]
        limits = workspace.history(case_id.strip()).get().case.edits.limits
        assert limits == (Limit("map_mmhg", "under", expected), ours[1])


def test_a_backup_into_a_missing_folder_is_refused(run, tmp_path):
    here = Workspace(tmp_path / "here").root
    code, _, refusal = run("backup", "--out", f"{tmp_path}/unmounted/", "--workspace", here)
    assert (code, "no folder" in refusal, (tmp_path / "unmounted").exists()) == (2, True, False)


def test_a_case_from_an_earlier_version_says_so_once(run, tmp_path):
    here = shutil.copytree(Path(__file__).parents[1] / "stored/format-1/workspace", tmp_path / "w")
    export = (
        "export",
        "085593006d",
        "--format",
        "csv",
        "--out",
        tmp_path / "out",
        "--workspace",
        here,
    )
    assert "last reviewed with hemoreview 0.1.0" in run(*export)[2]
    assert "0.1.0" not in run(*export)[2]
    assert any(
        "with hemoreview 0.1.0" in p.read_text("utf-8") for p in (tmp_path / "out").iterdir()
    )
