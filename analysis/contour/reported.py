"""Flow as the sensor's own table of beats reports it, in place of our reading of the contour."""

from dataclasses import replace

import numpy as np

from analysis.contour.output import BAND_COLUMNS, from_output
from analysis.contour.venous import Venous
from analysis.core import Derived, Floats, Role
from analysis.core.recording import Subject
from analysis.pressure.measured import Pressure
from analysis.table.beat_table import AS_LISTED, BeatTable

COLUMNS = {"co_l_min": Role.CO, "sv_ml": Role.SV, "svr_dyn_s_cm5": Role.SVR}


def reported_flow(
    table: BeatTable, pressure: Pressure | None, venous: Venous, subject: Subject
) -> Derived:
    sensor, hr_bpm = table.sensor, table["hr_bpm"]
    listed: dict[str, Floats] = {
        name: sensor.series_at(series, table.time_s)
        for name, role in COLUMNS.items()
        for series in sensor.recording.series_of(role)[:1]
        if series.per_beat and sensor.beats.listed_in
    }
    found = Derived()
    if "co_l_min" in listed or "sv_ml" in listed:
        co = listed["co_l_min"] if "co_l_min" in listed else listed["sv_ml"] * hr_bpm / 1000
        map_mmhg = pressure.map_mmhg if pressure else np.full(len(co), np.nan)
        words = f"from the {'CO' if 'co_l_min' in listed else 'SV'} in the table of beats"
        source = replace(AS_LISTED, words=words)
        found = from_output(np.where(co > 0, co, np.nan), source, hr_bpm, map_mmhg, venous, subject)
        found |= Derived.of(source, **dict.fromkeys(BAND_COLUMNS, np.nan * co))
        found |= Derived.missing(BAND_COLUMNS, f"CO is not our estimate: it is {words}.")
    return found | Derived.of(AS_LISTED, **listed)
