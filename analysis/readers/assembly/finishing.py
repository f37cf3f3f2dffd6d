"""From what a format's reader found to a Recording: roles, units, sampling and limits."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from analysis.core.errors import InputError
from analysis.core.recording import Event, Recording, Series, Signal
from analysis.core.roles import Role
from analysis.readers import limits
from analysis.readers.assembly.beat_rows import mark_beats
from analysis.readers.assembly.conversion import conversion
from analysis.readers.assembly.cuffs import CUFF_ROLES, readings_in_markers, settle_cuffs
from analysis.readers.assembly.sampling import Grid, find_grid
from analysis.readers.draft import Draft, Trace
from analysis.readers.naming.names import Choice
from analysis.readers.naming.role_specs import RoleSpec, parse_role
from analysis.readers.naming.roles import (
    EITHER_ROLES,
    SLOWEST_WAVEFORM_HZ,
    WAVEFORM_ROLES,
    pace_hz,
    recognise,
)
from analysis.readers.naming.units import names_channel, split_unit
from analysis.readers.options import ChannelSetting, ReadOptions

#: Monitors write 0 for these when they have no reading.
_NEVER_ZERO = frozenset(
    {*CUFF_ROLES, *CUFF_ROLES.values(), Role.RR, Role.CO, Role.SV, Role.SVR, Role.SPO2, Role.HR}
    | {Role.PAT, Role.PEP}
)
_LARGEST = float(np.finfo(np.float32).max)
FASTEST_TREND_HZ = 10
DIARY_STEP_S = 30


def finish(file: str, draft: Draft, options: ReadOptions) -> Recording:
    limits.check_channels(file, len(draft.traces))
    warnings = list(draft.warnings)
    signals: list[Signal] = []
    series: list[Series] = []
    fixed: set[str] = set()
    stamped: set[str] = set()
    grids: dict[object, Grid] = {}
    for trace in _named([*draft.traces, *readings_in_markers(draft.events)]):
        setting = _setting(trace.name, options)
        if setting.role:
            choice = Choice(parse_role(setting.role), "Set by you.")
        else:
            choice = recognise(replace(trace, unit=setting.unit or trace.unit))
        if setting.role or trace.choice:
            fixed.add(trace.name)
        change = conversion(file, trace, choice.spec.role, setting.unit)
        if change.warning:
            warnings.append(change.warning)
        if not change.usable and not setting.role:
            choice = Choice(
                RoleSpec(Role.IGNORE), f"Its unit, ‘{change.unit}’, doesn't suit its name."
            )
        values = trace.values if change.factor == 1 else trace.values * change.factor
        if np.fmax.reduce(values) > _LARGEST or np.fmin.reduce(values) < -_LARGEST:
            values = np.where(np.abs(values) <= _LARGEST, values, np.nan)
        trace = replace(trace, values=values, unit=change.unit)
        if _is_waveform(trace, choice.spec.role):
            signal = _signal(file, trace, choice, grids)
            signals.append(replace(signal, inverted=setting.inverted))
            limits.check_samples(file, sum(len(one.samples) for one in signals))
        else:
            series.append(_series(file, trace, choice))
            if trace.time_s is not None and pace_hz(trace) <= FASTEST_TREND_HZ:
                stamped.add(trace.name)
    if uneven := [grid for grid in grids.values() if grid.uneven_s is not None]:
        warnings.append(f"‘{file}’ has uneven time stamps; resampled at {uneven[0].rate_hz:g} Hz.")
    series = mark_beats([one for one in settle_cuffs(series, fixed) if len(one.time_s)], stamped)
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
    )


def _named(traces: Iterable[Trace]) -> Iterable[Trace]:
    """Each with a name of its own, and its unit taken out of the name."""
    taken: set[str] = set()
    for number, trace in enumerate(traces, 1):
        stem, unit = split_unit(trace.name)
        name = stem = stem or f"Channel {number}"
        copy = 1
        while name.casefold() in taken:
            copy += 1
            name = f"{stem} #{copy}"
        taken.add(name.casefold())
        if len(trace.values):
            yield replace(trace, name=name, unit=(trace.unit.strip() or unit).strip("-"))


def _setting(name: str, options: ReadOptions) -> ChannelSetting:
    """All that the user said about a channel; the last word stands."""
    merged = ChannelSetting(name)
    for one in options.channels:
        if names_channel(one.name, name):
            inverted = merged.inverted if one.inverted is None else one.inverted
            merged = ChannelSetting(
                name, one.role or merged.role, one.unit or merged.unit, inverted
            )
    return merged


def _is_waveform(trace: Trace, role: Role) -> bool:
    if role in WAVEFORM_ROLES:
        return trace.rate_hz is not None or pace_hz(trace) > 0
    if role not in EITHER_ROLES:
        return False
    return (pace_hz(trace) or trace.rate_hz or 0) >= SLOWEST_WAVEFORM_HZ


def _signal(file: str, trace: Trace, choice: Choice, grids: dict[object, Grid]) -> Signal:
    values, time_s = trace.values, trace.time_s
    present = np.isfinite(values)
    # A slow channel in a fast table fills only some of the rows.
    if not present.all() and present.sum() > 2 and np.mean(present[1:][present[:-1]]) < 0.5:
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
    )


def _series(file: str, trace: Trace, choice: Choice) -> Series:
    role = choice.spec.role
    if trace.rate_hz is not None:
        limits.check_rate(file, trace.rate_hz)
    time_s, values = trace.readings()
    keep = values > 0 if role in _NEVER_ZERO else np.ones(len(values), bool)
    pace = pace_hz(trace)
    if pace > FASTEST_TREND_HZ:
        # A trend held at a waveform's rate: keep its changes, and one value a second.
        changes = np.diff(values, prepend=np.nan) != 0
        if changes.mean() * pace > FASTEST_TREND_HZ:
            changes = np.diff(np.floor(time_s * FASTEST_TREND_HZ), prepend=np.nan) != 0
        seconds = np.diff(np.floor(time_s), prepend=np.nan) != 0
        keep &= changes if role is Role.RR else changes | seconds
    if len(time_s):
        sparse = pace < 1 / DIARY_STEP_S and trace.rate_hz is None
        limit_s = limits.MAX_DIARY_SPAN_S if sparse else limits.MAX_SPAN_S
        limits.check_span(file, float(time_s[-1] - time_s[0]), limit_s)
    return Series(
        trace.name, time_s[keep], values[keep], role, trace.unit, choice.reason, trace.per_beat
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
        limits.check_span(file, ordered[-1].time_s - ordered[0].time_s, limits.MAX_DIARY_SPAN_S)
    return tuple(ordered)
