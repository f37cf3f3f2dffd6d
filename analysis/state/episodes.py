"""Runs of one state."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.arrays import Floats, Ints
from analysis.trends import beat_durations_s

LONGEST_BRIDGED_S = 10.0


@dataclass(frozen=True, eq=False)
class Episodes:
    """One entry per run. A few unclassified beats don't end a run; a longer gap does."""

    start_s: Floats
    end_s: Floats
    state: np.ndarray
    of_beat: Ints  # each beat's episode, -1 for a beat with no state

    def __len__(self) -> int:
        return len(self.state)

    @property
    def duration_s(self) -> Floats:
        return self.end_s - self.start_s

    def medians(self, rows: Floats) -> Floats:
        """The median of per-beat rows over each episode."""
        inside = self.of_beat >= 0
        return pd.DataFrame(rows[inside]).groupby(self.of_beat[inside]).median().to_numpy()


def find_episodes(time_s: Floats, state: np.ndarray) -> Episodes:
    known = np.flatnonzero(state != "")
    at_s, names = time_s[known], state[known]
    opens = np.ones(len(known), dtype=bool)
    opens[1:] = (names[1:] != names[:-1]) | (np.diff(at_s) > LONGEST_BRIDGED_S)
    closes = np.roll(opens, -1)
    of_beat = np.full(len(time_s), -1)
    of_beat[known] = np.cumsum(opens) - 1
    end_s = (time_s + beat_durations_s(time_s))[known]
    return Episodes(at_s[opens], end_s[closes], names[opens], of_beat)
