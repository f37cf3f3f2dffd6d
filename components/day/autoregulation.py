"""Autoregulation: the transfer function's spectra and bands, and the index against pressure."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from dash import html

from analysis.core.measures import TEAL
from analysis.day.correlation_index import CorrelationIndex
from analysis.day.transfer import BANDS_HZ, Transfer
from components.controls.widgets import number, table
from components.day.lanes import FLOW_COLOURS
from components.plots import plotting, traces
from components.plots.panels import Panel, panels_figure
from components.plots.plotting import GREY, Figure, faded, text


def spectra_figure(found: Transfer) -> Figure:
    """Gain and phase are solid only where the coherence lets them count."""
    hertz, limit = found.frequency_hz, found.critical_coherence
    coherent, highest_hz = found.coherence >= limit, BANDS_HZ["hf"][1]
    parts: list[tuple[str, str, np.ndarray, dict[str, Any]]] = [
        ("Gain", found.gain_unit, found.gain, {"rangemode": "tozero"}),
        ("Phase", "°", found.phase_deg, {"range": [-185, 185], "dtick": 90}),
        ("Coherence", "", found.coherence, {"range": [0, 1]}),
    ]
    tip = {"hovertemplate": "%{y:.3g} at %{x:.3f} Hz<extra></extra>"}
    edges_hz = sorted({edge for band in BANDS_HZ.values() for edge in band})
    panels, x_axis = [], {"range": [0, highest_hz], "tickvals": edges_hz[1:]}
    for title, unit, values, y_axis in parts:
        solid = traces.curve(hertz, np.where(coherent, values, np.nan), TEAL, width=2)
        own = [
            traces.curve(hertz, values, faded(GREY, 0.6)) | tip,
            solid | tip | {"mode": "lines+markers", "marker": {"size": 4}},
        ]
        if values is found.coherence:
            level = traces.curve(np.array([0, highest_hz]), np.full(2, limit), GREY, dash="dash")
            own.append(level | {"hovertemplate": "Critical coherence %{y:.2f}<extra></extra>"})
        panels.append(Panel(title, unit, own, x_axis, y_axis))
    return panels_figure(panels, 3, "Hz; the lines part VLF, LF and HF")


def bands_table(found: Transfer) -> html.Table:
    rows = [
        [
            f"{name.upper()}, {BANDS_HZ[name][0]:g}–{BANDS_HZ[name][1]:g} Hz",
            number(band.gain, 3),
            number(band.phase_deg, 1),
            number(band.coherence, 3),
            number(band.coherent_pct, 0, unit="%"),
        ]
        for name, band in found.bands.items()
    ]
    head = ["Band", f"Gain, {found.gain_unit}", "Phase, °", "Coherence", "Coherent share of band"]
    return table(head, rows, "figures")


def binned_figure(indices: Sequence[CorrelationIndex]) -> Figure:
    """The mean and quartiles in each 5 mmHg."""
    drawn = []
    for place, index in enumerate(indices):
        bins = index.binned()
        drawn.append(
            {
                "x": bins["map_mmhg"].tolist(),
                "y": bins["mean"].tolist(),
                "error_y": {
                    "array": (bins["upper_quartile"] - bins["mean"]).tolist(),
                    "arrayminus": (bins["mean"] - bins["lower_quartile"]).tolist(),
                    "thickness": 1,
                },
                "customdata": (bins["duration_s"] / 60).tolist(),
                "name": text(f"{index.name}: {index.trend.source}"),
                "mode": "lines+markers",
                "line": {"color": FLOW_COLOURS[place % 2]},
                "hovertemplate": "%{y:.2f} at %{x} mmHg, over %{customdata:.0f} min<extra></extra>",
            }
        )
    if not any(trace["x"] for trace in drawn):
        return plotting.blank("No level of pressure was held for five minutes.")
    title = ", ".join(dict.fromkeys(index.name for index in indices))
    return plotting.figure(
        drawn,
        xaxis=plotting.axis("MAP, mmHg"),
        yaxis=plotting.axis(title, range=[-1, 1]),
        showlegend=len(drawn) > 1,
        dragmode=False,
    )
