"""The height of the PPG's pulse, which shrinks as the skin's vessels constrict."""

from analysis.core import Derived, Edits, Floats, Memo, Role
from analysis.core.trends import median
from analysis.table.beat_table import AS_LISTED, BeatTable
from analysis.table.streams import Stream, first_series, optical_wave


def pulse_heights(sensor: Stream) -> tuple[Floats, str] | None:
    """In the sensor's own unit, and where they come from."""
    if wave := optical_wave(sensor):
        height = wave.per_beat(wave.pulses.peak_value - wave.pulses.foot_value)
        return height, f"foot to peak of {wave.label}"
    if found := first_series([sensor], Role.PPG_AMPLITUDE):
        return sensor.series_at(found[1], sensor.beats.time_s), str(AS_LISTED)
    return None


def derive(table: BeatTable, edits: Edits, memo: Memo) -> Derived:
    """As a share of its median, since no two sensors have the same unit."""
    found = pulse_heights(table.sensor)
    if found is None or not (usual := median(found[0])) > 0:
        return Derived()
    return Derived.of(f"{found[1]}, against its median", ppg_amplitude_pct=100 * found[0] / usual)
