"""What the classifier reads, and whether the measured state agrees."""

from collections.abc import Iterator

import numpy as np

from analysis.core.trends import beat_durations_s
from analysis.core.wording import duration
from analysis.findings.finding import Evidence, Finding
from analysis.state.quadrants import BASELINE, ONE_AXIS, READINGS, State

SHORTEST_S = 15.0
MOST_FINDINGS = 4


def find(case: Evidence) -> Iterator[Finding]:
    runs, found = case.states.runs, case.states.classification
    if found is None:
        return
    who = "The classifier (trained on simulation)" if found.model.simulated else "The classifier"
    spent_s = runs.time_in_states_s()
    moved = sorted(
        READINGS.keys() & spent_s.keys() - {BASELINE}, key=lambda name: (-spent_s[name], name)
    )
    for name in moved[:MOST_FINDINGS]:
        lengths_s = np.where(runs.state == name, runs.duration_s, 0)
        if lengths_s.max() >= SHORTEST_S:
            longest, state = lengths_s.argmax(), READINGS[name]
            beats = runs.beat_states == name
            text = f"{who} reads {_label(case, state, beats)} for {duration(spent_s[name])}"
            text += f"{_against_measured(case, state, beats)}."
            yield Finding("state", text, float(runs.start_s[longest]), float(runs.end_s[longest]))


def _moves(state: State) -> list[tuple[str, str]]:
    signs = {"pressure": state.bp_sign, "tone": state.svr_sign}
    return [(axis, "up" if sign > 0 else "down") for axis, sign in signs.items() if sign]


def _label(case: Evidence, state: State, beats: np.ndarray) -> str:
    if state.name not in ONE_AXIS:
        return state.label
    ((axis, way),) = _moves(state)
    other = "tone" if axis == "pressure" else "pressure"
    same = (case.table[f"{other}_trend"][beats] == "same").mean() > 0.5
    return f"{axis} {way}, with {other} {'unchanged' if same else 'unknown'},"


def _against_measured(case: Evidence, state: State, beats: np.ndarray) -> str:
    lasts_s, shares = beat_durations_s(case.table.time_s), []
    for axis, way in _moves(state):
        measured = case.table[f"measured_{axis}_trend"]
        if whole_s := lasts_s[beats & (measured != "")].sum():
            share = lasts_s[beats & (measured == way)].sum() / whole_s
            trend = case.trends.of("map_mmhg" if axis == "pressure" else "svr_dyn_s_cm5")
            basis = "measured" if trend and trend.source.measured else "estimated"
            shares.append(
                f"{basis} {'MAP' if axis == 'pressure' else 'SVR'} agrees for {share:.0%}"
            )
    return f"; {' and '.join(shares)} of that" if shares else ""
