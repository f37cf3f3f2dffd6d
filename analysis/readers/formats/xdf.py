"""XDF, the format of Lab Streaming Layer, through pyxdf, which puts its streams on one clock."""

import logging
from pathlib import Path
from typing import Any

import numpy as np
import pyxdf

from analysis.core import Event, Floats
from analysis.readers import limits
from analysis.readers.assembly.packets import dejittered
from analysis.readers.draft import Draft, Trace
from analysis.readers.naming.names import role_from_name
from analysis.readers.options import ReadOptions

SAMPLED_STEP_S = 0.1


class _Complaints(logging.Handler):
    """pyxdf reads on past damage, and only logs it."""

    count = 0

    def emit(self, record: logging.LogRecord) -> None:
        self.count += 1


def load(path: Path, options: ReadOptions) -> Draft:
    complaints, log = _Complaints(logging.ERROR), logging.getLogger("pyxdf")
    log.addHandler(complaints)
    try:
        with path.open("rb") as file:
            streams, _ = pyxdf.load_xdf(file, dejitter_timestamps=False)
    finally:
        log.removeHandler(complaints)
    streams = [stream for stream in streams if len(stream["time_stamps"])]
    for stream in streams:
        # pyxdf's own removal of jitter fits one line across a dropout, which shifts the stream.
        time_s, rate_hz = stream["time_stamps"], float(_field(stream["info"], "nominal_srate") or 0)
        if rate_hz > 0 and len(time_s) > rate_hz + 2 and np.isfinite(time_s).all():
            stream["time_stamps"] = dejittered(time_s, 1 / rate_hz)
    # The stamps count from when the computer was switched on.
    zero_s = min((np.min(stream["time_stamps"]) for stream in streams), default=0.0)
    traces, events = [], []
    for stream in streams:
        time_s, rows = stream["time_stamps"] - zero_s, stream["time_series"]
        if isinstance(rows, list):
            events += _markers(stream["info"], time_s, [" ".join(row) for row in rows])
        elif "marker" in _field(stream["info"], "type").lower():
            events += _markers(stream["info"], time_s, [f"Marker {row[0]:g}" for row in rows])
        else:
            limits.check_channels(path.name, rows.shape[1])
            order = np.argsort(time_s, kind="stable")[: np.isfinite(time_s).sum()]
            time_s, described = time_s[order], _described(stream["info"], rows.shape[1])
            traces += [
                Trace(name, values[order].astype(float), unit, time_s=time_s)
                for (name, unit), values in zip(described, rows.T, strict=True)
            ]
    warning = f"‘{path.name}’ is cut short or damaged, and was read as far as it goes."
    return Draft(tuple(traces), tuple(events), warnings=(warning,) if complaints.count else ())


def _markers(info: Any, time_s: Floats, texts: list[str]) -> list[Event]:
    """A stream with a rate holds its marker from sample to sample, and rests at 0."""
    sampled = float(_field(info, "nominal_srate") or 0) > 0
    sampled |= len(texts) > 100 and bool(np.median(np.diff(time_s)) < SAMPLED_STEP_S)
    return [
        Event(at_s, text)
        for at_s, text, before in zip(time_s, texts, ["", *texts], strict=False)
        if not (sampled and text in (before, "0", "Marker 0", "Marker nan"))
    ]


def _field(node: Any, key: str) -> Any:
    return ((node or {}).get(key) or [""])[0] or ""


def _described(info: Any, count: int) -> list[tuple[str, str]]:
    """Each channel's name and unit. Where its label says nothing, its stream's type may."""
    listed = (_field(_field(info, "desc"), "channels") or {}).get("channel") or []
    described = []
    for index in range(count):
        channel = listed[index] if len(listed) == count else {}
        label = _field(channel, "label") or (str(index + 1) if count > 1 else "")
        kind = _field(channel, "type") or _field(info, "type")
        name = label if role_from_name(label) else f"{kind} {label}".strip()
        described.append((f"{_field(info, 'name')}/{name}", _field(channel, "unit")))
    return described
