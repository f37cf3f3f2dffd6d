"""Which events begin a standard test, and where each ends. A name must mean the test."""

import re
from collections.abc import Sequence
from dataclasses import replace

from analysis.core import Event
from analysis.core.edits import SAME_TEST_S, EventMeaning

TESTS = {
    "tilt": "Head-up tilt",
    "standing": "Standing",
    "valsalva": "Valsalva",
    "breathing": "Paced breathing",
}
END, NO_TEST = "end", "none"
RISING_S = 30.0  # a second mark so soon is of the same rise
_NAMES = {
    "tilt": r"head up tilt\w*|hutt?|tilt (table|test)|kipptisch\w*",
    "valsalva": r"valsalva",
    "breathing": r"(paced|deep|slow|controlled|metronom\w*) (breath|resp)\w*",
}
# These have other meanings, as in "lateral tilt" and "standing order", so they must stand alone.
_ALONE = {"tilt": r"tilt(ed|ing)?", "standing": r"stand(s|ing)?|stood"}
_FILLER = r"start\w*|begin\w*|onset|up(right)?|active|passive|test|table|phase|of|to|deg\w*|\d+"
_ENDS = r"end(s|ed)?|stop\w*|releas\w*|finish\w*|terminat\w*|abort\w*|done|off|down|back|lower\w*"
_BESIDE = r"after|before|pre|post|prior|during|recovery|rest|baseline|no|not|cancel\w*"
_LYING = r"supine|(lying|lay|lie|sit|sitting|sat)( down)?|seated|recovery|table (down|flat|lowered)"
_STAGE = r"\d+ (min|deg)\w*"


def _has(pattern: str, words: str) -> bool:
    return bool(re.search(rf"\b({pattern})\b", words))


def _words(text: str) -> str:
    return " ".join(re.findall(r"\d+|[^\W\d_]+", text.casefold().replace("°", " deg ")))


def _read(text: str) -> tuple[str, bool]:
    """Return the test that a name speaks of, if any, and whether it ends it."""
    words = _words(text)
    bare = re.sub(rf"\b({_FILLER}|{_ENDS})\b", "", re.sub(r"(sit|supine) to st", "st", words))
    kinds = [kind for kind, name in _NAMES.items() if _has(name, words)]
    kinds += [kind for kind, name in _ALONE.items() if re.fullmatch(name, bare.strip())]
    if not kinds or _has(_BESIDE, words):
        return "", False
    return kinds[0], _has(_ENDS, words)


def named_tests(events: Sequence[Event], said: Sequence[EventMeaning]) -> list[tuple[str, Event]]:
    """Return each test's kind and its event, which has the end of any later event that ends it."""
    read = {text: _read(text) for text in {event.text for event in events}}
    meanings = {}
    for one in said if events else ():
        apart_s, at_s = min((abs(e.time_s - one.time_s), e.time_s) for e in events)
        if apart_s < SAME_TEST_S:
            meanings[at_s] = one.meaning
    found: list[tuple[str, Event]] = []
    unended: dict[str, int] = {}
    latest_s: dict[str, float] = {}
    for event in events:
        told = meanings.get(event.time_s)
        kind, ends = (told, told == END) if told else read[event.text]
        ended = [*unended][-1:] if kind == END else [kind] if ends else []
        if not kind and unended and re.match(rf"({_LYING})\b", _words(event.text)):
            ended = ["tilt", "standing"]
        for each in filter(unended.__contains__, ended):
            row = unended[each]
            if event.time_s > found[row][1].time_s + SAME_TEST_S:
                found[unended.pop(each)] = each, replace(found[row][1], end_s=event.time_s)
        if ends or kind not in TESTS:
            continue
        same_s = RISING_S if kind in _ALONE else SAME_TEST_S
        again = kind in latest_s and event.time_s - latest_s[kind] <= same_s
        stage = kind == "tilt" and kind in unended and _has(_STAGE, _words(event.text))
        latest_s[kind] = event.time_s
        if not (again or (stage and not told)):
            unended.pop(kind, None)
            if event.end_s is None:
                unended[kind] = len(found)
            found.append((kind, event))
    return found
