"""What a table holds: waveforms, trends, cuff readings, beat intervals or events."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np
import pyarrow.compute as pc

from analysis.core import Floats, InputError, Role
from analysis.readers.draft import NO_DATE, Draft, Trace
from analysis.readers.limits import check_channels
from analysis.readers.naming.names import role_from_name
from analysis.readers.naming.role_specs import parse_role
from analysis.readers.naming.roles import WAVEFORM_ROLES, belies, shows_pulses
from analysis.readers.naming.subjects import says_simulated, subject_in
from analysis.readers.naming.units import answers_to, split_unit
from analysis.readers.naming.words import plain
from analysis.readers.options import ReadOptions
from analysis.readers.tables import headings, rr_list
from analysis.readers.tables.events import column_events, event_columns
from analysis.readers.tables.ordering import row_order, without_overlaps
from analysis.readers.tables.preamble import rate_in, start_in
from analysis.readers.tables.split_clock import Joined, join_clock
from analysis.readers.tables.table import Column, Table
from analysis.readers.tables.text_columns import numbers_from_text
from analysis.readers.tables.time_columns import (
    TimeColumns,
    as_chosen,
    chosen_columns,
    side_by_side,
    time_columns,
)
from analysis.readers.tables.time_units import Holds, rate_question, unitless_step
from analysis.readers.tables.timeline import find_timeline
from analysis.readers.tables.wall_clock import Timeline, without_unset_clock

LONGEST_DIARY_ROWS = 200
HELD_STEP_S = 5  # rows this close together are samples, not entries in a diary


def table_draft(table: Table, options: ReadOptions) -> Draft:
    parts = side_by_side(table.columns) if options.time_columns is None else [table.columns]
    drafts = [_draft(replace(table, columns=part), options) for part in parts]
    return replace(
        drafts[0],
        traces=tuple(trace for draft in drafts for trace in draft.traces),
        events=tuple(event for draft in drafts for event in draft.events),
        warnings=tuple(warning for draft in drafts for warning in draft.warnings),
    )


def _draft(table: Table, options: ReadOptions) -> Draft:
    file = table.file
    filled = [column for column in table.columns if column.has_cells]
    details = [c for c in filled if headings.DETAIL.fullmatch(plain(split_unit(c.title)[0]))]
    chosen = chosen_columns(table, options.time_columns)
    columns = [c for c in filled if c in chosen or not (c in details or _is_private(c, filled))]
    joined = join_clock(columns, chosen) if options.time_columns != () else Joined(columns)
    if options.time_columns is None:
        columns = numbers_from_text(joined.columns)
        times = time_columns(columns)
    else:
        timing = [c for c in joined.columns if c in chosen or c not in columns]
        columns = numbers_from_text([c for c in joined.columns if c not in timing])
        times = as_chosen(file, timing)
        columns = [c for c in columns if not headings.is_time(c.title)]
    rest = [column for column in columns if column not in times]
    rest, guessed = _titled_as_cuff(file, rest, times)
    roles = {column: _role(column, options) for column in rest if column.numbers is not None}
    marks = event_columns(rest, has_channels=any(roles.values()) or len(roles) > 1)
    channels = [column for column in roles if column not in marks]
    check_channels(file, len(channels))
    for column in (c for c in rest if c.text is not None and not channels):
        if pc.all(pc.match_substring_regex(column.text, r"^\[[-\d.,; ]*\]$")).as_py():
            raise InputError(
                f"‘{column.title}’ in ‘{file}’ holds a list of numbers in each cell, which can't "
                "be read. Save it with a row for each value, and its time."
            )
    options = replace(options, rate_hz=options.rate_hz or rate_in(table.preamble))
    timeline, own = None, {column: roles[column] for column in channels}
    if beats := rr_list.from_beat_times(file, times, own, marks, options):
        (timeline, channels), marks = beats, []
    elif untold := rr_list.with_untold_intervals(file, times, own, options):
        timeline, channels = untold
    if not channels and not marks:
        raise InputError(
            f"‘{file}’ has times but no column of values or events, and they are not those of "
            "heartbeats. Export it again with its values."
        )
    start, zone_s = start_in(table.preamble, options.date_order) if table.preamble else (None, None)
    draft = Draft(
        clock_start=start,
        utc_offset_s=zone_s,
        former_channels=tuple(column.title for column in joined.used),
        subject=subject_in("\n".join([table.preamble, *map(_as_detail, details)])),
        simulated=says_simulated(table.preamble),
    )
    warnings = [
        *table.warnings,
        *guessed,
        *(_unreadable(file, c) for c in channels if c.unreadable_rows),
    ]
    warnings += [
        f"‘{column.title}’ in ‘{file}’ holds text, not numbers, and was left out."
        for column in rest
        if column.text is not None
        and column not in marks
        and _role(column, options) not in (None, Role.IGNORE)
    ]
    if channels and marks and not headings.EVENT.search(plain(marks[0].title)):
        warnings.append(f"The notes under ‘{marks[0].title}’ in ‘{file}’ are shown as events.")
    holds = _holds(list(own.values()))
    if holds in (Holds.READINGS, Holds.UNKNOWN) and _pulses_in_ms(times, channels):
        # Where titles and values agree on a trend, only the user knows.
        holds = Holds.FAST_WAVES if holds is Holds.UNKNOWN else Holds.UNKNOWN
    timeline = timeline or find_timeline(file, times, holds, options.rate_hz, options)
    if timeline is None:
        counts_beats = any("beat" in plain(column.title) for column in times.counts)
        draft = _without_time(file, draft, channels, marks, roles, counts_beats, options)
    else:
        if joined.yearless and timeline.clock_start:
            start = datetime.combine(NO_DATE, timeline.clock_start.time())
            timeline = replace(timeline, clock_start=start, dated=False)
        draft = _with_time(file, draft, channels, marks, times, without_unset_clock(file, timeline))
    return replace(draft, warnings=(*warnings, *draft.warnings))


def _pulses_in_ms(times: TimeColumns, channels: Sequence[Column]) -> bool:
    """Whether a heartbeat shows if a time with no unit is taken as milliseconds."""
    step = unitless_step(times.numbers[0]) if times.numbers else 0.0
    traces = (Trace(c.title, np.asarray(c.numbers), c.unit) for c in channels)
    return 1.5 < step < 60 and any(shows_pulses(trace, 1000 / step) for trace in traces)


def _titled_as_cuff(
    file: str, columns: list[Column], times: TimeColumns
) -> tuple[list[Column], list[str]]:
    """A short table with no header whose first two numbers can only be pressures."""
    if len(columns) < 2 or any(c.title or c.numbers is None for c in columns[:2]):
        return columns, []
    sbp, dbp = (np.asarray(column.numbers) for column in columns[:2])
    likely = (sbp > 60) & (sbp < 260) & (dbp > 25) & (dbp < 150) & (sbp > dbp + 10)
    if len(sbp) > LONGEST_DIARY_ROWS or not likely.all() or not (times.numbers or times.clocks):
        return columns, []
    titled = [replace(columns[0], title="SBP"), replace(columns[1], title="DBP"), *columns[2:]]
    return titled, [f"‘{file}’ has no header; its numbers were taken as systolic, then diastolic."]


def _is_private(column: Column, columns: Sequence[Column]) -> bool:
    """Names, birth dates and record numbers. Beside nothing but times, "Name" is the event's."""
    if plain(column.title) == "name":
        others = [other for other in columns if other is not column]
        times = time_columns(others)
        return not all(other in times for other in others)
    return headings.is_personal(column.title)


