"""The one place where a measure's source is chosen: measured before estimated."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from analysis.contour.output import COLUMNS as FLOW_COLUMNS
from analysis.contour.output import from_output
from analysis.contour.venous import Venous
from analysis.core import Derived, Floats, Memo, Role, Source, Trend, Unavailable
from analysis.core.edits import ExcludedSpan
from analysis.core.recording import Subject
from analysis.core.source import SENSOR, Form
from analysis.core.spans import inside
from analysis.core.trends import any_within
from analysis.pressure.stage import Pressures
from analysis.series import pressure
from analysis.series.levels import Levels, levels_of
from analysis.series.line import Line, read_line
from analysis.series.pressure import PRESSURES
from analysis.table.beat_table import BeatTable
from analysis.table.monitor import monitor_trend

PULSE_RATE = "Pulse rate"  # an ectopic beat may leave no pulse, so this is never called HR
FEWEST_FILLED = 5
LEAST_MONITORED = 0.5  # of the beats that we have a CO for


class Trends:
    """Times are on the sensor's clock, and what the reviewer excluded is left out."""

    def __init__(
        self,
        table: BeatTable,
        pressures: Pressures,
        venous: Venous,
        subject: Subject,
        excluded: tuple[ExcludedSpan, ...],
        memo: Memo,
    ) -> None:
        self.table, self.pressures, self._venous, self._subject = table, pressures, venous, subject
        self.excluded = [(each.start_s, each.end_s) for each in excluded]
        self._memo = memo
        self._chosen: dict[tuple[str, bool], Trend | None] = {}
        self._levels: dict[str, Levels] = {}

    def of(self, column: str, sensor_only: bool = False) -> Trend | None:
        """A measure in time, from its best source or from the sensor's files alone."""
        if (column, sensor_only) not in self._chosen:
            allowed = (
                t
                for t in self._ranked(column)
                if t and (t.source.device == SENSOR or not sensor_only)
            )
            kept = (self._kept(trend, column) for trend in allowed)
            self._chosen[column, sensor_only] = next(filter(None, kept), None)
        return self._chosen[column, sensor_only]

    def why_none(self, column: str) -> str:
        return self.table.unavailable.get(column, "Too few good beats give it a value.")

    def own(self, column: str) -> Trend | None:
        """The beat table's column: what we make of it, whatever else the case has."""
        source = self.table.sources.get(column)
        return self._on_beats(column, self.table[column], source) if source else None

    def second(self, column: str) -> Trend | None:
        """Another source than the best, to be shown under its own name."""
        best, own = self.of(column), self.own(column)
        if column in PRESSURES:
            others = self.of(column, sensor_only=True), self.of(f"ref_{column}")
            return next((t for t in others if t and best and t.source != best.source), None)
        if column == "hr_bpm":  # which goes on where the pulse is lost
            own = monitor_trend(self.table, column)
            own = own if own and own.source.form is Form.TREND else None
        return own if best and own and own.source != best.source else None

    def levels(self, column: str) -> Levels:
        """Raises Unavailable."""
        if column not in self._levels:
            if not (trend := self.of(column)):
                raise Unavailable(self.why_none(column))
            of_line = column == "map_mmhg" and self.line and trend.source == self.line.mean.source
            found = levels_of(trend, self.end_s, means=bool(of_line))
            left_out = inside(found.time_s, self.excluded)
            self._levels[column] = replace(found, values=np.where(left_out, np.nan, found.values))
        return self._levels[column]

    def levels_if_any(self, column: str) -> Levels | None:
        with suppress(Unavailable):
            return self.levels(column)
        return None

    def on_beats(self, column: str, rows: slice = slice(None)) -> Floats:
        """The best source's value at each row of the beat table."""
        time_s, trend = self.table.time_s[rows], self.of(column)
        values = trend.nearest(time_s) if trend else np.nan
        return np.where(self.table.included[rows], values, np.nan)

    @cached_property
    def line(self) -> Line | None:
        """The arterial waveform of the best pressure, or else one in which no pulse was found."""
        streams, best = self.table.streams, self.pressures.best
        if best and best.wave:
            wave = best.wave
            return read_line(
                streams, wave.stream, wave.signal, pressure.trusted_pulses(wave), self._memo
            )
        for stream in streams:
            for signal in stream.recording.signals_of(Role.ABP):
                if signal.unit == "mmHg" and signal.name not in stream.detections.mean_trends:
                    return read_line(streams, stream, signal, np.False_, self._memo)
        return None

    @cached_property
    def end_s(self) -> float:
        return max([self.table.duration_s, *(each.time_s[-1] for each in self.cuff.values())])

    @cached_property
    def cuff(self) -> dict[str, Trend]:
        found = pressure.of_cuff(self.pressures.calibration)
        return {name: kept for name, each in found.items() if (kept := each.without(self.excluded))}

    def _ranked(self, column: str) -> Iterator[Trend | None]:
        table = self.table
        if column.removeprefix("ref_") in PRESSURES:
            yield from self._pressures(column)
        elif column == "hr_bpm":
            counted = any(s.beats.from_ecg or s.beats.listed_in for s in table.streams)
            for trend in (
                self._through_collapses(
                    self._on_beats(column, table.heart.hr_bpm, table.heart.source)
                ),
                self.own(column),
            ):
                yield trend and (trend if counted else replace(trend, label=PULSE_RATE))
            yield monitor_trend(table, column)
        elif column == "pat_ms" and (raw := table.sources.get(column)):
            steady_ms = np.where(
                np.isfinite(table[column]), table.sensor.beats.steady_pat_ms, np.nan
            )
            if not np.array_equal(steady_ms, table[column], equal_nan=True):
                raw = raw.noting(", less the drift between the monitor’s channels")
            yield self._on_beats(column, steady_ms, raw)
        elif column in FLOW_COLUMNS:
            if source := (flow := self._monitored_flow).sources.get(column):
                yield monitor_trend(table, column)
                yield self._on_beats(column, flow.columns[column], source)
            yield self.own(column)
            yield monitor_trend(table, column)
        else:
            yield monitor_trend(table, column)
            yield self.own(column)

    def _pressures(self, column: str) -> Iterator[Trend | None]:
        name, found, table = column.removeprefix("ref_"), self.pressures, self.table
        streams = table.streams if name == column else table.references
        each_beat = (
            (found.best, found.sensor, found.reference) if name == column else (found.reference,)
        )
        for one in each_beat:
            if one and one.measured and one.source.form is not Form.TREND:
                of_line = name == "map_mmhg" and one is found.best and one.wave and self.line
                yield of_line.mean if of_line else pressure.of_beats(table, one, name)
        for stream in streams:
            yield from pressure.of_monitor(stream, name)
        if name == column:
            estimate = found.calibration.chosen
            if estimate.pressure and (estimate.method.name != "points" or not self.cuff):
                own = pressure.of_beats(table, estimate.pressure, name)
                yield pressure.with_cuffs(own, self.cuff.get(name), found.calibration.causal)
            yield self.cuff.get(name)

    def _through_collapses(self, rate: Trend) -> Trend:
        """With a monitor's HR where the pressure is the patient's and no beat can be timed."""
        monitor, line = monitor_trend(self.table, "hr_bpm"), self.line
        if not (
            rate and line and monitor and monitor.is_quick and monitor.source.form is Form.TREND
        ):
            return rate
        at_s = line.mean.time_s[~any_within(rate.time_s, line.mean.time_s, 2.0)]
        values = monitor.nearest(at_s)
        if np.isfinite(values).sum() < FEWEST_FILLED:
            return rate
        source = rate.source.noting(f", and ‘{monitor.source.channel}’ where there is no pulse")
        return replace(rate.joined(at_s, values), source=source)

    @cached_property
    def _monitored_flow(self) -> Derived:
        """All that follows from a monitor's CO or SV, if that covers enough of the case."""
        table, hr_bpm = self.table, self.on_beats("hr_bpm")
        for column in ("co_l_min", "sv_ml"):
            if trend := monitor_trend(table, column):
                co = trend.nearest(table.time_s) * (hr_bpm / 1000 if column == "sv_ml" else 1)
                if np.isfinite(co).sum() > LEAST_MONITORED * np.isfinite(table["co_l_min"]).sum():
                    words = f"from the {trend.source.device}’s ‘{trend.source.channel}’"
                    source = replace(trend.source, words=words, form=Form.LISTED)
                    known = hr_bpm, self.on_beats("map_mmhg"), self._venous, self._subject
                    return from_output(co, source, *known)
        return Derived()

    def _on_beats(self, column: str, values: Floats, source: Source) -> Trend:
        measure = self.table.measures[column]
        return Trend.of(measure.label, measure.unit, source, self.table.time_s, values)

    def _kept(self, trend: Trend, column: str) -> Trend:
        low, high = self.table.measures[column].plausible
        if column.endswith(("map_mmhg", "hr_bpm")) and trend.source.form is Form.WAVEFORM:
            low = 0  # in a collapse
        within = (trend.time_s >= 0) & (trend.time_s <= self.end_s)
        sound = within & (trend.values >= low) & (trend.values <= high)
        return trend.where(sound).without(self.excluded)
