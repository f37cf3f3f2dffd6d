"""WFDB records: multi-rate, multi-segment, FLAC, numerics and annotations."""

import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import wfdb

from analysis.core import InputError
from analysis.core.spool import Spool
from analysis.readers import limits
from analysis.readers.draft import NO_DATE, Draft, Trace
from analysis.readers.formats.wfdb_annotations import annotation_events
from analysis.readers.naming.subjects import merge_subjects, says_simulated, subject_in
from analysis.readers.options import ReadOptions
from analysis.readers.recognising.wfdb_header import Header, annotation_files, beside, parse_header
from analysis.readers.tables.preamble import moment_of

_BYTES_PER_SAMPLE = {"8": 1, "80": 1, "16": 2, "61": 2, "160": 2, "24": 3, "32": 4}
_BITS_PER_SAMPLE = {"212": 12.0, "310": 32 / 3, "311": 32 / 3} | {
    name: 8.0 * size for name, size in _BYTES_PER_SAMPLE.items()
}
_FLAC = ("508", "516", "524")
_CHUNK_SAMPLES = 2_000_000  # wfdb works in 64 bits, on several copies


def load(path: Path, options: ReadOptions) -> Draft:
    header = parse_header(path)
    limits.check_rate(path.name, header.frame_rate_hz)
    warnings: list[str] = []
    traces = (_segments if header.segments else _signals)(path, header, warnings)
    events = []
    for file in annotation_files(path):
        try:
            events += annotation_events(file, header.frame_rate_hz)
        except ValueError:
            warnings.append(f"The annotations in ‘{file.name}’ are damaged, and were left out.")
    # The MIT-BIH databases open their comments with "69 M".
    brief = re.match(r"(\d{1,3}) ([MF])\b", header.comments)
    details = [header.comments, f"age {brief[1]} sex {brief[2]}" if brief else ""]
    clock, dated = _clock(path.name, header, warnings)
    subject, simulated = merge_subjects(map(subject_in, details)), says_simulated(header.comments)
    return Draft(tuple(traces), tuple(events), clock, dated, subject, simulated, tuple(warnings))


