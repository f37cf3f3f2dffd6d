"""Letter-value plots of a feature by label, with a test of each label against baseline."""

import numpy as np

from analysis.core.wording import count
from analysis.state.distributions import FEWEST_MEDIANS, Group, against_baseline, letter_values
from analysis.state.features import INPUTS
from analysis.state.quadrants import state_label
from components.plots import plotting, traces
from components.plots.plotting import GREY, Figure, axis, faded, named_places, note
from components.plots.ribbon import state_colour
from components.state.selection import SELECTABLE, timed_dots

WIDEST = 0.36


def caption(unit: str) -> str:
    return (
        f"Boxes hold the middle half, three quarters, seven eighths… of the beats; each dot is one "
        f"{unit}’s median. Beats are not independent, so the Brunner–Munzel test against baseline "
        f"takes the dots, at least {FEWEST_MEDIANS} a side. p is not corrected for multiple tests."
    )


def letter_value_figure(
    groups: list[Group], feature: str, unit: str, tested: bool = True
) -> Figure:
    """`unit` is what each median is of: "state run" or "subject"."""
    if not groups:
        return plotting.blank("No good beat has a label of this kind.")
    drawn, ticks = [], []
    for at, group in enumerate(groups):
        colour = state_colour(group.state)
        for depth, (low, high) in enumerate(letter_values(group.values)):
            half = WIDEST * 0.68**depth
            box = traces.boxes([(at - half, at + half)], faded(colour, 0.45), low, high)
            drawn.append(box | {"hoverinfo": "skip"})
        middle = np.full(2, np.median(group.values))
        drawn.append(traces.curve(at + np.array([-WIDEST, WIDEST]), middle, GREY, width=2))
        beside = at + np.linspace(-WIDEST, WIDEST, len(group.medians) + 2)[1:-1]
        outline = {"color": "#343a40", "width": 1}
        dots = timed_dots(beside, group.medians, group.spans, colour, size=8, line=outline)
        drawn.append(dots | {"hovertemplate": "%{y:.1f}<extra></extra>"})
        ticks.append(f"{state_label(group.state)}<br>{count(len(group.medians), unit)}")
    places = {group.state: at for at, group in enumerate(groups)}
    results = [
        note(_p_words(p), places[state], 1, xref="x", yanchor="bottom")
        for state, p in (against_baseline(groups) if tested else {}).items()
    ]
    measure = INPUTS[feature]
    return plotting.figure(
        drawn,
        xaxis=axis(showgrid=False, **named_places(ticks)),
        yaxis=axis(f"Δ{measure.label} ({measure.unit})"),
        annotations=results,
        margin={"t": 22},
        **(SELECTABLE if groups[0].spans is not None else {}),
    )


def _p_words(p: float) -> str:
    if np.isnan(p):
        return "too few to test"
    return "p < 0.001" if p < 0.001 else f"p = {p:.{3 if p < 0.1 else 2}f}"
