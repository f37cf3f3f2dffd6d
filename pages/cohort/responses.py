"""The Cohort page's mean response around the events of one name."""

from collections import Counter
from functools import partial
from typing import Any

from dash import Input, Output, callback, html

from analysis.cohort.courses import Courses, mean_response
from analysis.cohort.paired import compare, phase_names, real_if_any
from analysis.cohort.summary import CaseRow
from analysis.cohort.table import cautions, matching, measures_in
from analysis.core import InputError
from analysis.protocol.phases import BASELINE, same_name, usual_reference
from components.cohort import ACROSS, MOST_PEOPLE_DRAWN, THINNED, response_figure
from components.controls.widgets import alert, empty_state, hint, panel, row, select
from components.plots.plotting import graph
from pages.cohort import cases
from pages.cohort.table import measure_picker, search_box, shown_measures
from pages.shared.context import current_workspace
from pages.shared.view_controls import keep_in_url
from workspace.cases.cohort import Member, members

EVENT, AGAINST, SEARCH, MEASURES = CHOICES = tuple(
    f"responses-{name}" for name in ("event", "against", "search", "measures")
)
BODY = "responses-body"
BEFORE = "-"
USUAL = ("map_mmhg", "ref_map_mmhg", "hr_bpm", "ppg_amplitude_pct")
MOST_PANELS = 6
KEY = (
    "Grey lines are people, each the mean of their own events. The band is the 95% interval of the "
    "mean, which is drawn for as long as two thirds of them have values."
)


def _courses(cohort: list[Member]) -> dict[CaseRow, Courses]:
    return {each.entry: each.courses or {} for each in cohort}


@partial(cases.with_cohort, parts=("summary", "courses"))
def layout(cohort: list[Member], query: cases.Query) -> Any:
    courses = _courses(cohort)
    counts = Counter(name for own in courses.values() for name, found in own.items() if found)
    if not counts:
        return empty_state("No events", "No case has an event with beats around it.")
    names = {name: f"{name} ({number})" for name, number in counts.most_common(200)}
    phases = list(phase_names(courses))
    rest = usual_reference(phases)
    usual = next((name for name in names if name != same_name(rest)), next(iter(names)))
    event = query["event"] if query.get("event") in names else usual
    origins = {
        BEFORE: "The 30 s before",
        BASELINE: "Each case’s baseline",
        **{name: f"The last ‘{name}’ before it" for name in phases},
    }
    against = rest if event in map(same_name, phases) and event != same_name(rest) else BEFORE
    against = query["against"] if query.get("against") in origins else against
    followed = {column for own in courses.values() for found in own.values() for column in found}
    offered = {n: c for n, c in measures_in(list(courses), False).items() if n in followed}
    controls = row(
        select(EVENT, names, event, label="Event or phase", w=200),
        select(AGAINST, origins, against, label="Change from", w=220),
        search_box(SEARCH, query),
        measure_picker(MEASURES, offered, query, USUAL),
        className="fields",
    )
    return panel(controls, html.Div(id=BODY, className="stack"))


for _control in CHOICES:
    keep_in_url(_control, _control.removeprefix("responses-"))


@callback(Output(BODY, "children"), *(Input(id, "value") for id in CHOICES))
def draw(event: str, against: str, search: str | None, listed: list[str]) -> Any:
    courses = _courses(members(current_workspace()))
    found, left_out = real_if_any(
        [e for e in matching(courses, search or "") if event in courses[e]]
    )
    try:
        comparison = None if against == BEFORE else compare(found, event, against)
    except InputError as error:
        return alert(f"{error} For a moment, choose the change from the 30 s before.")
    measures = shown_measures(measures_in(found, False), listed, USUAL)
    own = {entry: courses[entry] for entry in found}
    responses = [
        (name, column, mean_response(own, event, name, comparison))
        for name, column in list(measures.items())[:MOST_PANELS]
    ]
    if not any(response.names for *_, response in responses):
        return alert("No case has values both after it and in what the change is from.")
    height = f"max({260 * -(-len(responses) // ACROSS)}px, 55vh)"
    said = (*left_out, *(comparison.left_out if comparison else ()), KEY)
    if any(len(each.names) >= MOST_PEOPLE_DRAWN for *_, each in responses):
        said += (THINNED,)
    return [
        *map(alert, cautions(found, measures)),
        graph(shown=response_figure(responses), height=height),
        hint(" ".join(said)),
    ]
