"""EDF, EDF+ and BDF, with annotations and discontinuous records (edfplus.info/specs).

The samples are decoded here, a few records at a time, and checked against edfio in the tests:
that library holds each channel whole in 64 bits, beside the mapped file.
"""

import re
from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

import numpy as np

from analysis.core import Event, Floats, InputError
from analysis.core.parallel import in_parallel
from analysis.core.recording import Subject
from analysis.core.spool import Spool
from analysis.readers import limits
from analysis.readers.draft import NO_DATE, Draft, Trace
from analysis.readers.naming.subjects import says_simulated
from analysis.readers.options import ReadOptions

_BLOCK = 256
_PIECE_BYTES = 1 << 24
_MONTHS = "JANFEBMARAPRMAYJUNJULAUGSEPOCTNOVDEC"
_ANNOTATIONS = re.compile(rb"([+-]\d+\.?\d*)(?:\x15(\d+\.?\d*))?\x14([^\0]*)")
Scale = tuple[float, float] | None


def load(path: Path, options: ReadOptions) -> Draft:
    with path.open("rb") as file:
        fixed = file.read(_BLOCK)
        count = int(fixed[252:256])
        limits.check_channels(path.name, count)
        described = file.read(_BLOCK * max(count, 0))
    sample_bytes = 3 if fixed[0] == 0xFF else 2
    lengths = [int(described[216 * count + 8 * i :][:8]) for i in range(count)]
    if min(lengths) < 0 or int(fixed[184:192]) != _BLOCK * (count + 1):
        raise ValueError("the header contradicts itself")
    records = (path.stat().st_size - _BLOCK * (count + 1)) // (sum(lengths) * sample_bytes)
    if records < 1:
        raise InputError(f"‘{path.name}’ ends before its first data record. Copy it again.")
    limits.check_samples(path.name, records * sum(lengths))
    claimed, record_s = int(fixed[236:244]), float(fixed[244:252])
    warnings = []
    if claimed > records:
        warnings.append(
            f"‘{path.name}’ is cut short: it holds {records * record_s:,.0f} s of the "
            f"{claimed * record_s:,.0f} s in its header, and was read that far."
        )
    elif 0 < claimed < records:
        records = claimed
        warnings.append(
            f"‘{path.name}’ runs on past the {claimed * record_s:,.0f} s in its header. What "
            "follows was left out."
        )

    def field(at: int, width: int) -> list[str]:
        cells = (described[at * count + width * i :][:width] for i in range(count))
        return [_text(cell) for cell in cells]

    labels = [described[16 * i :][:16].strip() for i in range(count)]
    onsets_s, events = _annotations(path, labels, [n * sample_bytes for n in lengths], records)
    gapped = fixed[192:197] in (b"EDF+D", b"BDF+D") and len(onsets_s) == records
    first_s = float(onsets_s[0]) if len(onsets_s) else 0.0
    wanted = [i for i in range(count) if lengths[i] and labels[i][1:] != b"DF Annotations"]
    for i in wanted:
        rate_hz = lengths[i] / record_s if record_s else 0.0
        limits.check_grid(path.name, records * lengths[i], 1 << 31, rate_hz)
    ranges = [field(at, 8) for at in (104, 112, 120, 128)]
    scales = {i: _scale(*(float(r[i].replace(",", ".")) for r in ranges)) for i in wanted}
    names, units, traces = field(0, 16), field(96, 8), []
    for i, values in _samples(path, lengths, sample_bytes, records, scales).items():
        rate_hz = lengths[i] / record_s
        if gapped:
            values = _with_gaps(path.name, values.reshape(records, -1), onsets_s, rate_hz)
        traces.append(Trace(names[i], values, units[i] if scales[i] else "uncalibrated", rate_hz))
        limits.check_samples(path.name, sum(len(trace.values) for trace in traces))
    header = fixed.decode("latin-1")
    clock, dated = _clock(header)
    return Draft(
        tuple(traces),
        tuple(Event(at_s - first_s, text, at_s - first_s + for_s) for at_s, for_s, text in events),
        clock and clock + timedelta(seconds=first_s),
        dated,
        _subject(header[8:88], clock if dated else None),
        any(map(says_simulated, re.split(r"[ _]", header[88:168]))),
        tuple(warnings),
    )


def _scale(low: float, high: float, digital_low: float, digital_high: float) -> Scale:
    """The gain and the offset; None where the header gives no range."""
    if low == high or digital_low == digital_high:
        return None
    gain = (high - low) / (digital_high - digital_low)
    return gain, low - gain * digital_low


