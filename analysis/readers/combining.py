"""Files that share one clock, as one recording."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from functools import lru_cache
from itertools import pairwise
from typing import TypeVar

import numpy as np

from analysis.arrays import Floats
from analysis.errors import InputError
from analysis.readers import limits
from analysis.readers.placing import extent_s, place
from analysis.readers.subjects import merge_subjects
from analysis.recording import Event, Recording, Series, Signal

FAR_OUTSIDE_S = 600
Channel = TypeVar("Channel", Signal, Series)


def combine(recordings: Sequence[Recording]) -> Recording:
    """One recording, with 0 s at the start of the earliest waveform.

    Samples are copied only to join the consecutive files of one device.
    """
    if not recordings:
        raise InputError("There is no file to read. Add a recording.")
    name = ", ".join(dict.fromkeys(one.name for one in recordings))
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
    taken: set[str] = set()
    signals = _gather([(one.name, s) for one in moved for s in one.signals], taken)
    series = _gather([(one.name, s) for one in moved for s in one.series], taken)
    limits.check_channels(name, len(taken))
    events = dict.fromkeys(event for one in moved for event in one.events)
    warnings = [*(warning for one in moved for warning in one.warnings), *placement.warnings]
    return Recording(
        name,
        signals,
        series,
        tuple(sorted(events, key=lambda event: event.time_s)),
        placement.clock and placement.clock + timedelta(seconds=zero_s),
        placement.dated,
        merge_subjects(one.subject for one in recordings),
        any(one.simulated for one in recordings),
        tuple(dict.fromkeys(warnings)),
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
    return replace(
        recording,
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


def _gather(channels: Sequence[tuple[str, Channel]], taken: set[str]) -> tuple[Channel, ...]:
    """Join what continues, drop what repeats, and name the rest apart."""
    groups: dict[tuple[object, ...], list[tuple[str, Channel]]] = {}
    for file, channel in channels:
        group = groups.setdefault(_kind(channel), [])
        if not any(_same(channel, other) for _, other in group):
            group.append((file, channel))
    gathered = []
    for group in groups.values():
        parts = sorted((channel for _, channel in group), key=_start_s)
        if len(parts) > 1 and all(_follows(a, b) for a, b in pairwise(parts)):
            group = [(group[0][0], _join(group[0][0], parts))]
        for file, channel in group:
            name, copy = channel.name, 0
            while name.casefold() in taken:
                copy += 1
                name = f"{channel.name} · {file}" + (f" #{copy}" if copy > 1 else "")
            taken.add(name.casefold())
            gathered.append(replace(channel, name=name) if copy else channel)
    return tuple(gathered)


def _kind(channel: Signal | Series) -> tuple[object, ...]:
    kind = (channel.name.casefold(), channel.role, channel.unit)
    if isinstance(channel, Series):
        return kind
    return (*kind, round(channel.rate_hz, 6), channel.wavelength_nm, channel.inverted)


def _start_s(channel: Signal | Series) -> float:
    return channel.end_s - channel.duration_s


def _same(a: Channel, b: Channel) -> bool:
    if isinstance(a, Series):
        return np.array_equal(a.time_s, b.time_s) and np.array_equal(a.values, b.values)
    return bool(a.digest) and (a.digest, a.start_s) == (b.digest, b.start_s)


def _follows(a: Channel, b: Channel) -> bool:
    if isinstance(a, Series):
        return _start_s(b) > a.end_s
    # Exports often end with the sample that the next one begins with.
    return b.start_s >= a.end_s - 1.5 / a.rate_hz


def _join(file: str, parts: list[Channel]) -> Channel:
    first = parts[0]
    if isinstance(first, Series):
        time_s = np.concatenate([part.time_s for part in parts])
        return replace(first, time_s=time_s, values=np.concatenate([p.values for p in parts]))
    places = [round((part.start_s - first.start_s) * first.rate_hz) for part in parts]
    size = max(place + len(part.samples) for place, part in zip(places, parts, strict=True))
    limits.check_grid(file, size, sum(len(part.samples) for part in parts), first.rate_hz)
    pieces = _Pieces(parts, places, size)
    samples = _laid_once(pieces) if pieces.digest else pieces.laid()
    return replace(first, samples=samples, digest=pieces.digest)


class _Pieces:
    """Signals to lay end to end. Equal where their digests are, so the result can be kept."""

    def __init__(self, parts: list[Signal], places: list[int], size: int) -> None:
        self.parts, self.places, self.size = parts, places, size
        digests = [part.digest for part in parts]
        key = repr((digests, places, parts[0].unit)).encode()
        self.digest = hashlib.sha256(key).hexdigest()[:32] if all(digests) else ""

    def __hash__(self) -> int:
        return hash(self.digest)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Pieces) and self.digest == other.digest

    def laid(self) -> Floats:
        samples = np.full(self.size, np.nan, np.float32)
        for place, part in zip(self.places, self.parts, strict=True):
            samples[place : place + len(part.samples)] = part.samples
        self.parts = []  # a key in the cache must not hold mapped files open
        return samples


_laid_once = lru_cache(maxsize=16)(_Pieces.laid)