def _as_detail(column: Column) -> str:
    if column.text is not None:
        return f"{column.title}: {column.text.drop_null()[0].as_py()}"
    return f"{column.title}: {np.nanmedian(np.asarray(column.numbers)):g}"


def _role(column: Column, options: ReadOptions) -> Role | None:
    for setting in reversed(options.channels):
        if setting.role and answers_to(setting.name, column.title, column.former_title):
            return parse_role(setting.role).role
    name, unit = split_unit(column.title)
    role = named.spec.role if (named := role_from_name(name)) else None
    values = np.empty(0) if column.numbers is None else column.numbers
    return None if role and belies(role, Trace(name, values, column.unit or unit)) else role


def _holds(roles: Sequence[Role | None]) -> Holds:
    known = {role for role in roles if role not in (None, Role.IGNORE)}
    if known & {Role.ECG, Role.PPG, Role.SCG, Role.TONOMETRY}:
        return Holds.FAST_WAVES
    if known & {Role.RR, Role.PAT, Role.PEP} and not known & {*WAVEFORM_ROLES, Role.SPO2}:
        return Holds.INTERVALS
    trends = known - WAVEFORM_ROLES - {Role.FLOW_VELOCITY, Role.CVP, Role.BUTTON}
    return Holds.READINGS if trends or not roles else Holds.UNKNOWN


def _unreadable(file: str, column: Column) -> str:
    return (
        f"{len(column.unreadable_rows):,} cell(s) of ‘{column.title}’ in ‘{file}’ are not numbers, "
        f"and were left blank. The first is in data row {column.unreadable_rows[0] + 1}."
    )


