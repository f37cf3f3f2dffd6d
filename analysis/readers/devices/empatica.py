"""Empatica E4: a file for each sensor, with its start in UTC on row 1 and its rate on row 2."""

import re
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from analysis.core import Event, InputError
from analysis.readers.devices.named import device_choice
from analysis.readers.draft import Draft, Trace
from analysis.readers.options import ReadOptions
from analysis.readers.recognising.decoding import TextFile
from analysis.readers.tables.delimited import numbers_below
from analysis.readers.tables.wall_clock import EPOCH

_START = r"1\d{9}(?:\.\d+)?|\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(?:\.\d+)?"
_SAMPLED = re.compile(
    rf"({_START})(?:[,;\t] ?\1){{0,2}} *\n((?:1|4|32|64)(?:\.0+)?)(?:[,;\t] ?\2){{0,2}} *\n"
)
_INTERVALS = re.compile(rf"({_START})[,;\t] ?IBI *\n")
_TAGS = re.compile(rf"(?:(?:{_START})\s*)+")
_DECIMAL_COMMA = re.compile(r'"?\d{10},0+\b')
_SENSORS = {
    "BVP": ("ppg", ""),
    "ACC": ("accel", "g"),
    "HR": ("hr", "bpm"),
    "EDA": ("ignore", "µS"),
    "TEMP": ("ignore", "°C"),
}
_BY_RATE = {64: "BVP", 32: "ACC", 1: "HR"}
COUNTS_PER_G = 64
_DEVICE = "an Empatica E4"


def _head(text: TextFile) -> str:
    """As the device wrote it, though a spreadsheet has saved it since."""
    plain = re.sub(r'(?m)"|[,;\t ]+$', "", text.head).replace("\xa0", " ")
    plain = re.sub(r" *([,;\t]) *", r"\1", plain)
    return plain.replace(",", ".") if _DECIMAL_COMMA.match(plain) else plain


def matches(text: TextFile) -> bool:
    if not re.match(r'[ "]*[12]\d{3}', text.head):
        return False
    head = _head(text)
    tags = "tags" in text.name.lower() and _TAGS.fullmatch(head)
    return bool(tags or _SAMPLED.match(head) or _INTERVALS.match(head))


def load(text: TextFile, options: ReadOptions) -> Draft:
    head = _head(text)
    if _DECIMAL_COMMA.match(text.head):
        options = replace(options, decimal="comma")
    if found := _INTERVALS.match(head):
        columns = numbers_below(text, 1, options)
        if len(columns) != 2 or not (np.diff(columns[0]) > 0).all():
            raise InputError(f"The beats in ‘{text.name}’ are not in time order. Export it again.")
        choice = device_choice(_DEVICE, "IBI", "rr")
        beats = Trace("IBI", columns[1], "s", time_s=columns[0], choice=choice, per_beat=True)
        beats = replace(beats, former_name="Channel 1")
        return Draft((beats,), clock_start=_moment(found[1]), utc_offset_s=0)
    if not (found := _SAMPLED.match(head)):
        moments = sorted(map(_moment, re.findall(_START, head)))
        events = tuple(Event((at - moments[0]).total_seconds(), "Tag") for at in moments)
        return Draft((), events, moments[0], utc_offset_s=0)
    rate_hz = float(found[2])
    named = re.search(rf"(?<![A-Z])({'|'.join(_SENSORS)})(?![A-Z])", text.name.upper())
    sensor = _BY_RATE.get(int(rate_hz)) or (named[1] if named else "EDA or TEMP")
    role, unit = _SENSORS.get(sensor, ("ignore", ""))
    traces = []
    for number, (axis, values) in enumerate(
        zip("xyz", numbers_below(text, 2, options), strict=False), 1
    ):
        name, spec = (f"ACC {axis}", f"accel:{axis}") if sensor == "ACC" else (sensor, role)
        scaled = values / COUNTS_PER_G if sensor == "ACC" else values
        choice = device_choice(_DEVICE, name, spec)
        traces.append(
            Trace(name, scaled, unit, rate_hz, choice=choice, former_name=f"Channel {number}")
        )
    return Draft(tuple(traces), clock_start=_moment(found[1]), utc_offset_s=0)


def _moment(text: str) -> datetime:
    return datetime.fromisoformat(text) if ":" in text else EPOCH + timedelta(seconds=float(text))
