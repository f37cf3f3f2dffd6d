"""How far to believe the classifier, in words: on other people, and in this case."""

import numpy as np

from analysis.core.wording import duration
from analysis.state.features import POINTS
from analysis.state.stage import States
from analysis.state.trend_model import TrendModel

FEWEST_S = 20.0


def in_this_case(states: States) -> list[str]:
    """Against the measured pressure, axis by axis."""
    found, measured = states.agreement, states.measured
    if found is None or measured is None or states.classification is None:
        return []
    words = ["Here measured MAP hardly moved by over 10 mmHg."]
    if (pressure := found.pressure).moved_s >= FEWEST_S:
        words[0] = (
            f"Here, of the {duration(pressure.moved_s)} for which measured MAP had moved over "
            f"10 mmHg, it was right for {pressure.right_pct:.0f}% and wrong for "
            f"{pressure.wrong_pct:.0f}%."
        )
    if np.isfinite(found.false_move_pct):
        words[0] += f" It claimed a move for {found.false_move_pct:.0f}% of the steady time."
    if POINTS in states.classification.model.features:
        words[0] += " It had the calibration points to go by."
    if (tone := found.tone).moved_s >= FEWEST_S:
        words.append(
            f"Where SVR had moved over 10%, tone was right for {tone.right_pct:.0f}% and wrong "
            f"for {tone.wrong_pct:.0f}%. That SVR is {measured.svr_origin}."
        )
    elif measured.svr_source and not measured.svr_source.measured:
        words.append(f"SVR is {measured.svr_origin}.")
    return words


def trust_line(states: States) -> str:
    """Short enough to stand beside the ribbon."""
    if states.classification is None:
        return ""
    model, found = states.classification.model, states.agreement
    if isinstance(model, TrendModel) and (held := model.held):
        line = (
            f"In {held.people} others with like inputs, a MAP move was called right "
            f"{held.right:.0%} and wrong {held.wrong:.0%}; steady MAP was called a move "
            f"{held.false_moves:.0%}."
        )
    else:
        line = model.held_out
    if found and found.pressure.moved_s >= FEWEST_S:
        here = found.pressure
        line += f" In this case: right {here.right_pct:.0f}%, wrong {here.wrong_pct:.0f}%."
    return line
