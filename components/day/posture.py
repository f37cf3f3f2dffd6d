"""The trunk's tilt over time, and what held in each posture."""

import numpy as np
from dash import html

from analysis.core import Span
from analysis.core.measures import BROWN
from analysis.core.trends import median
from analysis.core.wording import duration
from analysis.day.posture import POSTURES, TILT_LIMITS_DEG
from analysis.pipeline.results import Results
from components.controls.widgets import number, swatch, table
from components.day.lanes import POSTURE_COLOURS, activity_lane, posture_lane
from components.plots import plotting, traces
from components.plots.plotting import Figure
from components.plots.timeline import Lane, timeline_figure


def tilt_figure(results: Results, span: Span) -> Figure:
    if not (posture := results.day.posture):
        return plotting.blank(results.day.why_no("posture") or "")
    tip = {"label": "Tilt", "unit": "°", "decimals": 0}
    drawn = [traces.line(posture.time_s, posture.tilt_deg, span, BROWN, tip)]
    top = float(np.fmax.reduce(posture.tilt_deg, initial=95.0))
    ticks = {"tickvals": [0, *TILT_LIMITS_DEG, 90, 180]}
    tilt = Lane("Tilt", "° from upright", drawn, (0, top), BROWN, 1.5, y_axis=ticks)
    shown = [posture_lane(results, span), tilt, activity_lane(results, span)]
    return timeline_figure(shown, span, results)


def postures_table(results: Results) -> html.Table:
    """Medians of each second's value."""
    posture, vitals, rows = results.day.posture, results.day.vitals, []
    shown = [vitals[name] for name in ("sbp_mmhg", "dbp_mmhg", "hr_bpm") if name in vitals]
    for code, name in enumerate(POSTURES):
        time_s = posture.time_s[posture.code == code] if posture else np.empty(0)
        medians = (number(median(trend.at(time_s)), 0) for trend in shown)
        rows.append([[swatch(POSTURE_COLOURS[name]), name], duration(len(time_s)), *medians])
    return table(["", "Time", *(f"Median {trend.label}" for trend in shown)], rows, "figures")
