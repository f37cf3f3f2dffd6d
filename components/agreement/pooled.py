"""Agreement over a cohort, coloured by subject."""

from collections.abc import Callable, Sequence
from itertools import cycle

import numpy as np
from dash import html

from analysis.agreement.pooled import Pairs, Pooled, pool
from analysis.core.arrays import Floats
from analysis.core.measures import Measure
from components.agreement.case import differences_figure, identity_figure
from components.controls.widgets import number, swatch, table
from components.plots import traces
from components.plots.plotting import Figure, Trace, faded, text

MOST_DOTS = 4000
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#845ef7", "#94a300")
SYMBOLS = ("circle", "diamond", "square", "triangle-up", "x")
Subjects = Sequence[tuple[str, Pairs]]


def _clouds(subjects: Subjects, place: Callable[[Pairs], tuple[Floats, Floats]]) -> list[Trace]:
    drawn = []
    for i, (name, pairs) in enumerate(subjects):
        x, y = (v[:: len(v) * len(subjects) // MOST_DOTS + 1] for v in place(pairs))
        turn, colour = divmod(i, len(COLOURS))
        symbol = SYMBOLS[turn % len(SYMBOLS)]
        dots = traces.dots(x, y, faded(COLOURS[colour], 0.5), size=4, symbol=symbol)
        hover = f"{text(name)}<br>%{{x:.1f}}, %{{y:.1f}}<extra></extra>"
        drawn.append(dots | {"name": text(name), "hovertemplate": hover})
    return drawn


def bland_altman_figure(subjects: Subjects, pooled: Pooled, measure: Measure) -> Figure:
    def place(pairs: Pairs) -> tuple[Floats, Floats]:
        return (pairs.values + pairs.reference) / 2, pairs.errors

    means, errors = np.hstack([place(pairs) for _, pairs in subjects])
    return differences_figure(_clouds(subjects, place), means, errors, pooled, measure, "Sensor")


def scatter_figure(subjects: Subjects, measure: Measure) -> Figure:
    every = [values for _, pairs in subjects for values in (pairs.values, pairs.reference)]
    clouds = _clouds(subjects, lambda pairs: (pairs.reference, pairs.values))
    return identity_figure(clouds, every, measure, "Sensor")


def pooled_table(rows: dict[str, Pooled], measure: Measure) -> html.Table:
    decimals = measure.decimals + 1
    cells = [
        [
            name,
            number(each.mae, decimals),
            number(each.bias, decimals, signed=True),
            *(number(sd, decimals) for sd in (each.within_sd, each.between_sd, each.sd)),
            " to ".join(number(limit, decimals, signed=True) for limit in each.limits),
        ]
        for name, each in rows.items()
    ]
    head = [
        "Mean abs. error",
        "Bias",
        "SD within subjects",
        "Between",
        "In all",
        "Limits of agreement",
    ]
    return table([f"{measure.label}, {measure.unit}", *head], cells, "figures")


def subjects_table(subjects: Subjects, measure: Measure) -> html.Table:
    decimals, rows = measure.decimals + 1, []
    for (name, pairs), colour in zip(subjects, cycle(COLOURS)):
        own = pool([pairs.errors])
        figures = (number(own.mae, decimals), number(own.bias, decimals, signed=True))
        rows.append([[swatch(colour), name], f"{own.pairs:,}", *figures, number(own.sd, decimals)])
    return table(["Subject", "Beats", "Mean abs. error", "Bias", "SD"], rows, "figures")
