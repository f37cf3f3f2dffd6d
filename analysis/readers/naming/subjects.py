"""The subject's details in a header. Only numbers and the sex are taken, never a name or a date."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Literal

from analysis.core.recording import Subject

_IS = r">?\s*(?:[(\[](?P<before>[a-z ]{1,8})[)\]])?[\s:=,;\"]{1,8}"
_NUMBER = r"(?P<number>\d{1,3}(?:[.,]\d+)?(?:e\+?\d\d?)?)(?![\d/-]|\.\d)\s?(?P<after>[a-z]*)"
_SEX = re.compile(r"\b(?:sex|gender|geschlecht|sexe)>?[\s:=,;\"]{1,8}(\w+)")
_SEXES: dict[str, Literal["f", "m"]] = {
    **dict.fromkeys(("f", "female", "woman", "w", "weiblich", "femme"), "f"),
    **dict.fromkeys(("m", "male", "man", "männlich", "homme"), "m"),
}
_TO_YEARS = {"months": 1 / 12, "month": 1 / 12, "mo": 1 / 12, "weeks": 1 / 52, "days": 1 / 365}
_TO_CM = {"m": 100.0, "in": 2.54, "inch": 2.54, "inches": 2.54}
_TO_KG = {"lb": 0.45359237, "lbs": 0.45359237, "g": 0.001}


def subject_in(text: str) -> Subject:
    """From "Age: 54", "<sex>: F", "Weight (lb),154" and the like."""
    text = unicodedata.normalize("NFKC", text).casefold()
    sex = _SEX.search(text)
    return Subject(
        _measure(text, "age|alter|âge", _TO_YEARS, 0, 120),
        _SEXES.get(sex[1]) if sex else None,
        _measure(text, "height|length|grösse|taille", _TO_CM, 30, 250),
        _measure(text, "weight|gewicht|poids", _TO_KG, 0.3, 400),
    )


def merge_subjects(subjects: Iterable[Subject]) -> Subject:
    """The first that is known of each detail."""
    merged = Subject()
    for one in subjects:
        merged = Subject(
            one.age if merged.age is None else merged.age,
            merged.sex or one.sex,
            merged.height_cm or one.height_cm,
            merged.weight_kg or one.weight_kg,
        )
    return merged


def says_simulated(text: str) -> bool:
    return bool(re.search(r"(?im)^\W*(?:simulated|synthetic)\b(?!\W*(?:no|false|0)\b)", text))


def _measure(
    text: str, key: str, factors: dict[str, float], low: float, high: float
) -> float | None:
    match = re.search(rf"\b(?:{key}){_IS}{_NUMBER}", text)
    if not match:
        return None
    factor = factors.get(match["before"] or match["after"], 1.0)
    value = round(float(match["number"].replace(",", ".")) * factor, 2)
    return value if low < value <= high else None
