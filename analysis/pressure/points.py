"""Calibration points: where they come from, what can be wrong with one, and its beats."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from analysis.core import MEASURES, Floats, Ints, Role, Span
from analysis.core.edits import CalibrationPoint
from analysis.core.trends import sample_nearest
from analysis.table.streams import Stream

# A cuff's stamp ends a 20–40 s measurement; the seconds after it allow for a clock that is set
# by eye.
CUFF_WINDOW_S = (-25.0, 5.0)
POINT_WINDOW_S = (-5.0, 5.0)
# A cuff on the sensor's arm stops its pulse, so the nearest good beats may lie further off.
FARTHEST_BEAT_S = 60.0
FEWEST_BEATS = 3
# The standard deviation of a point's own error.
NOISE_MMHG = {"cuff": 2.0, "typed": 2.0, "edited": 2.0, "borrowed": 2.0, "reference": 0.7}
LEAST_PULSE_PRESSURE_MMHG = 5.0


@dataclass(frozen=True)
class Problem:
    """Why a point can't be used, and the field at fault."""

    field: str
    text: str


@dataclass(frozen=True, eq=False)
class Anchor:
    """A usable point with the beats that it pairs with."""

    point: CalibrationPoint
    beats: Ints  # in its window
    nearby: Ints  # within FARTHEST_BEAT_S, nearest first
    _medians: dict[int, tuple[Floats, float]] = field(default_factory=dict, repr=False)

    @property
    def time_s(self) -> float:
        return self.point.time_s

    @property
    def noise_mmhg(self) -> float:
        return NOISE_MMHG[self.point.source]

    def kept_median(self, values: Floats) -> float:
        """Return `median`, cached by the array's identity: each refit asks for it again."""
        if id(values) not in self._medians:
            self._medians[id(values)] = values, self.median(values)
        return self._medians[id(values)][1]

    def median(self, values: Floats) -> float:
        """The median of a per-beat value over this point's good beats; NaN without enough."""
        # In plain Python, which is quicker for so few values.
        good = list(filter(math.isfinite, values[self.beats].tolist()))
        if len(good) < FEWEST_BEATS:
            good = list(filter(math.isfinite, values[self.nearby].tolist()))[: 3 * FEWEST_BEATS]
        return statistics.median(good) if len(good) >= FEWEST_BEATS else np.nan


def as_edited(point: CalibrationPoint) -> CalibrationPoint:
    """A point that was changed is no longer what the cuff or the reference read."""
    if point.source == "cuff":
        return replace(point, source="edited")
    return replace(point, source="borrowed") if point.source == "reference" else point


def window_of(point: CalibrationPoint) -> Span:
    before, after = CUFF_WINDOW_S if point.source in ("cuff", "edited") else POINT_WINDOW_S
    return point.time_s + before, point.time_s + after


def anchor(point: CalibrationPoint, time_s: Floats) -> Anchor:
    window = window_of(point)
    middle_s = sum(window) / 2
    nearby = np.arange(*np.searchsorted(time_s, middle_s + FARTHEST_BEAT_S * np.array([-1, 1])))
    nearby = nearby[np.argsort(np.abs(time_s[nearby] - middle_s))]
    return Anchor(point, np.arange(*np.searchsorted(time_s, window)), nearby)


def form_factor(anchors: Sequence[Anchor]) -> float:
    """Where MAP lies between DBP and SBP: as the points have it, else a third of the way."""
    shares = [
        (point.map_mmhg - point.dbp_mmhg) / (point.sbp_mmhg - point.dbp_mmhg)
        for point in (anchor.point for anchor in anchors)
        if point.map_mmhg is not None
    ]
    return float(np.clip(np.median(shares), 0.2, 0.55)) if shares else 1 / 3


def problem_with(point: CalibrationPoint, duration_s: float) -> Problem | None:
    for column in ("sbp_mmhg", "dbp_mmhg"):
        measure = MEASURES[column]
        low, high = measure.plausible
        if not low <= getattr(point, column) <= high:
            return Problem(column, f"{measure.label} must be between {low:g} and {high:g} mmHg.")
    if point.sbp_mmhg - point.dbp_mmhg < LEAST_PULSE_PRESSURE_MMHG:
        least = f"{LEAST_PULSE_PRESSURE_MMHG:g}"
        return Problem("sbp_mmhg", f"SBP must be at least {least} mmHg above DBP. Swapped?")
    if point.map_mmhg is not None and not point.dbp_mmhg < point.map_mmhg < point.sbp_mmhg:
        return Problem("map_mmhg", "MAP must lie between DBP and SBP, or be left empty.")
    if not -FARTHEST_BEAT_S <= point.time_s <= duration_s + FARTHEST_BEAT_S:
        return Problem("time_s", "This time is outside the recording.")
    return None


def _distinct(time_s: Floats) -> Floats:
    """Separate equal stamps: a monitor stamps by the minute, so two readings can share one."""
    return time_s + 1e-6 * (np.arange(len(time_s)) - np.searchsorted(time_s, time_s))


def cuff_points(streams: Sequence[Stream]) -> tuple[CalibrationPoint, ...]:
    """A point for each cuff reading in the streams, on the sensor's clock."""
    points = []
    for stream in streams:
        series_of = stream.recording.series_of
        for systolic in series_of(Role.CUFF_SBP):
            others = np.full((2, len(systolic.time_s)), np.nan)
            for row, role in zip(others, (Role.CUFF_DBP, Role.CUFF_MAP), strict=True):
                for series in series_of(role):
                    at_s = _distinct(systolic.time_s)
                    found = sample_nearest(_distinct(series.time_s), series.values, at_s, 2.0)
                    np.copyto(row, found, where=np.isnan(row))
            rows = np.vstack([stream.to_sensor(systolic.time_s), systolic.values, others])
            points += [
                CalibrationPoint(time_s, sbp, dbp, None if np.isnan(mean) else mean, "cuff")
                for time_s, sbp, dbp, mean in rows.round(1).T.tolist()
                if np.isfinite(dbp)
            ]
    return tuple(sorted(set(points), key=lambda point: (point.time_s, point.sbp_mmhg)))
