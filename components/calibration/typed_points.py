"""Calibration points as a user types or pastes them."""

import math
import re

from analysis.core.edits import CalibrationPoint
from analysis.core.errors import InputError
from components.plots.clock import Clock


def typed_number(words: object, what: str) -> float:
    try:
        value = float(str(words).strip().replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"‘{words or ''}’ is not a number. Type {what} as one.")
    return value


def pasted_points(text: str, clock: Clock) -> list[CalibrationPoint]:
    """A line each of time, SBP, DBP and an optional MAP. The first line may be a header."""
    points = []
    lines = [line.strip() for line in text.splitlines() if line.strip(" \t;,")]
    for number, line in enumerate(lines, start=1):
        if number == 1 and re.search(r"(?i)time|sbp|sys", line):
            continue
        # A comma is a decimal mark wherever something else separates the cells.
        separator = (
            r"[\t;]"
            if re.search(r"[\t;]", line)
            else ","
            if line.count(",") > 1 or ", " in line or re.search(r",\S*/", line)
            else r"(?<!day)(?<!day \d)\s+"
        )
        first, *rest = (cell.strip() for cell in re.split(separator, line))
        cells = [part for cell in rest for part in re.split(r"[/()\s]+", cell) if part]
        try:
            if len(cells) not in (2, 3):
                raise InputError("Give a time, SBP, DBP and, if you have it, MAP.")
            sbp, dbp, *mean = (typed_number(cell, "the pressure") for cell in cells)
            points.append(CalibrationPoint(clock.parse(first), sbp, dbp, mean[0] if mean else None))
        except InputError as error:
            raise InputError(f"Line {number}: {error}") from error
    if not points:
        raise InputError("There are no points here. Type or paste a line for each.")
    return points
