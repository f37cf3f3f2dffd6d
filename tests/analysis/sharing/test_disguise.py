import pytest

from analysis.sharing.disguise import HIDDEN, Disguise

DISGUISE = Disguise(["Jane O’Doe sleep study", "S-0042", "smith_j_ecg", "7"])


@pytest.mark.parametrize(
    "secret",
    [
        "Jane", "DOE", "s-0042", "smith", "2026-12-21", "2026-12-21T10:00:00", "21/12/2026",
        "1.2.26", "21st of December", "Dec 21, 2026", "3-Mar-2019", "May 2026", "j@example.invalid",
        "MRN12345678", "123-45-6789",
    ],
)  # fmt: skip
def test_names_dates_and_numbers_are_hidden(secret):
    assert DISGUISE.text(f"Ask ({secret}) first") == f"Ask ({HIDDEN}) first"


@pytest.mark.parametrize(
    "words",
    ["Sleep", "ECG II", "BP 120/80 at 10:15", "Gave 7 mg, may repeat", "Janet does", "2.5 mL/h"],
)
def test_clinical_words_stay(words):
    assert DISGUISE.text(words) == words


def test_with_no_names_nothing_but_shapes_is_hidden():
    assert Disguise(["", " "]).text("a, b on 2020-01-02") == f"a, b on {HIDDEN}"
