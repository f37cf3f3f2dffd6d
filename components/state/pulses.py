"""The baseline's optical pulse under the present one: what the shape features are read from."""

from urllib.parse import quote

import numpy as np
from dash import html

from analysis.core import Floats, Span
from analysis.core.measures import BLUE
from analysis.pipeline.results import Results
from analysis.pressure.pulse_shape import FEATURE_GROUPS, typical_pulse
from analysis.table.streams import optical_wave
from components.plots import plotting, traces
from components.plots.plotting import GREY, Figure, axis

LEAST_S = 30.0
COLOURS = {"Baseline": GREY, "Here": BLUE}


def _pulses(results: Results, span: Span) -> dict[str, tuple[Floats, Floats]]:
    """Empty unless the model reads the shape, and both have good pulses."""
    found, wave = results.states.classification, optical_wave(results.sensor)
    if not (
        found and wave and results.baseline and FEATURE_GROUPS.keys() & set(found.model.features)
    ):
        return {}
    margin_s = max(LEAST_S - (span[1] - span[0]), 0) / 2
    spans = results.baseline, (span[0] - margin_s, span[1] + margin_s)
    rest, here = (typical_pulse(wave.signal, wave.pulses, each) for each in spans)
    return dict(zip(COLOURS, (rest, here), strict=True)) if rest and here else {}


def pulses_figure(results: Results, span: Span) -> Figure | None:
    if not (pulses := _pulses(results, span)):
        return None
    drawn = [
        traces.curve(1000 * time_s, 100 * height, COLOURS[name], width=2) | {"name": name}
        for name, (time_s, height) in pulses.items()
    ]
    return plotting.figure(
        drawn,
        xaxis=axis("From the steepest rise (ms)", fixedrange=True),
        yaxis=axis("PPG (% of height)", fixedrange=True),
        showlegend=True,
        legend={"x": 1, "y": 1, "xanchor": "right", "yanchor": "top"},
    )


def pulse_thumbnail(results: Results, span: Span) -> html.Figure | None:
    """Small enough to stand beside the bars, and to be sent at each move of the cursor."""
    if not (pulses := _pulses(results, span)):
        return None
    first_s = min(time_s[0] for time_s, _ in pulses.values())
    length_s = max(time_s[-1] for time_s, _ in pulses.values()) - first_s
    lines = ""
    for name, (time_s, height) in pulses.items():
        points = np.column_stack([2 + 86 * (time_s - first_s) / length_s, 56 - 54 * height])
        listed = " ".join(f"{x:.1f},{y:.1f}" for x, y in points[::2])
        lines += (
            f'<polyline points="{listed}" fill="none" stroke="{COLOURS[name]}" stroke-width="2"/>'
        )
    picture = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 90 64">{lines}</svg>'
    inks = {name: f"color-mix(in srgb, {each} 60%, var(--text))" for name, each in COLOURS.items()}
    key = [html.Span(name.lower(), style={"color": ink}) for name, ink in inks.items()]
    words = "The PPG’s pulse here, over that of the baseline"
    image = html.Img(src=f"data:image/svg+xml,{quote(picture)}", alt=words, title=words)
    return html.Figure([image, html.Figcaption([key[0], " · ", key[1]])], className="pulses")
