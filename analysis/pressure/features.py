"""HR, PAT and the PPG's size and shape, in steps of 10 s: what the population models read."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.ndimage import convolve1d

from analysis.core import Bools, Floats, Memo, Span
from analysis.core.trends import any_within, binned_medians, median
from analysis.measures.ppg_amplitude import pulse_heights
from analysis.pressure.pulse_shape import FEATURE_GROUPS, SHAPES, pulse_shapes
from analysis.table.streams import Stream, optical_wave

STEP_S = 10.0
BRIDGED_S = 30.0
AFTER_BEATS_S = 86_400.0  # later points may still count, but a cuff diary can run for years
REACH_STEPS, SHAPE_REACH_STEPS = 1, 5  # of the smoothing, to either side. Shape is noisier
RAW_LEVEL = 15.0  # times the pulse, which is a few per cent of the light
TERMS = ("log_hr", "pat_ms", "log_amplitude", *SHAPES)
#: The terms behind each feature that a reader is shown.
FEATURE_TERMS: dict[str, tuple[str, ...]] = {
    "hr_bpm": ("log_hr",),
    "pat_ms": ("pat_ms",),
    "ppg_amplitude_pct": ("log_amplitude",),
    **FEATURE_GROUPS,
}
#: Terms × features: 1 where the term belongs to the feature.
GROUPING = np.array([[term in own for own in FEATURE_TERMS.values()] for term in TERMS], float)


@dataclass(frozen=True, eq=False)
class Features:
    values: Floats  # steps × TERMS; NaN where the sensor shows none
    quick: Floats  # the same, with the shape smoothed no more than the rest
    raw: bool = False  # whether the PPG keeps its steady level, so that no monitor has rescaled it

    @property
    def time_s(self) -> Floats:
        return (np.arange(len(self.values)) + 0.5) * STEP_S

    @cached_property
    def sd(self) -> Floats:
        return pd.DataFrame(self.values).std().to_numpy()

    def during(self, span: Span) -> Bools:
        """The steps inside a span; the nearest, if it holds the middle of none."""
        away_s = np.abs(self.time_s - sum(span) / 2)
        return away_s <= max((span[1] - span[0]) / 2, away_s.min())

    def level(self, span: Span) -> Floats:
        return column_medians(self.values[self.during(span)])

    def on_beats(self, time_s: Floats, values: Floats) -> Floats:
        """Interpolate per-step values at each beat, bridging short gaps."""
        known = np.isfinite(values)
        if not known.any():
            return np.full(len(time_s), np.nan)
        found = np.interp(time_s, self.time_s[known], values[known])
        if known.all():
            return found
        return np.where(any_within(self.time_s[known], time_s, BRIDGED_S), found, np.nan)


def column_medians(rows: Floats) -> Floats:
    """Return `np.nanmedian` along the first axis, without its warning."""
    ordered, known = np.sort(rows, axis=0), np.isfinite(rows).sum(axis=0, keepdims=True)
    low, high = (np.take_along_axis(ordered, k, axis=0) for k in ((known - 1) // 2, known // 2))
    return (low[0] + high[0]) / 2


def read_features(sensor: Stream, usable: Bools, memo: Memo) -> Features:
    beats, wave = sensor.beats, optical_wave(sensor)
    heights = pulse_heights(sensor)
    height = heights[0] if heights else np.full(len(beats), np.nan)
    per_beat = np.where(usable, [beats.hr_bpm, beats.steady_pat_ms, height], np.nan)
    none = np.empty(0), np.empty((0, len(SHAPES)))
    shapes = memo(pulse_shapes, wave.signal, wave.pulses, STEP_S) if wave else none
    raw = wave and abs(median(wave.pulses.foot_value)) > RAW_LEVEL * median(height)
    last_s = beats.time_s.max(initial=0)
    steps = int(np.clip(sensor.recording.end_s, last_s, last_s + AFTER_BEATS_S) // STEP_S) + 1
    values, quick = memo(_in_steps, steps, beats.time_s, per_beat, *shapes)
    return Features(values, quick, bool(raw))


def _in_steps(
    steps: int, time_s: Floats, per_beat: Floats, start_s: Floats, shapes: Floats
) -> list[Floats]:
    hr_bpm, pat_ms, height = (binned_medians(time_s, each, STEP_S, steps) for each in per_beat)
    values = np.full((steps, len(TERMS)), np.nan)
    values[:, :3] = np.column_stack(
        [np.log(hr_bpm), pat_ms, np.log(np.where(height > 0, height, np.nan))]
    )
    step = np.rint(start_s / STEP_S).astype(int)
    values[step[step < steps], 3:] = shapes[step < steps]
    if len(shapes):
        values[np.isnan(values[:, 2:4]).any(axis=1), 2:] = np.nan
    return [_smoothed(values, reach) for reach in (SHAPE_REACH_STEPS, REACH_STEPS)]


def _smoothed(values: Floats, shape_reach: int) -> Floats:
    """Smooth by a median of three steps, which drops a stray one, and then a triangular mean."""
    padded = np.pad(values, ((1, 1), (0, 0)), constant_values=np.nan)
    before, after = (np.where(np.isnan(each), values, each) for each in (padded[:-2], padded[2:]))
    values = np.clip(values, np.minimum(before, after), np.maximum(before, after))
    for terms, reach in ((slice(3), REACH_STEPS), (slice(3, None), shape_reach)):
        known, weights = np.isfinite(values[:, terms]), np.bartlett(2 * reach + 3)
        total, weight = (
            convolve1d(each, weights, axis=0, mode="constant")
            for each in (np.nan_to_num(values[:, terms]), known.astype(float))
        )
        values[:, terms] = total / np.where(known, weight, np.nan)
    return values
