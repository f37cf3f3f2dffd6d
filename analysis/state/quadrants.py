"""The haemodynamic states of Franklin et al. (2023, doi:10.1038/s41551-023-01098-y)."""

from dataclasses import dataclass

BASELINE = "baseline"
UNCERTAIN = "uncertain"
Range = tuple[float, float]


@dataclass(frozen=True)
class State:
    """One state. The paper gives directions only: the ranges of change are our assumptions."""

    name: str
    label: str
    colour: str  # from the Okabe–Ito colour-blind-safe set
    bp_sign: int
    svr_sign: int
    meaning: str
    stimulus: str
    changes: dict[str, Range]  # beat-table column -> change from baseline


def _changes(hr_bpm: Range, pat_ms: Range, mw_delay_ms: Range) -> dict[str, Range]:
    return {"hr_bpm": hr_bpm, "pat_ms": pat_ms, "mw_delay_ms": mw_delay_ms}


_STATES = (
    State(BASELINE, "Baseline", "#8fa3b0", 0, 0,
          "Pressure is close to the quiet period’s, and tone is not known to have moved.",
          "seated rest", _changes((-6, 6), (-8, 8), (-5, 5))),
    State("bp_up_svr_down", "BP↑ SVR↓", "#E69F00", 1, -1,
          "Pressure is up although the vessels are relaxed: more flow is driving it.",
          "exercise", _changes((25, 70), (-80, -30), (-15, 3))),
    State("bp_down_svr_down", "BP↓ SVR↓", "#56B4E9", -1, -1,
          "Pressure is down because the vessels are relaxed, and flow does not make up for it.",
          "sauna", _changes((8, 35), (-30, 0), (-25, -5))),
    State("bp_up_svr_up", "BP↑ SVR↑", "#D55E00", 1, 1,
          "Pressure is up because the vessels are constricted.",
          "cold pressor", _changes((-8, 15), (-15, 8), (10, 60))),
    State("bp_down_svr_up", "BP↓ SVR↑", "#CC79A7", -1, 1,
          "Pressure is down although the vessels are constricted: flow has fallen.",
          "after surgery, on pressors", _changes((-10, 30), (10, 60), (10, 80))),
)  # fmt: skip
STATES: dict[str, State] = {state.name: state for state in _STATES}

_ONE_AXIS = (
    State("bp_up", "BP↑", "#F4C29A", 1, 0,
          "Pressure is up. Tone is unchanged, or not known.", "", {}),
    State("bp_down", "BP↓", "#A9C7F0", -1, 0,
          "Pressure is down. Tone is unchanged, or not known.", "", {}),
    State("svr_up", "SVR↑", "#D9C2E8", 0, 1,
          "The vessels are constricted. Pressure is unchanged, or not known.", "", {}),
    State("svr_down", "SVR↓", "#A6DDC8", 0, -1,
          "The vessels are relaxed. Pressure is unchanged, or not known.", "", {}),
)  # fmt: skip
#: Where only one axis is known to have moved. The `state` column calls these uncertain.
ONE_AXIS: dict[str, State] = {state.name: state for state in _ONE_AXIS}
READINGS = STATES | ONE_AXIS

#: The beat-table columns whose changes from baseline the paper's classifier reads.
FEATURES = ("hr_bpm", "pat_ms", "mw_delay_ms")


def state_label(name: str) -> str:
    return READINGS[name].label if name in READINGS else name.capitalize()
