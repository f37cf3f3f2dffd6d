"""Calibration points as a user types or pastes them."""

import math
import re
from collections.abc import Callable
from typing import TypeVar

from analysis.core import InputError
from analysis.core.edits import CalibrationPoint, CoPoint
from components.plots.clock import Clock

Point = TypeVar("Point")


def typed_number(words: object, what: str) -> float:
    try:
        value = float(str(words).strip().replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"‘{words or ''}’ is not a number. Type {what} as one.")
    return value


def by_line(text: str, header: str, read: Callable[[str], Point]) -> list[Point]:
    """A point from each line. The first may be a header, known by the pattern given."""
    points = []
    lines = [line.strip() for line in text.splitlines() if line.strip(" \t;,")]
    for number, line in enumerate(lines, start=1):
        try:
            if not (number == 1 and re.search(header, line, re.I)):
                points.append(read(line))
        except InputError as error:
            raise InputError(f"Line {number}: {error}") from error
    if not points:
        raise InputError("There are no points here. Type or paste a line for each.")
    return points


def pasted_points(
    text: str, clock: Clock, at: Callable[[float], CalibrationPoint]
) -> list[CalibrationPoint]:
    """A line each of time, SBP, DBP and an optional MAP. `at` gives the point for a time alone."""
    return by_line(text, "time|sbp|sys", lambda line: _pressure_point(line, clock, at))


def _pressure_point(
    line: str, clock: Clock, at: Callable[[float], CalibrationPoint]
) -> CalibrationPoint:
    # A comma is a decimal mark wherever something else separates the cells.
    separator = r"(?<!day)(?<!day \d)\s+"
    if re.search(r"[\t;]", line):
        separator = r"[\t;]"
    elif line.count(",") > 1 or ", " in line or re.search(r",\S*/", line):
        separator = ","
    first, *rest = (cell.strip() for cell in re.split(separator, line))
    cells = [part for cell in rest for part in re.split(r"[/()\s]+", cell) if part]
    if not cells:
        return at(clock.parse(first))
    if len(cells) not in (2, 3):
        raise InputError("Give a time, SBP, DBP and, if you have it, MAP.")
    sbp, dbp, *mean = (typed_number(cell, "the pressure") for cell in cells)
    return CalibrationPoint(clock.parse(first), sbp, dbp, mean[0] if mean else None)


def typed_co_point(line: str, clock: Clock) -> CoPoint:
    line = line.strip(" \t;,")
    cells = re.fullmatch(r"(.*[^\s;,]),?[\s;]+(\S+)", line) or re.fullmatch(r"(.+),(.+)", line)
    if cells is None:
        raise InputError("Give a time, then CO in L/min.")
    return CoPoint(clock.parse(cells[1]), typed_number(cells[2], "CO"))
