"""What the classifier reads, and whether the measured state agrees."""

from collections.abc import Iterator

import numpy as np

from analysis.core.trends import beat_durations_s
from analysis.core.wording import duration
from analysis.findings.finding import Evidence, Finding
from analysis.state.quadrants import BASELINE, STATES

SHORTEST_S = 15.0


def find(case: Evidence) -> Iterator[Finding]:
    episodes, found = case.states.episodes, case.states.classification
    if found is None:
        return
    who = "The classifier (trained on simulation)" if found.model.simulated else "The classifier"
    for state in STATES.values():
        lengths_s = np.where(episodes.state == state.name, episodes.duration_s, 0)
        if state.name != BASELINE and lengths_s.max(initial=0) >= SHORTEST_S:
            longest = lengths_s.argmax()
            text = f"{who} reads {state.label} for {duration(lengths_s.sum())}"
            text += f"{_against_measured(case, state.name)}."
            yield Finding(
                "state", text, float(episodes.start_s[longest]), float(episodes.end_s[longest])
            )


def _against_measured(case: Evidence, state: str) -> str:
    measured = case.table["measured_state"]
    both = (case.table["state"] == state) & (measured != "")
    lasts_s = beat_durations_s(case.table.time_s)[both]
    if not lasts_s.sum():
        return ""
    shares = {name: lasts_s[measured[both] == name].sum() / lasts_s.sum() for name in STATES}
    words = f"; the measured state agrees for {shares[state]:.0%} of that"
    commonest = max(shares, key=shares.__getitem__)
    if commonest == state:
        return words
    return f"{words}, and is most often {STATES[commonest].label}"
