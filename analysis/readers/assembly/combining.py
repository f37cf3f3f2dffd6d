"""Files that share one clock, as one recording."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import timedelta

from analysis.core import Event, InputError, Recording, Series, Signal
from analysis.core.source import SENSOR
from analysis.readers import limits
from analysis.readers.assembly.joining import gather_channels, gather_events
from analysis.readers.assembly.placing import extent_s, place
from analysis.readers.assembly.zones import in_one_zone
from analysis.readers.naming.subjects import merge_subjects

FAR_OUTSIDE_S = 600


def combine(recordings: Sequence[Recording]) -> Recording:
    """One recording, with 0 s at the start of the earliest waveform.

    Samples are copied only to join the consecutive files of one device.
    """
    if not recordings:
        raise InputError("There is no file to read. Add a recording.")
    name = ", ".join(dict.fromkeys(one.name for one in recordings))
    recordings = in_one_zone(recordings)
    placement = place(recordings)
    starts_s = [
        offset_s + signal.start_s
        for one, offset_s in zip(recordings, placement.offsets_s, strict=True)
        for signal in one.signals
    ]
    zero_s = min(starts_s, default=0.0)
    moved = [
        _shifted(one, offset_s - zero_s)
        for one, offset_s in zip(recordings, placement.offsets_s, strict=True)
    ]
    if starts_s:
        end_s = max(signal.end_s for one in moved for signal in one.signals)
        _check_together(name, end_s - 1, limits.MAX_SPAN_S)
        moved = [_near_waveforms(one, end_s) for one in moved]
    else:
        firsts_s, lasts_s = zip(*map(extent_s, moved), strict=True)
        _check_together(name, max(lasts_s) - min(firsts_s), limits.MAX_DIARY_SPAN_S)
    channels = gather_channels([(one.name, channel) for one in moved for channel in one.channels])
    limits.check_channels(name, len(channels))
    warnings = [*(warning for one in moved for warning in one.warnings), *placement.warnings]
    return Recording(
        name,
        tuple(channel for channel in channels if isinstance(channel, Signal)),
        tuple(channel for channel in channels if isinstance(channel, Series)),
        gather_events([one.events for one in moved]),
        placement.clock and placement.clock + timedelta(seconds=zero_s),
        placement.dated,
        merge_subjects(one.subject for one in recordings),
        any(one.simulated for one in recordings),
        tuple(dict.fromkeys(warnings)),
        next((one.utc_offset_s for one in recordings if one.utc_offset_s is not None), None),
        tuple(name for one in recordings for name in one.former_channels),
        next((one.clock_change for one in moved if one.clock_change), None),
    )


def _check_together(name: str, span_s: float, limit_s: float) -> None:
    if span_s > limit_s:
        raise InputError(
            f"Together, ‘{name}’ span {span_s / limits.DAY_S:,.1f} days, and the limit is "
            f"{limit_s / limits.DAY_S:g}. Check their dates. If they come from devices with "
            "different clocks, mark one as the reference."
        )


def _shifted(recording: Recording, by_s: float) -> Recording:
    if by_s == 0:
        return recording
    change = recording.clock_change
    return replace(
        recording,
        clock_change=change and (change[0] + by_s, change[1]),
        signals=tuple(replace(s, start_s=s.start_s + by_s) for s in recording.signals),
        series=tuple(replace(s, time_s=s.time_s + by_s) for s in recording.series),
        events=tuple(
            Event(e.time_s + by_s, e.text, None if e.end_s is None else e.end_s + by_s)
            for e in recording.events
        ),
    )


def _near_waveforms(recording: Recording, end_s: float) -> Recording:
    """Warn of readings and events far from the waveforms; leave out those past the limit."""
    first_s, last_s = extent_s(recording)
    if first_s >= -FAR_OUTSIDE_S and last_s <= end_s + FAR_OUTSIDE_S:
        return recording
    outside_s = max(-first_s, last_s - end_s)
    warning = (
        f"‘{recording.name}’ has readings or events up to {_in_words(outside_s)} outside the "
        "waveforms. Check that its times are on the same clock."
    )
    if last_s - min(first_s, 0) > limits.MAX_SPAN_S or end_s - first_s > limits.MAX_SPAN_S:
        # A home cuff's export runs for months, of which only the days around the case matter.
        margin_s = (limits.MAX_SPAN_S - end_s) / 2
        low_s, high_s = -margin_s, end_s + margin_s
        series = [(s, (s.time_s >= low_s) & (s.time_s <= high_s)) for s in recording.series]
        recording = replace(
            recording,
            series=tuple(
                replace(s, time_s=s.time_s[near], values=s.values[near])
                for s, near in series
                if near.any()
            ),
            events=tuple(e for e in recording.events if low_s <= e.time_s <= high_s),
        )
        if not (recording.channels or recording.events):
            raise InputError(
                f"‘{recording.name}’ lies up to {_in_words(outside_s)} from the waveforms, and a "
                f"case can span {limits.MAX_SPAN_S / limits.DAY_S:g} days. Check its dates."
            )
        warning += f" Those more than {_in_words(margin_s)} outside are left out."
    return replace(recording, warnings=(*recording.warnings, warning))


def _in_words(seconds: float) -> str:
    if seconds < 2 * 3600:
        return f"{seconds / 60:.0f} min"
    if seconds < 2 * limits.DAY_S:
        return f"{seconds / 3600:.0f} hours"
    return f"{seconds / limits.DAY_S:,.1f} days"


def by_clock(recordings: Iterable[tuple[str, Recording]]) -> tuple[Recording, dict[str, Recording]]:
    """The sensor's recording and each reference's, from files marked with their clocks."""
    groups: dict[str, list[Recording]] = {}
    for clock, recording in recordings:
        groups.setdefault(clock, []).append(recording)
    clocks = {clock: combine(group) for clock, group in sorted(groups.items())}
    return clocks.pop(SENSOR, Recording(SENSOR)), clocks
