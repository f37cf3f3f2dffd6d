"""The sampling rate and the start, where the lines above a table give them."""

import re
from datetime import datetime, timedelta

import numpy as np
import pyarrow as pa

from analysis.errors import AmbiguousFileError
from analysis.readers.tables.dates import days_of, split_stamps
from analysis.readers.tables.headings import seconds_per_unit
from analysis.readers.tables.wall_clock import EPOCH

_NUMBER = r"(?P<number>\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)"
_BETWEEN = r"[\s:=,;\"]*(?:(?:in |[(\[_])?(?P<before>k?hz|[mu]?s)[)\]]?)?[\s:=,;\"]*"
_RATE = re.compile(
    r"(?:sampl\w*[ _-]?(?:rate|freq\w*)|\b(?:fs|sfreq|srate|sampling)|^\W*(?:rate|freq\w*)"
    rf"|abtast\w+|messrate|chantillonnage){_BETWEEN}{_NUMBER}[\s,]*(?P<after>khz)?"
)
_BARE_RATE = re.compile(rf"{_NUMBER}[\s,]?(?:(?P<after>khz)|hz|hertz|sps|samples?/s)(?P<before>)")
_INTERVAL = re.compile(
    rf"(?:sampl\w*[ _-]?(?:interval|period)|^\W*(?:interval|dt))"
    rf"{_BETWEEN}{_NUMBER}[\s,]*(?P<after>[a-zµ]*)"
)
_PER_SAMPLE = re.compile(rf"{_NUMBER} (?P<after>m?sec)/sample(?P<before>)")
_FILTER = re.compile(r"filter|pass|notch|mains|cut|band|line|[hl]pf?\b")
_START = re.compile(r"(?im)^[^\d\n]*(?:start|recorded|beginn)[^\d\n]*?[:=,;]\s*(.*\d.*)$")


def rate_in(preamble: str) -> float | None:
    lines = [line[:200] for line in preamble.lower().splitlines()]
    for pattern in (_RATE, _INTERVAL, _PER_SAMPLE, _BARE_RATE):
        for line in lines:
            match = pattern.search(line)
            if not match or (pattern is _BARE_RATE and _FILTER.search(line)):
                continue
            text, unit = match["number"], match["before"] or match["after"] or ""
            is_rate = pattern in (_RATE, _BARE_RATE)
            thousands = is_rate and unit != "khz" and re.fullmatch(r"\d,000", text)
            number = float(text.replace(",", "" if thousands else "."))
            if number and is_rate:
                return number * (1000 if unit == "khz" else 1)
            if number and (unit_s := seconds_per_unit(unit)):
                return 1 / (number * unit_s)
    return None


def start_in(preamble: str, date_order: str | None) -> tuple[datetime | None, float | None]:
    """The moment and its zone. Only a whole date and time counts, with no doubt of the month."""
    moments = [match[1] for match in _START.finditer(preamble) if "birth" not in match[0].lower()]
    for text in (" ".join(moments[:2]), "".join(moments[:1])):
        if moment := moment_of(text, date_order):
            return moment, zone_of(text)
    return None, None


def zone_of(text: str) -> float | None:
    """Seconds ahead of UTC, where a time states that."""
    zone_s = float(split_stamps(pa.array([text], pa.string())).zone_s[0])
    return None if np.isnan(zone_s) else zone_s


def moment_of(text: str, date_order: str | None = None) -> datetime | None:
    stamps = split_stamps(pa.array([text], pa.string()))
    try:
        days, _ = days_of("", stamps, stamps.seconds, date_order)
    except AmbiguousFileError:
        return None
    if np.isnan(days[0] + stamps.seconds[0]):
        return None
    return EPOCH + timedelta(days=float(days[0]), seconds=float(stamps.seconds[0]))
