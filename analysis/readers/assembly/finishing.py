"""From what a format's reader found to a Recording: roles, units, sampling and limits."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from analysis.core import Event, Floats, InputError, Recording, Role, Series, Signal
from analysis.core.roles import ROLE_LABELS, ROLE_UNITS
from analysis.core.spool import PIECE, Spool, release_pages
from analysis.readers import limits
from analysis.readers.assembly.beat_rows import mark_beats
from analysis.readers.assembly.conversion import conversion
from analysis.readers.assembly.cuffs import readings_in_markers, settle_cuffs
from analysis.readers.assembly.missing import POSSIBLE, codes_in
from analysis.readers.assembly.sampling import Grid, find_grid
from analysis.readers.assembly.zones import utc_warning
from analysis.readers.draft import Draft, Trace
from analysis.readers.naming import roles
from analysis.readers.naming.names import Choice
from analysis.readers.naming.role_specs import RoleSpec, parse_role
from analysis.readers.naming.units import answers_to, split_unit
from analysis.readers.options import ChannelSetting, ReadOptions

_LARGEST = float(np.finfo(np.float32).max)
FASTEST_TREND_HZ = 10
DIARY_STEP_S = 30
_UNSTEADY = (
    " The packets keep no steady pace, so rows were lost or held up: that rate is only their mean, "
    "and the heart rate and every interval may be wrong."
)


def finish(file: str, draft: Draft, options: ReadOptions) -> Recording:
    limits.check_channels(file, len(draft.traces))
    warnings = list(draft.warnings)
    signals: list[Signal] = []
    series: list[Series] = []
    fixed: set[str] = set()
    stamped: set[str] = set()
    grids: dict[object, Grid] = {}
    traces = _named([*draft.traces, *readings_in_markers(draft.events)])
    for trace in traces:
        release_pages()
        setting = _setting(trace, options)
        if setting.role:
            choice = Choice(parse_role(setting.role), "Set by you.")
        else:
            choice = roles.recognise(replace(trace, unit=setting.unit or trace.unit), traces)
        if choice.spec.role not in (Role.IGNORE, Role.BUTTON):
            for code in codes_in(trace.values, choice.spec.role):
                warnings.append(_code_warning(file, trace.name, trace.values[trace.values == code]))
                trace = replace(trace, values=np.where(trace.values == code, np.nan, trace.values))
        if setting.role or trace.choice:
            fixed.add(trace.name)
        change = conversion(file, trace, choice.spec.role, setting.unit)
        if change.warning:
            warnings.append(change.warning)
        if not change.usable and not setting.role:
            choice = Choice(
                RoleSpec(Role.IGNORE), f"Its unit, ‘{change.unit}’, doesn't suit its name."
            )
        if choice.guessed:
            warnings.append(
                f"‘{trace.name}’ in ‘{file}’ is taken as {ROLE_LABELS[choice.spec.role]}, which is "
                "a guess from its shape. Confirm or change its role under Files, or with --role."
            )
        values = _scaled(trace.values, change.factor)
        if np.fmax.reduce(values) > _LARGEST or np.fmin.reduce(values) < -_LARGEST:
            values = np.where(np.abs(values) <= _LARGEST, values, np.nan)
        trace = replace(trace, values=values, unit=change.unit)
        if _is_waveform(trace, choice.spec.role):
            signal = _signal(file, trace, choice, grids)
            signals.append(replace(signal, inverted=setting.inverted))
            limits.check_samples(file, sum(len(one.samples) for one in signals))
        else:
            series.append(_series(file, trace, choice, warnings))
            if trace.time_s is not None and _trend_hz(trace, choice.spec.role) <= FASTEST_TREND_HZ:
                stamped.add(trace.name)
    if uneven := [grid for grid in grids.values() if grid.uneven_s is not None]:
        warnings.append(f"‘{file}’ has uneven time stamps; resampled at {uneven[0].rate_hz:g} Hz.")
    if packed := [grid for grid in grids.values() if grid.in_packets]:
        warnings.append(
            f"The stamps in ‘{file}’ mark when packets of samples arrived. Its samples were spaced "
            f"evenly, at {packed[0].rate_hz:.5g} Hz." + (_UNSTEADY if packed[0].unsteady else "")
        )
    if draft.clock_start and draft.utc_offset_s == 0:
        warnings.append(utc_warning(file))
    series = mark_beats(file, [one for one in series if len(one.time_s)], stamped, warnings)
    series = settle_cuffs(series, fixed)
    events = _events(file, draft.events)
    if not (signals or series or events):
        raise InputError(f"‘{file}’ holds no samples, readings or events. Export it again.")
    return Recording(
        file,
        tuple(signals),
        tuple(series),
        events,
        draft.clock_start,
        draft.dated,
        draft.subject,
        draft.simulated,
        tuple(dict.fromkeys(warnings)),
        draft.utc_offset_s,
        draft.former_channels,
        draft.clock_change,
    )


def _named(traces: Sequence[Trace]) -> list[Trace]:
    """Each with a name of its own, and its unit taken out of the name."""
    stems = [split_unit(trace.name)[0] or f"Channel {n}" for n, trace in enumerate(traces, 1)]
    formers = _numbered(
        trace.former_name or stem for trace, stem in zip(traces, stems, strict=True)
    )
    return [
        replace(trace, name=name, unit=_unit(trace), former_name="" if former == name else former)
        for trace, name, former in zip(traces, _numbered(stems), formers, strict=True)
        if len(trace.values)
    ]


def _unit(trace: Trace) -> str:
    unit = trace.unit.strip() or split_unit(trace.name)[1]
    return "" if unit in ("-", "no_units") else unit


def _numbered(stems: Iterable[str]) -> Iterator[str]:
    taken: set[str] = set()
    for stem in stems:
        name, copy = stem, 1
        while name.casefold() in taken:
            copy += 1
            name = f"{stem} #{copy}"
        taken.add(name.casefold())
        yield name


def _scaled(values: Floats, factor: float) -> Floats:
    """In pieces, since a week of samples is too large to copy."""
    if factor == 1:
        return values
    if values.dtype != np.float32:
        return values * factor
    scaled = Spool(len(values))
    for first in range(0, len(values), PIECE):
        scaled.append(values[first : first + PIECE] * factor)
    return scaled.finish()


def _code_warning(file: str, name: str, codes: Floats) -> str:
    return (
        f"‘{name}’ in ‘{file}’ has {len(codes):,} value(s) such as {codes[0]:.10g}, which can't be "
        "a reading. They were taken as missing."
    )


def _setting(trace: Trace, options: ReadOptions) -> ChannelSetting:
    """All that the user said about a channel; the last word stands."""
    name = trace.name
    merged = ChannelSetting(name)
    for one in options.channels:
        if answers_to(one.name, name, trace.former_name):
            inverted = merged.inverted if one.inverted is None else one.inverted
            merged = ChannelSetting(
                name, one.role or merged.role, one.unit or merged.unit, inverted
            )
    return merged


def _is_waveform(trace: Trace, role: Role) -> bool:
    if role in roles.WAVEFORM_ROLES:
        return trace.rate_hz is not None or roles.pace_hz(trace) > 0
    if role not in roles.EITHER_ROLES:
        return False
    return (roles.pace_hz(trace) or trace.rate_hz or 0) >= roles.SLOWEST_WAVEFORM_HZ


def _signal(file: str, trace: Trace, choice: Choice, grids: dict[object, Grid]) -> Signal:
    values, time_s = trace.values, trace.time_s
    present = np.isfinite(values)
    # A slow channel in a fast table fills only some of the rows.
    if 2 < (filled := np.count_nonzero(present)) < len(values) and (
        np.count_nonzero(present[1:] & present[:-1]) < (filled - present[-1]) / 2
    ):
        time_s, values = trace.readings()
    if time_s is None:
        grid = Grid(trace.rate_hz or math.nan, trace.start_s, len(values))
        limits.check_grid(file, len(values), len(values), grid.rate_hz)
    else:
        key = id(time_s) if time_s is trace.time_s else trace.name
        grid = grids[key] = grids.get(key) or find_grid(file, time_s)
    spec = choice.spec
    return Signal(
        trace.name,
        np.ascontiguousarray(grid.lay(values)),
        float(grid.rate_hz),
        spec.role,
        trace.unit,
        float(grid.start_s),
        spec.wavelength_nm,
        spec.distance_mm,
        spec.axis,
        role_reason=choice.reason,
        role_guessed=choice.guessed,
        former_name=trace.former_name,
    )


def _trend_hz(trace: Trace, role: Role) -> float:
    """Intervals that come in packets are stamped in bursts, so their mean pace counts."""
    if role is Role.RR and len(time_s := trace.readings()[0]) > 1 and np.ptp(time_s):
        return min(roles.pace_hz(trace), len(time_s) / float(np.ptp(time_s)))
    return roles.pace_hz(trace)


def _series(file: str, trace: Trace, choice: Choice, warnings: list[str]) -> Series:
    role = choice.spec.role
    if trace.rate_hz is not None:
        limits.check_rate(file, trace.rate_hz)
    time_s, values = trace.readings()
    low, high = POSSIBLE.get(role, (-np.inf, np.inf))
    if trace.unit != ROLE_UNITS.get(role):
        high = np.inf
    keep = (values > low) & (values <= high)
    if (values > high).any():  # 0 and -1 are too usual to need a word
        warnings.append(_code_warning(file, trace.name, values[values > high]))
    pace = _trend_hz(trace, role)
    if pace > FASTEST_TREND_HZ:
        # A trend held at a waveform's rate: keep its changes, and one value a second.
        changes = np.diff(values, prepend=np.nan) != 0
        if changes.mean() * pace > FASTEST_TREND_HZ:
            changes = np.diff(np.floor(time_s * FASTEST_TREND_HZ), prepend=np.nan) != 0
        seconds = np.diff(np.floor(time_s), prepend=np.nan) != 0
        keep &= changes if role is Role.RR else changes | seconds
    if len(time_s) and pace < 1 / DIARY_STEP_S and trace.rate_hz is None:
        limits.check_diary(file, time_s)
    elif len(time_s):
        limits.check_span(file, float(time_s[-1] - time_s[0]))
    return Series(
        trace.name,
        time_s[keep],
        values[keep],
        role,
        trace.unit,
        choice.reason,
        trace.per_beat,
        trace.former_name,
    )


def _events(file: str, events: Iterable[Event]) -> tuple[Event, ...]:
    tidy: dict[Event, None] = {}
    for event in events:
        text = " ".join(event.text.replace("\0", " ").split())
        if text and math.isfinite(event.time_s):
            end_s = event.end_s if event.end_s is not None else math.nan
            lasts = 0 < end_s - event.time_s <= limits.MAX_DIARY_SPAN_S
            tidy[Event(float(event.time_s), text, float(end_s) if lasts else None)] = None
    if len(tidy) > limits.MAX_EVENTS:
        raise InputError(
            f"‘{file}’ has {len(tidy):,} events, and the limit is {limits.MAX_EVENTS:,}. "
            "Export it without the marks that were placed automatically."
        )
    ordered = sorted(tidy, key=lambda event: event.time_s)
    if ordered:
        limits.check_diary(file, np.array([event.time_s for event in ordered]))
    return tuple(ordered)
