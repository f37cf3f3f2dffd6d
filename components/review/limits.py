"""Time beyond limits: as lines and shading on a lane, and as a table."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from dash import html

from analysis.core import Span
from analysis.core.wording import duration, listing
from analysis.limits.burden import Burden, Burdens
from analysis.limits.rules import label_of, limit_words
from analysis.series.levels import STEP_S
from analysis.series.pressure import PRESSURES
from components.controls.widgets import go_to, hint, number, table
from components.plots import traces
from components.plots.plotting import GREY, faded, text
from components.plots.timeline import Lane

BEYOND = "#f08c00"
SIDE_COLOURS = {"under": BEYOND, "over": "#9c6ade"}
LABEL_ROOM = 0.3  # of a lane's weight, between two limits' labels
RINGED: dict[str, Any] = {"size": 7, "line": {"color": "#495057", "width": 1.5}}
MOST_SHADED = 300
MEANINGS = (
    "Of 10 s levels. An episode lasts a minute or more. Area is depth beyond the limit × minutes; "
    "TWA, the time-weighted average, is that area over the time with good data."
)


def with_limits(lane: Lane, burdens: Sequence[Burden], span: Span) -> Lane:
    """Each limit in sight as a line, the time beyond it shaded, and its worst value named."""
    low, high = lane.y_range
    if not lane.traces:
        return lane
    worst = [
        (burden, stay)
        for burden in _mildest(burdens)
        if (stay := burden.worst) and span[0] <= stay.worst_s <= span[1]
    ]
    tall = lane.weight > 1
    room = (0.55 / lane.weight if tall else 0.3) * (high - low)
    low = min([low, *(stay.worst - room for b, stay in worst if b.sign < 0)])
    high = max([high, *(stay.worst + room / 2 for b, stay in worst if b.sign > 0)])
    shaded, tips, labels = [], list(lane.tips), list[tuple[float, str]]()
    for burden in burdens:
        name = f"{burden.measure.label} {burden.beyond}"
        stays = [s for s in burden.excursions if s.end_s > span[0] and s.start_s < span[1]]
        stays = sorted(stays, key=lambda stay: -stay.time_s)[:MOST_SHADED]
        # From the limit outwards, so that the side that was crossed can be seen.
        edge = low if burden.sign < 0 else high
        edges = [(stay.start_s, stay.end_s) for stay in stays]
        shaded.append(
            traces.boxes(edges, faded(SIDE_COLOURS[burden.rule.side], 0.24), burden.limit, edge)
        )
        tips += [(s.start_s, s.end_s, f"{name} for {duration(s.time_s)}") for s in stays]
        if low < burden.limit < high:
            at, least = burden.limit, LABEL_ROOM / lane.weight * (high - low)
            for taken, _ in labels:
                at = taken + np.copysign(least, at - taken) if abs(at - taken) < least else at
            labels.append((float(at), burden.measure.format(burden.limit)))
    limits = [burden.limit for burden in burdens if low < burden.limit < high]
    x, y = np.tile([*span, np.nan], len(limits)), np.repeat(limits, 3)
    lines = traces.curve(x, y, GREY, width=1, dash="dash")
    named = traces.dots(
        [s.worst_s for _, s in worst], [s.worst for _, s in worst], "#ffffff", **RINGED
    ) | {
        "mode": "markers+text",
        "text": [text(b.measure.format(stay.worst)) for b, stay in worst],
        "textposition": [_beside(stay.worst_s, tall and b.sign < 0, span) for b, stay in worst],
        "textfont": {"size": 12, "weight": 700},
    }
    drawn = [*shaded, *lane.traces, lines, *([named] if span[1] - span[0] > 6 * STEP_S else [])]
    return replace(lane, traces=drawn, y_range=(low, high), tips=tips, margin_labels=labels)


def _beside(time_s: float, under: bool, span: Span) -> str:
    side = "left" if time_s > span[1] - 0.05 * (span[1] - span[0]) else "right"
    return f"{'bottom' if under else 'middle'} {side}"


def _mildest(burdens: Sequence[Burden]) -> list[Burden]:
    ordered = sorted(burdens, key=lambda each: -each.sign * each.limit)
    return list({(each.rule.measure, each.sign): each for each in ordered}.values())


def limits_table(limits: Burdens) -> list[Any]:
    """A row for each limit that was crossed, and a line on the rest."""
    rows = []
    for burden in limits.found:
        if worst := burden.worst:
            measure = burden.measure
            name = f"{measure.label} {burden.beyond}"
            if measure.column in PRESSURES and not burden.levels.source.measured:
                name += ", estimated"
            average = burden.time_weighted_average
            amounts = (
                (number(burden.area, 0 if burden.area >= 10 else 1), f"{measure.unit}·min"),
                ("<0.01" if average < 0.005 else number(average, 2), measure.unit),
            )
            link = html.Span(
                go_to(name, worst.start_s, worst.end_s), title=str(burden.levels.source)
            )
            times = duration(burden.time_s), len(burden.episodes) or "brief"
            rows.append([link, *times, *(f"{n} {unit}" for n, unit in amounts)])
    never = [limit_words(each.rule) for each in limits.found if not each.worst]
    unknown = list(dict.fromkeys(label_of(rule) for rule in limits.unknown))
    words = [f"Not crossed: {', '.join(never)}."] if never else []
    words += [f"Can’t be timed: {listing(unknown)}."] if unknown else []
    words += [MEANINGS] if rows else [] if limits.rules else ["No limit is set."]
    head = ["", "Time", "Episodes", "Area", "TWA"]
    why = " ".join(f"{limit_words(rule)}: {reason}" for rule, reason in limits.unknown.items())
    return [
        table(head, rows, "figures limits") if rows else None,
        html.Div(hint(" ".join(words)), title=why),
    ]
