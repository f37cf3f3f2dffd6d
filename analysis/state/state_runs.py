"""Runs of one state."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.core import Floats, Ints
from analysis.core.trends import beat_durations_s

LONGEST_BRIDGED_S = 10.0
VOTE_S = 15.0
SHORTEST_RUN_S = 8.0


@dataclass(frozen=True, eq=False)
class StateRuns:
    """One entry per run. A few unclassified beats don't end a run; a longer gap does."""

    start_s: Floats
    end_s: Floats
    state: np.ndarray
    of_beat: Ints  # each beat's run, -1 for a beat with no state

    def __len__(self) -> int:
        return len(self.state)

    @property
    def duration_s(self) -> Floats:
        return self.end_s - self.start_s

    def time_in_states_s(self) -> dict[str, float]:
        return {
            name: float(self.duration_s[self.state == name].sum()) for name in np.unique(self.state)
        }

    def medians(self, rows: Floats) -> Floats:
        """The median of per-beat rows over each state run."""
        inside = self.of_beat >= 0
        own, found = self.of_beat[inside], np.empty((len(self), rows.shape[1]))
        for column, values in enumerate(rows.T):  # one at a time, to spare memory
            medians = pd.Series(values[inside]).groupby(own).median()
            found[:, column] = medians.reindex(range(len(self)))
        return found

    def mostly(self, names: np.ndarray) -> np.ndarray:
        """The name that over half of each state run's beats have; else empty."""
        found, inside = np.full(len(self), "", dtype=object), self.of_beat >= 0
        own, sizes = self.of_beat[inside], np.bincount(self.of_beat[inside], minlength=len(self))
        for name in set(names[inside]):
            found[2 * np.bincount(own, names[inside] == name, len(self)) > sizes] = name
        return found

    @property
    def beat_states(self) -> np.ndarray:
        return np.append(self.state, "").astype(object)[self.of_beat]


def find_state_runs(time_s: Floats, state: np.ndarray) -> StateRuns:
    known = np.flatnonzero(state != "")
    at_s, names = time_s[known], state[known]
    opens = np.ones(len(known), dtype=bool)
    opens[1:] = (names[1:] != names[:-1]) | (np.diff(at_s) > LONGEST_BRIDGED_S)
    closes = np.roll(opens, -1)
    of_beat = np.full(len(time_s), -1)
    of_beat[known] = np.cumsum(opens) - 1
    end_s = (time_s + beat_durations_s(time_s))[known]
    return StateRuns(at_s[opens], end_s[closes], names[opens], of_beat)


def steady_codes(time_s: Floats, codes: Ints) -> Ints:
    """Each beat's code (−1 for none), without the flicker of a value that sits on a border.

    Each beat takes the commonest code around it, and a run still brief joins the one before.
    """
    steady = np.full(len(codes), -1, dtype=np.int8)
    known = np.flatnonzero(codes >= 0)
    if not len(known):
        return steady
    at_s, used = time_s[known], np.flatnonzero(np.bincount(codes[known]))
    so_far = np.zeros((len(known) + 1, len(used)), dtype=np.int32)
    np.cumsum(codes[known, None] == used, axis=0, out=so_far[1:])
    first, last = np.searchsorted(at_s, [at_s - VOTE_S / 2, at_s + VOTE_S / 2])
    voted = (so_far[last] - so_far[first]).argmax(axis=1)
    after_gap = np.diff(at_s, prepend=-np.inf) > LONGEST_BRIDGED_S
    opens = np.flatnonzero(after_gap | (np.diff(voted, prepend=-1) != 0))
    ends = np.append(opens[1:], len(at_s))
    stands = after_gap[opens] | (at_s[ends - 1] - at_s[opens] >= SHORTEST_RUN_S)
    leader = np.maximum.accumulate(np.where(stands, opens, 0))
    steady[known] = used[np.repeat(voted[leader], ends - opens)]
    return steady
