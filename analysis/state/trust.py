"""How far to believe the classifier, in words: on other people, and in this case."""

import numpy as np

from analysis.core.wording import duration
from analysis.state.agreement import AxisAgreement
from analysis.state.features import POINTS
from analysis.state.stage import States
from analysis.state.starters import SHIPPED

FEWEST_S = 20.0
IN_FIT = "The model was fitted to this recording, so it is not scored here."
# A model's card names no case, so there is no telling whether a site's model has seen this one.
PERHAPS_IN_FIT = "If the model was trained on this case, that flatters it."


def in_this_case(states: States) -> list[str]:
    """Return sentences on the classifier against the measured state, with pressure first."""
    found, measured, ours = states.agreement, states.measured, states.classification
    if found is None or measured is None or ours is None:
        return []
    if states.in_fit:
        return [IN_FIT]
    helped = ", with the calibration points," if POINTS in ours.model.features else ""
    first = "Here measured MAP hardly moved by over 10 mmHg."
    if (pressure := found.pressure).moved_s >= FEWEST_S:
        moved = f"Here MAP moved over 10 mmHg for {duration(pressure.moved_s)}"
        first = f"{moved}; the classifier{helped} {_verdict(pressure)}."
    words = [first if ours.model.id in SHIPPED else f"{first} {PERHAPS_IN_FIT}"]
    if np.isfinite(found.false_move_pct):
        words.append(f"It called {found.false_move_pct:.0f}% of steady time a change.")
    if (tone := found.tone).moved_s >= FEWEST_S:
        words.append(f"Where SVR ({measured.svr_origin}) moved over 10%, it {_verdict(tone)}.")
    both = f"The two states agree for {found.same_pct:.0f}% of {duration(found.compared_s)}"
    return [*words, f"{both}; always saying Baseline would for {found.always_baseline_pct:.0f}%."]


def _verdict(axis: AxisAgreement) -> str:
    if not round(axis.right_pct) + round(axis.wrong_pct):
        return "named no direction"
    wrong = f"wrong for {axis.wrong_pct:.0f}%" if axis.wrong_pct else "never wrong"
    return f"was right for {axis.right_pct:.0f}% of that time, and {wrong}"


def trust_line(states: States) -> str:
    """Return the score on other people, and that on pressure here."""
    found = states.classification
    return " ".join([found.model.held_out, *in_this_case(states)[:1]]) if found else ""
