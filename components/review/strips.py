"""Two thin lanes: the rhythm, and what was left out of the arterial line."""

from dataclasses import replace

import numpy as np

from analysis.beats.types import FAULT_LABELS
from analysis.core import Span
from analysis.core.trends import beat_durations_s
from analysis.pipeline.results import Results
from analysis.table.heart import RHYTHMS
from components.plots import traces
from components.plots.plotting import GREY, faded
from components.plots.ribbon import spans_ribbon
from components.plots.timeline import LABEL_SHARE_PER_LETTER, THIN, Lane

RHYTHM_COLOURS = {
    "regular": "#c3e6cb",
    "ectopy": "#ffd43b",
    "irregular": "#da77f2",
    "pause": "#ff6b6b",
}
NARROWEST = 0.002  # of the plot: a flush of 5 s must still be seen in a case of hours
BRIDGED_S = 10.0
MOST_ARTEFACTS = 300
KEPT = "kept as real"


def rhythm_lane(results: Results, span: Span) -> Lane:
    if "rhythm" in results.unavailable:
        return Lane.missing("Rhythm", results.unavailable["rhythm"])
    inside, table = traces.visible(results.time_s, span), results.beat_table
    time_s, pattern = results.time_s[inside], (table.heart.pattern * table.included)[inside]
    opens = (np.diff(pattern, prepend=-1) != 0) | (np.diff(time_s, prepend=-np.inf) > BRIDGED_S)
    firsts = np.flatnonzero(opens)
    lasts = np.append(firsts[1:], len(time_s))[: len(firsts)] - 1
    edges = np.column_stack([time_s[firsts], (time_s + beat_durations_s(time_s))[lasts]])
    names = np.array(RHYTHMS)[pattern[firsts]]
    lane = spans_ribbon("Rhythm", edges[names != ""], names[names != ""], span, RHYTHM_COLOURS)
    marked = [f for f in results.findings if f.topic in ("pause", "wide")]
    edges_s = _widened([(each.start_s, each.end_s) for each in marked], span)
    tips = [(f.start_s, f.end_s, "wide run" if f.topic == "wide" else "pause") for f in marked]
    drawn = [*lane.traces, traces.boxes(edges_s, RHYTHM_COLOURS["pause"])]
    return replace(lane, traces=drawn, tips=[*lane.tips, *tips])


def line_spans(results: Results) -> list[tuple[float, float, str]]:
    """The line's artefacts by name, and the spans that a reviewer kept, in time order."""
    found = [(s.start_s, s.end_s, FAULT_LABELS[s.fault]) for s in results.beat_table.line_artefacts]
    found += [(*each, "dead line") for each in line.dead] if (line := results.trends.line) else []
    kept = [(v.start_s, v.end_s, KEPT) for v in results.edits.line_verdicts if not v.artefact]
    lines = {stream.beats.pressure_channel for stream in results.streams}
    others = (
        v for v in results.edits.line_verdicts if v.artefact and v.channel not in ("", *lines)
    )
    return sorted(found + kept + [(v.start_s, v.end_s, f"‘{v.channel}’ left out") for v in others])


def with_line_artefacts(pressure: Lane, results: Results, span: Span) -> list[Lane]:
    """The pressure with its artefacts greyed, over a lane that names them."""
    every = line_spans(results)
    if not every:
        return [pressure]
    shown = [each for each in every if each[1] > span[0] and each[0] < span[1]]
    shown = sorted(sorted(shown, key=lambda each: each[0] - each[1])[:MOST_ARTEFACTS])
    left_out, kept = (
        _widened([each[:2] for each in shown if (each[2] == KEPT) == which], span)
        for which in (False, True)
    )
    greyed = traces.boxes(left_out, faded(GREY, 0.22), *pressure.y_range)
    drawn = [traces.boxes(left_out, faded(GREY, 0.6)), traces.boxes(kept, faded("#2f9e44", 0.5))]
    strip = Lane("Artefacts", "", [*drawn, _names(shown, span)], weight=THIN, tips=shown)
    behind, tips = pressure.traces and [greyed, *pressure.traces], [*pressure.tips, *shown]
    return [replace(pressure, traces=behind, tips=tips), replace(strip, y_axis={"visible": False})]


def _widened(spans: list[Span], span: Span) -> np.ndarray:
    edges = np.reshape(spans, (-1, 2)).astype(float)
    short_s = np.maximum(NARROWEST * (span[1] - span[0]) - np.diff(edges), 0)
    return edges + short_s * [-0.5, 0.5]


def _names(shown: list[tuple[float, float, str]], span: Span) -> dict[str, object]:
    """In each span, or else just after or before it, wherever there is room."""
    width_s, placed, free_s = span[1] - span[0], [], span[0]
    nexts_s = [*(each[0] for each in shown[1:]), span[1]]
    for (start_s, end_s, name), next_s in zip(shown, nexts_s, strict=False):
        needs_s, start_s = LABEL_SHARE_PER_LETTER * (len(name) + 1) * width_s, max(start_s, span[0])
        if min(end_s, span[1]) - start_s >= needs_s:
            placed.append((start_s, name, "middle right"))
        elif next_s - end_s >= needs_s:
            placed.append((end_s, name, "middle right"))
            end_s += needs_s
        elif start_s - free_s >= 1.5 * needs_s:
            placed.append((start_s, name, "middle left"))
        free_s = end_s
    drawn = traces.words([each[0] for each in placed], [each[1] for each in placed], GREY)
    padded = [f" {name} " for name in drawn["text"]]
    return drawn | {"text": padded, "textposition": [each[2] for each in placed]}
