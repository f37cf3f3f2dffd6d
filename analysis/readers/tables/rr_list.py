"""Lists of beat intervals, as chest straps and HRV programs write them: in a column or a row."""

import re

import numpy as np

from analysis.core.arrays import Floats
from analysis.core.roles import Role
from analysis.readers.draft import Trace
from analysis.readers.naming.units import factor_to, split_unit
from analysis.readers.naming.words import plain, words

INTERVALS_MS = (250, 2500)
FEWEST_IN_A_ROW = 8
_NAMED = words(r"rri?|r r|ibi|hrv|nn|intervals?")


def numbers_in_a_row(text: str) -> list[str] | None:
    """The numbers of a file that is one long line of them."""
    lines = [line for line in text.splitlines() if line.strip(" ,;\t") and line[0] not in "#`"]
    if len(lines) != 1:
        return None
    cells = re.split(
        r"[\s;]+|, " if re.search(r"\d[\s;]+\d", lines[0]) else r"[\s,]+", lines[0].strip(" ,;\t[]")
    )
    numeric = all(re.fullmatch(r"-?\d+([.,]\d+)?", cell) for cell in cells)
    return (
        [cell.replace(",", ".") for cell in cells]
        if numeric and len(cells) >= FEWEST_IN_A_ROW
        else None
    )


def looks_like_intervals(file: str, values: Floats, rate_hz: float | None) -> bool:
    """For untitled numbers: by the file's name, or else by jumping about as no waveform does."""
    values = values[np.isfinite(values)][:20_000]
    in_ms = values * (1000 if np.median(values) < 10 else 1)
    if np.mean((in_ms > INTERVALS_MS[0]) & (in_ms < INTERVALS_MS[1])) < 0.9:
        return False
    if _NAMED.search(plain(file)):
        return True
    if rate_hz or len(values) < FEWEST_IN_A_ROW:
        return False
    jump_ms = np.median(np.abs(np.diff(in_ms)))
    spread_ms = np.subtract(*np.percentile(in_ms, [99, 1]))
    return bool(jump_ms > 0.004 * np.median(in_ms) and jump_ms > 0.04 * spread_ms)


def interval_trace(
    file: str, title: str, unit: str, values: Floats
) -> tuple[Trace, tuple[str, ...]]:
    """Each interval stamped at the beat that ends it, with the first beat at 0 s."""
    name, titled_unit = split_unit(title)
    unit = unit or titled_unit
    if not factor_to(Role.RR, unit):
        unit = "s" if np.nanmedian(values) < 10 else "ms"
    in_s = values * (factor_to(Role.RR, unit) or 1) / 1000
    named = _NAMED.search(plain(name))
    warning = f"‘{file}’ has no titles; its numbers were taken as beat intervals in {unit}."
    time_s = np.round(np.cumsum(np.where(in_s > 0, in_s, 0)), 6)
    said = named or _NAMED.search(plain(file))
    return Trace(name if named else "RR", values, unit, time_s=time_s), () if said else (warning,)
