"""A monitor's own values of a measure, laid over the beats."""

import numpy as np

from analysis.core.arrays import Floats
from analysis.core.roles import Role
from analysis.core.trends import sample_nearest
from analysis.table.beat_table import BeatTable
from analysis.table.streams import first_series

TRENDS = {
    "hr_bpm": Role.HR,
    "co_l_min": Role.CO,
    "resp_per_min": Role.RESP_RATE,
    "spo2_pct": Role.SPO2,
    "ppv_pct": Role.PPV,
    "svv_pct": Role.SVV,
}


def reference_trend(table: BeatTable, column: str) -> tuple[Floats, str] | None:
    """The values, and their source."""
    if column in TRENDS and (
        found := first_series((*table.references, table.sensor), TRENDS[column])
    ):
        stream, series = found
        if stream is table.sensor and series.per_beat and stream.beats.listed_in:
            return None  # the sensor's own values are no check on themselves
        values = stream.series_at(series, table.time_s)
        if column == "co_l_min":  # a monitor shows 0 while it has no value
            values = np.where(values > 0, values, np.nan)
        return values, stream.describe(series.name)
    for stream in table.references if column == "hr_bpm" else ():
        if stream.rhythm and len(stream.rhythm.time_s):
            at_s = stream.to_sensor(stream.rhythm.time_s)
            return sample_nearest(
                at_s, stream.rhythm.hr_bpm, table.time_s, 0.5
            ), f"the {stream.name}’s beats"
    return None
