"""Check the subject's details as a user types them."""

from collections.abc import Mapping
from typing import Any

from analysis.core.recording import Subject
from analysis.errors import InputError

#: The word that users type -> the field, its unit and its range.
NUMBERS = {
    "age": ("age", "years", 0, 120),
    "height": ("height_cm", "cm", 30, 250),
    "weight": ("weight_kg", "kg", 0.3, 400),
}
_SEXES = {"f": "f", "female": "f", "m": "m", "male": "m"}


def subject_from(details: Mapping[str, Any]) -> Subject:
    """Empty details are left unknown."""
    known: dict[str, Any] = {}
    for word, value in details.items():
        if word != "sex" and word not in NUMBERS:
            raise InputError(f"‘{word}’ is not a subject detail. Give age, sex, height or weight.")
        if value is None or value == "":
            continue
        if word == "sex":
            if str(value).lower() not in _SEXES:
                raise InputError(f"The subject’s sex can't be ‘{value}’. Give f or m.")
            known["sex"] = _SEXES[str(value).lower()]
            continue
        field, unit, low, high = NUMBERS[word]
        try:
            known[field] = float(value)
        except ValueError:
            known[field] = float("nan")
        if not low <= known[field] <= high:
            raise InputError(
                f"The subject’s {word} can't be ‘{value}’. Give it in {unit}, from {low} to {high}."
            )
    return Subject(**known)
