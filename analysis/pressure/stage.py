"""The pressure stage: what was measured, what is estimated, and which of them is best."""

from dataclasses import dataclass

from analysis.core import Derived, Edits, Memo
from analysis.pressure.calibration import BAND_COLUMNS, Calibration, calibrate
from analysis.pressure.features import Features
from analysis.pressure.from_reference import points_by_rule
from analysis.pressure.measured import Pressure, measured_pressure
from analysis.pressure.methods.protocol import Inputs
from analysis.pressure.points import cuff_points
from analysis.table.beat_table import BeatTable


@dataclass(frozen=True, eq=False)
class Pressures:
    calibration: Calibration
    sensor: Pressure | None
    reference: Pressure | None
    best: Pressure | None  # measured if there is any, else the estimate
    features: Features

    @property
    def known(self) -> Pressure | None:
        """The measured pressure that an estimate can be judged against."""
        return self.reference or (self.sensor if self.sensor and self.sensor.measured else None)

    @property
    def best_prefix(self) -> str:
        """What the best pressure's columns start with."""
        return "ref_" if self.best and self.best is self.reference else ""


def add_pressure(table: BeatTable, edits: Edits, memo: Memo) -> Pressures:
    sensor, points = table.sensor, edits.calibration_points
    own = measured_pressure(sensor, sensor)
    reference = next(filter(None, (measured_pressure(r, sensor) for r in table.references)), None)
    if points is None and edits.point_rule and (known := reference or own):
        points = points_by_rule(table, known, edits.point_rule)
    points = cuff_points(table.streams) if points is None else points
    inputs = Inputs(sensor, table.usable, memo)
    calibration = calibrate(inputs, points, edits.bp_method, edits.causal)
    if own:
        table.add(own.derived() | Derived.missing(BAND_COLUMNS, "Pressure is measured."))
    else:
        table.add(calibration.derived())
    if reference:
        table.add(reference.derived("ref_"))
    measured = sorted(filter(None, (own, reference)), key=lambda pressure: pressure.wave is None)
    best = measured[0] if measured else calibration.chosen.pressure
    return Pressures(
        calibration, own or calibration.chosen.pressure, reference, best, inputs.features
    )
