"""A small picture of a channel."""

from urllib.parse import quote

import numpy as np
from dash import html

from analysis.core import Series, Signal
from components.plots import traces
from components.plots.plotting import GREY
from components.review.raw_strip import ROLE_COLOURS

WIDTH, HEIGHT = 180, 30
SHOWN_S = 6.0
LEAST_SAMPLES = 150
PLACES = (0.5, 0.25, 0.75, 0.1, 0.9)


def preview(channel: Signal | Series) -> html.Img:
    """A few seconds of a waveform, from wherever it has some; the whole of a series."""
    if isinstance(channel, Series):
        some = slice(None, None, len(channel.values) // (2 * WIDTH) + 1)
        time_s, values = channel.time_s[some], channel.values[some]
    else:
        width_s = max(SHOWN_S, LEAST_SAMPLES / channel.rate_hz)
        for place in PLACES:
            start_s = channel.start_s + place * max(channel.duration_s - width_s, 0)
            time_s, values = traces.waveform(channel, (start_s, start_s + width_s), WIDTH)
            if len(np.unique(values[np.isfinite(values)])) > 1:
                break
    known, path = np.isfinite(values), ""
    if known.any():
        x = (time_s[known] - time_s[0]) / max(np.ptp(time_s), 1e-9) * (WIDTH - 4) + 2
        low, high = traces.fitted_range([values], trim_pct=0)
        y = HEIGHT * (high - values[known].astype(float)) / max(high - low, 1e-30)
        pens = np.where(np.diff(np.flatnonzero(known), prepend=-2) > 1, "M", "L")
        path = (
            "".join(f"{pen}{a:.1f} {b:.1f}" for pen, a, b in zip(pens, x, y, strict=True)) + "h0.1"
        )
    stroke = f"fill='none' stroke='{ROLE_COLOURS.get(channel.role, GREY)}' stroke-linecap='round'"
    svg = (
        f"<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {WIDTH} {HEIGHT}'><path d='{path}' "
        f"{stroke}/></svg>"
    )
    return html.Img(
        src="data:image/svg+xml," + quote(svg),
        width=WIDTH,
        height=HEIGHT,
        alt=f"Preview of {channel.name}",
    )
