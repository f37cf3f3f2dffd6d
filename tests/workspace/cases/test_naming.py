import pytest

from workspace.cases.naming import case_name


@pytest.mark.parametrize(
    ("stem", "folders", "others", "name"),
    [
        ("sensor", ["theatre"], [], "theatre"),
        ("pleth_010", ["surgery"], [], "surgery 010"),
        ("pleth_010", ["Downloads"], [], "Subject 010"),
        ("export", ["P-017"], [], "P-017"),
        ("bidmc_41", ["bidmc"], [], "bidmc_41"),
        ("ECG", [], ["cuff", "Müller"], "Müller"),
    ],
)
def test_a_case_is_named_for_whom_it_is_about(stem, folders, others, name):
    assert case_name(stem, folders, others) == name


def test_a_case_is_never_called_sensor():
    assert case_name("sensor", ["data"], ["reference_abp", "cuff"]).startswith("Case of 2")
