"""Pair each measure with its reference, leaving out the beats that calibrated it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from analysis.agreement.statistics import ACCEPTED_CO_ERROR_PCT, Scores, score
from analysis.contour.output import Flow
from analysis.contour.points import FIRST_MINUTE_S
from analysis.core import MEASURES, Floats, Source
from analysis.core.edits import CalibrationPoint
from analysis.core.source import Form
from analysis.core.spans import inside
from analysis.core.trends import nearest
from analysis.pressure.calibration import COLUMNS as PRESSURES
from analysis.pressure.causal import TIMING
from analysis.pressure.measured import Pressure
from analysis.pressure.points import window_of
from analysis.pressure.stage import Pressures
from analysis.series.choice import Trends
from analysis.table.beat_table import BeatTable
from analysis.table.monitor import MONITORED, monitor_trend

NEAR_A_POINT_S = 10.0
PAIRED_OVER_S = (2.0, 10.0)  # the least and most of the reference that a printed value is held to
DEVICE = "device"
FOLLOW_FROM_CO = ("sv_ml", "svr_dyn_s_cm5")
FEWEST_PAIRS = 10
CLEAR_MARGIN = 0.1  # of the baseline's error
CARRIED, INTERPOLATED, CONSTANT = "Last point carried forward", "Points interpolated", "A constant"
_IN_WORDS = {
    CARRIED: "the last reading carried forward",
    INTERPOLATED: "a line through the readings",
    CONSTANT: "a constant",
}
# Two changes that are both smaller are noise, and are left out of the four-quadrant concordance.
ZONES = dict.fromkeys(PRESSURES, 3.0) | {
    "hr_bpm": 3.0,
    "co_l_min": 0.3,
    "resp_per_min": 2.0,
    "spo2_pct": 1.0,
    "ppv_pct": 2.0,
    "svv_pct": 2.0,
}


@dataclass(frozen=True, eq=False)
class Comparison:
    """The beats on which a measure can be judged."""

    column: str
    source: str
    reference_source: str
    time_s: Floats
    values: Floats
    reference: Floats
    baselines: dict[str, Floats]  # what the calibration points alone would give
    since_calibration_s: Floats | None = None
    inside_band_pct: float = np.nan
    points_alone: bool = False  # the values owe nothing to the sensor
    kind: str = ""  # of a pressure: "causal", "retrospective" or DEVICE

    @cached_property
    def scores(self) -> Scores:
        return score(self.time_s, self.values, self.reference, ZONES[self.column])

    @cached_property
    def baseline_scores(self) -> dict[str, Scores]:
        zone = ZONES[self.column]
        return {
            name: score(self.time_s, v, self.reference, zone) for name, v in self.baselines.items()
        }

    @property
    def tested(self) -> str:
        """What to call the values. Flow may well be worked out from the reference's line."""
        return "Estimate" if self.column in ("co_l_min", "ppv_pct", "svv_pct") else "Sensor"

    @property
    def verdict(self) -> str:
        """Whether it failed an accepted limit, and did better than the calibration points alone."""
        error_pct = self.scores.percentage_error
        if self.column == "co_l_min" and error_pct > ACCEPTED_CO_ERROR_PCT:
            return (
                f"Estimated CO fails the {ACCEPTED_CO_ERROR_PCT:g}% limit, with an error of "
                f"{error_pct:.1f}%. {self._against_baselines}"
            )
        return self._against_baselines

    @property
    def _against_baselines(self) -> str:
        measure, mae = MEASURES[self.column], self.scores.mae
        error = (
            f"{measure.label} is off by {mae:.{measure.decimals + 1}f} {measure.unit} on average"
        )
        if not self.baselines:
            return f"{error}."
        if self.points_alone:
            return f"This is the cuff alone, with no help from the sensor: {error}."
        name, best = min(self.baseline_scores.items(), key=lambda pair: pair[1].mae)
        how = "about as well as"
        if abs(mae - best.mae) > CLEAR_MARGIN * best.mae:
            how = "better than" if mae < best.mae else "worse than"
        alone = "the cuff alone" if self.column in PRESSURES else "its calibration alone"
        return (
            f"The {self.tested.lower()} did {how} {alone}: {error}, against "
            f"{best.mae:.{measure.decimals + 1}f} for {_IN_WORDS[name]}."
        )