def _samples(
    path: Path, lengths: list[int], sample_bytes: int, records: int, scales: dict[int, Scale]
) -> dict[int, Floats]:
    starts, record_bytes = np.cumsum([0, *lengths]), sum(lengths) * sample_bytes
    samples = {i: Spool(records * lengths[i]) for i in scales}
    step = max(1, _PIECE_BYTES // record_bytes)

    def add(rows: np.ndarray, i: int) -> None:
        gain, offset = scales[i] or (1.0, 0.0)
        with np.errstate(all="ignore"):  # a thread doesn't inherit the reader's setting
            samples[i].append((rows[:, starts[i] : starts[i + 1]] * gain + offset).ravel())

    with path.open("rb") as file:
        file.seek(_BLOCK * (len(lengths) + 1))
        for first in range(0, records, step):
            raw = file.read(min(step, records - first) * record_bytes)
            if sample_bytes == 2:
                digits = np.frombuffer(raw, "<i2")
            else:  # each with the byte before it, which the shift drops while keeping the sign
                digits = np.ndarray(len(raw) // 3, "<i4", b"\0" + raw, strides=3) >> 8
            rows = digits.reshape(-1, starts[-1])
            in_parallel(partial(add, rows), scales)
    return {i: spool.finish() for i, spool in samples.items()}


def _annotations(
    path: Path, labels: list[bytes], widths: list[int], records: int
) -> tuple[Floats, list[tuple[float, float, str]]]:
    """When each data record starts, and each onset, duration and text."""
    starts = np.cumsum([0, *widths])
    tracks = [i for i, label in enumerate(labels) if label[1:] == b"DF Annotations"]
    onsets_s, events = [], []
    with path.open("rb") as file:
        for track in tracks:
            for record in range(records):
                file.seek(_BLOCK * (len(labels) + 1) + record * starts[-1] + starts[track])
                lists = _ANNOTATIONS.findall(file.read(widths[track]))
                if track == tracks[0] and lists:
                    onsets_s.append(float(lists[0][0]))
                events += [
                    (float(onset), float(duration or 0), text.decode("utf-8", "replace"))
                    for onset, duration, texts in lists
                    for text in texts.split(b"\x14")
                    if text
                ]
    return np.array(onsets_s), events


def _with_gaps(file: str, records: Floats, onsets_s: Floats, rate_hz: float) -> Floats:
    starts = np.round((onsets_s - onsets_s[0]) * rate_hz)
    if ((np.diff(starts) <= 0).any() and records.shape[1] > 1) or starts.min() < 0:
        raise InputError(f"The data records of ‘{file}’ are not in time order. Export it again.")
    size = starts.max() + records.shape[1]
    limits.check_grid(file, size, records.size, rate_hz)
    samples = np.full(int(size), np.nan, np.float32)
    samples[starts.astype(int)[:, None] + np.arange(records.shape[1])] = records
    return samples


def _text(cell: bytes) -> str:
    """The header should be ASCII, but a µ comes in either of two encodings."""
    with suppress(UnicodeError):
        return cell.decode().strip(" \0")
    return cell.decode("latin-1").strip(" \0")


def _clock(header: str) -> tuple[datetime | None, bool]:
    """EDF+ gives the year in full; from 2085 the two digits of plain EDF are just "yy"."""
    try:
        hour, minute, second = (int(header[i : i + 2]) for i in (176, 179, 182))
    except ValueError:
        return None, True
    time = timedelta(hours=hour, minutes=minute, seconds=second)
    with suppress(ValueError):
        if full := re.match(r"STARTDATE (\d\d)-([A-Z]{3})-(\d{4})", header[88:168].upper()):
            day = datetime(int(full[3]), _MONTHS.index(full[2]) // 3 + 1, int(full[1]))
            if day != datetime(1985, 1, 1):
                return day + time, True
    with suppress(ValueError):
        date, month, year = (int(header[i : i + 2]) for i in (168, 171, 174))
        if not header[88:168].startswith("Startdate X") and (date, month, year) != (1, 1, 85):
            return datetime(year + (1900 if year >= 85 else 2000), month, date) + time, True
    return (NO_DATE + time if time else None), not time  # anonymised, or unreadable


def _subject(patient: str, start: datetime | None) -> Subject:
    """EDF+ gives a code, the sex, the birth date and the name. The date yields only an age."""
    _, sex, born, *_ = [*patient.split(), "", "", ""]
    if not re.fullmatch(r"X|\d\d-\w{3}-\d{4}", born):  # plain EDF's is free text
        return Subject()
    age = None
    if start and (match := re.fullmatch(r"(\d\d)-([A-Z]{3})-(\d{4})", born.upper())):
        month = _MONTHS.find(match[2]) // 3 + 1
        years = start.year - int(match[3]) - ((start.month, start.day) < (month, int(match[1])))
        age = float(years) if 0 <= years <= 120 else None
    return Subject(age, "f" if sex == "F" else "m" if sex == "M" else None)
