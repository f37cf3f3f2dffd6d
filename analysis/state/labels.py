"""Spans whose state is known: drawn, or taken from events or from the measured state."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from analysis.core import Event, Floats, Span
from analysis.core.edits import StateLabel
from analysis.core.spans import outside
from analysis.state.quadrants import BASELINE, STATES
from analysis.state.state_runs import StateRuns

SHORTEST_LABEL_S = 1.0
SHORTEST_MEASURED_S = 15.0
# The paper's stimuli, as a protocol sheet might name them. The first match wins.
_STIMULI = (
    (r"\b(end|ends|ended|stop\w*|off)\b", ""),
    (r"sauna|rewarm|\bheat|(after|post).?exercise", "bp_down_svr_down"),
    (r"exercise|\bbike|cycling|treadmill", "bp_up_svr_down"),
    (r"\bcold|\bice\b|breath.?hold", "bp_up_svr_up"),
    (r"on pressors|post.?op", "bp_down_svr_up"),
    (r"\brest\b|baseline", BASELINE),
)


def without_span(labels: Iterable[StateLabel], span: Span) -> tuple[StateLabel, ...]:
    return tuple(
        replace(label, start_s=start_s, end_s=end_s)
        for label in labels
        for start_s, end_s in outside((label.start_s, label.end_s), [span])
        if end_s - start_s >= SHORTEST_LABEL_S
    )


def with_labels(
    labels: Iterable[StateLabel], added: Iterable[StateLabel]
) -> tuple[StateLabel, ...]:
    """Return the labels with more added. A new one replaces whatever lay under it."""
    kept = tuple(labels)
    for label in added:
        if label.end_s - label.start_s >= SHORTEST_LABEL_S:
            kept = (*without_span(kept, (label.start_s, label.end_s)), label)
    return tuple(sorted(kept, key=lambda label: label.start_s))


def suggested_state(event_text: str) -> str:
    """The state that the paper's protocol gives a stimulus of this name; empty if none."""
    return next((state for words, state in _STIMULI if re.search(words, event_text, re.I)), "")


def labels_from_events(
    events: Sequence[Event], states: Mapping[str, str], lasting_s: float, end_s: float
) -> list[StateLabel]:
    """`states` is by event text. A moment lasts until the next event, and `lasting_s` at most."""
    labels = []
    for event in events:
        if states.get(event.text) in STATES:
            later = (other.time_s for other in events if other.time_s > event.time_s)
            until_s = event.end_s or min([event.time_s + lasting_s, *later])
            span = round(max(event.time_s, 0.0), 2), round(min(until_s, end_s), 2)
            labels.append(StateLabel(*span, states[event.text], "event"))
    return labels


def labels_from_measured(runs: StateRuns) -> list[StateLabel]:
    edges = np.column_stack([runs.start_s, runs.end_s]).round(2).tolist()
    return [
        StateLabel(start_s, end_s, state, "measured")
        for (start_s, end_s), state in zip(edges, runs.state, strict=True)
        if state in STATES and end_s - start_s >= SHORTEST_MEASURED_S
    ]


def labelled_runs(time_s: Floats, labels: Sequence[StateLabel]) -> StateRuns:
    labels = [label for label in labels if label.state in STATES]
    edges = np.reshape([(label.start_s, label.end_s) for label in labels], (-1, 2))
    of_beat = np.full(len(time_s), -1)
    for index, (first, last) in enumerate(np.searchsorted(time_s, edges)):
        of_beat[first:last] = index
    states = np.array([label.state for label in labels], dtype=object)
    return StateRuns(edges[:, 0], edges[:, 1], states, of_beat)