def _with_time(
    file: str,
    draft: Draft,
    channels: Sequence[Column],
    marks: Sequence[Column],
    times: TimeColumns,
    timeline: Timeline,
) -> Draft:
    first = (channels or marks)[0]
    count = len(first.text if first.numbers is None else first.numbers)  # type: ignore[arg-type]
    start_s, end_s = timeline.time_s[:count], timeline.time_s[count:]
    for column in times.ends:
        if (
            not len(end_s)
            and column.numbers is not None
            and headings.DURATION.search(plain(column.title))
        ):
            unit_s = headings.seconds_per_unit(f"{column.title} {column.unit}")
            unit_s = unit_s or next(
                (headings.seconds_per_unit(c.title) for c in times.numbers), None
            )
            end_s = start_s + column.numbers * (unit_s or 1)
    warnings = list(timeline.warnings)
    start_s = without_overlaps(file, start_s, warnings)
    rows = row_order(file, start_s, [*channels, *marks], warnings)
    time_s = start_s[rows]
    traces = [
        Trace(
            c.title, np.asarray(c.numbers)[rows], c.unit, time_s=time_s, former_name=c.former_title
        )
        for c in channels
    ]
    held = bool(
        marks and channels and len(time_s) > 2 and np.median(np.diff(time_s[:1000])) <= HELD_STEP_S
    )
    ends_s = end_s[rows] if len(end_s) else None
    return replace(
        draft,
        traces=tuple(traces),
        events=tuple(
            e for column in marks for e in column_events(column, rows, time_s, ends_s, held)
        ),
        clock_start=timeline.clock_start or draft.clock_start,
        dated=timeline.dated,
        utc_offset_s=timeline.utc_offset_s if timeline.clock_start else draft.utc_offset_s,
        clock_change=timeline.change,
        warnings=tuple(warnings),
    )


def _without_time(
    file: str,
    draft: Draft,
    channels: Sequence[Column],
    marks: Sequence[Column],
    roles: dict[Column, Role | None],
    counts_beats: bool,
    options: ReadOptions,
) -> Draft:
    rate_hz = options.rate_hz
    numbers = {column: _trimmed(column, channels) for column in channels}
    kinds = {roles[column] for column in channels}
    intervals = next((column for column in channels if roles[column] is Role.RR), None)
    if intervals is None and len(channels) == 1 and kinds == {None}:
        likely = rr_list.looks_like_intervals(file, numbers[channels[0]], options)
        intervals = channels[0] if likely else None
    if intervals is not None and not kinds & WAVEFORM_ROLES:
        beats, warnings = rr_list.interval_trace(
            file, intervals.title, intervals.unit, numbers[intervals]
        )
        others = (
            Trace(c.title, numbers[c], c.unit, time_s=beats.time_s)
            for c in channels
            if c is not intervals
        )
        return replace(draft, traces=(beats, *others), warnings=warnings)
    if counts_beats and (hr := next((c for c in channels if roles[c] is Role.HR), None)):
        time_s = np.cumsum(np.where(numbers[hr] > 0, 60 / numbers[hr], 0))
        warning = f"‘{file}’ has no times, so its beats were placed by their heart rates."
        traces = tuple(Trace(c.title, numbers[c], c.unit, time_s=time_s) for c in channels)
        return replace(draft, traces=traces, warnings=(warning,))
    is_diary = {Role.SBP, Role.DBP} <= kinds and not kinds & WAVEFORM_ROLES
    if not channels or (is_diary and (not rate_hz or len(numbers[channels[0]]) < 100)):
        raise InputError(
            f"‘{file}’ has no time column, so its rows can't be placed. Add one titled ‘Time (s)’, "
            "or one with the clock time of each row."
        )
    if not rate_hz:
        raise rate_question(file, "has no time column")
    if all("sample no" in plain(c.title) or "sample number" in plain(c.title) for c in channels):
        # Lists of annotated samples, such as breaths: each number is itself a time.
        lists = ((c.title, np.sort(values[np.isfinite(values)])) for c, values in numbers.items())
        return replace(
            draft, traces=tuple(Trace(title, at, time_s=at / rate_hz) for title, at in lists)
        )
    time_s = np.arange(len(np.asarray(channels[0].numbers)) if marks else 0) / rate_hz
    return replace(
        draft,
        traces=tuple(Trace(c.title, numbers[c], c.unit, rate_hz) for c in channels),
        events=tuple(e for c in marks for e in column_events(c, slice(None), time_s, None, True)),
    )


def _trimmed(column: Column, channels: Sequence[Column]) -> Floats:
    """Less the empty rows at the foot of the table."""
    numbers = np.asarray(column.numbers)
    if np.isfinite(numbers[-1]):
        return numbers
    end = max(int(np.flatnonzero(np.isfinite(np.asarray(c.numbers)))[-1]) for c in channels) + 1
    return numbers[:end]
