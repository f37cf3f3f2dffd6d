"""SVA by each route, what it says of stiffness at rest, and its course over visits."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from dash import html

from analysis.contour.stiffness import GROUP_MEANS_PCT, Rest
from analysis.contour.sva import ROUTES
from analysis.core import MEASURES, Span, Unavailable
from analysis.core.measures import BLUE, GREEN, RED, TEAL
from analysis.core.trends import median
from analysis.pipeline.results import Results
from analysis.sharing.dossier import Visit
from components.controls.widgets import hint, number, swatch, table
from components.model_card import origin_badge
from components.plots import plotting, traces
from components.plots.clock import Clock
from components.plots.panels import Panel, panels_figure
from components.plots.plotting import GREY, Figure, axis, colour_key, faded, named_places, note
from components.plots.timeline import Lane, timeline_figure
from components.review.lanes import measure_lane

ESTIMATE = (
    "An estimate from SVA by Qiu’s line (r = −0.79 in their subjects), not a measurement: one "
    "point of SVA is 0.4 m/s, and the routes differ by several."
)
AT_EACH_VISIT = "Medians of each baseline. SVA falls as HR rises, so compare like with like."
GROUP_LIMITS = (
    "These are means of small groups (Qiu et al. 2024), and individuals overlap. SVA also falls "
    "with a faster heart and further from the aorta, and depends on the route. Lying near a mean "
    "is not a diagnosis."
)


def routes_figure(results: Results, span: Span) -> Figure:
    routes = [name for name in ROUTES if name in results.sources]
    lane = Lane.missing("SVA", results.unavailable.get("sva_pct", ""))
    if routes:
        time_s, drawn = results.time_s, []
        for name in reversed(routes):
            measure = MEASURES[name]
            colour = faded(measure.colour, 1 if name == results.contours.sva.chosen else 0.5)
            tip = traces.readout(measure)
            drawn.append(traces.line(time_s, results.column(name), span, colour, tip))
        shown = [results.column(name)[traces.visible(time_s, span)] for name in routes]
        words = f"In use: {results.sources.get('sva_pct', 'none')}"
        key = colour_key({ROUTES[name]: MEASURES[name].colour for name in routes})
        lane = Lane("SVA", "%", drawn, traces.fitted_range(shown, 8), TEAL, 2, words, key=key)
    return timeline_figure([lane, measure_lane(results, "hr_bpm", span)], span, results)


def routes_table(results: Results) -> html.Table:
    rows, used, routes = [], results.column("sva_pct"), results.contours.sva.routes
    for name, label in ROUTES.items():
        values, chosen = results.column(name), name == results.contours.sva.chosen
        words = f"From {routes[name].wave}" if name in results.sources else ""
        title = [
            swatch(MEASURES[name].colour),
            html.B(f"{label} (in use)") if chosen else label,
            hint(words or results.unavailable[name]),
        ]
        figures = ["–"] * 3
        if name in results.sources:
            apart = "" if chosen else number(median(values - used), 1, signed=True)
            figures = [
                number(results.beat_table.baseline_value(name)),
                apart,
                f"{np.isfinite(values).mean():.0%}",
            ]
        rows.append([title, *figures])
    return table(
        ["Route", "At rest, %", "Median difference, all beats", "Beats covered"], rows, "figures"
    )


def at_rest(results: Results) -> list[Any]:
    rest = results.contours.rest
    if isinstance(rest, str):
        return [hint(rest)]
    facts = {
        "SVA": number(rest.sva_pct, unit="%"),
        "Estimated cfPWV": number(rest.cfpwv_m_s, unit="m/s"),
    }
    tiles = [html.Div([html.B(value), hint(name)]) for name, value in facts.items()]
    when = f"Medians of the baseline, {Clock.of(results).span_label(*rest.span)}"
    when += f", at {rest.hr_bpm:.0f} bpm."
    return [html.Div(tiles, className="tiles"), hint(when), hint(rest.refusal or ESTIMATE)]


def groups_figure(results: Results) -> Figure:
    """The subject's SVA at rest, on one line with the paper's group means."""
    rest, means = results.contours.rest, list(GROUP_MEANS_PCT.values())
    own = [] if isinstance(rest, str) else [rest.sva_pct]
    reach = np.array([min([*means, *own]) - 6.5, max([*means, *own]) + 4.5])
    drawn = [traces.curve(reach, np.zeros(2), GREY, width=1)]
    drawn.append(traces.dots(means, [0] * len(means), GREY, size=11, symbol="diamond"))
    below = {"xref": "x", "yref": "y", "yanchor": "top", "font": {"size": 10}}
    labels = [
        note(f"{name.replace(' ', '<br>')}<br>{mean:.1f}", mean, -0.2, xshift=shift, **below)
        for shift, (name, mean) in zip((0, 12, -24), GROUP_MEANS_PCT.items(), strict=True)
    ]
    for value in own:
        drawn.append(traces.dots([value], [0.22], TEAL, size=15, symbol="triangle-down"))
        above = {"xref": "x", "yref": "y", "yanchor": "bottom", "font": {"color": TEAL}}
        labels.append(note(f"<b>This case {value:.1f}</b>", value, 0.45, **above))
    return plotting.figure(
        drawn,
        xaxis=axis("SVA (%)", range=reach.tolist(), fixedrange=True, showgrid=False),
        yaxis=axis(range=[-1.6, 1.1], fixedrange=True, showticklabels=False, showgrid=False),
        annotations=labels,
        hovermode=False,
    )


def coronary_words(results: Results) -> list[Any]:
    model, rest = results.coronary_model, results.contours.rest
    if model is None:
        return []
    try:
        if isinstance(rest, str):
            raise Unavailable(rest)
        chance = model.probability(rest)
    except Unavailable as reason:
        return [hint(str(reason))]
    words = f"Likeness to the model’s coronary patients: {chance:.0%} "
    scores = "".join(
        f" On held-out subjects its {name} is {value:.2f}."
        for evaluation in model.card.evaluations[:1]
        for name, value in evaluation.scores.items()
    )
    return [
        html.P([words, origin_badge(model.card)], className="sentence"),
        hint(f"50% is no nearer to either group. It is not this person’s risk.{scores}"),
    ]


def visits_table(visits: Sequence[Visit], named: Callable[[Visit], Any]) -> html.Table:
    rows = []
    for visit in visits:
        if isinstance(rest := visit.rest, str):
            rows.append([[named(visit), hint(rest)], visit.date, *["–"] * 5])
            continue
        name = [named(visit), hint(rest.refusal) if rest.refusal else None]
        stiffness = [number(rest.sva_pct), number(rest.cfpwv_m_s)]
        vitals = [f"{number(rest.sbp_mmhg, 0)}/{number(rest.dbp_mmhg, 0)}", number(rest.hr_bpm, 0)]
        rows.append([name, visit.date, ROUTES[rest.route], *stiffness, *vitals])
    head = ["Case", "Date", "Route", "SVA, %", "Est. cfPWV, m/s", "BP, mmHg"]
    return table([*head, "HR, bpm"], rows, "figures")


def visits_cautions(visits: Sequence[Visit]) -> list[str]:
    simulated = sum(visit.simulated for visit in visits)
    mixed = len({visit.rest.route for visit in visits if isinstance(visit.rest, Rest)}) > 1
    said = [f"Simulated: {simulated} of these {len(visits)} cases, not from people."]
    routes = ["SVA came by different routes, which alone can move it several points."]
    return (said if simulated else []) + (routes if mixed else [])


def visits_figure(visits: Sequence[Visit]) -> Figure:
    """In order, evenly spaced, since several may share a day."""
    visits = [visit for visit in visits if isinstance(visit.rest, Rest)]
    if not visits:
        return plotting.blank("No visit has resting values.")
    measures = {
        ("SVA", "%"): (TEAL, 6, ["sva_pct"]),
        ("Est. cfPWV", "m/s"): (BLUE, 2, ["cfpwv_m_s"]),
        ("BP", "mmHg"): (RED, 30, ["sbp_mmhg", "dbp_mmhg"]),
        ("HR", "bpm"): (GREEN, 15, ["hr_bpm"]),
    }
    panels, places = [], list(range(len(visits)))
    ticks = [f"{visit.date}<br>{plotting.text(visit.name[:16])}" for visit in visits]
    joined = {"mode": "lines+markers", "hovertemplate": "%{y:.1f}<extra></extra>"}
    for (title, unit), (colour, least, names) in measures.items():
        series = [np.array([getattr(visit.rest, name) for visit in visits]) for name in names]
        drawn = [traces.dots(places, values, colour, size=9) | joined for values in series]
        y_axis = {"range": traces.fitted_range(series, least, 0), "nticks": 4}
        panels.append(Panel(title, unit, drawn, named_places(ticks), y_axis))
    return panels_figure(panels, 2)