@dataclass(frozen=True, eq=False)
class Agreement:
    """Judges the measures of one case."""

    table: BeatTable
    pressures: Pressures
    flow: Flow | None
    trends: Trends

    @cached_property
    def comparisons(self) -> dict[str, Comparison]:
        """Each measure that has a reference, by column."""
        table, estimate = self.table, self.pressures.calibration.chosen.pressure
        found = [self.of_device(column) for column in PRESSURES]
        found = found if any(found) else [self.of_pressure(estimate, c) for c in PRESSURES]
        found += [
            self.of_trend(c, table[c], table.sources[c])
            for c in MONITORED
            if c in table.sources and c not in FOLLOW_FROM_CO
        ]
        return {each.column: each for each in found if each}

    def headline(self, column: str) -> str:
        """A pressure is never told without the other two, since one alone may flatter."""
        found = self.comparisons[column]
        if column not in PRESSURES:
            return found.verdict.partition(". ")[0].rstrip(".") + "."
        errors = [
            f"{MEASURES[c].label} {each.scores.mae:.1f} (grade {each.scores.ieee_grade})"
            for c in PRESSURES
            if (each := self.comparisons.get(c))
        ]
        what = "device’s own pressure" if found.kind == DEVICE else f"{found.kind} estimate"
        return f"Mean absolute error of the {what}, in mmHg: {', '.join(errors)}."

    def of_device(self, column: str) -> Comparison | None:
        """Judge a pressure that the sensor gives itself. A printed one keeps its own times."""
        own, known = self.trends.of(column, sensor_only=True), self.trends.of(f"ref_{column}")
        if not (own and known and own.source.measured):
            return None
        points = self.pressures.calibration.used_points
        if own.source.form is Form.READINGS:
            if self.table.usable.any():  # they calibrate a waveform
                return None
            points = tuple(point for point in points if point.source == "reference")
        elif own.source.form is not Form.TREND:
            return self.of_pressure(self.pressures.sensor, column)
        half_s = np.clip(own.step_s, *PAIRED_OVER_S) / 2
        reference = known.means_over(own.time_s - half_s, own.time_s + half_s)
        if known.source.form is Form.TREND:
            reference = np.where(np.isnan(reference), known.nearest(own.time_s), reference)
        sources = str(own.source), str(known.source)
        paired = Comparison(column, *sources, own.time_s, own.values, reference, {}, kind=DEVICE)
        return _beside_points(paired, points)

    def of_pressure(self, tested: Pressure | None, column: str = "sbp_mmhg") -> Comparison | None:
        """Judge any method's pressure against the measured one."""
        known, calibration = self.pressures.known, self.pressures.calibration
        if tested is None or known is None:
            return None
        attempt = next((a for a in calibration.attempts if a.pressure is tested), None)
        paired = Comparison(
            column,
            str(tested.source),
            str(known.source),
            self.table.time_s,
            np.where(self.table.usable, getattr(tested, column), np.nan),
            getattr(known, column),
            {},
            points_alone=bool(attempt and attempt.method.name == "points"),
            kind=DEVICE if tested.measured else TIMING[calibration.causal],
        )
        band = attempt.band_mmhg if attempt and column == "sbp_mmhg" else None
        return _beside_points(paired, calibration.used_points, band)

    def of_trend(self, column: str, values: Floats, source: Source) -> Comparison | None:
        """Judge any method's values of a measure against the monitor's."""
        found = monitor_trend(self.table, column)
        if found is None:
            return None
        reference = found.nearest(self.table.time_s)
        calibrating = self.table.calibrating_spans.get(column, ())
        judged = np.isfinite(values + reference) & self.table.usable
        judged &= ~inside(self.table.time_s, calibrating)
        if judged.sum() < FEWEST_PAIRS:
            return None
        time_s, since_s = self.table.time_s[judged], None
        baselines: dict[str, Floats] = {}
        if calibrating:
            middles_s = np.sort(np.mean(calibrating, axis=1))
            since_s = np.abs(time_s - middles_s[nearest(middles_s, time_s)])
        if column == "co_l_min":
            baselines = self._co_baselines(time_s, values[judged])
        paired = (time_s, values[judged], reference[judged])
        return Comparison(column, str(source), str(found.source), *paired, baselines, since_s)

    def _co_baselines(self, time_s: Floats, values: Floats) -> dict[str, Floats]:
        """With no points, the constant is the level that the method itself starts from."""
        used = self.flow.chosen.used if self.flow else ()
        read = [point.co_l_min for point in used] or values[time_s <= time_s[0] + FIRST_MINUTE_S]
        baselines = {CONSTANT: np.full(len(time_s), np.median(read))}
        if len(used) > 1:
            baselines[INTERPOLATED] = np.interp(time_s, [point.time_s for point in used], read)
        return baselines

    @cached_property
    def co_comparisons(self) -> dict[str, Comparison]:
        """Each CO method that applies, by name, against the monitor."""
        found = {
            each.method.name: self.of_trend("co_l_min", each.co_l_min, each.source)
            for each in (self.flow.attempts if self.flow else ())
            if each.co_l_min is not None
        }
        return {name: each for name, each in found.items() if each}


