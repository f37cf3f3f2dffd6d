"""What a made-up person does all day, and how their circulation answers. Our assumptions.

The sizes of the squat-stand responses follow Zhang et al. 2019, figure 7.
"""

from dataclasses import dataclass

import numpy as np

from analysis.core import Event, Floats
from analysis.simulation.physiology import GRID_HZ

SQUATS = 4
SQUAT_S = 45.0
BUTTON = "Button 1"


@dataclass(frozen=True)
class Activity:
    """A way of holding the body, and the steady changes that come with it."""

    posture: str
    pitch_deg: float  # of the trunk, backwards from the vertical
    hr_bpm: float
    map_mmhg: float
    restlessness_g: float
    roll_deg: float = 0.0
    steps_g: float = 0.0
    asleep: bool = False


SIT = Activity("upright", 10, 0, 0, 0.02)
STAND = Activity("upright", 0, 9, 1, 0.02)
WALK = Activity("upright", -5, 24, 8, 0.03, steps_g=0.22)
SQUAT = Activity("leaning", -47, -2, 19, 0.015)
RECLINE = Activity("leaning", 48, -4, -3, 0.015)
LIE = Activity("lying", 84, -6, -4, 0.015)
SLEEP = Activity("lying", 86, -12, -13, 0.0, asleep=True)
SLEEP_ON_SIDE = Activity("lying", 86, -13, -14, 0.0, roll_deg=75, asleep=True)

FAINT = "faint"
# Activity, length, and diary entry. A length in hours shrinks with the day; one in seconds doesn't.
_PLAN: tuple[tuple[Activity, float, float, str], ...] = (
    (SIT, 0.8, 330, ""),
    (WALK, 0.4, 40, "Walk"),
    (SIT, 1.5, 40, "Desk work"),
    (STAND, 0, 60, ""),
    *((SQUAT, 0, SQUAT_S, "Squat"), (STAND, 0, SQUAT_S, "")) * SQUATS,
    (SIT, 1.2, 150, ""),
    (SIT, 0.6, 0, "Lunch"),
    (WALK, 0.5, 40, "Walk"),
    (SIT, 3.2, 0, "Desk work"),
    (WALK, 0.4, 40, "Walk"),
    (SIT, 1.8, 20, ""),
    (RECLINE, 1.6, 60, "Television"),
    (STAND, 0.3, 190, ""),
    (LIE, 0.3, 20, ""),
    (SLEEP, 2.0, 20, ""),
    (SLEEP_ON_SIDE, 2.0, 60, ""),
    (STAND, 0, 200, FAINT),
    (LIE, 0.1, 30, ""),
    (SLEEP_ON_SIDE, 1.8, 20, ""),
    (SLEEP, 2.0, 20, ""),
    (LIE, 0.1, 30, ""),
    (STAND, 0.3, 190, ""),
    (SIT, 0.5, 0, "Breakfast"),
    (WALK, 0.4, 40, "Walk"),
    (SIT, 1.5, 20, ""),
)
FAINT_NADIR_S = 75.0  # after standing up
FELT_AFTER_S = 68.0


@dataclass(frozen=True, eq=False)
class Routine:
    """Activities end to end."""

    activities: tuple[Activity, ...]
    edges_s: Floats
    diary: tuple[Event, ...]
    faint_s: float  # when pressure is lowest

    def at(self, field: str, time_s: Floats) -> np.ndarray:
        """A field of the activity under way at each moment."""
        values = np.array([getattr(activity, field) for activity in self.activities])
        return values[np.searchsorted(self.edges_s[1:-1], time_s, side="right")]

    @property
    def stand_ups_s(self) -> Floats:
        upright = np.array([activity.posture == "upright" for activity in self.activities])
        return self.edges_s[1:-1][upright[1:] & ~upright[:-1]]


def plan_routine(duration_s: float, rng: np.random.Generator) -> Routine:
    activities, hours, fixed_s, entries = zip(*_PLAN, strict=True)
    shares = np.array(hours) * rng.uniform(0.9, 1.1, len(hours))
    lengths_s = np.array(fixed_s) + shares / shares.sum() * (duration_s - sum(fixed_s))
    edges_s = np.append(0, np.cumsum(lengths_s)).round()
    diary = [
        Event(float(start_s), text, float(end_s))
        for text, start_s, end_s in zip(entries, edges_s, edges_s[1:], strict=False)
        if text not in ("", FAINT)
    ]
    rises_s = float(edges_s[entries.index(FAINT)])
    diary += [
        Event(rises_s + 20, "Passing urine", rises_s + 55),
        Event(rises_s + FELT_AFTER_S, BUTTON),
        Event(rises_s + FELT_AFTER_S + 4, "Felt faint"),
    ]
    diary.sort(key=lambda event: event.time_s)
    return Routine(activities, edges_s, tuple(diary), rises_s + FAINT_NADIR_S)


def lagged(values: Floats, time_constant_s: float) -> Floats:
    """A first-order response, on the grid."""
    from scipy.signal import lfilter

    keep = np.exp(-1 / (time_constant_s * GRID_HZ))
    return lfilter([1 - keep], [1, -keep], values - values[0]) + values[0]


def near_faint(routine: Routine, grid_s: Floats) -> Floats:
    """0 to 1 and back: a slide over half a minute, and a slower recovery."""
    after_s = grid_s - routine.faint_s
    return np.exp(-0.5 * (after_s / np.where(after_s < 0, 16, 26)) ** 2)


def responses(routine: Routine, grid_s: Floats) -> tuple[Floats, Floats]:
    """Changes in HR (bpm) and MAP (mmHg)."""
    hr, pressure = (lagged(routine.at(name, grid_s), 6.0) for name in ("hr_bpm", "map_mmhg"))
    before, after = routine.activities[:-1], routine.activities[1:]
    for was, now, at_s in zip(before, after, routine.edges_s[1:-1], strict=True):
        near = slice(round(at_s * GRID_HZ), round((at_s + 60) * GRID_HZ))
        phase = (grid_s[near] - at_s) / 7
        transient = phase**2 * np.exp(2 - 2 * phase)
        if now is SQUAT:
            pressure[near] += 20 * transient
        elif now.posture == "upright" != was.posture:
            pressure[near] -= (32 if was is SQUAT else 6) * transient
            hr[near] += 14 * transient
    faint = near_faint(routine, grid_s)
    return hr - 22 * faint, pressure - 44 * faint
