"""How the classifier's state compares with the measured one."""

from dataclasses import dataclass

import numpy as np

from analysis.core.arrays import Floats
from analysis.core.trends import beat_durations_s
from analysis.state.episodes import find_episodes
from analysis.state.quadrants import BASELINE, STATES, UNCERTAIN

SHORTEST_DISAGREEMENT_S = 10.0


@dataclass(frozen=True)
class Disagreement:
    start_s: float
    end_s: float
    predicted: str
    measured: str


@dataclass(frozen=True, eq=False)
class StateAgreement:
    """Shares are of the time for which there are both states. Uncertain never counts as right."""

    compared_s: float
    same_pct: float
    uncertain_pct: float
    opposite_pct: float  # one has pressure up and the other down
    always_baseline_pct: float  # what a classifier that never left baseline would score
    disagreements: tuple[Disagreement, ...]  # longest first


def compare_states(
    time_s: Floats, predicted: np.ndarray, measured: np.ndarray
) -> StateAgreement | None:
    both = (predicted != "") & (measured != "")
    lasts_s = beat_durations_s(time_s) * both
    if not lasts_s.sum():
        return None

    def share(beats: np.ndarray) -> float:
        return float(100 * lasts_s[beats].sum() / lasts_s.sum())

    ours, theirs = (
        np.sum([(states == s.name) * s.bp_sign for s in STATES.values()], axis=0)
        for states in (predicted, measured)
    )
    runs = find_episodes(time_s, np.where(both, predicted + " " + measured, ""))
    found = [
        Disagreement(float(runs.start_s[i]), float(runs.end_s[i]), *runs.state[i].split())
        for i in np.argsort(-runs.duration_s)
        if runs.duration_s[i] >= SHORTEST_DISAGREEMENT_S
    ]
    return StateAgreement(
        float(lasts_s.sum()),
        share(predicted == measured),
        share(predicted == UNCERTAIN),
        share(ours * theirs < 0),
        share(measured == BASELINE),
        tuple(each for each in found if each.predicted != each.measured),
    )
