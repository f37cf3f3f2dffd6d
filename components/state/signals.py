"""The waves behind a value: MW delay's channels and pulses, a beat's timing, and SpO2's line."""

from dataclasses import replace
from typing import Any

import numpy as np

from analysis.core import Floats, Role, Unavailable
from analysis.core.measures import BLUE, GREEN, RED, TEAL, VIOLET
from analysis.measures import mw_delay, spo2
from analysis.measures import pep_lvet as heart_sounds
from analysis.pipeline.results import Results
from analysis.table.monitor import monitor_trend
from components.agreement.case import cloud
from components.plots import plotting, traces
from components.plots.plotting import GREY, Figure, Trace, axis, note
from components.review.raw_strip import main_signals

NO_BEAT = "No beat here. Click on the timeline to move the cursor."
BEFORE_R_S, LEAST_AFTER_R_S = 0.15, 0.75
CHANNEL_SPACING = 2.2
# Up to each wavelength (nm), about the colour of its light; infrared is brown.
_LIGHT = {495: "#1c7ed6", 535: "#0ca678", 570: "#74b816", 620: "#f59f00", 750: "#e03131"}


def _light_colour(wavelength_nm: float) -> str:
    return next((colour for top, colour in _LIGHT.items() if wavelength_nm <= top), "#a0674b")


def mw_figure(results: Results, at_s: float) -> Figure:
    """Raises Unavailable, as the other figures here do, where there is nothing to draw."""
    beat = results.beat_at(at_s)
    window = mw_delay.window_at(results.sensor, at_s if beat is None else results.time_s[beat])
    time_s = window.time_s - window.time_s[0]
    levels = (-CHANNEL_SPACING * np.arange(len(window.channels))).tolist()
    wavelengths = [signal.wavelength_nm or 0.0 for signal in window.channels]
    drawn = [
        traces.curve(time_s, wave + level, _light_colour(nm)) | {"showlegend": False}
        for wave, level, nm in zip(window.waves, levels, wavelengths, strict=True)
    ]
    drawn += [
        traces.curve(time_s, pulse, colour, width=1.8) | {"yaxis": "y2", "name": name}
        for name, pulse, colour in (
            ("Arterial", window.arterial, RED),
            ("Capillary", window.capillary, VIOLET),
        )
    ]
    bare: dict[str, Any] = {"showgrid": False, "zeroline": False, "fixedrange": True}
    names = [f"{nm:g} nm" for nm in wavelengths]
    return plotting.figure(
        drawn,
        xaxis=axis("Time in the window (s); drag to zoom", anchor="y2"),
        yaxis=axis(domain=[0.45, 1], tickvals=levels, ticktext=names, **bare),
        yaxis2=axis(domain=[0, 0.37], showticklabels=False, **bare),
        showlegend=True,
        legend={"orientation": "h", "x": 0, "y": 0.41, "yanchor": "middle"},
        hovermode=False,
    )


def _unit_height(values: Floats) -> Floats:
    low, high = traces.fitted_range([values], trim_pct=0)
    return (values - low) / (high - low)


def timing_figure(results: Results, at_s: float) -> Figure:
    """One beat's ECG, SCG and PPG, with the intervals between their marks."""
    sensor, beat = results.sensor, results.beat_at(at_s)
    if not sensor.beats.from_ecg:
        raise Unavailable("Needs an ECG, with a PPG or a seismocardiogram on the same clock.")
    if beat is None:
        raise Unavailable(NO_BEAT)
    r_s = float(results.time_s[beat])
    pep, lvet, pat = (float(results.column(name)[beat]) for name in ("pep_ms", "lvet_ms", "pat_ms"))
    after_s = float(np.fmax(LEAST_AFTER_R_S, pat / 1000 + 0.3))
    signals = {signal.role: signal for signal in main_signals(sensor, r_s)}
    if scg := heart_sounds.scg_channel(sensor):
        time_s, samples = scg.between(r_s - 3, r_s + 3)
        if len(time_s):
            near = replace(scg, samples=samples, start_s=float(time_s[0]))
            signals[Role.SCG] = replace(near, samples=heart_sounds.vibration(near))
    colours = {Role.ECG: GREEN, Role.SCG: TEAL, Role.PPG: BLUE}
    roles = [role for role in colours if role in signals]
    drawn: list[Trace] = []
    for level, role in enumerate(roles):
        time_s, samples = signals[role].between(r_s - BEFORE_R_S, r_s + after_s)
        pulses = sensor.detections.pulses.get(signals[role].name)
        upright = _unit_height(-samples if pulses and pulses.inverted else samples)
        drawn.append(traces.curve(1000 * (time_s - r_s), upright - level - 1, colours[role]))
    marks = {"R": 0.0, "S1": pep, "S2": pep + lvet, "Upstroke": pat}
    intervals = {"PEP": (0.0, pep), "LVET": (pep, pep + lvet), "PAT": (0.0, pat), "PTT": (pep, pat)}
    intervals = {name: ends for name, ends in intervals.items() if np.isfinite(ends).all()}
    bottom = -len(roles) - 0.1 - 0.34 * len(intervals)
    labels: list[dict[str, Any]] = []
    for name, x in marks.items():
        if np.isfinite(x):
            drawn.append(traces.curve(np.full(2, x), np.array([bottom, 0]), GREY, dash="dot"))
            labels.append(note(name, x, 0.28 * (name == "Upstroke") + 0.12, xref="x", yref="y"))
    for i, (name, (start, end)) in enumerate(intervals.items()):
        y = -len(roles) - 0.34 * (i + 0.5)
        drawn.append(traces.curve(np.array([start, end]), np.full(2, y), GREY, width=5))
        words = f" <b>{name}</b> {end - start:.0f} ms"
        last_ms = float(np.nanmax(list(marks.values())))
        labels.append(note(words, last_ms, y, xref="x", yref="y", xanchor="left"))
    bare: dict[str, Any] = {"showgrid": False, "zeroline": False, "fixedrange": True}
    levels, names = [-level - 0.5 for level in range(len(roles))], [r.upper() for r in roles]
    return plotting.figure(
        drawn,
        xaxis=axis("Time from the R peak (ms)", **bare),
        yaxis=axis(tickvals=levels, ticktext=names, range=[bottom, 0.6], **bare),
        annotations=labels,
        hovermode=False,
    )


def oximetry_of(results: Results) -> spo2.Oximetry:
    return spo2.oximetry(
        results.sensor, results.edits.spo2_points, results.beat_table.included, results.memo
    )


def spo2_figure(results: Results) -> Figure:
    found, drawn = oximetry_of(results), []
    if reference := monitor_trend(results.beat_table, "spo2_pct"):
        monitored = reference.nearest(results.time_s)
        both = np.isfinite(found.ratio + monitored)
        drawn.append(cloud(found.ratio[both], monitored[both], GREY) | {"name": "Reference"})
    ends = np.array(traces.fitted_range([found.ratio, found.point_ratios], 0.15))
    usual = spo2.USUAL_INTERCEPT + spo2.USUAL_SLOPE * ends
    drawn.append(traces.curve(ends, usual, GREY, dash="dash") | {"name": "Uncalibrated"})
    if found.points:
        fitted = traces.curve(ends, found.intercept + found.slope * ends, BLUE, width=2)
        known = traces.dots(found.point_ratios, [p.spo2_pct for p in found.points], BLUE, size=10)
        drawn += [fitted | {"name": "Fitted"}, known | {"name": "Points"}]
    return plotting.figure(
        drawn, xaxis=axis("Ratio of ratios, R"), yaxis=axis("SpO2 (%)"), showlegend=True
    )
