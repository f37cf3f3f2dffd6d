"""Where a case's beats lie among the features, as in Franklin et al. (2023), figure 5."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np

from analysis.core import Floats, Ints
from analysis.pipeline.results import Results
from analysis.state.classify import SMOOTHING_S, change_from
from analysis.state.distributions import Group, log_fold_change
from analysis.state.features import INPUTS
from analysis.state.quadrants import READINGS, UNCERTAIN, state_label
from analysis.state.state_runs import StateRuns
from components.plots import plotting, traces
from components.plots.plotting import Figure, Trace, axis, faded
from components.plots.ribbon import ink_colour
from components.state.selection import SELECTABLE, spans_of, timed_dots

MOST_POINTS = 700
DENSITY_POINTS = 80
NO_BEATS = "No good beat has a label of this kind."


def groupings(results: Results) -> dict[str, tuple[str, StateRuns]]:
    """The ways in which this case's beats are labelled, the most independent first."""
    every = {
        "labels": ("Labels", results.states.label_runs),
        "measured": (results.states.measured_title, results.states.measured_runs),
        "classifier": ("Classifier", results.states.runs),
    }
    return {key: each for key, each in every.items() if len(each[1]) or key == "classifier"}


def _title(name: str) -> str:
    return f"Δ{INPUTS[name].label} ({INPUTS[name].unit})"


def _read(results: Results) -> dict[str, Floats]:
    """Three of the model’s features, since more can't be drawn against each other."""
    changes, found = results.states.changes, results.states.classification
    names = [name for name in (found.model.features if found else changes) if name in changes]
    first = ("hr_bpm", "pat_ms", "mw_delay_ms", "run_off", "ppg_amplitude_pct")
    names.sort(key=lambda name: (*first, name).index(name))
    return {_title(name): changes[name] for name in names[:3]}


def _sbp_change(results: Results) -> tuple[str, Floats] | None:
    pressure = results.pressures.best
    if pressure is None or results.baseline is None:
        return None
    sbp = results.column(results.pressures.best_prefix + "sbp_mmhg")
    change = results.memo(change_from, results.baseline, results.time_s, sbp, SMOOTHING_S)
    title = "ΔSBP (mmHg)" if pressure.measured else "Estimated ΔSBP (mmHg)"
    return (title, change) if np.isfinite(change).any() else None


