"""The 24 h pressure report: its table, its key figures and its hourly profile."""

from typing import Any

import numpy as np
from dash import html

from analysis.core.measures import GREEN, RED
from analysis.core.spans import inside
from analysis.day.ambulatory import THRESHOLDS_MMHG, Ambulatory
from analysis.day.report import PERIOD_LABELS
from analysis.pipeline.results import Results
from components.controls.widgets import badge, number, table
from components.day.lanes import SLEEP_COLOUR, colour_of
from components.plots import plotting, traces
from components.plots.clock import Clock
from components.plots.plotting import GREY, Figure, Trace, faded

HOURS = 24


def _pair(sbp: float, dbp: float, decimals: int = 0) -> str:
    return f"{number(sbp, decimals)}/{number(dbp, decimals)}" if np.isfinite(sbp) else "–"


def _verdict(raised: bool | None) -> Any:
    if raised is None:
        return "–"
    return badge("Raised", "error") if raised else badge("Under", "good")


def periods_table(found: Ambulatory, rows: int | None = None) -> html.Table:
    periods = found.periods.values()
    every: list[list[Any]] = [
        ["Mean SBP/DBP, mmHg", *(html.B(_pair(p.sbp_mmhg, p.dbp_mmhg)) for p in periods)],
        ["Guideline limit (ESH)", *(_pair(*THRESHOLDS_MMHG[name]) for name in found.periods)],
        ["Against the limit", *(_verdict(found.is_raised(name)) for name in found.periods)],
        ["Load: at or over it, %", *(_pair(p.sbp_load_pct, p.dbp_load_pct) for p in periods)],
        ["Variability: SD, mmHg", *(_pair(p.sbp_sd_mmhg, p.dbp_sd_mmhg, 1) for p in periods)],
        ["Mean step (ARV), mmHg", *(_pair(p.sbp_arv_mmhg, p.dbp_arv_mmhg, 1) for p in periods)],
        ["MAP, mmHg", *(number(p.map_mmhg, 0) for p in periods)],
        ["HR, bpm", *(number(p.hr_bpm, 0) for p in periods)],
        ["Readings", *(number(p.readings, 0) for p in periods)],
    ]
    return table(["", *(PERIOD_LABELS[name] for name in found.periods)], every[:rows], "figures")


def night_table(found: Ambulatory) -> html.Table:
    dip = _pair(found.sbp_dip_pct, found.dbp_dip_pct, 1) + ("%" if found.dipping else "")
    surge = number(found.morning_surge_mmhg, 0, True, "mmHg")
    rows: list[list[Any]] = [
        ["Dip at night, SBP/DBP", dip],
        ["Dipping class", html.B(found.dipping or "–")],
        ["Morning surge, from the night’s trough", surge],
        ["From the two hours before waking", number(found.prewaking_surge_mmhg, 0, True, "mmHg")],
    ]
    return table([], rows, "figures")


def hourly_figure(results: Results) -> Figure:
    found = results.day.ambulatory
    if not found:
        return plotting.blank(results.day.why_no("ambulatory") or "")
    clock = Clock.of(results)
    hours = (int(found.hourly["hour"].iloc[0]) + np.arange(HOURS)) % HOURS
    hourly = found.hourly.set_index("hour").reindex(hours)
    asleep, slots = _asleep_hours(results, clock)[hours], np.arange(HOURS)
    names = [f"{hour:02}:00" if clock.start else f"{hour} h" for hour in hours]
    limits = np.where(asleep[:, None], THRESHOLDS_MMHG["night"], THRESHOLDS_MMHG["day"])
    night = traces.boxes(slots[asleep, None] + [-0.5, 0.5], faded(SLEEP_COLOUR, 0.2))
    drawn: list[Trace] = [night | {"yaxis": "y3", "hoverinfo": "skip", "showlegend": False}]
    for place, limit in enumerate(limits.T if found.night_source else ()):
        steps = traces.curve(slots.astype(float), limit, GREY, dash="dash", shape="hvh")
        drawn.append(steps | {"name": "Limits", "hoverinfo": "skip", "showlegend": not place})
    said = [f"from {hour}, n = {n:.0f}" for hour, n in zip(names, hourly["readings"], strict=True)]
    ink = colour_of(results, "sbp_mmhg") if results.day.reading_source == "beats" else RED
    for name, column, colour, axis in (
        ("SBP", "sbp_mmhg", ink, "y"),
        ("DBP", "dbp_mmhg", faded(ink, 0.6), "y"),
        ("HR", "hr_bpm", GREEN, "y2"),
    ):
        line = traces.curve(slots.astype(float), hourly[column].to_numpy(float), colour, width=2)
        tip = {"text": said, "hovertemplate": name + " %{y:.0f} %{text}<extra></extra>"}
        drawn.append(line | tip | {"name": name, "yaxis": axis, "mode": "lines+markers"})
    ticks = {"tickvals": slots[::3].tolist(), "ticktext": names[::3]}
    return plotting.figure(
        drawn,
        xaxis=plotting.axis(range=[-0.5, HOURS - 0.5], zeroline=False, anchor="y2", **ticks),
        yaxis=plotting.axis("mmHg", domain=[0.36, 1]),
        yaxis2=plotting.axis("bpm", domain=[0, 0.25], nticks=3),
        yaxis3={"range": [0, 1], "visible": False},
        showlegend=True,
        dragmode=False,
    )


def _asleep_hours(results: Results, clock: Clock) -> np.ndarray:
    """For each hour of the day, whether most of what was recorded of it was sleep."""
    time_s, sleep = np.arange(0, results.duration_s, 60.0), results.day.sleep
    hour = ((time_s + clock.zero_s) // 3600 % HOURS).astype(int)
    return np.bincount(hour, inside(time_s, sleep.spans if sleep else ()) - 0.5, HOURS) > 0
