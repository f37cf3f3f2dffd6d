import pytest

from workspace.cases.grouping import group_files, name_of


@pytest.mark.parametrize(
    ("files", "cases"),
    [
        (
            "beats_008.csv phases_008.csv beats_009.csv LICENSE",
            {"Subject 008": 2, "Subject 009": 1},
        ),
        (
            "z_files/tilt_S01_ecg.edf z_files/tilt_S01.csv z_files/tilt_S02.edf",
            {"tilt S01": 2, "tilt S02": 1},
        ),
        ("study/ann/a.csv study/ann/b.csv study/bob/a.csv", {"ann": 2, "bob": 1}),
        ("sensor/a.csv reference/a.csv", {}),
        ("sensor.hea cuff.csv reference_abp.csv", {}),
        ("bidmc_04_Signals.csv bidmc_04_Numerics.csv", {}),
        ("ecg.csv ppg_515nm.csv ppg_900nm.csv spo2.csv", {}),
        ("", {}),
    ],
)
def test_files_fall_into_cases_by_folder_or_by_number(files, cases):
    groups = group_files(files.split())
    assert {name_of(code, keys): len(keys) for code, keys in groups.items()} == cases