def _by_state(
    results: Results, runs: StateRuns, *needed: Floats
) -> Iterator[tuple[str, Ints, Floats]]:
    """Each state's share of an even sample of beats, and the spans that they stand for."""
    states = runs.beat_states
    beats = np.flatnonzero(results.usable & (states != "") & np.isfinite(needed).all(axis=0))
    beats = beats[:: len(beats) // MOST_POINTS + 1]
    spans = spans_of(results, beats)
    for state in (*READINGS, UNCERTAIN):
        if (own := states[beats] == state).any():
            yield state, beats[own], spans[own]


def _named(state: str, shown: bool = True) -> dict[str, Any]:
    return {"name": state_label(state), "legendgroup": state, "showlegend": shown}


def matrix_figure(results: Results, runs: StateRuns) -> Figure:
    """Every pair of the features and SBP. Drawn without WebGL, which not every desktop has."""
    columns = _read(results)
    groups = list(_by_state(results, runs, *columns.values())) if columns else []
    columns |= dict(filter(None, [_sbp_change(results)]))
    if len(columns) < 2 or not groups:
        return plotting.blank(
            "This takes two of HR, PAT, MW delay and SBP." if groups else NO_BEATS
        )
    titles, values, cells = list(columns), list(columns.values()), len(columns) - 1
    layout: dict[str, Any] = {}
    for i in range(cells):
        across = [i / cells + 0.015, (i + 1) / cells - 0.015]
        down = [1 - across[1], 1 - across[0]]
        layout[f"xaxis{i + 1}"] = axis(titles[i], domain=across, anchor=f"y{cells}")
        layout[f"yaxis{i + 1}"] = axis(titles[i + 1], domain=down, anchor="x")
    layout["xaxis"], layout["yaxis"] = layout.pop("xaxis1"), layout.pop("yaxis1")
    drawn = [
        timed_dots(values[i][beats], values[j][beats], spans, ink_colour(state))
        | {"xaxis": f"x{i + 1}", "yaxis": f"y{j}", **_named(state, (i, j) == (0, 1))}
        for i, j in combinations(range(len(values)), 2)
        for state, beats, spans in groups
    ]
    return plotting.figure(drawn, showlegend=True, **layout, **SELECTABLE)


def space_figure(results: Results, runs: StateRuns) -> Figure:
    """The three features; where a case has only two, SBP stands in."""
    columns = [*_read(results).items(), *filter(None, [_sbp_change(results)])][:3]
    if len(columns) < 3:
        return plotting.blank("This takes three of HR, PAT, MW delay and SBP.")
    titles, (x, y, z) = zip(*columns, strict=True)
    drawn = [
        timed_dots(x[beats], y[beats], spans, ink_colour(state), size=3, color=ink_colour(state))
        | {"type": "scatter3d", "z": z[beats].round(1).tolist(), **_named(state)}
        | {"hovertemplate": "%{x:.0f}, %{y:.0f}, %{z:.0f}"}
        for state, beats, spans in _by_state(results, runs, x, y, z)
    ]
    lines = {"gridcolor": "#868e96", "zerolinecolor": "#868e96", "showbackground": False}
    scene: dict[str, Any] = {
        f"{name}axis": {"title": {"text": title}, "nticks": 5, **lines}
        for name, title in zip("xyz", titles, strict=True)
    }
    scene |= {"aspectmode": "cube", "camera": {"eye": {"x": 1.5, "y": -1.6, "z": 0.7}}}
    if not drawn:
        return plotting.blank(NO_BEATS)
    return plotting.figure(drawn, scene=scene, showlegend=True, uirevision="space")


def _density(values: Floats, grid: Floats) -> Floats:
    """A Gaussian kernel estimate by Scott's rule, with its peak at 1."""
    width = max(float(values.std()) * len(values) ** -0.2, float(grid[1] - grid[0]))
    density = np.exp(-0.5 * np.square((grid[:, None] - values) / width)).sum(axis=1)
    return density / density.max()


def fold_change_figure(results: Results, runs: StateRuns) -> Figure:
    if "mw_delay_ms" in results.unavailable:
        return plotting.blank(f"No MW delay. {results.unavailable['mw_delay_ms']}")
    fold, sbp = log_fold_change(results.beat_table, results.memo), _sbp_change(results)
    if sbp is None:
        return plotting.blank("Needs a pressure: a reference, or a point under Calibrate.")
    if not np.isfinite(fold).any():
        return plotting.blank("The baseline’s MW delay is not above zero: it has no fold change.")
    groups = list(_by_state(results, runs, sbp[1], fold))
    if not groups:
        return plotting.blank(NO_BEATS)
    shown = np.concatenate([beats for _, beats, _ in groups])
    x_range, y_range = (
        traces.fitted_range([v[shown]], least, 0) for v, least in ((sbp[1], 20), (fold, 0.4))
    )
    x_grid, y_grid = np.linspace(*x_range, DENSITY_POINTS), np.linspace(*y_range, DENSITY_POINTS)
    drawn: list[Trace] = []
    for state, beats, spans in groups:
        colour = ink_colour(state)
        quiet = {"hoverinfo": "skip", "fillcolor": faded(colour, 0.2), **_named(state, False)}
        drawn += [
            timed_dots(sbp[1][beats], fold[beats], spans, colour) | _named(state),
            traces.curve(x_grid, _density(sbp[1][beats], x_grid), colour)
            | {"yaxis": "y2", "fill": "tozeroy", **quiet},
            traces.curve(_density(fold[beats], y_grid), y_grid, colour)
            | {"xaxis": "x2", "fill": "tozerox", **quiet},
        ]
    margin = {"domain": [0.86, 1], "visible": False, "fixedrange": True, "range": [0, 1.05]}
    return plotting.figure(
        drawn,
        xaxis=axis(sbp[0], domain=[0, 0.85], range=x_range),
        yaxis=axis("ln(MW delay / baseline)", domain=[0, 0.85], range=y_range),
        xaxis2=margin,
        yaxis2=margin,
        showlegend=True,
        **SELECTABLE,
    )


def run_groups(results: Results, runs: StateRuns, feature: str) -> list[Group]:
    if feature not in results.states.changes or not len(runs):
        return []
    values = np.where(results.usable, results.states.changes[feature], np.nan)
    medians, states = runs.medians(values[:, None])[:, 0], runs.beat_states
    spans = np.column_stack([runs.start_s, runs.end_s])
    return [
        Group(state, values[(states == state) & np.isfinite(values)], medians[own], spans[own])
        for state in READINGS
        if (own := (runs.state == state) & np.isfinite(medians)).any()
    ]
