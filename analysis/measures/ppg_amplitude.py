"""The height of the PPG's pulse, which shrinks as the skin's vessels constrict."""

from analysis.core.derived import Derived
from analysis.core.edits import Edits
from analysis.core.memo import Memo
from analysis.core.roles import Role
from analysis.core.trends import median
from analysis.table.beat_table import AS_LISTED, BeatTable
from analysis.table.streams import first_series, optical_wave


def derive(table: BeatTable, edits: Edits, memo: Memo) -> Derived:
    """As a share of its median, since no two sensors have the same unit."""
    if wave := optical_wave(table.sensor):
        height = wave.per_beat(wave.pulses.peak_value - wave.pulses.foot_value)
        source = f"foot to peak of {wave.label}"
    elif found := first_series([table.sensor], Role.PPG_AMPLITUDE):
        height, source = table.sensor.series_at(found[1], table.time_s), AS_LISTED
    else:
        return Derived()
    if not (usual := median(height)) > 0:
        return Derived()
    return Derived.of(f"{source}, against its median", ppg_amplitude_pct=100 * height / usual)
