"""SNIRF: near-infrared intensities with wavelengths and distances, stimuli and auxiliaries."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np

from analysis.core import Event, Floats, InputError, Role
from analysis.readers import limits
from analysis.readers.draft import Draft, Trace
from analysis.readers.formats.hdf5 import open_hdf5
from analysis.readers.naming.light import RAW, TO_MM, light_trace, stimulus_text
from analysis.readers.naming.names import Choice
from analysis.readers.naming.role_specs import RoleSpec
from analysis.readers.naming.subjects import subject_in
from analysis.readers.options import ReadOptions
from analysis.readers.tables.preamble import moment_of, zone_of

_CONTINUOUS_WAVE, _PROCESSED = 1, 99999
_TO_S = {"ms": 1e-3, "us": 1e-6, "µs": 1e-6, "μs": 1e-6}
_FIELDS = (
    "sourceIndex",
    "detectorIndex",
    "wavelengthIndex",
    "dataType",
    "dataTypeLabel",
    "dataUnit",
)


def load(path: Path, options: ReadOptions) -> list[Draft]:
    with open_hdf5(path) as file:
        runs = _numbered(file, "nirs")
        drafts = [_run(path.name, runs[i]) for i in options.records_among(path.name, len(runs))]
    if not drafts:
        raise InputError(
            f"‘{path.name}’ is an HDF5 file, but not SNIRF, MATLAB or OpenSignals. Export it as "
            "one of those, or as a table."
        )
    return drafts


def _run(file: str, run: h5py.Group) -> Draft:
    tags = {
        name: _text(item)
        for name, item in run.get("metaDataTags", {}).items()
        if isinstance(item, h5py.Dataset) and item.size
    }
    to_s = _TO_S.get(tags.get("TimeUnit", ""), 1.0)
    traces, warnings, light = [], [], None
    for block in _numbered(run, "data"):
        values = _columns(block)
        limits.check_channels(file, values.shape[1])
        light = _timed(block, len(values), to_s)
        for column, fields in zip(values.T, _measurements(block), strict=True):
            trace = _light(fields, column, run["probe"], TO_MM.get(tags.get("LengthUnit", "")))
            traces.append(
                replace(trace, rate_hz=light.rate_hz, start_s=light.start_s, time_s=light.time_s)
            )
            if int(float(fields["dataType"] or 0)) != _CONTINUOUS_WAVE:
                warnings.append(_not_raw(file, fields))
    for aux in _numbered(run, "aux"):
        values, name = _columns(aux), _text(aux["name"])
        timed = _timed(aux, len(values), to_s)
        if light and (mended := _beside_light(timed, light)):
            timed = mended
            warnings.append(
                f"The times of ‘{name}’ in ‘{file}’ are missing or in another unit than the file "
                "states. It was taken to run alongside the light."
            )
        unit = _text(aux["dataUnit"]) if "dataUnit" in aux else ""
        traces += [replace(timed, name=name, values=v, unit=unit) for v in values.T]
    moment = f"{tags.get('MeasurementDate')} {tags.get('MeasurementTime')}"
    details = "\n".join(f"{name}: {value}" for name, value in tags.items())
    return Draft(
        tuple(traces),
        tuple(event for stimulus in _numbered(run, "stim") for event in _stimuli(stimulus)),
        moment_of(moment),
        subject=subject_in(details),
        warnings=tuple(warnings),
        utc_offset_s=zone_of(moment),
    )


def _stimuli(stimulus: h5py.Group) -> list[Event]:
    """Rows of onset, duration and amplitude, in seconds whatever the time unit; or onsets alone."""
    if "data" not in stimulus or not stimulus["data"].size:
        return []
    name, rows = _text(stimulus["name"]), np.atleast_2d(stimulus["data"][()])
    return [Event(row[0], stimulus_text(name), row[:2].sum()) for row in rows]


def _span_s(timed: Trace) -> tuple[float, float]:
    """The start and the length."""
    if timed.time_s is None:
        return timed.start_s, len(timed.values) / (timed.rate_hz or np.nan)
    count = len(timed.time_s)
    return timed.time_s[0], float(np.ptp(timed.time_s)) * count / max(count - 1, 1)


def _beside_light(aux: Trace, light: Trace) -> Trace | None:
    """Some makers write zeros for an auxiliary's times, or seconds where the light has ms."""
    (start_s, length_s), (light_start_s, light_s) = _span_s(aux), _span_s(light)
    if len(aux.values) < 2 or not light_s:
        return None
    if not length_s:
        return Trace(
            "", aux.values, rate_hz=round(len(aux.values) / light_s, 6), start_s=light_start_s
        )
    for scale in (1e3, 1e6, 1e-3, 1e-6):
        if 0.5 < length_s * scale / light_s < 2:
            if aux.time_s is not None:
                return replace(aux, time_s=aux.time_s * scale)
            return replace(
                aux, rate_hz=round((aux.rate_hz or 0) / scale, 6), start_s=start_s * scale
            )
    return None


