"""Posture and activity from an accelerometer on the trunk, a second at a time.

Gravity gives the trunk's tilt. That can't tell sitting from standing: both are upright.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from analysis.core import Bools, Floats, Ints, Memo, Role, Signal, Span, Unavailable
from analysis.core.trends import runs
from analysis.table.streams import Stream

POSTURES = ("upright", "leaning", "lying")
UPRIGHT, LYING, UNKNOWN = 0, 2, -1  # 1 is leaning
TILT_LIMITS_DEG = (32.0, 65.0)
SHORTEST_POSTURE_S = 7
WALKING_G = 0.08
WALKING_FOR_S = 11
LEAST_WALKING_S = 20
LEAST_GRAVITY_G = 0.6
HELD_BEFORE_S, HELD_AFTER_S = 15, 10
LEAST_RISE_DEG = 25.0
SECONDS_AT_ONCE = 3600
NEAR_S = 2.5


@dataclass(frozen=True, eq=False)
class Movement:
    """One entry a second."""

    time_s: Floats  # the middle of the second
    axes: tuple[str | None, ...]
    gravity_g: Floats  # a row for each axis
    activity_g: Floats  # the RMS of what is left

    def near(self, time_s: float) -> Bools:
        """The seconds around a moment in which something was recorded."""
        return np.isfinite(self.activity_g) & (np.abs(self.time_s - time_s) <= NEAR_S)


@dataclass(frozen=True, eq=False)
class Posture:
    """One entry a second. `code` indexes POSTURES."""

    time_s: Floats
    tilt_deg: Floats
    code: Ints
    activity_g: Floats
    upright_from: str
    stand_ups_s: Floats

    def spans(self, code: int) -> list[Span]:
        starts, ends = runs(self.code == code)
        return list(zip(self.time_s[starts] - 0.5, self.time_s[ends - 1] + 0.5, strict=True))

    def name_at(self, time_s: float) -> str | None:
        second = int(np.searchsorted(self.time_s, time_s - 0.5))
        known = second < len(self.code) and abs(self.time_s[second] - time_s) <= 1
        return POSTURES[self.code[second]] if known and self.code[second] != UNKNOWN else None

    def upright_until_s(self, time_s: float) -> float:
        """When the person next stopped being upright, after rising at a moment."""
        first = np.searchsorted(self.time_s, time_s + HELD_AFTER_S)
        down = np.flatnonzero(self.code[first:] > UPRIGHT)
        return float(self.time_s[first + down[0]]) if len(down) else np.inf


def read_movement(streams: Sequence[Stream], memo: Memo) -> Movement:
    for stream in streams:
        if axes := stream.recording.signals_of(Role.ACCEL)[:3]:
            movement = memo(measure_movement, axes)
            if stream.alignment:
                return replace(movement, time_s=stream.to_sensor(movement.time_s))
            return movement
    raise Unavailable("Needs an accelerometer on the trunk.")


def measure_movement(signals: tuple[Signal, ...]) -> Movement:
    start_s = max(signal.start_s for signal in signals)
    seconds = int(min(signal.end_s for signal in signals) - start_s)
    if seconds < SHORTEST_POSTURE_S:
        raise Unavailable("The accelerometer's recording is too short. Add a longer one.")
    edges_s = start_s + np.arange(seconds + 1.0)
    means, variances = np.transpose([_moments(signal, edges_s) for signal in signals], (1, 0, 2))
    axes = tuple(signal.axis for signal in signals)
    return Movement(edges_s[:-1] + 0.5, axes, means, np.sqrt(variances.sum(axis=0)))


def _moments(signal: Signal, edges_s: Floats) -> Floats:
    edges = np.ceil((edges_s - signal.start_s) * signal.rate_hz - 1e-6).astype(int)
    edges = edges.clip(0, len(signal.samples))
    parts = []
    for first in range(0, len(edges) - 1, SECONDS_AT_ONCE):
        own = edges[first : first + SECONDS_AT_ONCE + 1]
        samples = np.append(signal.samples[own[0] : own[-1]].astype(float), 0)
        counts = np.where(np.diff(own) > 0, np.diff(own), np.nan)
        mean, square = (
            np.add.reduceat(v, own[:-1] - own[0]) / counts for v in (samples, samples**2)
        )
        parts.append([mean, np.maximum(square - mean**2, 0)])
    return np.hstack(parts)


def find_posture(movement: Movement, upright_s: float | None) -> Posture:
    up, upright_from = _upright(movement, upright_s)
    size = float(np.linalg.norm(up))
    if not size >= LEAST_GRAVITY_G:
        raise Unavailable(
            "The accelerometer shows too little gravity where the person is taken to be upright. "
            "Posture needs unfiltered acceleration in g, with an axis along the trunk."
        )
    gravity = movement.gravity_g
    length = np.linalg.norm(gravity, axis=0)
    # With an axis missing, gravity seems to shrink as it turns towards that axis.
    length = np.maximum(length, size if len(gravity) < 3 else 1e-6)
    direction = gravity / length
    tilt_deg = _angle_deg(up / size, direction)
    known = np.isfinite(tilt_deg)
    filled = np.interp(movement.time_s, movement.time_s[known], tilt_deg[known])
    steady_deg = median_filter(filled, SHORTEST_POSTURE_S, mode="nearest")
    code = np.where(known, np.digitize(steady_deg, TILT_LIMITS_DEG), UNKNOWN).astype(np.int8)
    rises_s = movement.time_s[_stand_ups(code, direction)] - 0.5
    return Posture(
        movement.time_s, tilt_deg, code, movement.activity_g / size, upright_from, rises_s
    )


def _upright(movement: Movement, upright_s: float | None) -> tuple[Floats, str]:
    """Gravity as the sensor feels it when upright, and how that is known."""
    gravity, known = movement.gravity_g, np.isfinite(movement.activity_g)
    if not known.any():
        raise Unavailable("The accelerometer is empty. Check its channels under Files.")
    if upright_s is not None and (near := movement.near(upright_s)).any():
        return np.median(gravity[:, near], axis=1), "as set by hand"
    size = float(np.median(np.linalg.norm(gravity[:, known], axis=0)))
    active = (movement.activity_g > WALKING_G * size).astype(float)
    walking = uniform_filter1d(active, WALKING_FOR_S) > 0.99
    if walking.sum() >= LEAST_WALKING_S:
        return np.median(gravity[:, walking], axis=1), "as when walking"
    # By convention z points out of the chest, so gravity leaves it when the trunk is upright.
    along = [row for row, axis in enumerate(movement.axes) if axis != "z"]
    if not along:
        raise Unavailable("Posture needs an accelerometer axis along the trunk, not z alone.")
    strength = np.abs(gravity[along][:, known])
    row = int(np.percentile(strength, 95, axis=1).argmax())
    strongest = gravity[:, known][:, strength[row] >= np.percentile(strength[row], 95)]
    up = np.zeros(len(gravity))
    up[along[row]] = np.median(strongest[along[row]])
    name = movement.axes[along[row]] or "strongest"
    return up, f"assumed to be along the {name} axis, as no walking was seen"


def _angle_deg(direction: Floats, others: Floats) -> Floats:
    return np.degrees(np.arccos(np.clip(direction @ others, -1, 1)))


def _stand_ups(code: Ints, direction: Floats) -> Ints:
    """The seconds at which the trunk comes upright, and stays so, after lying or bending."""
    starts, ends = runs(code == UPRIGHT)
    found = []
    for start in starts[(ends - starts >= HELD_AFTER_S) & (starts >= HELD_BEFORE_S)]:
        before = slice(start - HELD_BEFORE_S, start)
        # By how far the trunk turned. Its tilt says less when it swings on past the vertical.
        after = np.median(direction[:, start : start + HELD_AFTER_S], axis=1)
        rise_deg = np.median(_angle_deg(after, direction[:, before]))
        if (code[before] > UPRIGHT).all() and rise_deg >= LEAST_RISE_DEG:
            found.append(start)
    return np.array(found, dtype=int)
