"""Lists of beat intervals or beat times, as chest straps and HRV programs write them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from analysis.core import Floats, InputError, Role
from analysis.errors import AmbiguousFileError, Question
from analysis.readers.assembly.beat_rows import BEAT_S, FEWEST_UNTOLD, TICKS_S, uneven_as_a_heart
from analysis.readers.assembly.interval_clock import pace
from analysis.readers.draft import Trace
from analysis.readers.naming.roles import keeps_rising, typical
from analysis.readers.naming.units import factor_to, split_unit
from analysis.readers.naming.words import plain, words
from analysis.readers.options import ReadOptions
from analysis.readers.tables.table import Column
from analysis.readers.tables.time_columns import TimeColumns
from analysis.readers.tables.time_units import Holds, unit_question, unitless_step
from analysis.readers.tables.timeline import find_timeline
from analysis.readers.tables.wall_clock import Timeline

INTERVALS_MS = (250, 2500)
FEWEST_IN_A_ROW = 8
LONGEST_PAUSE_S = 10  # between listed times; anything longer is a gap in the list
FASTEST_IN_MS = 500  # beat times that step by less may as well count samples
Roles = dict[Column, Role | None]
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


def looks_like_intervals(file: str, values: Floats, options: ReadOptions) -> bool:
    """For untitled numbers: by the file's name, or else by jumping about as no waveform does."""
    values = values[np.isfinite(values)][:20_000]
    in_ms = values * (1000 if np.median(values) < 10 else 1)
    if np.mean((in_ms > INTERVALS_MS[0]) & (in_ms < INTERVALS_MS[1])) < 0.9:
        return False
    if _NAMED.search(plain(file)):
        return True
    if options.rate_hz or len(values) < FEWEST_IN_A_ROW:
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


def _unit_of_intervals(time_s: Floats, values: Floats) -> str | None:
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


def with_untold_intervals(
    file: str, times: TimeColumns, roles: Roles, options: ReadOptions
) -> tuple[Timeline, list[Column]] | None:
    """The times and the channels, if one holds beat intervals though its title doesn't say so."""
    columns, hearts = list(roles), set(roles.values()) <= {None, Role.IGNORE, Role.HR}
    for at, column in enumerate(columns if hearts else ()):
        values = np.asarray(column.numbers)
        if not roles[column] and (0.25 < (usual := typical(values)) < 2 or 250 < usual < 2000):
            with suppress(InputError):
                line = find_timeline(file, times, Holds.INTERVALS, None, options)
                if line and (unit := _unit_of_intervals(line.time_s[: len(values)], values)):
                    former = split_unit(column.title)[0] or f"Channel {at + 1}"
                    columns[at] = replace(column, title="RR", unit=unit, former_title=former)
                    return line, columns
    return None


def from_beat_times(
    file: str, times: TimeColumns, roles: Roles, marks: Sequence[Column], options: ReadOptions
) -> tuple[Timeline, list[Column]] | None:
    """Intervals from a table of beats' times, which may name each beat's kind."""
    given = (*times.numbers, *times.clocks)
    lettered = all(c.text and len(str(c.text.drop_null()[0])) == 1 for c in marks)
    titled = any(_OF_BEATS.search(plain(column.title)) for column in given or roles)
    beside, rising = (list(roles), []) if given else ([], list(roles))
    if not (titled or (lettered and not beside)) or set(roles.values()) - {None, Role.IGNORE}:
        return None
    if len(rising) > 1 or not all(keeps_rising(np.asarray(c.numbers)) for c in rising):
        return None
    named = titled or _OF_BEATS.search(plain(file))
    said = [] if named else [f"‘{file}’ holds only times, taken as those of heartbeats."]
    for column in (*rising, *times.numbers, *times.counts)[:1]:
        step = 0 if options.time_unit else unitless_step(column)
        if 20 < step < INTERVALS_MS[1] and options.rate_hz:
            options = replace(options, time_unit="samples")
            said.append(f"The times in ‘{file}’ were taken as samples at {options.rate_hz:g} Hz.")
        elif 20 < step < FASTEST_IN_MS and named:
            raise unit_question(file, column.title or "the first column", step)
        times = replace(times, numbers=(column,), ends=())
    try:
        line = find_timeline(file, times, Holds.INTERVALS, options.rate_hz, options)
    except InputError:
        if named and not marks:
            raise
        return None
    time_s, rows = np.unique(line.time_s if line else [], return_index=True)
    time_s, rows = time_s[np.isfinite(time_s)], rows[np.isfinite(time_s)]
    steps_s = np.diff(time_s)
    likely = len(steps_s) >= FEWEST_IN_A_ROW and BEAT_S[0] < np.median(steps_s) < BEAT_S[1]
    in_packets = line and not titled and len(time_s) < 0.95 * np.isfinite(line.time_s).sum()
    if in_packets or not (line and likely and (named or uneven_as_a_heart(steps_s))):
        return None
    steps_s[steps_s > LONGEST_PAUSE_S] = np.nan
    # The first beat has only the interval that it begins.
    column = Column("RR", "ms", np.round(1000 * np.append(steps_s[0], steps_s), 3))
    others = (replace(c, numbers=np.asarray(c.numbers)[rows]) for c in beside)
    return replace(line, time_s=time_s, warnings=(*line.warnings, *said)), [column, *others]


def interval_trace(
    file: str, title: str, unit: str, values: Floats
) -> tuple[Trace, tuple[str, ...]]:
    """Each interval stamped at the beat that ends it, with the first beat at 0 s."""
    name, titled_unit = split_unit(title)
    unit = unit or titled_unit
    if not factor_to(Role.RR, unit):
        middle = float(np.nanmedian(values))
        unit = "s" if middle < 10 else "ms" if middle < 1e5 else "µs"
    in_s = values * (factor_to(Role.RR, unit) or 1) / 1000
    named = _NAMED.search(plain(name))
    warning = f"‘{file}’ doesn't name its numbers; they were taken as beat intervals in {unit}."
    time_s = np.round(np.cumsum(np.where(in_s > 0, in_s, 0)), 6)
    said = named or _NAMED.search(plain(file))
    trace = Trace(name if named else "RR", values, unit, time_s=time_s, former_name=name)
    return trace, () if said else (warning,)
