"""Vital Recorder and VitalDB files: a gzip stream of packets.

They are decoded here, and checked against the vitaldb library in the tests, because that library
unpacks without limit and doesn't say when a file is cut short.
"""

import gzip
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path

import numpy as np

from analysis.core import Event, Floats, InputError
from analysis.readers import limits
from analysis.readers.draft import Draft, Trace
from analysis.readers.options import ReadOptions
from analysis.readers.tables.wall_clock import EPOCH

_TRACK, _RECORD, _COMMAND, _DEVICE = 0, 1, 6, 9
_RESET_EVENTS = b"\6"  # the recorder then writes the events again, as they were edited
_WAVE, _NUMBER, _TEXT = 1, 2, 5
_TYPES = dict(enumerate(("<f4", "<f8", "i1", "u1", "<i2", "<u2", "<i4", "<u4"), 1))
_CHUNK = 1 << 24


@dataclass
class _VitalTrack:
    name: str
    kind: int
    type: int
    unit: str
    rate_hz: float
    gain: float
    offset: float
    times_s: list[float] = field(default_factory=list)
    payloads: list[bytes] = field(default_factory=list)


def load(path: Path, options: ReadOptions) -> Draft:
    devices: dict[int, str] = {}
    tracks: dict[int, _VitalTrack] = {}
    warnings = []
    with gzip.open(path) as file:
        signature, _, header_bytes = struct.unpack("<4sIH", file.read(10))
        if signature != b"VITA":
            raise ValueError("no signature")
        (behind_utc_min,) = struct.unpack_from("<h", file.read(header_bytes))
        try:
            for kind, packet in _packets(path.name, file):
                if kind == _RECORD:
                    info_bytes, time_s, number = struct.unpack_from("<HdH", packet)
                    if number in tracks and time_s > 0:
                        tracks[number].times_s.append(time_s)
                        tracks[number].payloads.append(packet[2 + info_bytes :])
                elif kind == _TRACK:
                    tracks.setdefault(int.from_bytes(packet[:2], "little"), _track(packet, devices))
                elif kind == _COMMAND and packet[:1] == _RESET_EVENTS:
                    for track in tracks.values():
                        if track.name == "EVENT":
                            track.times_s, track.payloads = [], []
                elif kind == _DEVICE:
                    model, at = _text(packet, 4)
                    devices[int.from_bytes(packet[:4], "little")] = _text(packet, at)[0] or model
        except (EOFError, zlib.error, gzip.BadGzipFile, struct.error):
            warnings.append(
                f"‘{path.name}’ is cut short or damaged, and was read as far as it goes."
            )
    filled = [track for track in tracks.values() if track.times_s]
    if not filled:
        raise InputError(f"‘{path.name}’ holds no samples. Export or copy it again.")
    limits.check_channels(path.name, len(filled))
    start_s = min(min(track.times_s) for track in filled)
    limits.check_span(path.name, max(max(track.times_s) for track in filled) - start_s)
    traces, events = [], []
    for track in filled:
        time_s = np.array(track.times_s) - start_s
        if track.kind == _WAVE and track.type in _TYPES and track.rate_hz:
            traces.append(_wave(path.name, track, time_s))
            limits.check_samples(path.name, sum(len(trace.values) for trace in traces))
        elif track.kind == _NUMBER and track.type in _TYPES:
            dtype = np.dtype(_TYPES[track.type])
            values = np.frombuffer(b"".join(p[: dtype.itemsize] for p in track.payloads), dtype)
            order = np.argsort(time_s, kind="stable")
            traces.append(
                Trace(track.name, values[order].astype(float), track.unit, time_s=time_s[order])
            )
        elif track.kind == _TEXT and track.name == "EVENT":
            events += [
                Event(t, _text(p, 4)[0]) for t, p in zip(time_s, track.payloads, strict=True)
            ]
    clock = EPOCH + timedelta(seconds=start_s, minutes=-behind_utc_min)
    return Draft(
        tuple(traces),
        tuple(events),
        clock,
        warnings=tuple(warnings),
        utc_offset_s=-60.0 * behind_utc_min,
    )


def _packets(name: str, file: gzip.GzipFile) -> Iterator[tuple[int, bytes]]:
    total_bytes = 0
    while head := file.read(5):
        kind, size = struct.unpack("<BI", head)
        total_bytes += size
        if total_bytes > limits.MAX_UNPACKED_BYTES:
            raise InputError(
                f"‘{name}’ unpacks to more than {limits.MAX_UNPACKED_BYTES / 1024**3:g} GB. "
                "Export a shorter stretch or fewer tracks."
            )
        # In pieces, so that a damaged length asks for no more memory than the file holds.
        packet = b"".join(file.read(min(_CHUNK, size - at)) for at in range(0, size, _CHUNK))
        if len(packet) < size or not size:
            raise EOFError
        yield kind, packet


def _text(packet: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + int.from_bytes(packet[at : at + 4], "little")
    return packet[at + 4 : end].decode("utf-8", "replace"), end


def _track(packet: bytes, devices: dict[int, str]) -> _VitalTrack:
    name, at = _text(packet, 4)
    unit, at = _text(packet, at)
    # Older recorders leave out the last fields.
    rate_hz, gain, offset, device = struct.unpack(
        "<12xfddxI", packet[at : at + 37].ljust(37, b"\0")
    )
    name = f"{devices[device]}/{name}" if device and device in devices else name
    kind, sample_type = struct.unpack_from("<BB", packet, 2)
    return _VitalTrack(name, kind, sample_type, unit, rate_hz, gain or 1.0, offset)


def _wave(file: str, track: _VitalTrack, time_s: Floats) -> Trace:
    limits.check_rate(file, track.rate_hz)
    dtype = np.dtype(_TYPES[track.type])
    runs = [np.frombuffer(p, dtype, int.from_bytes(p[:4], "little"), 4) for p in track.payloads]
    starts = np.round((time_s - time_s.min()) * track.rate_hz).astype(int)
    size = max(start + len(run) for start, run in zip(starts, runs, strict=True))
    limits.check_grid(file, size, sum(map(len, runs)), track.rate_hz)
    samples = np.full(size, np.nan, np.float32)
    for start, run in zip(starts, runs, strict=True):
        samples[start : start + len(run)] = run
    if dtype.kind != "f":
        # A packed file fills its gaps with the far end of the type's range.
        bounds = np.iinfo(dtype)
        samples[samples == np.float32(bounds.min or bounds.max)] = np.nan
        samples = samples * np.float32(track.gain) + np.float32(track.offset)
    return Trace(track.name, samples, track.unit, track.rate_hz, float(time_s.min()))
