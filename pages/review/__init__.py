"""The Review page: the story, linked lanes with one cursor, the raw strip, and a panel beside.

It is laid out with its plots and words in place, and its callbacks only follow changes.
"""

from collections.abc import Mapping
from typing import Any

from dash import Input, Output, State, callback, dcc, html, set_props

from analysis.findings.episodes import episode_key
from analysis.findings.story import headline
from components.controls.notes import notes_list
from components.controls.widgets import alert, button, mark, row, switcher
from components.plots.plotting import Figure, graph
from components.plots.timeline import Gestures
from components.review import cursor_panel, raw_strip
from components.review.lanes import chosen_lanes, overview_figure, review_figure
from components.review.quadrant_map import quadrant_figure
from components.review.story import figure_tiles, findings_list, story_list
from pages.review import cleaning, cuffless, episodes, lane_choice, limit_choice
from pages.review.episodes import EPISODE, EPISODES
from pages.review.ids import DRAWN, SIDE
from pages.review.lane_choice import CHOSEN
from pages.shared.context import CASE, CURSOR, SPAN, CaseRef, OpenCase, Page, open_case
from pages.shared.view_controls import toolbar
from pages.shared.view_controls import view_controls as view_controls

OVERVIEW, LANES, STRIP, LEGEND = "overview", "lanes", "strip", "strip-legend"
STORY, FIGURES, OFFER, FINDINGS = "story", "figures", "offer", "findings"
VALUES, STATE, MAP, WHY = "values", "state", "map", "why"


def layout(opened: OpenCase, query: Mapping[str, str]) -> html.Div:
    (span, at_s), listed = opened.view_in(query), lane_choice.remembered(query)
    first = opened.results.story[0]
    key = query.get(EPISODE) or episode_key(first.topic, first.start_s)
    overview, story, figures, offer, findings, sides, stops = _of_the_case(opened)
    values, state, quadrants, why = _at_the_cursor(opened, at_s, listed)
    strip, legend = _strip(opened, at_s)
    tools = button("Limits", limit_choice.OPEN), lane_choice.picker(listed)
    lanes = _lanes(opened, span, listed)
    least = {"--least": f"{lanes['layout']['meta']['timeline']['least_px']}px"}
    raw = [
        row(cleaning.beat_tools(), html.Span(legend, id=LEGEND), className="spread toolbar"),
        html.Div(graph(STRIP, strip), className="strip"),
    ]
    plots = [
        html.Div(story, id=STORY),
        toolbar(cleaning.span_tools(), *tools),
        graph(OVERVIEW, overview, height=28),
        html.Div(graph(LANES, lanes), className="grow", style=least),
        html.Div(raw, hidden=not strip["data"]),
    ]
    at_cursor = [
        html.Div(values, id=VALUES),
        html.H2(state, id=STATE, className="ruled"),
        html.Div(graph(MAP, quadrants), className="map", hidden=not quadrants["data"]),
        html.Div(why, id=WHY),
        html.Div(offer, id=OFFER),
    ]
    side = switcher(SIDE, {"cursor": "", EPISODE: ""}, EPISODE if EPISODE in query else None)
    side.data, side.fullWidth = sides, True
    listed_and_card = [
        html.Div(findings, id=FINDINGS, className="findings", tabIndex=0),
        *episodes.panel(opened, key if EPISODE in query else None),
    ]
    beside = [
        html.Div(figures, id=FIGURES, className="key-figures"),
        side,
        html.Div(at_cursor, className="panel panel-cursor"),
        html.Div(listed_and_card, className="panel panel-episode"),
    ]
    return html.Div(
        [
            html.Section(plots, className="card plots"),
            html.Aside(beside, className="card"),
            dcc.Store(id=DRAWN, data=opened.ref),
            dcc.Store(id=EPISODES, data=stops),
            dcc.Store(id=EPISODE, data=key),
            dcc.Store(id=cleaning.GESTURE),
            cleaning.reason_dialog(),
            limit_choice.limits_dialog(),
        ],
        className="review",
    )


PAGE = Page("review", "Review", layout)


def _lanes(opened: OpenCase, span: list[float] | None, listed: str) -> Figure:
    results, gestures = opened.results, Gestures(cleaning.GESTURE, cleaning.SPAN_TOOL)
    return review_figure(results, chosen_lanes(results, listed), opened.span(span), gestures)


def _strip(opened: OpenCase, at_s: float) -> tuple[Figure, Any]:
    gestures = Gestures(cleaning.GESTURE, cleaning.BEAT_TOOL)
    figure = raw_strip.strip_figure(opened.results, at_s, gestures)
    return figure, mark("Key", raw_strip.legend(opened.results))


def _of_the_case(opened: OpenCase) -> tuple[Any, ...]:
    results, clock, stops = opened.results, opened.clock, episodes.stops(opened)
    listed = [
        html.Div(findings_list(results, episodes.episodes_of(opened), clock)),
        html.Div(notes_list(opened.case.notes, clock)),
        *map(alert, results.warnings),
    ]
    sides = {"cursor": "Cursor", EPISODE: "Findings ⚠" if results.warnings else "Findings"}
    return (
        overview_figure(results),
        story_list(headline(results.story)),
        figure_tiles(results),
        cuffless.offer(results),
        listed,
        [{"value": value, "label": label} for value, label in sides.items()],
        stops,
    )


def _at_the_cursor(opened: OpenCase, at_s: float, listed: str) -> tuple[Any, ...]:
    results = opened.results
    values = cursor_panel.values_table(results, at_s, chosen_lanes(results, listed))
    return (
        [html.Div(values), cleaning.overruling(results, at_s)],
        cursor_panel.state_heading(results, at_s),
        quadrant_figure(results, at_s),
        cursor_panel.explanation_at(results, at_s, cursor_panel.MOST_REASONS),
    )


@callback(
    Output(LANES, "figure"),
    Input(CASE, "data"),
    Input(SPAN, "data"),
    Input(CHOSEN, "data"),
    State(DRAWN, "data"),
    prevent_initial_call=True,
)
def draw_lanes(ref: CaseRef, span: list[float] | None, listed: str, drawn: CaseRef) -> Figure:
    if ref != drawn:
        set_props(DRAWN, {"data": ref})
    return _lanes(open_case(ref), span, listed)


@callback(
    Output(OVERVIEW, "figure"),
    *(Output(each, "children") for each in (STORY, FIGURES, OFFER, FINDINGS)),
    Output(SIDE, "data"),
    Output(EPISODES, "data"),
    Input(DRAWN, "data"),
    prevent_initial_call=True,
)
def draw_case(ref: CaseRef) -> tuple[Any, ...]:
    return _of_the_case(open_case(ref))


@callback(
    Output(STRIP, "figure"),
    *(Output(each, "children") for each in (LEGEND, VALUES, STATE)),
    Output(MAP, "figure"),
    Output(WHY, "children"),
    Input(DRAWN, "data"),
    Input(CURSOR, "data"),
    Input(CHOSEN, "data"),
    prevent_initial_call=True,
)
def draw_at_the_cursor(ref: CaseRef, at_s: float, listed: str) -> tuple[Any, ...]:
    opened = open_case(ref)
    return *_strip(opened, at_s), *_at_the_cursor(opened, at_s, listed)
