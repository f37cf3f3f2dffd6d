"""OpenSignals text files (BITalino, biosignalsplux): a line of JSON describes the columns."""

import json
import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from analysis.core import Floats, InputError
from analysis.readers.devices.named import device_choice
from analysis.readers.draft import Draft, Trace
from analysis.readers.options import ReadOptions
from analysis.readers.recognising.decoding import TextFile
from analysis.readers.tables.delimited import numbers_below

#: By how a sensor's name starts. Raw counts of an accelerometer have no zero, so it is not used.
_ROLES = {"ECG": "ecg", "BVP": "ppg", "PPG": "ppg", "RESP": "resp", "PZT": "resp", "RIP": "resp"}
_UNSAID = ("", "RAW", "CUSTOM")


def matches(text: TextFile) -> bool:
    return bool(re.match(r"\W*OpenSignals Text File Format", text.head))


def load(text: TextFile, options: ReadOptions) -> Draft:
    lines = text.head.split("\n", 10)[:10]
    first_row = next(i for i, line in enumerate(lines, 1) if "EndOfHeader" in line)
    described = next(line for line in lines if "{" in line)
    header = json.loads(described[described.index("{") : described.rindex("}") + 1])
    devices = sorted(header.values(), key=lambda device: device.get("position", 0))
    columns = numbers_below(text, first_row, options)
    titles = [(device, title) for device in devices for title in device["column"]]
    if len(titles) != len(columns):
        raise InputError(
            f"‘{text.name}’ has {len(columns)} columns, but its header lists {len(titles)}. "
            "Export it again from OpenSignals."
        )
    traces = []
    for number, ((device, title), values) in enumerate(zip(titles, columns, strict=True), 1):
        # The analogue channels come last, after the counter and the digital lines.
        sensors = dict(zip(device["column"][::-1], device["sensor"][::-1], strict=False))
        trace = sensor_trace(title, sensors.get(title, "digital"), values, device)
        traces.append(replace(trace, former_name=f"Channel {number}"))
    return Draft(tuple(traces), clock_start=start_of(devices[0]))


def sensor_trace(name: str, sensor: str, values: Floats, device: Mapping[str, Any]) -> Trace:
    role = next((r for start, r in _ROLES.items() if sensor.upper().startswith(start)), "ignore")
    choice = device_choice("OpenSignals", f"{name} ({sensor})", role)
    unsaid = sensor.upper().partition("/")[0] in _UNSAID
    unit = "" if device.get("convertedValues") else "counts"
    return Trace(
        name, values, unit, float(device["sampling rate"]), choice=None if unsaid else choice
    )


def start_of(device: Mapping[str, Any]) -> datetime | None:
    """Its numbers have no leading zeros, so the last one counts milliseconds."""
    numbers = re.findall(r"\d+", f"{device.get('date')} {device.get('time')}")
    try:
        year, month, day, hour, minute, second, *rest = map(int, numbers)
        start = datetime(year, month, day, hour, minute, second)
        return start + timedelta(milliseconds=rest[0] if rest and rest[0] < 1000 else 0)
    except (ValueError, OverflowError):
        return None
