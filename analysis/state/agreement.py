"""How the classifier's state compares with the measured one."""

from dataclasses import dataclass

import numpy as np

from analysis.core import Bools, Floats, Ints
from analysis.core.trends import beat_durations_s
from analysis.state.axes import DEAD_BAND_PCT, DOWN, UP, Answers
from analysis.state.measured import MeasuredState
from analysis.state.quadrants import BASELINE, UNCERTAIN
from analysis.state.state_runs import find_state_runs

SHORTEST_DISAGREEMENT_S = 10.0
CLEARLY_MMHG, STEADY_MMHG = 10.0, 3.0


@dataclass(frozen=True)
class Disagreement:
    start_s: float
    end_s: float
    predicted: str
    measured: str


@dataclass(frozen=True)
class AxisAgreement:
    """Right and wrong, as shares of the time for which the measured value had moved."""

    moved_s: float
    right_pct: float
    wrong_pct: float


@dataclass(frozen=True, eq=False)
class StateAgreement:
    """Shares are of the time for which there are both states. Uncertain never counts as right."""

    compared_s: float
    same_pct: float
    uncertain_pct: float
    opposite_pct: float  # one has pressure up and the other down
    always_baseline_pct: float  # what a classifier that never left baseline would score
    pressure: AxisAgreement  # where MAP had moved by over CLEARLY_MMHG
    tone: AxisAgreement
    false_move_pct: float  # of the time for which MAP was within STEADY_MMHG
    disagreements: tuple[Disagreement, ...]  # longest first


def compare_states(time_s: Floats, ours: Answers, measured: MeasuredState) -> StateAgreement | None:
    both = (ours.codes >= 0) & (measured.answers.codes >= 0)
    lasts_s = beat_durations_s(time_s) * both
    if not lasts_s.sum():
        return None

    def share(beats: Bools, of: Bools = both) -> float:
        whole_s = lasts_s[of].sum()
        return float(100 * lasts_s[beats & of].sum() / whole_s) if whole_s else np.nan

    def axis(trend: Ints, change: Floats, least: float) -> AxisAgreement:
        moved, truly = np.abs(change) > least, np.where(change > 0, UP, DOWN)
        wrong = share(trend == UP + DOWN - truly, moved)
        return AxisAgreement(float(lasts_s[moved].sum()), share(trend == truly, moved), wrong)

    (pressure, tone), d_map = np.divmod(ours.codes, 4), measured.map_change_mmhg
    moving, theirs = np.isin(pressure, (UP, DOWN)), measured.answers
    reading = ours.reading
    runs = find_state_runs(time_s, np.where(both, reading + " " + theirs.reading, ""))
    found = [
        Disagreement(float(runs.start_s[i]), float(runs.end_s[i]), *runs.state[i].split())
        for i in np.argsort(-runs.duration_s)
        if runs.duration_s[i] >= SHORTEST_DISAGREEMENT_S
    ]
    return StateAgreement(
        float(lasts_s.sum()),
        share((reading == theirs.reading) & (reading != UNCERTAIN)),
        share(reading == UNCERTAIN),
        share(moving & (pressure + theirs.codes // 4 == UP + DOWN)),
        share(theirs.state == BASELINE),
        axis(pressure, d_map, CLEARLY_MMHG),
        axis(tone, measured.svr_change_pct, DEAD_BAND_PCT),
        share(moving, np.abs(d_map) <= STEADY_MMHG),
        tuple(each for each in found if each.predicted not in (each.measured, UNCERTAIN)),
    )