def _beside_points(
    paired: Comparison,
    points: Sequence[CalibrationPoint],
    band: tuple[Floats, Floats] | None = None,
) -> Comparison | None:
    """Without the values near a point, and with what the points alone would give."""
    points = sorted(points, key=lambda point: point.time_s)
    spans = [window_of(p) for p in points] + [
        (p.time_s - NEAR_A_POINT_S, p.time_s + NEAR_A_POINT_S) for p in points
    ]
    judged = np.isfinite(paired.values + paired.reference) & ~inside(paired.time_s, spans)
    if judged.sum() < FEWEST_PAIRS:
        return None
    time_s, reference = paired.time_s[judged], paired.reference[judged]
    found = replace(paired, time_s=time_s, values=paired.values[judged], reference=reference)
    if band:
        held = (reference >= band[0][judged]) & (reference <= band[1][judged])
        found = replace(found, inside_band_pct=100 * float(held.mean()))
    if not points:
        return found
    at_s = np.array([point.time_s for point in points])
    read = np.array(
        [getattr(p, found.column) or p.dbp_mmhg + (p.sbp_mmhg - p.dbp_mmhg) / 3 for p in points]
    )
    last = np.searchsorted(at_s, time_s) - 1
    baselines = {CARRIED: read[last.clip(0)], INTERPOLATED: np.interp(time_s, at_s, read)}
    since_s = np.where(last >= 0, time_s - at_s[last], np.nan)
    return replace(found, baselines=baselines, since_calibration_s=since_s)


def comparison_summary(comparison: Comparison) -> dict[str, Any]:
    scores = comparison.scores
    summary = {
        "verdict": comparison.verdict,
        "reference": comparison.reference_source,
        **_scores_summary(scores),
        "baselines": {
            name.lower().replace(" ", "_"): _scores_summary(each)
            for name, each in comparison.baseline_scores.items()
        },
    }
    if comparison.column in PRESSURES:
        summary["kind"] = comparison.kind
        summary["inside_band_pct"] = comparison.inside_band_pct
        summary["thresholds_on_this_case"] = {
            "iso_81060_2": scores.meets_iso,
            "ieee_1708": scores.ieee_grade,
            "bhs": scores.bhs_grade,
        }
    return summary


def _scores_summary(scores: Scores) -> dict[str, Any]:
    names = ("pairs", "bias", "sd", "limits", "mae", "percentage_error", "concordance_pct")
    return {name: getattr(scores, name) for name in names}
