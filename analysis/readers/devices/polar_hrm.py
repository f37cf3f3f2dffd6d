"""Polar's .hrm: beat intervals, or a heart rate every few seconds, under `[HRData]`."""

import re
from contextlib import suppress
from datetime import datetime

import numpy as np

from analysis.core import InputError
from analysis.readers.draft import Draft, Trace
from analysis.readers.options import ReadOptions
from analysis.readers.recognising.decoding import TextFile
from analysis.readers.tables.rr_list import interval_trace

EACH_BEAT, LAPS_ONLY = 238, 204  # as its `Interval`, which is otherwise in seconds


def matches(text: TextFile) -> bool:
    return bool(re.match(r'[\s"]*\[Params\]', text.head)) and "SMode" in text.head


def load(text: TextFile, options: ReadOptions) -> Draft:
    with text.open() as file:
        head, _, body = file.read().partition("[HRData]")
    params = dict(re.findall(r"(\w+)=([\d:]+)", head))
    values = np.array(re.findall(r'(?m)^[ "]*(\d+)', body.partition("[")[0]), float)
    step_s, start = int(params.get("Interval", 0)), None
    if not len(values) or step_s in (0, LAPS_ONLY):
        raise InputError(f"‘{text.name}’ is a Polar file with no heart rates. Export it again.")
    with suppress(KeyError, ValueError):
        start = datetime.strptime(params["Date"] + params["StartTime"], "%Y%m%d%H:%M:%S")
    if step_s == EACH_BEAT:
        return Draft((interval_trace(text.name, "RR", "ms", values)[0],), clock_start=start)
    return Draft((Trace("HR", values, "bpm", 1 / step_s),), clock_start=start)