def _numbered(group: h5py.Group, stem: str) -> list[h5py.Group]:
    names = [name for name in group if re.fullmatch(rf"{stem}\d*", name)]
    return [group[name] for name in sorted(names, key=lambda name: int(name[len(stem) :] or 0))]


def _text(dataset: h5py.Dataset) -> str:
    """The first value; writers differ on whether one value is an array."""
    value = np.ravel(dataset[()])[0]
    return value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)


def _columns(block: h5py.Group) -> Floats:
    values = np.asarray(block["dataTimeSeries"][()], np.float32)
    values = values.reshape(len(values), -1)
    if "dataOffset" in block and block["dataOffset"].size:
        values += np.ravel(block["dataOffset"][()]).astype(np.float32)
    return values


def _timed(block: h5py.Group, count: int, to_s: float) -> Trace:
    """A trace with the block's times: a stamp for each sample, or just a start and a step."""
    time_s = np.ravel(block["time"][()]).astype(float) * to_s
    if "timeOffset" in block and block["timeOffset"].size:
        offset_s = float(np.ravel(block["timeOffset"][()])[0]) * to_s
        time_s[: 1 if len(time_s) != count else None] += offset_s
    if len(time_s) == 2 and count != 2:
        return Trace("", np.empty(count), rate_hz=float(1 / time_s[1]), start_s=float(time_s[0]))
    if len(time_s) != count or not np.all(np.diff(time_s) >= 0):
        raise ValueError("the times don't fit the samples")
    return Trace("", time_s, time_s=time_s)


def _measurements(block: h5py.Group) -> Iterator[dict[str, str]]:
    for one in _numbered(block, "measurementList"):
        yield {name: _text(one[name]) if name in one and one[name].size else "" for name in _FIELDS}
    if lists := block.get("measurementLists"):
        for index in range(len(lists["sourceIndex"])):
            values = {name: lists[name][index] if name in lists else "" for name in _FIELDS}
            yield {
                name: v.decode() if isinstance(v, bytes) else str(v) for name, v in values.items()
            }


def _not_raw(file: str, fields: dict[str, str]) -> str:
    if fields["dataTypeLabel"] == "dOD":
        return (
            f"‘{file}’ holds optical density, not raw intensities. It was turned back into "
            "relative intensity, as a natural logarithm; whatever filter was applied to it stays."
        )
    return (
        f"‘{file}’ holds processed data ({fields['dataTypeLabel'] or fields['dataType']}), which "
        "is not used. Export the raw intensities: haemoglobin is worked out from those."
    )


def _light(fields: dict[str, str], values: Floats, probe: h5py.Group, to_mm: float | None) -> Trace:
    source, detector, wavelength, kind = (int(float(fields[name] or 0)) for name in _FIELDS[:4])
    pair, unit, former = f"S{source}-D{detector}", fields["dataUnit"], ""
    reason = RAW
    if (kind, fields["dataTypeLabel"]) == (_PROCESSED, "dOD"):
        values, unit, former = np.exp(-values), "", f"{pair} dOD"
        reason = "The file lists it as an optical density, from which this intensity comes."
    elif kind != _CONTINUOUS_WAVE:
        reason = "Only continuous-wave intensity or optical density is used, and this is neither."
        name = f"{pair} {fields['dataTypeLabel'] or kind}"
        return Trace(name, values, unit, choice=Choice(RoleSpec(Role.IGNORE), reason))
    wavelength_nm = float(np.ravel(probe["wavelengths"][()])[wavelength - 1])
    distance_mm = 0.0
    for kept in ("2D", "3D"):
        if to_mm and f"sourcePos{kept}" in probe and f"detectorPos{kept}" in probe:
            sources, detectors = (
                np.atleast_2d(probe[f"{end}Pos{kept}"][()]) for end in ("source", "detector")
            )
            if sources.size and detectors.size:
                apart = np.linalg.norm(sources[source - 1] - detectors[detector - 1])
                distance_mm = float(apart) * to_mm or distance_mm
    trace = light_trace(source, detector, values, wavelength_nm, distance_mm, reason)
    return replace(trace, unit=unit, former_name=former)
