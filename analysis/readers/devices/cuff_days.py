"""Ambulatory cuffs with a layout of their own: Spacelabs' .abp and Contec's .awp."""

import re
import struct
from datetime import datetime

import numpy as np

from analysis.core import Floats, InputError
from analysis.readers.devices.named import device_choice
from analysis.readers.draft import NO_DATE, Draft, Trace
from analysis.readers.options import ReadOptions
from analysis.readers.recognising.decoding import TextFile
from analysis.readers.tables.preamble import moment_of
from analysis.readers.tables.wall_clock import EPOCH, Timeline, wall_timeline

# Hour, minute, three pressures, the pulse, and the code of a failure.
_SPACELABS = re.compile(r"(?m)^ *(\d\d?), ?(\d\d?)" + r", ?(\d+)" * 4 + r', ?"(\w*)", ?"')
_DATE = re.compile(r"(?m)^\d{1,4}[./-]\d\d?[./-]\d{2,4}(?= *$)")
_CONTEC = re.compile(r'(?m)^[ "]*\d+=([0-9A-Fa-f]{30})')
_CONTEC_FIELDS = struct.Struct(">H5B4H")  # year to second, three pressures, the pulse
_ROLES = {"SBP": "cuff_sbp", "DBP": "cuff_dbp", "MAP": "cuff_map", "Pulse": "hr"}


def matches(text: TextFile) -> bool:
    spacelabs = text.path.suffix.lower() == ".abp" or "<PATIENTINFO" in text.head
    return "[ABPMDATA]" in text.head or bool(spacelabs and _SPACELABS.search(text.head))


def load(text: TextFile, options: ReadOptions) -> Draft:
    with text.open() as file:
        whole = file.read()
    if "[ABPMDATA]" in whole:
        return _contec(text.name, whole)
    found = _SPACELABS.findall(whole)
    rows = np.array([row[:6] for row in found], float)
    timeline = wall_timeline(text.name, None, rows[:, :2] @ [3600, 60])
    date = _DATE.search(whole)
    day = date and moment_of(f"{date[0]} 00:00", options.date_order)
    start = datetime.combine(day or NO_DATE, (timeline.clock_start or NO_DATE).time())
    # A failed reading has its code's number in place of a pressure.
    rows[(rows[:, 3:5] == 0).any(axis=1), 2:] = np.nan
    return _draft("a Spacelabs monitor", timeline, rows[:, 2:], start, bool(day))


def _contec(file: str, whole: str) -> Draft:
    rows = [_CONTEC_FIELDS.unpack(bytes.fromhex(row)) for row in _CONTEC.findall(whole)]
    if "FileVersion_Main=2" not in whole or not rows:
        raise InputError(
            f"‘{file}’ is a Contec ABPM file with no readings in the layout of version 2, which "
            "is the one that can be read. Export its readings as a table."
        )
    since = [datetime(*row[:6]) - EPOCH for row in rows]
    days, seconds = np.array([(each.days, each.seconds) for each in since], float).T
    timeline = wall_timeline(file, days, seconds)
    values = np.array(rows, float)[:, 6:]
    return _draft("a Contec ABPM50", timeline, values, timeline.clock_start, True)


def _draft(
    device: str, timeline: Timeline, rows: Floats, start: datetime | None, dated: bool
) -> Draft:
    order = np.argsort(timeline.time_s, kind="stable")
    time_s, rows = timeline.time_s[order], rows[order]
    rows[:, 1:3].sort(axis=1)  # the mean is above the diastolic, whichever comes first
    traces = tuple(
        Trace(name, values, time_s=time_s, choice=device_choice(device, name, role))
        for (name, role), values in zip(_ROLES.items(), rows.T, strict=True)
    )
    return Draft(traces, (), start, dated, warnings=timeline.warnings, clock_change=timeline.change)