def _signals(path: Path, header: Header, warnings: list[str]) -> list[Trace]:
    if not header.signals:
        return []
    held, shortest = min(
        (_frames_held(path, header, line.file), line.file) for line in header.signals
    )
    frames = min(held, header.frames or held)
    if frames <= 0:
        raise InputError(f"‘{shortest}’ holds none of the samples of ‘{path.name}’. Copy it again.")
    if header.frames and frames < header.frames:
        warnings.append(
            f"‘{shortest}’ is cut short: it holds {frames / header.frame_rate_hz:,.1f} s of the "
            f"{header.frames / header.frame_rate_hz:,.1f} s in its header, and was read that far."
        )
    width = sum(line.per_frame for line in header.signals)
    limits.check_samples(path.name, frames * width)
    limits.check_span(path.name, (frames - 1) / header.frame_rate_hz)
    columns = [Spool(frames * line.per_frame) for line in header.signals]
    # Format 8 holds differences, so it can't be read from the middle.
    whole = any(line.format == "8" for line in header.signals)
    step = frames if whole else max(1, _CHUNK_SAMPLES // width)
    with _as_wfdb_expects(path, header, frames) as record_name:
        for first in range(0, frames, step):
            last = min(first + step, frames)
            record = wfdb.rdrecord(record_name, sampfrom=first, sampto=last, smooth_frames=False)
            for column, values in zip(columns, record.e_p_signal, strict=True):
                column.append(values)
    warnings += [
        f"‘{line.name}’ in ‘{path.name}’ has no gain, so its size is unknown."
        for line in header.signals
        if line.unit and not line.calibrated
    ]
    return [
        Trace(
            line.name,
            column.finish(),
            line.unit if line.calibrated or not line.unit else "uncalibrated",
            header.frame_rate_hz * line.per_frame,
        )
        for line, column in zip(header.signals, columns, strict=True)
    ]


@contextmanager
def _as_wfdb_expects(path: Path, header: Header, frames: int) -> Iterator[str]:
    """The name of a record with a plain header: wfdb refuses many that public data sets have."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        names = {line.file: f"part{i}.dat" for i, line in enumerate(header.signals)}
        for name, plain_name in names.items():
            file = _beside(path, name).absolute()
            try:
                Path(folder, plain_name).symlink_to(file)
            except OSError:  # Windows allows few users to
                shutil.copyfile(file, Path(folder, plain_name))
        lines = [f"plain {len(header.signals)} {header.frame_rate_hz:.12f} {frames}"]
        lines += [f"{names[line.file]} {line.numbers}" for line in header.signals]
        Path(folder, "plain.hea").write_text("\n".join([*lines, ""]), "ascii")
        yield str(Path(folder, "plain"))


def _frames_held(path: Path, header: Header, name: str) -> int:
    file = _beside(path, name)
    lines = [line for line in header.signals if line.file == name]
    if lines[0].format in _FLAC:
        import soundfile

        return int(soundfile.info(str(file)).frames - lines[0].offset_bytes) // lines[0].per_frame
    if lines[0].format not in _BITS_PER_SAMPLE:
        raise InputError(
            f"‘{path.name}’ gives the signal format {lines[0].format}, which WFDB doesn't have. "
            "Copy the header again from its source."
        )
    bits = 8 * (file.stat().st_size - lines[0].offset_bytes)
    samples = int(bits / _BITS_PER_SAMPLE[lines[0].format] + 1e-6)
    return samples // sum(line.per_frame for line in lines)


def _beside(path: Path, name: str) -> Path:
    if name == "~":
        raise InputError(
            f"‘{path.name}’ only lists the signals of a record in several segments, and holds no "
            "samples. Give the record’s main header instead."
        )
    file = beside(path, name)
    if not file.is_file():
        raise InputError(f"‘{path.name}’ needs the file ‘{name}’. Add them together.")
    return file


def _segments(path: Path, header: Header, warnings: list[str]) -> list[Trace]:
    """Each segment is scaled by its own header, since gains change from one to the next."""
    total = sum(frames for _, frames in header.segments)
    limits.check_span(path.name, (total - 1) / header.frame_rate_hz)
    pieces: dict[tuple[str, str, float, int], list[tuple[int, Trace]]] = {}
    first, missing = 0, []
    for name, frames in header.segments:
        if name != "~" and frames:
            try:
                file = _beside(path, f"{name}.hea")
                segment = parse_header(file)
                segment = replace(segment, frames=min(frames, segment.frames or frames))
                traces = _signals(
                    file, replace(segment, frame_rate_hz=header.frame_rate_hz), warnings
                )
            except InputError as error:
                missing.append(error)
                traces = []
            for index, trace in enumerate(traces):
                namesakes = sum(other.name == trace.name for other in traces[:index])
                key = (trace.name, trace.unit, trace.rate_hz or 0.0, namesakes)
                pieces.setdefault(key, []).append((first, trace))
        first += frames
    if missing and not pieces:
        raise missing[0]
    if missing:
        warnings.append(
            f"{len(missing)} segment(s) of ‘{path.name}’ are left as gaps. {missing[0]}"
        )
    limits.check_channels(path.name, len(pieces))
    limits.check_samples(path.name, sum(total * key[2] / header.frame_rate_hz for key in pieces))
    filled = sum(len(trace.values) for parts in pieces.values() for _, trace in parts)
    traces = []
    for (_, _, rate_hz, _), parts in pieces.items():
        per_frame = round(rate_hz / header.frame_rate_hz)
        limits.check_grid(path.name, total * per_frame, filled, rate_hz)
        samples = Spool(total * per_frame)
        for first, part in parts:
            samples.skip_to(first * per_frame)
            samples.append(part.values)
        samples.skip_to(total * per_frame)
        traces.append(replace(parts[0][1], values=samples.finish()))
    return traces


def _clock(file: str, header: Header, warnings: list[str]) -> tuple[datetime | None, bool]:
    """The start, and whether it has a date. A date of 0/0/0 is the format's own for none."""
    words = re.sub(r"(?<=\d)T(?=\d)", " ", " ".join(header.clock)).split()
    time = next(
        (word for word in words if re.fullmatch(r"\d{1,5}(:\d{1,5}){0,2}(\.\d*)?", word)), "0"
    )
    parts = enumerate(reversed(time.split(":")))
    since_midnight = timedelta(seconds=sum(float(part) * 60**place for place, part in parts))
    if date := next((word for word in words if word != time and word.strip("0/")), ""):
        if day := moment_of(f"{date} 00:00:00", "dmy"):
            return day + since_midnight, True
        warnings.append(f"The date in ‘{file}’ can't be read, and was left out.")
    return (NO_DATE + since_midnight, False) if since_midnight else (None, True)
