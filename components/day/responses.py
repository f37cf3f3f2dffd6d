"""Responses to the events of one name: a panel for each measure, and their nadirs."""

from collections.abc import Mapping

import numpy as np
from dash import html

from analysis.day.responses import Response
from analysis.pipeline.results import Results
from components.controls.widgets import number, table
from components.day.lanes import colour_of
from components.plots import plotting, traces
from components.plots.panels import Panel, panels_figure
from components.plots.plotting import GREY, Figure, faded, text

MOST_SINGLES = 30
ACROSS = 4


def responses_figure(
    results: Results, responses: Mapping[str, Response], event: int | None = None
) -> Figure:
    """Each event is faint. The bold line is their mean, or else the one asked for."""
    if not responses:
        return plotting.blank("Nothing continuous was recorded just before and after this event.")
    panels = []
    for column, response in responses.items():
        colour, lag_s, course = colour_of(results, column), response.lag_s, response.course(event)
        singles = response.changes[:: len(response.changes) // MOST_SINGLES + 1]
        bold = response.mean if event is None else response.changes[event]
        tip = f"%{{y:+.1f}} {text(response.unit)} at %{{x:.0f}} s<extra></extra>"
        own = [
            *(
                traces.curve(lag_s, each, faded(GREY, 0.35), width=1) | {"hoverinfo": "skip"}
                for each in singles
            ),
            traces.curve(lag_s, bold, colour, width=2.2) | {"hovertemplate": tip},
            traces.dots([course.nadir_s], [course.nadir], colour, symbol="triangle-up", size=10)
            | {"hovertemplate": "Nadir " + tip},
            traces.dots([course.recovery_s], [0], colour, symbol="circle-open", size=10)
            | {"hovertemplate": "Recovered at %{x:.0f} s<extra></extra>"},
        ]
        panels.append(Panel(f"Δ {response.label}", response.unit, own))
    return panels_figure(panels, ACROSS, "s after the event")


def responses_table(responses: Mapping[str, Response], event: int | None = None) -> html.Table:
    rows = []
    for response in responses.values():
        course, decimals = response.course(event), 1 if response.unit == "µM" else 0
        recovery = number(course.recovery_s, 0, unit="s") if course.fell else "no fall"
        if course.fell and np.isnan(course.recovery_s):
            recovery = "not seen"
        rows.append(
            [
                f"{response.label}, {response.unit}",
                number(response.count if event is None else 1, 0),
                number(course.baseline, decimals),
                number(course.nadir, decimals, signed=True),
                number(course.nadir_s, 0, unit="s"),
                recovery if np.isfinite(course.nadir) else "–",
                number(course.peak, decimals, signed=True),
                number(course.peak_s, 0, unit="s"),
            ]
        )
    return table(["", "Events", "Before", "Nadir", "at", "Recovery", "Peak", "at"], rows, "figures")
