"""A monitor's own values of a measure."""

from dataclasses import replace

from analysis.core import MEASURES, Role, Trend
from analysis.core.source import Form
from analysis.table.beat_table import BeatTable

MONITORED = {
    "hr_bpm": Role.HR,
    "co_l_min": Role.CO,
    "sv_ml": Role.SV,
    "svr_dyn_s_cm5": Role.SVR,
    "resp_per_min": Role.RESP_RATE,
    "spo2_pct": Role.SPO2,
    "ppv_pct": Role.PPV,
    "svv_pct": Role.SVV,
}


def monitor_trend(table: BeatTable, column: str) -> Trend | None:
    """A reference's before the sensor's. The sensor's table of beats is in the beat table."""
    if column not in MONITORED:
        return None
    measure = MEASURES[column]
    for stream in (*table.references, table.sensor):
        trend = stream.trend_of(MONITORED[column], measure.label, measure.unit)
        if trend and not (stream is table.sensor and trend.source.form is Form.LISTED):
            return trend.where(trend.values > 0)  # 0 stands for no value
    for stream in table.references if column == "hr_bpm" else ():
        if stream.rhythm and len(stream.rhythm.time_s):
            source = replace(
                stream.measuring("", Form.WAVEFORM), words=f"the {stream.name}’s beats"
            )
            at_s = stream.to_sensor(stream.rhythm.time_s)
            return Trend.of(measure.label, measure.unit, source, at_s, stream.rhythm.hr_bpm)
    return None
