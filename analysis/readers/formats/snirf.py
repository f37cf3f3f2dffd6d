"""SNIRF: near-infrared intensities with wavelengths and distances, stimuli and auxiliaries."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np

from analysis.core.arrays import Floats
from analysis.core.errors import InputError
from analysis.core.recording import Event
from analysis.core.roles import Role
from analysis.readers import limits
from analysis.readers.draft import Draft, Trace
from analysis.readers.formats.hdf5 import open_hdf5
from analysis.readers.naming.names import Choice
from analysis.readers.naming.role_specs import RoleSpec
from analysis.readers.naming.subjects import subject_in
from analysis.readers.options import ReadOptions
from analysis.readers.tables.preamble import moment_of

_CONTINUOUS_WAVE = 1
_TO_MM = {"m": 1000.0, "cm": 10.0, "mm": 1.0, "um": 1e-3}
_TO_S = {"ms": 1e-3, "us": 1e-6}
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
        drafts = [_run(path.name, run) for run in _numbered(file, "nirs")]
    if not drafts:
        raise InputError(
            f"‘{path.name}’ is an HDF5 file, but neither SNIRF nor MATLAB. Export it as one of "
            "those, or as a table."
        )
    return drafts


def _run(file: str, run: h5py.Group) -> Draft:
    tags = {
        name: _text(item)
        for name, item in run.get("metaDataTags", {}).items()
        if isinstance(item, h5py.Dataset) and item.size
    }
    to_s = _TO_S.get(tags.get("TimeUnit", ""), 1.0)
    traces = []
    for block in _numbered(run, "data"):
        values = _columns(block)
        limits.check_channels(file, values.shape[1])
        timed = _timed(block, len(values), to_s)
        for column, fields in zip(values.T, _measurements(block), strict=True):
            name, choice = _describe(fields, run["probe"], _TO_MM.get(tags.get("LengthUnit", "")))
            traces.append(
                replace(timed, name=name, values=column, unit=fields["dataUnit"], choice=choice)
            )
    for aux in _numbered(run, "aux"):
        values = _columns(aux)
        timed = _timed(aux, len(values), to_s)
        unit = _text(aux["dataUnit"]) if "dataUnit" in aux else ""
        traces += [replace(timed, name=_text(aux["name"]), values=v, unit=unit) for v in values.T]
    events = [
        Event(row[0], f"Stimulus {name}" if name.isdigit() else name, row[0] + row[1])
        for stimulus in _numbered(run, "stim")
        if "data" in stimulus and (stimulus["data"].size or 0) >= 3
        for name in [_text(stimulus["name"])]
        for row in np.atleast_2d(stimulus["data"][()])
    ]
    clock = moment_of(f"{tags.get('MeasurementDate')} {tags.get('MeasurementTime')}")
    details = "\n".join(f"{name}: {value}" for name, value in tags.items())
    return Draft(tuple(traces), tuple(events), clock, subject=subject_in(details))


def _numbered(group: h5py.Group, stem: str) -> list[h5py.Group]:
    names = [name for name in group if re.fullmatch(rf"{stem}\d*", name)]
    return [group[name] for name in sorted(names, key=lambda name: int(name[len(stem) :] or 0))]


def _text(dataset: h5py.Dataset) -> str:
    """The first value; writers differ on whether one value is an array."""
    value = np.ravel(dataset[()])[0]
    return value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)


def _columns(block: h5py.Group) -> Floats:
    values = np.asarray(block["dataTimeSeries"][()], np.float32)
    return values.reshape(len(values), -1)


def _timed(block: h5py.Group, count: int, to_s: float) -> Trace:
    """A trace with the block's times: a stamp for each sample, or just a start and a step."""
    time_s = np.ravel(block["time"][()]).astype(float) * to_s
    if len(time_s) == 2 and count != 2:
        return Trace("", time_s, rate_hz=float(1 / time_s[1]), start_s=float(time_s[0]))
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


def _describe(fields: dict[str, str], probe: h5py.Group, to_mm: float | None) -> tuple[str, Choice]:
    source, detector, wavelength, kind = (int(float(fields[name] or 0)) for name in _FIELDS[:4])
    pair = f"S{source}-D{detector}"
    if kind != _CONTINUOUS_WAVE:
        reason = "Only raw continuous-wave intensity is used, and this is something else."
        return f"{pair} {fields['dataTypeLabel'] or kind}", Choice(RoleSpec(Role.IGNORE), reason)
    wavelength_nm = float(np.ravel(probe["wavelengths"][()])[wavelength - 1])
    distance_mm = None
    for kept in ("2D", "3D"):
        if to_mm and f"sourcePos{kept}" in probe and f"detectorPos{kept}" in probe:
            sources, detectors = (
                np.atleast_2d(probe[f"{end}Pos{kept}"][()]) for end in ("source", "detector")
            )
            if sources.size and detectors.size:
                apart = np.linalg.norm(sources[source - 1] - detectors[detector - 1])
                distance_mm = round(float(apart) * to_mm, 1) or distance_mm
    spec = RoleSpec(Role.NIRS, wavelength_nm, distance_mm)
    return f"{pair} {wavelength_nm:g} nm", Choice(
        spec, "The file lists it as a raw NIRS intensity."
    )
