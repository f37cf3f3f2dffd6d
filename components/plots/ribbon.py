"""States over time, as a coloured ribbon that is always labelled too."""

from dataclasses import replace

import numpy as np

from analysis.core.edits import Span
from analysis.core.trends import runs
from analysis.pipeline.results import Results
from analysis.state.quadrants import READINGS, state_label
from analysis.state.state_runs import StateRuns
from analysis.state.trust import trust_line
from components.plots import traces
from components.plots.plotting import GREY, faded, text
from components.plots.timeline import LABEL_SHARE_PER_LETTER, THIN, Lane

SLOTS = 900


def state_colour(name: str) -> str:
    return READINGS[name].colour if name in READINGS else "#dee2e6"


def ink_colour(name: str) -> str:
    """For dots and lines, in which the ribbon's pale grey for uncertain would be lost."""
    return READINGS[name].colour if name in READINGS else "#6b6257"


def ribbon(
    title: str, state_runs: StateRuns, span: Span, colours: dict[str, str] | None = None
) -> Lane:
    """A lane of named spans. Without `colours`, the names are states."""
    width_s = span[1] - span[0]
    inside = (state_runs.end_s >= span[0]) & (state_runs.start_s <= span[1])
    edges = np.column_stack([state_runs.start_s, state_runs.end_s])[inside].clip(*span)
    names = state_runs.state[inside]
    if len(names) > SLOTS:
        edges, names = _in_slots(edges, names, span)
    drawn = []
    for name in dict.fromkeys(names):
        colour = colours[name] if colours else state_colour(name)
        drawn.append(traces.boxes(edges[names == name], faded(colour, 0.85)))
    labels = [name if colours else state_label(name) for name in names]
    tips = [(a, b, label) for (a, b), label in zip(edges.round(2).tolist(), labels, strict=True)]
    widest = {t[2]: t for t in sorted(tips, key=lambda t: t[1] - t[0])}  # each colour is named once
    letter_s = LABEL_SHARE_PER_LETTER * width_s
    fits = [t for t in widest.values() if t[1] - t[0] > letter_s * (len(t[2]) + 1)]
    drawn.append(
        {
            "x": [(start + end) / 2 for start, end, _ in fits],
            "y": [0.5] * len(fits),
            "text": [text(label) for *_, label in fits],
            "mode": "text",
            "textfont": {"color": "#111", "size": 12},
        }
    )
    return Lane(title, "", drawn, colour=GREY, weight=THIN, y_axis={"visible": False}, tips=tips)


def _in_slots(edges: np.ndarray, names: np.ndarray, span: Span) -> tuple[np.ndarray, np.ndarray]:
    """Too many to draw: each slot takes the state that holds for longest in it."""
    slot_edges = np.linspace(*span, SLOTS + 1)
    kinds = np.unique(names)
    held = np.empty((len(kinds), SLOTS))
    for row, kind in zip(held, kinds, strict=True):
        own = edges[names == kind]
        so_far = np.repeat(np.append(0, np.cumsum(own[:, 1] - own[:, 0])), 2)[1:-1]
        row[:] = np.diff(np.interp(slot_edges, own.ravel(), so_far))
    winner = np.where(held.max(axis=0) > 0, held.argmax(axis=0), -1)
    found = [slot_edges[np.column_stack(runs(winner == k))] for k in range(len(kinds))]
    return np.vstack(found), np.repeat(kinds, [len(each) for each in found])


def ribbon_lanes(results: Results, span: Span) -> list[Lane]:
    if results.states.classification is None:
        return [Lane.missing("State", results.unavailable["state"])]
    read = ribbon("Classifier", results.states.runs_in_time, span)
    lanes = [replace(read, note=trust_line(results.states))]
    if results.states.measured:
        known = ribbon(results.states.measured_title, results.states.measured_runs, span)
        lanes.append(replace(known, note=f"From {results.sources['measured_state']}."))
    return lanes
