"""EDF, EDF+ and BDF, with annotations and discontinuous records (edfplus.info/specs)."""

import re
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path

import edfio
import numpy as np

from analysis.core.arrays import Floats
from analysis.core.errors import InputError
from analysis.core.recording import Event, Subject
from analysis.readers import limits
from analysis.readers.draft import NO_DATE, Draft, Trace
from analysis.readers.naming.subjects import says_simulated
from analysis.readers.options import ReadOptions

_BLOCK = 256
_ANNOTATIONS = re.compile(rb"([+-]\d+\.?\d*)(?:\x15(\d+\.?\d*))?\x14([^\0]*)")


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
    labels = [described[16 * i :][:16].strip() for i in range(count)]
    onsets_s, events = _annotations(path, labels, [n * sample_bytes for n in lengths], records)
    gapped = fixed[192:197] in (b"EDF+D", b"BDF+D") and len(onsets_s) == records
    first_s = float(onsets_s[0]) if len(onsets_s) else 0.0
    reader = edfio.read_bdf if sample_bytes == 3 else edfio.read_edf
    edf = reader(path, header_encoding="latin-1")
    traces = []
    for signal in edf.signals:
        if not signal.samples_per_data_record:
            continue
        rate_hz = signal.sampling_frequency
        limits.check_grid(path.name, records * rate_hz * record_s, 1 << 31, rate_hz)
        values = signal.data.astype(np.float32)
        if gapped:
            values = _with_gaps(path.name, values.reshape(records, -1), onsets_s, rate_hz)
        traces.append(Trace(_utf8(signal.label), values, _utf8(signal.physical_dimension), rate_hz))
        limits.check_samples(path.name, sum(len(trace.values) for trace in traces))
    clock, dated = _clock(fixed.decode("latin-1"))
    return Draft(
        tuple(traces),
        tuple(Event(at_s - first_s, text, at_s - first_s + for_s) for at_s, for_s, text in events),
        clock and clock + timedelta(seconds=first_s),
        dated,
        _subject(edf.local_patient_identification, clock if dated else None),
        any(map(says_simulated, re.split(r"[ _]", edf.local_recording_identification))),
        tuple(warnings),
    )


def _annotations(
    path: Path, labels: list[bytes], widths: list[int], records: int
) -> tuple[Floats, list[tuple[float, float, str]]]:
    """When each data record starts, which edfio doesn't tell, and each onset, duration and text."""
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


def _utf8(text: str) -> str:
    """The header should be ASCII, but a µ comes in either of two encodings."""
    with suppress(UnicodeError):
        return text.encode("latin-1").decode()
    return text


def _clock(header: str) -> tuple[datetime | None, bool]:
    try:
        day, month, year, hour, minute, second = (
            int(header[i : i + 2]) for i in (168, 171, 174, 176, 179, 182)
        )
        time = timedelta(hours=hour, minutes=minute, seconds=second)
        if header[88:168].startswith("Startdate X") or (day, month, year) == (1, 1, 85):
            return (NO_DATE + time if time else None), not time  # anonymised
        return datetime(year + (1900 if year >= 85 else 2000), month, day) + time, True
    except ValueError:
        return None, True


def _subject(patient: str, start: datetime | None) -> Subject:
    """EDF+ gives a code, the sex, the birth date and the name. The date yields only an age."""
    _, sex, born, *_ = [*patient.split(), "", "", ""]
    age = None
    if start and (match := re.fullmatch(r"(\d\d)-([A-Z]{3})-(\d{4})", born.upper())):
        month = "JANFEBMARAPRMAYJUNJULAUGSEPOCTNOVDEC".find(match[2]) // 3 + 1
        years = start.year - int(match[3]) - ((start.month, start.day) < (month, int(match[1])))
        age = float(years) if 0 <= years <= 120 else None
    return Subject(age, "f" if sex == "F" else "m" if sex == "M" else None)
