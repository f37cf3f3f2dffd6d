"""Channels and events of several files: joining what continues, and dropping what repeats."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import cast

import numpy as np

from analysis.core import Event, Floats, Series, Signal
from analysis.readers import limits
from analysis.readers.assembly.cuffs import CUFF_ROLES, MARKER_NAME

Channel = Signal | Series
# A Finapres export repeats each marker in every file, at that file's nearest sample or beat.
SAME_MARKER_S = 2.0
SAME_READING_S = 10.0


def gather_events(files: Sequence[Sequence[Event]]) -> tuple[Event, ...]:
    """In time order, less those that an earlier file already has."""
    kept: list[Event] = []
    for events in files:
        known: dict[tuple[str, int], float] = {
            (event.text, round(event.time_s)): event.time_s for event in kept
        }
        kept += [
            event
            for event in events
            if not any(
                abs(known.get((event.text, round(event.time_s) + off), np.inf) - event.time_s)
                <= SAME_MARKER_S
                for off in range(-2, 3)
            )
        ]
    return tuple(sorted(kept, key=lambda event: event.time_s))


def gather_channels(channels: Sequence[tuple[str, Channel]]) -> list[Channel]:
    """From (file name, channel) pairs. A name that is taken gets the file's name added."""
    groups: dict[tuple[object, ...], list[tuple[str, Channel]]] = {}
    for file, channel in _without_repeated_markers(channels):
        group = groups.setdefault(_kind(channel), [])
        if not any(_same(channel, other) for _, other in group):
            group.append((file, channel))
    gathered = []
    taken: set[str] = set()
    formerly_taken: set[str] = set()
    for group in groups.values():
        parts = sorted((channel for _, channel in group), key=_start_s)
        if len(parts) > 1 and all(_follows(a, b) for a, b in pairwise(parts)):
            group = [(group[0][0], _join(group[0][0], parts))]
        for file, channel in group:
            name = _free_name(channel.name, file, taken)
            former = _free_name(channel.former_name or channel.name, file, formerly_taken)
            former = "" if former == name else former
            same = (name, former) == (channel.name, channel.former_name)
            gathered.append(channel if same else replace(channel, name=name, former_name=former))
    return gathered


def _free_name(stem: str, file: str, taken: set[str]) -> str:
    name, copy = stem, 0
    while name.casefold() in taken:
        copy += 1
        name = f"{stem} · {file}" + (f" #{copy}" if copy > 1 else "")
    taken.add(name.casefold())
    return name


def _without_repeated_markers(channels: Sequence[tuple[str, Channel]]) -> list[tuple[str, Channel]]:
    """Leave out cuff readings taken from markers where another channel holds them all."""
    cuffs = [c for _, c in channels if isinstance(c, Series) and c.role in CUFF_ROLES.values()]
    cuffs.sort(key=lambda one: (one.name.startswith(MARKER_NAME), -len(one.values)))
    repeated = {
        id(one)
        for index, one in enumerate(cuffs)
        if one.name.startswith(MARKER_NAME) and any(_holds(other, one) for other in cuffs[:index])
    }
    return [(file, channel) for file, channel in channels if id(channel) not in repeated]


def _holds(whole: Series, part: Series) -> bool:
    at = np.searchsorted(whole.time_s, part.time_s - SAME_READING_S).clip(0, len(whole.time_s) - 1)
    near = np.abs(whole.time_s[at] - part.time_s) <= SAME_READING_S
    return whole.role is part.role and bool(
        np.all(near & (np.abs(whole.values[at] - part.values) <= 0.5))
    )


def _kind(channel: Channel) -> tuple[object, ...]:
    kind = (channel.name.casefold(), channel.role, channel.unit)
    if isinstance(channel, Series):
        return (*kind, channel.per_beat)
    return (*kind, round(channel.rate_hz, 6), channel.wavelength_nm, channel.inverted)


def _start_s(channel: Channel) -> float:
    return channel.end_s - channel.duration_s


def _same(a: Channel, b: Channel) -> bool:
    if isinstance(a, Signal) and isinstance(b, Signal):
        return bool(a.digest) and (a.digest, a.start_s) == (b.digest, b.start_s)
    a, b = cast(Series, a), cast(Series, b)
    return np.array_equal(a.time_s, b.time_s) and np.array_equal(a.values, b.values)


def _follows(a: Channel, b: Channel) -> bool:
    if isinstance(a, Series):
        return _start_s(b) > a.end_s
    # Exports often end with the sample that the next one begins with.
    return _start_s(b) >= a.end_s - 1.5 / a.rate_hz


def _join(file: str, parts: list[Channel]) -> Channel:
    if isinstance(parts[0], Signal):
        return _join_signals(file, cast(list[Signal], parts))
    series = cast(list[Series], parts)
    time_s = np.concatenate([one.time_s for one in series])
    return replace(series[0], time_s=time_s, values=np.concatenate([one.values for one in series]))


def _join_signals(file: str, parts: list[Signal]) -> Signal:
    first = parts[0]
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
