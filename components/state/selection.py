"""Points that stand for stretches of time, so that selecting them can mark the timeline."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from analysis.core import Floats, Ints, Span
from analysis.core.spans import joined
from analysis.core.trends import beat_durations_s
from analysis.pipeline.results import Results
from components.plots.plotting import Trace, faded

#: Parts of the layout of a figure whose points can be selected.
SELECTABLE = {"dragmode": "lasso", "clickmode": "event+select"}
JOINED_WITHIN_S = 0.5


def spans_of(results: Results, beats: Ints) -> Floats:
    """Evenly thinned beats each stand for the time until the next, unless a gap comes first."""
    time_s = results.time_s[beats]
    usual_s = float(np.median(np.diff(time_s))) if len(beats) > 1 else 1.0
    return np.column_stack([time_s, time_s + beat_durations_s(time_s, 3 * usual_s)])


def timed_dots(x: Floats, y: Floats, spans: Floats | None, colour: str, **marker: Any) -> Trace:
    """Plain lists, since Dash hands back `customdata` only from those."""
    return {
        "x": np.round(x, 3).tolist(),
        "y": np.round(y, 3).tolist(),
        **({} if spans is None else {"customdata": spans.round(2).tolist()}),
        "mode": "markers",
        "marker": {"color": faded(colour, 0.7), "size": 4.5, **marker},
        "hovertemplate": "%{x:.1f}, %{y:.1f}<extra></extra>",
    }


def selected_spans(points: Iterable[Mapping[str, Any]]) -> tuple[Span, ...]:
    """The times of a Plotly selection, with neighbours joined."""
    return joined([tuple(p["customdata"]) for p in points if p.get("customdata")], JOINED_WITHIN_S)
