"""`hemoreview inspect`: what is in some files."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from analysis import readers
from analysis.core import Series, Signal
from analysis.readers.options import ReadOptions
from analysis.request import check_roles_matched, records_of


def inspect(paths: list[Path], options: ReadOptions, as_json: bool) -> None:
    recordings = [readers.read(record.path, options) for record in records_of(paths)]
    check_roles_matched(options, recordings)
    channels = [_describe(c) for recording in recordings for c in recording.channels]
    warnings = [warning for recording in recordings for warning in recording.warnings]
    events = sum(len(recording.events) for recording in recordings)
    if as_json:
        print(json.dumps({"channels": channels, "events": events, "warnings": warnings}, indent=2))
        return
    for channel in channels:
        channel["role"] += " (a guess)" if channel.pop("role_is_a_guess") else ""
    rows = [[_cell(value) for value in channel.values()] for channel in channels]
    if rows:
        rows.insert(0, list(channels[0]))
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for row in rows:
            print("  ".join(map(str.ljust, row, widths)).rstrip())
    if events:
        print(f"Events: {events}")
    for warning in warnings:
        print(f"Warning: {warning}")


def _describe(channel: Signal | Series) -> dict[str, Any]:
    values = channel.samples if isinstance(channel, Signal) else channel.values
    finite = np.isfinite(values)
    return {
        "name": channel.name,
        "role": readers.role_spec(channel),
        "unit": channel.unit,
        "rate_hz": float(channel.rate_hz) if isinstance(channel, Signal) else None,
        "samples": len(values),
        "duration_s": round(float(channel.duration_s), 6),
        "mean": float(values.mean(where=finite, dtype=float)) if finite.any() else None,
        "role_is_a_guess": isinstance(channel, Signal) and channel.role_guessed,
    }


def _cell(value: object) -> str:
    return "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)
