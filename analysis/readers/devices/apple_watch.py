"""Apple Watch ECGs, as the Health app exports them.

The keys are in the phone's language, so the header is read by the form of its values.
"""

import re

import numpy as np

from analysis.core import InputError, Role
from analysis.readers.draft import Draft, Trace
from analysis.readers.naming.names import Choice
from analysis.readers.naming.role_specs import RoleSpec
from analysis.readers.options import ReadOptions
from analysis.readers.recognising.decoding import TextFile
from analysis.readers.tables.preamble import moment_of, zone_of

_UNIT = re.compile(r"(?im)^\"?[^\d\n,;\t]+[,;\t][ \"]*(?:[µμu]v|мкв)\W*?$")
_RATE = re.compile(
    r"(?im)[,;\t][ \"]*(\d{3}(?:[.,]\d+)?)\s?(?:hertz|hz|herc\w*|гц|герц\w*|赫兹|ヘルツ)"
)
_RECORDED = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(?: [+-]\d{4})?")
_SAMPLE = re.compile(r"([-−]?\d+)(?:[.,;\t](\d+))?([eE][-+]?\d+)?")
_PADDING = ' \t\n\0,;"`'
_HEADER_CHARS = 1500


def matches(text: TextFile) -> bool:
    head = text.head[:_HEADER_CHARS]
    unit = _UNIT.search(head)
    if not (unit and _RATE.search(head, 0, unit.start())):
        return False
    below = head[unit.end() :].strip(_PADDING).partition("\n")[0]
    return bool(_SAMPLE.fullmatch(below.strip(_PADDING)))


def load(text: TextFile, options: ReadOptions) -> Draft:
    with text.open() as file:
        content = file.read()
    unit, rate = _UNIT.search(content), _RATE.search(content)
    assert unit and rate
    lines = (line.strip(_PADDING) for line in content[unit.end() :].splitlines())
    found = [_SAMPLE.fullmatch(line) for line in lines if line]
    samples = np.array(
        [float(f"{m[1]}.{m[2] or 0}{m[3] or ''}".replace("−", "-")) if m else np.nan for m in found]
    )
    unreadable = int(np.isnan(samples).sum())
    if unreadable > len(samples) / 2:
        raise InputError(f"Most samples in ‘{text.name}’ are not numbers. Export it again.")
    warning = f"{unreadable:,} line(s) of ‘{text.name}’ are not numbers, and were left blank."
    choice = Choice(RoleSpec(Role.ECG), "An Apple Watch export holds lead I of the ECG.")
    recorded = _RECORDED.search(content, 0, unit.start())
    return Draft(
        (Trace("Lead I", samples, "µV", float(rate[1].replace(",", ".")), choice=choice),),
        clock_start=moment_of(recorded[0]) if recorded else None,
        warnings=(warning,) if unreadable else (),
        utc_offset_s=zone_of(recorded[0]) if recorded else None,
    )
