"""Pressure and tone, answered separately, and the state that the two answers make."""

from dataclasses import dataclass

import numpy as np

from analysis.core import Floats, Ints
from analysis.state.quadrants import BASELINE, ONE_AXIS, STATES, UNCERTAIN
from analysis.state.state_runs import steady_codes

TRENDS = ("down", "same", "up", "")
DOWN, SAME, UP, UNKNOWN = range(4)
#: A change within these is no change: MAP in mmHg, and SVR in per cent.
DEAD_BAND_MMHG, DEAD_BAND_PCT = 5.0, 10.0

_BY_SIGNS = {(s.bp_sign, s.svr_sign): s.name for s in (*STATES.values(), *ONE_AXIS.values())}


def _reading(pressure: int, tone: int) -> str:
    name = _BY_SIGNS[(-1, 0, 1, 0)[pressure], (-1, 0, 1, 0)[tone]]
    return UNCERTAIN if name == BASELINE and pressure == UNKNOWN else name


# By 4 × pressure + tone. The last is for a beat that was not judged.
_READINGS = [*(_reading(pressure, tone) for pressure in range(4) for tone in range(4)), ""]
_STATES = [UNCERTAIN if name in ONE_AXIS else name for name in _READINGS]


@dataclass(frozen=True, eq=False)
class Answers:
    """One entry per beat, and an empty text for a beat that was not judged."""

    codes: Ints  # 4 × pressure + tone; −1 where not judged

    def _named(self, names: list[str]) -> np.ndarray:
        return np.array(names, dtype=object)[self.codes]

    @property
    def pressure(self) -> np.ndarray:
        return self._named([*np.repeat(TRENDS, 4).tolist(), ""])

    @property
    def tone(self) -> np.ndarray:
        return self._named([*TRENDS * 4, ""])

    @property
    def state(self) -> np.ndarray:
        """A quadrant if both moved; baseline if pressure did not, nor tone as far as is known."""
        return self._named(_STATES)

    @property
    def reading(self) -> np.ndarray:
        """The state, or else the one axis that moved."""
        return self._named(_READINGS)

    def words(self, beat: int) -> str:
        pressure, tone = (TRENDS[each] or "unknown" for each in divmod(self.codes[beat], 4))
        return f"pressure {pressure}; tone {tone}".replace("same", "unchanged")


def steady_answers(time_s: Floats, codes: Ints) -> Answers:
    return Answers(steady_codes(time_s, codes))


def beyond(change: Floats, dead_band: float) -> Ints:
    """Return up, same or down for each measured change."""
    sides = [change < -dead_band, change > dead_band, np.isfinite(change)]
    return np.select(sides, [DOWN, UP, SAME], UNKNOWN)


def likeliest(chances: Floats, least: float, lead: float = 0.0) -> Ints:
    """Return answer codes from rows × axes × (down, same, up); an unclear axis is unknown."""
    ordered = np.sort(chances, axis=2)
    sure = (ordered[..., 2] >= least) & (ordered[..., 2] - ordered[..., 1] >= lead)
    pressure, tone = np.where(sure, chances.argmax(axis=2), UNKNOWN).T
    return np.where(np.isnan(chances[:, 0, 0]), -1, 4 * pressure + tone)
