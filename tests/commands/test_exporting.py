import zipfile

import pytest

from tests.browser.driving import theatre_arguments


@pytest.fixture
def imported(run, data, tmp_path):
    flags = ("--workspace", tmp_path / "first")
    return run("import", *theatre_arguments(data), "--name", "Theatre", *flags)[1].strip(), flags


@pytest.mark.slow
def test_the_tables_equal_those_of_analyze_even_after_a_move_by_zip(run, data, tmp_path, imported):
    case_id, flags = imported
    assert run("export", case_id, "--format", "zip", "--out", tmp_path / "a.zip", *flags)[0] == 0
    second = ("--workspace", tmp_path / "second")
    moved = run("import", tmp_path / "a.zip", *second)[1].strip()
    run("analyze", *theatre_arguments(data), "--out", tmp_path / "analysed")
    for out in ("folder", "one.csv", "all.zip"):
        assert run("export", moved, "--format", "csv", "--out", tmp_path / out, *second)[0] == 0
    beats = (tmp_path / "analysed" / "beats.csv").read_bytes()
    assert (tmp_path / "folder" / "beats.csv").read_bytes() == beats
    assert (tmp_path / "one.csv").read_bytes() == beats
    with zipfile.ZipFile(tmp_path / "all.zip") as archive:
        assert archive.read("episodes.csv") == (tmp_path / "analysed" / "episodes.csv").read_bytes()


def test_what_cannot_be_exported_is_refused_and_writes_nothing(run, tmp_path, imported):
    out, flags = tmp_path / "out", imported[1]
    refusals = {
        "no case ‘nobody’": ("nobody", "--format", "html", *flags),
        "‘pdf’ is not a format": ("Theatre", "--format", "pdf", *flags),
        "can't be hidden": ("Theatre", "--format", "zip", "--hide-identifiers", *flags),
        "not a workspace": ("Theatre", "--format", "csv", "--workspace", tmp_path / "none"),
    }
    for reason, arguments in refusals.items():
        code, printed, error = run("export", *arguments, "--out", out)
        assert (code, printed, reason in error) == (2, "", True), error
    assert not out.exists()
