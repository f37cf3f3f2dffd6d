"""Homer's `.nirs`: a MATLAB file of intensities `d`, times `t`, a probe `SD` and stimuli `s`."""

from dataclasses import replace
from typing import Any

import numpy as np

from analysis.core import Event, Floats
from analysis.readers import limits
from analysis.readers.draft import Draft, Trace
from analysis.readers.naming.light import TO_MM, light_trace, stimulus_text

LONGEST_CM = 7  # from source to detector; no light crosses more, and few probes are under 7 mm


def matches(variables: dict[str, Any]) -> bool:
    return {"d", "t", "SD.Lambda"} <= variables.keys() and bool(
        {"SD.MeasList", "ml"} & variables.keys()
    )


def draft(file: str, variables: dict[str, Any]) -> Draft:
    time_s = variables["t"].ravel().astype(float)
    if not (np.diff(time_s) >= 0).all():
        raise ValueError("the times are not in order")
    light = _columns(variables["d"], len(time_s))
    limits.check_channels(file, len(light))
    listed = variables["SD.MeasList" if "SD.MeasList" in variables else "ml"].astype(int)
    apart = np.zeros(len(listed))
    if {"SD.SrcPos", "SD.DetPos"} <= variables.keys():
        sources, detectors = (variables[f"SD.{end}Pos"].astype(float) for end in ("Src", "Det"))
        apart = np.linalg.norm(sources[listed[:, 0] - 1] - detectors[listed[:, 1] - 1], axis=1)
    unit, warnings = variables.get("SD.SpatialUnit", [""])[0], []
    if unit not in TO_MM and apart.any():
        unit = "cm" if apart.max() <= LONGEST_CM else "mm"
        warnings.append(f"The probe in ‘{file}’ has no unit of length, and was taken as {unit}.")
    wavelengths_nm = variables["SD.Lambda"].ravel()[listed[:, 3] - 1]
    traces = [
        replace(light_trace(row[0], row[1], values, nm, length * TO_MM.get(unit, 0)), time_s=time_s)
        for row, values, nm, length in zip(listed, light, wavelengths_nm, apart, strict=True)
    ]
    auxiliaries = _columns(variables.get("aux"), len(time_s))
    names = _names(variables.get("SD.auxChannels"), len(auxiliaries), "Aux ")
    traces += [
        Trace(name, values, time_s=time_s)
        for name, values in zip(names, auxiliaries, strict=True)
        if name != "Nothing" and np.ptp(values)  # what Homer calls an input with no lead in it
    ]
    marks = _columns(variables.get("s"), len(time_s))
    conditions = _names(variables.get("CondNames"), len(marks), "")
    events = [
        Event(time_s[first], stimulus_text(name), time_s[end - 1])
        for name, marked in zip(conditions, marks > 0, strict=True)  # a rejected one is negative
        for first, end in np.flatnonzero(np.diff(marked, prepend=0, append=0)).reshape(-1, 2)
    ]
    return Draft(tuple(traces), tuple(events), warnings=tuple(warnings))


def _columns(matrix: Any, count: int) -> Floats:
    """Return a row for each channel, or none where the variable doesn't fit the times."""
    if not isinstance(matrix, np.ndarray) or count not in matrix.shape[:2]:
        return np.empty((0, count))
    return (matrix if len(matrix) == count else matrix.T).reshape(count, -1).T.astype(np.float32)


def _names(given: Any, count: int, stem: str) -> list[str]:
    names = given if isinstance(given, list) and len(given) == count else [""] * count
    return [name or f"{stem}{number}" for number, name in enumerate(names, 1)]
