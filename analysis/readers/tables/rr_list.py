"""Lists of beat intervals or beat times, as chest straps and HRV programs write them."""

import re

import numpy as np

from analysis.core.arrays import Floats
from analysis.core.errors import AmbiguousFileError, Question
from analysis.core.roles import Role
from analysis.readers.assembly.beat_rows import BEAT_S, FEWEST_UNTOLD, TICKS_S, uneven_as_a_heart
from analysis.readers.assembly.interval_clock import pace
from analysis.readers.draft import Trace
from analysis.readers.naming.units import factor_to, split_unit
from analysis.readers.naming.words import plain, words
from analysis.readers.options import ReadOptions

INTERVALS_MS = (250, 2500)
FEWEST_IN_A_ROW = 8
LONGEST_PAUSE_S = 10  # between listed times; anything longer is a gap in the list
_NAMED = words(r"rr(?:i|s|ms|data)?|r r|ibi|hrv|nn|intervals?")
_OF_BEATS = words(r"(?:r ?|heart ?)?(?:peak|beat)\w*|qrs\w*|r|rr")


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


def looks_like_intervals(
    file: str, values: Floats, rate_hz: float | None, options: ReadOptions
) -> bool:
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
    if jump_ms > 0.004 * np.median(in_ms) and jump_ms > 0.04 * spread_ms:
        return True
    # In exercise the intervals change slowly, as a waveform does, but not as smoothly.
    jumps_ms = np.diff(in_ms)
    if not (jump_ms and np.corrcoef(jumps_ms[1:], jumps_ms[:-1])[0, 1] < 0.3):
        return False
    if options.time_unit is None:
        unit = "s" if np.median(values) < 10 else "ms"
        raise AmbiguousFileError(
            Question(
                f"‘{file}’ is one column of numbers. Are they beat intervals, or samples?",
                "time_unit",
                f"--time-unit {unit} for intervals, or --rate HZ for samples",
                ((unit, f"Beat intervals in {unit}"), ("samples", "Samples of a waveform")),
            )
        )
    return options.time_unit in ("s", "ms")


def unit_of_intervals(time_s: Floats, values: Floats) -> str | None:
    """Where these numbers are the intervals between their rows, whatever their title."""
    filled = np.isfinite(time_s) & (values > 0)
    if filled.sum() < FEWEST_UNTOLD:
        return None
    unit = "s" if np.median(values[filled]) < 10 else "ms"
    time_s, interval_s = time_s[filled], values[filled] / (1 if unit == "s" else 1000)
    usual_s, steps_s = np.median(interval_s), np.diff(time_s)
    spread_s = np.mean(np.abs(interval_s - usual_s))
    off_s = min(np.median(np.abs(steps_s - own_s)) for own_s in (interval_s[1:], interval_s[:-1]))
    # A trend of numbers near 1000 adds up to its seconds too.
    on_a_tick = np.isclose(usual_s, TICKS_S, rtol=0.03).any() and np.all(steps_s > usual_s / 2)
    adds_up = abs(pace(time_s, interval_s)[0] - 1) < 0.03 and spread_s > 0 and not on_a_tick
    return unit if BEAT_S[0] < usual_s < BEAT_S[1] and (off_s < spread_s / 3 or adds_up) else None


def names_beats(*names: str) -> bool:
    return any(_OF_BEATS.search(plain(name)) for name in names)


def beat_trace(time_s: Floats, named: bool) -> Trace | None:
    """From times alone, where they follow each other as heartbeats do."""
    time_s = np.unique(time_s[np.isfinite(time_s)])
    steps_s = np.diff(time_s)
    likely = len(steps_s) >= FEWEST_IN_A_ROW and BEAT_S[0] < np.median(steps_s) < BEAT_S[1]
    if not (likely and (named or uneven_as_a_heart(steps_s))):
        return None
    steps_s[steps_s > LONGEST_PAUSE_S] = np.nan
    # The first beat has only the interval that it begins.
    return Trace("RR", np.round(1000 * np.append(steps_s[0], steps_s), 3), "ms", time_s=time_s)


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
    warning = f"‘{file}’ doesn't name its numbers; they were taken as beat intervals in {unit}."
    time_s = np.round(np.cumsum(np.where(in_s > 0, in_s, 0)), 6)
    said = named or _NAMED.search(plain(file))
    trace = Trace(name if named else "RR", values, unit, time_s=time_s, former_name=name)
    return trace, () if said else (warning,)
