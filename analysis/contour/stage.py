"""The contour stage: SVA and cardiac output, from the best pressure that the case has."""

from dataclasses import dataclass
from functools import cached_property

from analysis.beats.types import LineFault
from analysis.contour import methods, output
from analysis.contour.features import Contour
from analysis.contour.points import co_points_in
from analysis.contour.regression import FlowModel
from analysis.contour.reported import reported_flow
from analysis.contour.stiffness import Rest, at_rest
from analysis.contour.sva import Sva, find_sva
from analysis.contour.variation import derive_variation, regular_beats
from analysis.contour.venous import Venous, venous_pressure
from analysis.core import Bools, Derived, Edits, Memo, Role, Unavailable
from analysis.core.edits import CoPoint
from analysis.core.recording import Subject
from analysis.core.source import Basis
from analysis.pressure.stage import Pressures
from analysis.table.beat_table import BeatTable
from analysis.table.streams import best_wave, optical_wave


@dataclass(frozen=True, eq=False)
class Contours:
    table: BeatTable
    pressures: Pressures
    memo: Memo
    co_points: tuple[CoPoint, ...]
    flow: output.Flow | None
    sva: Sva
    regular: Bools  # per beat: good, and in a steady rhythm
    venous: Venous

    @property
    def uncalibrated(self) -> bool:
        """Whether the beat table's CO has no scale of its own."""
        source = self.table.sources.get("co_l_min")
        return source is not None and source.basis is Basis.UNCALIBRATED

    @cached_property
    def rest(self) -> Rest | str:
        """The values that stiffness is read from, or why there are none."""
        try:
            return at_rest(self.table, self.sva, self.regular, self.pressures.best_prefix)
        except Unavailable as reason:
            return str(reason)

    @cached_property
    def line_faults(self) -> tuple[LineFault, ...]:
        """Where the arterial line behind the contour measures looks damped or ringing."""
        wave = self.pressures.best.wave if self.pressures.best else None
        if wave is None:
            return ()
        return tuple(
            LineFault(f.kind, start_s, end_s, f.left_out)
            for f in wave.pulses.line_faults
            for start_s, end_s in [wave.stream.span_of(f)]
        )


def add_contour(
    table: BeatTable,
    pressures: Pressures,
    subject: Subject,
    model: FlowModel | None,
    edits: Edits,
    memo: Memo,
) -> Contours:
    sensor, streams = table.sensor, table.streams
    pulse = optical_wave(sensor)
    tonometry = best_wave(sensor, Role.TONOMETRY)
    contour = None
    if best := pressures.best:
        felt = best.measured or pressures.calibration.chosen.method.feels_pressure
        wave = best.wave or tonometry
        hr_bpm, interval_s = table["hr_bpm"], sensor.beats.interval_s
        if best is pressures.reference:  # which needs nothing of the sensor's
            hr_bpm, interval_s = table.clean(table.heart.hr_bpm), table.heart.interval_s
        contour = Contour(best, hr_bpm, interval_s, wave, felt)
    sva = find_sva(sensor, contour, pulse or tonometry, memo)
    table.add(sva.derived())
    if "lvet_ms" not in table.sources:
        table.add(sva.ejection_time())
    co_points = co_points_in(streams, table.time_s) if edits.co_points is None else edits.co_points
    regular = memo(regular_beats, table.heart.pattern, table.heart.ectopic, table.heart.hr_bpm)
    venous = venous_pressure(streams, table.time_s, edits.rap_mmhg, memo)
    table.add(venous.derived)
    flow = None
    if contour and len(table.time_s):
        inputs = methods.CoInputs(contour, subject, model)
        flow = output.fit_flow(
            inputs, table.time_s, table.included, co_points, table.baseline, edits.co_method
        )
        table.add(contour.derived() | flow.derived(venous))
        table.add(derive_variation(contour, table["resp_per_min"], regular, memo))
    else:
        table.add(Derived.missing(output.COLUMNS, output.NO_PRESSURE))
    table.add(reported_flow(table, pressures.best, venous, subject))
    return Contours(table, pressures, memo, co_points, flow, sva, regular, venous)
