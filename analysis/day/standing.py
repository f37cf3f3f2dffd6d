"""What pressure did on standing up.

After Freeman et al. (2011, doi:10.1007/s10286-011-0119-5). The consensus doesn't say how long
"sustained" is. Here it is a 30 s median that begins once the first half minute, in which healthy
people recover, is over. On a tilt table it is a 60 s median.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from analysis.core import Floats, Span, Trend
from analysis.core.trends import median, nearest
from analysis.core.wording import duration
from analysis.day.responses import STEP_S, respond

STOOD_UP = "Stood up"
WITHIN_S = 180.0
INITIAL_S = 15.0
SETTLED_S = HELD_S = 30.0
SHORTEST_HELD_S = 10.0  # for one who soon sits down again
PRESSURES = ("sbp_mmhg", "dbp_mmhg")
SUSTAINED_MMHG, INITIAL_MMHG = (20.0, 10.0), (40.0, 20.0)
SUPINE_S = 120.0  # before a tilt, whose last half minute is disturbed by getting ready
CUFF_BEFORE_S = 600.0


@dataclass(frozen=True)
class PostureChange:
    """Of one measure from before standing, each with its time. NaN where it was not seen."""

    baseline: float = np.nan
    deepest: float = np.nan
    deepest_s: float = np.nan
    initial: float = np.nan
    initial_s: float = np.nan
    held: float = np.nan
    held_s: float = np.nan
    recovery_s: float = np.nan


@dataclass(frozen=True)
class OrthostaticFall:
    """The deepest fall within three minutes of standing up, and its two kinds, as SBP and DBP."""

    time_s: float
    nadir_s: float
    sbp_fall_mmhg: float
    dbp_fall_mmhg: float
    recovery_s: float  # after standing; NaN if none was seen
    source: str
    sustained_mmhg: tuple[float, float]
    sustained_s: float  # the middle of the stretch over which it held
    initial_mmhg: tuple[float, float]
    initial_s: float
    tilted: bool = False

    @property
    def is_hypotension(self) -> bool:
        return bool((np.array(self.sustained_mmhg) >= SUSTAINED_MMHG).any())

    @property
    def is_initial(self) -> bool:
        return bool((np.array(self.initial_mmhg) > INITIAL_MMHG).any()) and not self.is_hypotension

    @property
    def text(self) -> str:
        falls = self.sustained_mmhg if self.is_hypotension else self.initial_mmhg
        named = zip(("SBP", "DBP"), falls, strict=True)
        sizes = " and ".join(f"{name} fell {fall:.0f}" for name, fall in named if fall >= 0.5)
        kind = "a sustained fall" if self.is_hypotension else "a passing fall"
        back = "no recovery was seen"
        if np.isfinite(self.recovery_s):
            back = f"back by {duration(self.recovery_s)}"
        lowest = duration(self.nadir_s - self.time_s)
        rising = "tilting" if self.tilted else "standing up"
        return f"On {rising}, {sizes} mmHg ({self.source}): {kind}, lowest at {lowest}; {back}."


def orthostatic_fall(
    pressure: Mapping[str, Trend],
    time_s: float,
    upright_until_s: float,
    moved: Mapping[str, float] | None = None,
    tilted: bool = False,
) -> OrthostaticFall | None:
    """From continuous pressure, or from readings before and after. None with neither."""
    span = time_s, min(time_s + WITHIN_S, upright_until_s)
    sbp, dbp = both = [
        change_on_standing(pressure[name], span, -1, moved or {}, tilted)
        if name in pressure
        else PostureChange()
        for name in PRESSURES
    ]
    met = [i for i, each in enumerate(both) if -each.held >= SUSTAINED_MMHG[i]]
    if not (met := met or [i for i, each in enumerate(both) if np.isfinite(each.deepest)]):
        return None
    lead = both[met[0]]
    return OrthostaticFall(
        time_s,
        lead.deepest_s,
        -sbp.deepest,
        -dbp.deepest,
        lead.recovery_s,
        pressure[PRESSURES[met[0]]].source.words,
        (-sbp.held, -dbp.held),
        lead.held_s,
        (-sbp.initial, -dbp.initial),
        lead.initial_s,
        tilted,
    )


def change_on_standing(
    trend: Trend, span: Span, sign: int, moved: Mapping[str, float], tilted: bool = False
) -> PostureChange:
    """The furthest that it went, down for a `sign` of −1 and up for 1."""
    time_s, end_s = span
    if not (trend.is_quick and len(trend) > 1):
        return _of_readings(trend, time_s, end_s, sign)
    response = respond(trend, [time_s], [max(end_s, time_s)])
    lag_s, change, course = response.lag_s, response.changes[0], response.course(0)
    supine = trend.median((time_s - SUPINE_S, time_s - 5)) if tilted else np.nan
    baseline = supine if np.isfinite(supine + course.baseline) else course.baseline
    change = change + course.baseline - baseline
    early = np.where((lag_s >= 0) & (lag_s <= INITIAL_S), change, np.nan)
    initial, initial_s = _furthest(time_s + lag_s, early, sign)
    if "nadir" in moved:
        initial_s = moved["nadir"]
        initial = float(change[nearest(time_s + lag_s, np.array([initial_s]))[0]])
    length_s = HELD_S * (2 if tilted else 1)
    firsts_s = np.arange(SETTLED_S, end_s - time_s - length_s + 1e-6, 2.0)
    if "sustained" in moved:
        firsts_s = np.array([moved["sustained"] - time_s - length_s / 2])
    elif not len(firsts_s):
        length_s = max(min(end_s - time_s - INITIAL_S, length_s), SHORTEST_HELD_S)
        firsts_s = np.array([max(end_s - time_s - length_s, INITIAL_S)])
    stretches = (change[(lag_s >= at_s) & (lag_s < at_s + length_s)] for at_s in firsts_s)
    levels = [
        median(s) if np.isfinite(s).sum() * STEP_S > length_s / 2 else np.nan for s in stretches
    ]
    return PostureChange(
        baseline,
        *_furthest(time_s + lag_s, np.where(lag_s >= 0, change, np.nan), sign),
        initial,
        initial_s,
        *_furthest(time_s + firsts_s + length_s / 2, np.array(levels), sign),
        course.recovery_s,
    )


def _of_readings(trend: Trend, time_s: float, end_s: float, sign: int) -> PostureChange:
    """A cuff takes its half minute over a reading, so one that ends after that has held."""
    _, before = trend.between(time_s - CUFF_BEFORE_S, time_s + 1e-6)
    after_s, after = trend.between(time_s + 1e-6, end_s + 1e-6)
    if not len(before):
        return PostureChange()
    change = after - before[-1]
    held = np.where(after_s >= time_s + SETTLED_S, change, np.nan)
    deepest = _furthest(after_s, change, sign)
    return PostureChange(
        float(before[-1]), *deepest, np.nan, np.nan, *_furthest(after_s, held, sign)
    )


def _furthest(time_s: Floats, change: Floats, sign: int) -> tuple[float, float]:
    if not np.isfinite(change).any():
        return np.nan, np.nan
    at = int(np.nanargmax(sign * change))
    return float(change[at]), float(time_s[at])
