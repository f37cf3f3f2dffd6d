"""Pressure in time: from a line's own pulses, a table of beats, a monitor's trends or a cuff."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.ndimage import median_filter

from analysis.beats.types import Fault, Pattern
from analysis.core import MEASURES, Bools, Floats, Role, Source, Trend
from analysis.core.filters import block_means
from analysis.core.source import Basis, Form
from analysis.core.spans import overlapping
from analysis.core.trends import any_within
from analysis.pressure.calibration import Calibration
from analysis.pressure.measured import THIRD_OF_THE_WAY, Pressure, mean_pressure_mmhg
from analysis.pressure.points import FARTHEST_BEAT_S
from analysis.series.levels import LONGEST_BRIDGE_S, STEP_S, filled_s
from analysis.table.beat_table import BeatTable
from analysis.table.streams import Stream, Wave

PRESSURES = {"map_mmhg": Role.MAP, "sbp_mmhg": Role.SBP, "dbp_mmhg": Role.DBP}
_OF_A_PULSE = {"map_mmhg": "mean_value", "sbp_mmhg": "peak_value", "dbp_mmhg": "foot_value"}
LONE_BEAT_MMHG, ON_TIME = 20.0, 0.1
JUMPY_MMHG = 25.0
SHAKEN_FILLED = 0.75  # while a line is being knocked, the few beats that pass are suspect too
MEAN_BLOCK_S = 0.1
FILL_STEP_S = 2.0  # as dense as slow beats
CUFF_RANGE_MMHG = (30.0, 300.0)


def of_beats(table: BeatTable, pressure: Pressure, column: str) -> Trend:
    """A line keeps its own times, so that it reads alike as the sensor and as a reference."""
    time_s, values = table.time_s, getattr(pressure, column)
    if wave := pressure.wave:
        time_s = wave.stream.to_sensor(wave.pulses.foot_s)
        values = np.where(trusted_pulses(wave), getattr(wave.pulses, _OF_A_PULSE[column]), np.nan)
    elif pressure.source.form is Form.LISTED:
        values = np.where(_jumpy(table, values), np.nan, values)
    label = MEASURES[column].label
    label = label if pressure.measured else f"Estimated {label}"
    trend = Trend.of(label, "mmHg", pressure.source, time_s, values)
    return trend if pressure.source.form is Form.LISTED else trend.where(~_lone(trend))


def with_cuffs(estimate: Trend, cuff: Trend | None, causal: bool) -> Trend:
    """Return the estimate, drawn through the cuff's readings in each gap that holds any."""
    if not (estimate and cuff):
        return estimate
    alone = cuff.where(~any_within(estimate.time_s, cuff.time_s, FARTHEST_BEAT_S))
    at_s = np.arange(cuff.time_s[0], cuff.time_s[-1] + FILL_STEP_S, FILL_STEP_S)
    at_s = at_s[~any_within(estimate.time_s, at_s, FILL_STEP_S)]
    gap, gaps_with_readings = (np.searchsorted(estimate.time_s, t) for t in (at_s, alone.time_s))
    at_s = at_s[np.isin(gap, gaps_with_readings)]
    known = estimate.joined(alone.time_s, alone.values)
    values = known.at(at_s, LONGEST_BRIDGE_S)
    if causal:
        values = 0 * values + known.values[np.searchsorted(known.time_s, at_s, "right") - 1]
    if np.isnan(values).all():
        return estimate
    source = estimate.source.noting(", or from the cuff alone where the sensor gives none")
    return replace(estimate.joined(at_s, values), source=source)


def trusted_pulses(wave: Wave) -> Bools:
    pulses, stream = wave.pulses, wave.stream
    time_s, good = stream.to_sensor(pulses.foot_s), pulses.fault == Fault.NONE
    knocks = [stream.span_of(s) for s in pulses.poor_spans if s.fault == Fault.MOTION]
    step = (time_s // STEP_S).astype(int).clip(0)
    sparse = filled_s(time_s[good], step.max(initial=0) + 1) < SHAKEN_FILLED * STEP_S
    return good & ~(sparse[step] & overlapping(step * STEP_S, (step + 1) * STEP_S, knocks))


def _jumpy(table: BeatTable, pressure_mmhg: Floats) -> Bools:
    """With no waveform to judge it by, a pressure that leaps from beat to beat is a moving hand."""
    step = (table.time_s // STEP_S).astype(int).clip(0)
    jump = np.abs(np.diff(pressure_mmhg, prepend=np.nan))
    judged = np.isfinite(jump) & (table.heart.pattern <= Pattern.REGULAR)
    return (np.bincount(step, np.where(judged, jump - JUMPY_MMHG, 0)) > 0)[step]


def _lone(trend: Trend) -> Bools:
    """A knock spoils a beat or two that came on time. An early or a late beat may truly differ."""
    if len(trend) < 5:
        return np.zeros(len(trend), dtype=bool)
    odd = np.abs(trend.values - median_filter(trend.values, 5, mode="mirror")) > LONE_BEAT_MMHG
    since_s = np.diff(trend.time_s, prepend=2 * trend.time_s[0] - trend.time_s[1])
    usual_s = median_filter(since_s, 9, mode="mirror")
    return odd & (np.abs(since_s - usual_s) < ON_TIME * usual_s)


def of_monitor(stream: Stream, column: str) -> Iterator[Trend]:
    """A stream's running values. MAP may follow from SBP and DBP, or be a slow channel."""
    label = MEASURES[column].label
    if trend := stream.trend_of(PRESSURES[column], label, "mmHg"):
        yield trend
    if column != "map_mmhg":
        return
    sbp, dbp = (stream.trend_of(role, label, "mmHg") for role in (Role.SBP, Role.DBP))
    if sbp and dbp:
        values = mean_pressure_mmhg(sbp.values, dbp.nearest(sbp.time_s))
        yield Trend.of(label, "mmHg", sbp.source.noting(THIRD_OF_THE_WAY), sbp.time_s, values)
    for name in stream.detections.mean_trends:
        time_s, values = block_means(stream.recording.signal(name), MEAN_BLOCK_S)
        source = stream.measuring(name, Form.TREND)
        yield Trend.of(label, "mmHg", source, stream.to_sensor(time_s), values)


def of_cuff(calibration: Calibration) -> dict[str, Trend]:
    """The cuff's readings, as they stand under Calibrate, less any that can't be a pressure."""
    rows = sorted(
        (p.time_s, p.map_mmhg or np.nan, p.sbp_mmhg, p.dbp_mmhg)
        for p in (report.point for report in calibration.points)
        if p.enabled
        and p.source not in ("reference", "borrowed")
        and CUFF_RANGE_MMHG[0] <= p.dbp_mmhg < p.sbp_mmhg <= CUFF_RANGE_MMHG[1]
    )
    if not rows:
        return {}
    time_s, mean, sbp, dbp = np.array(rows, dtype=float).T
    mean = np.where(np.isnan(mean), mean_pressure_mmhg(sbp, dbp), mean)
    source = Source("cuff readings", Basis.MEASURED, form=Form.READINGS)
    return {
        column: Trend.of(f"Cuff {role.name}", "mmHg", source, time_s, values)
        for (column, role), values in zip(PRESSURES.items(), (mean, sbp, dbp), strict=True)
    }
