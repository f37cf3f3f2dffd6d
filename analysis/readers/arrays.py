"""Samples that a program already holds, given their roles and units as a file's are."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from analysis.core import InputError, Recording, Role, Signal
from analysis.readers import limits
from analysis.readers.assembly.finishing import finish
from analysis.readers.draft import Draft, Trace
from analysis.readers.options import ChannelSetting, ReadOptions
from analysis.readers.reading import warned_if_unused


def read_arrays(
    name: str,
    channels: Mapping[str, ArrayLike],
    rate_hz: float | Mapping[str, float],
    options: ReadOptions,
) -> Recording:
    if not hasattr(channels, "items"):
        raise InputError('Give each array a name, as in from_arrays({"ECG": samples}, 250).')
    traces = [
        _trace(str(key), samples, rate_hz.get(key) if isinstance(rate_hz, Mapping) else rate_hz)
        for key, samples in channels.items()
    ]
    return warned_if_unused(finish(name, Draft(tuple(traces)), options), options)


def with_roles(recording: Recording) -> Recording:
    """Give a role to each signal that was made by hand with none, or with only its word."""

    def by_hand(signal: Signal) -> bool:
        unset = signal.role is Role.IGNORE and not (signal.role_reason or recording.simulated)
        return unset or not isinstance(signal.role, Role)

    if not (made := list(filter(by_hand, recording.signals))):
        return recording
    traces = tuple(
        replace(_trace(s.name, s.samples, s.rate_hz), unit=s.unit, start_s=s.start_s) for s in made
    )
    named = tuple(ChannelSetting(s.name, s.role) for s in made if s.role is not Role.IGNORE)
    found = finish(recording.name, Draft(traces), options := ReadOptions(channels=named))
    whole = replace(
        recording,
        signals=(*(s for s in recording.signals if not by_hand(s)), *found.signals),
        series=(*recording.series, *found.series),
        warnings=(*recording.warnings, *found.warnings),
    )
    return warned_if_unused(whole, options)


def _trace(name: str, samples: ArrayLike, rate_hz: float | None) -> Trace:
    if rate_hz is None:
        raise InputError(f"‘{name}’ has no sampling rate. Add it to rate_hz.")
    limits.check_rate(name, rate_hz)
    try:
        values = np.array(samples, float).squeeze()
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim != 1 or not len(values):
        raise InputError(f"‘{name}’ is not one row of numbers. Give each channel its own array.")
    return Trace(name, values, rate_hz=float(rate_hz))
