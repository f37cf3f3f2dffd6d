"""States over time, as a coloured ribbon that is always labelled too."""

from dataclasses import replace
from typing import Any

import numpy as np

from analysis.core import Span
from analysis.core.trends import runs
from analysis.pipeline.results import Results
from analysis.state.quadrants import READINGS, state_label
from analysis.state.state_runs import StateRuns
from analysis.state.trust import trust_line
from components.plots import traces
from components.plots.plotting import GREY, faded
from components.plots.timeline import LABEL_SHARE_PER_LETTER, THIN, Lane

SLOTS = 900


def state_colour(name: str) -> str:
    return READINGS[name].colour if name in READINGS else "#dee2e6"


def ink_colour(name: str) -> str:
    """For dots and lines, in which the ribbon's pale grey for uncertain would be lost."""
    return READINGS[name].colour if name in READINGS else "#6b6257"


def ribbon(title: str, found: StateRuns, span: Span) -> Lane:
    return spans_ribbon(title, np.column_stack([found.start_s, found.end_s]), found.state, span)


def spans_ribbon(
    title: str, spans: Any, names: Any, span: Span, colours: dict[str, str] | None = None
) -> Lane:
    """A lane of spans, each with a name. Without `colours`, the names are states."""
    edges, width_s = np.reshape(spans, (-1, 2)).astype(float), span[1] - span[0]
    inside = (edges[:, 1] >= span[0]) & (edges[:, 0] <= span[1])
    edges, names = edges[inside].clip(*span), np.array(names, dtype=object)[inside]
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
    middles_s, named = [(a + b) / 2 for a, b, _ in fits], [label for *_, label in fits]
    drawn.append(traces.words(middles_s, named, "#111"))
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
