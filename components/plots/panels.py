"""Small plots in a grid, each with its own axes and title."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from components.plots import plotting
from components.plots.plotting import Figure, Trace, note, text


@dataclass(frozen=True, eq=False)
class Panel:
    """`title` and `unit` are plain text."""

    title: str
    unit: str
    traces: Sequence[Trace]
    x_axis: dict[str, Any] = field(default_factory=dict)
    y_axis: dict[str, Any] = field(default_factory=dict)


def panels_figure(panels: Sequence[Panel], most_across: int, x_title: str = "") -> Figure:
    across = min(len(panels), most_across)
    down = -(-len(panels) // across)
    drawn, labels, axes = [], [], {}
    for place, panel in enumerate(panels):
        suffix, (line, slot) = str(place + 1 if place else ""), divmod(place, across)
        drawn += [trace | {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}"} for trace in panel.traces]
        left, top = (slot + 0.13) / across, 1 - (line + min(0.14, 0.07 * down)) / down
        axes[f"xaxis{suffix}"] = panel.x_axis | plotting.axis(
            x_title if line == down - 1 else "",
            domain=[left, (slot + 1) / across],
            anchor=f"y{suffix}",
        )
        axes[f"yaxis{suffix}"] = panel.y_axis | plotting.axis(
            domain=[1 - (line + 0.9) / down, top], anchor=f"x{suffix}"
        )
        title = f"<b>{text(panel.title)}</b>" + (f", {text(panel.unit)}" if panel.unit else "")
        labels.append(note(title, left, top, xanchor="left", yanchor="bottom"))
    return plotting.figure(drawn, annotations=labels, dragmode=False, **axes)
