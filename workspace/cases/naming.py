"""A name for a case that was given none. Devices name every export alike."""

import re
from collections.abc import Sequence
from datetime import datetime

# Words that say what a file holds or where it lies, and nothing of whom it is about.
_GENERIC = re.compile(
    r"abp|art|arterial|beats?|bp|cuffs?|data|desktop|device|documents|downloads?|ecg|ekg|events?|"
    r"exports?|files?|home|log|monitor|numerics|output|phases|pleth|ppg|pressure|raw|"
    r"record(ing)?s?|ref|reference|sensors?|session|signals?|temp|tmp|trends?|untitled|vitals|"
    r"wave(form)?s?|wearable",
    re.I,
)


def case_name(stem: str, folders: Sequence[str] = (), others: Sequence[str] = ()) -> str:
    """From its main file's name, else its folder's, else another file's, else the time."""
    if tells(stem):
        return stem
    numbers = re.findall(r"\d+", stem)
    if folder := next((each for each in folders if tells(each) or re.search(r"\d", each)), None):
        return " ".join([folder, *(number for number in numbers if number not in folder)])
    if numbers:
        return f"Subject {'-'.join(numbers)}"
    other = next(filter(tells, others), None)
    return other or f"Case of {datetime.now().astimezone():%Y-%m-%d %H:%M}"


def tells(name: str) -> bool:
    return not all(map(_GENERIC.fullmatch, re.findall(r"[^\W\d_]+", name)))
