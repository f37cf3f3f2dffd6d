"""A measure as 10 s medians, from its best source: measured before estimated, and named."""

from dataclasses import dataclass

import numpy as np

from analysis.beats.spans import touches
from analysis.beats.types import Fault, Pattern
from analysis.core.arrays import Floats, Ints
from analysis.core.derived import Unavailable
from analysis.core.trends import beat_durations_s, binned_medians, median
from analysis.day.overview import Day
from analysis.day.trend import Trend, inside
from analysis.table.monitor import TRENDS
from analysis.table.streams import first_series

STEP_S = 10.0
LEAST_FILLED = 0.25  # of a step, by good beats: in bigeminy they fill a third
SHAKEN_FILLED = 0.75  # while a line is being knocked, the few beats that pass are suspect too
LONGEST_BRIDGE_S = 600.0  # between readings, as of a cuff in theatre
JUMPY_MMHG = 25.0
PRESSURES = ("map_mmhg", "sbp_mmhg", "dbp_mmhg")


@dataclass(frozen=True, eq=False)
class Levels:
    """One value for each step from 0 s, NaN where there is no good data."""

    values: Floats
    lasts_s: Floats  # the last step may be short
    source: str
    measured: bool

    @property
    def time_s(self) -> Floats:
        """The middle of each step."""
        return np.arange(len(self.values)) * STEP_S + self.lasts_s / 2

    @property
    def known_s(self) -> float:
        return float(self.lasts_s[np.isfinite(self.values)].sum())

    def during(self, start_s: float, end_s: float) -> float:
        first = max(int(start_s // STEP_S), 0)
        return median(self.values[first : max(int(np.ceil(end_s / STEP_S)), first + 1)])


def levels_of(day: Day, column: str) -> Levels:
    """Raises Unavailable. `day` holds the beat table, and the trends of a case without beats."""
    table = day.table
    end_s = max(table.duration_s, *(each.time_s[-1] for each in day.cuff.values()), 0.0)
    starts_s = np.arange(0.0, end_s, STEP_S)
    lasts_s = np.minimum(end_s - starts_s, STEP_S)

    def of_beats(
        values: Floats, source: str, measured: bool, least: Floats | float = LEAST_FILLED
    ) -> Levels:
        step = (table.time_s / STEP_S).astype(int).clip(0, len(starts_s) - 1)
        held_s = np.where(np.isfinite(values), beat_durations_s(table.time_s), 0)
        filled = np.bincount(step, held_s, len(starts_s)) >= least * lasts_s
        medians = binned_medians(table.time_s, values, STEP_S, len(starts_s))
        return Levels(np.where(filled, medians, np.nan), lasts_s, source, measured)

    def of_trend(trend: Trend, source: str, measured: bool, gap_s: float) -> Levels:
        low, high = table.measures[column].plausible
        sound = (trend.values >= low) & (trend.values <= high)
        time_s, values = trend.time_s[sound], trend.values[sound]
        middle_s = starts_s + lasts_s / 2
        drawn = Trend("", "", "", time_s, values, min(gap_s, LONGEST_BRIDGE_S)).at(middle_s)
        if gap_s <= 2 * STEP_S:
            drawn = binned_medians(time_s, values, STEP_S, len(starts_s))
        excluded = inside(middle_s, tuple((s.start_s, s.end_s) for s in day.excluded))
        return Levels(np.where(excluded, np.nan, drawn), lasts_s, source, measured)

    found, best = [], day.pressures.best
    if column in PRESSURES:
        felt = best and (best.measured or day.pressures.calibration.chosen.method.name != "points")
        if best and felt:
            values = table[day.pressures.best_prefix + column]
            if best.measured and best.wave is None:
                values = _without_jumps(table.time_s, values, table.heart.pattern)
            line = best.wave and best.wave.signal.name
            knocks = [s for s in table.poor_spans if (s.channel, s.fault) == (line, Fault.MOTION)]
            least = np.where(
                touches(knocks, starts_s, starts_s + lasts_s), SHAKEN_FILLED, LEAST_FILLED
            )
            found.append(of_beats(values, best.source, best.measured, least))
        elif trend := day.vitals.get(column):
            found.append(of_trend(trend, trend.source, True, trend.gap_s))
        if (trend := day.cuff.get(column)) and median(np.diff(trend.time_s)) <= LONGEST_BRIDGE_S:
            source = "drawn between the cuff’s readings"
            found.append(of_trend(trend, source, False, LONGEST_BRIDGE_S))
    else:
        if column == "hr_bpm":
            found.append(of_beats(table.clean(table.heart.hr_bpm), table.heart.source, True))
        elif column in table.sources:
            timed = column in ("interval_ms", "pat_ms", "mw_delay_ms")
            found.append(of_beats(table[column], table.sources[column], timed))
        if column in TRENDS and (monitored := first_series(table.streams, TRENDS[column])):
            stream, series = monitored
            trend = Trend.of("", "", "", stream.to_sensor(series.time_s), series.values)
            source = f"measured by {stream.describe(series.name)}"
            found.append(of_trend(trend, source, True, trend.gap_s))
    if usable := [each for each in found if each.known_s]:
        return max(usable, key=lambda each: each.measured)
    if column in day.cuff:
        raise Unavailable("The cuff’s readings are over 10 min apart, too far to time anything by.")
    raise Unavailable(table.unavailable.get(column, "Too few good beats give it a value."))


def _without_jumps(time_s: Floats, pressure_mmhg: Floats, pattern: Ints) -> Floats:
    """With no waveform to judge it by, a pressure that leaps from beat to beat is a moving hand."""
    step, jump = (
        (time_s // STEP_S).astype(int).clip(0),
        np.abs(np.diff(pressure_mmhg, prepend=np.nan)),
    )
    judged = np.isfinite(jump) & (pattern <= Pattern.REGULAR)
    jumpy = np.bincount(step, np.where(judged, jump - JUMPY_MMHG, 0)) > 0
    return np.where(jumpy[step], np.nan, pressure_mmhg)
