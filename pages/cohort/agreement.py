"""The Cohort page's agreement tab: the sensor against its references, over many subjects."""

from typing import Any

from dash import Input, Output, callback, html

from analysis.agreement.pooled import Pairs, pool_with_baselines
from analysis.core.measures import MEASURES
from analysis.core.wording import count
from components.agreement import pooled as pooled_agreement
from components.controls.widgets import card, columns, empty_state, hint, switcher, with_side
from components.plots.plotting import graph
from pages.cohort import cases
from pages.shared.view_controls import keep_in_url
from workspace.cases.cohort import Member

MEASURE, BODY = "pooled-measure", "pooled"
METHOD = (
    "Limits are for repeated measures (Bland and Altman 2007): they add the spread between "
    "subjects "
    "to that within them. Beats used to calibrate are left out. A validation takes 85 subjects "
    "(ISO 81060-2) or 45 (IEEE 1708), under the standard’s own protocol."
)


def _pairs(member: Member) -> dict[str, Pairs]:
    return member.digest.pairs if member.digest else {}


def _unfit(member: Member) -> str:
    if member.digest is None or member.digest.problem:
        return "it can't be analysed"
    if not member.digest.aligned:
        return "its reference is not confidently aligned"
    return "" if member.digest.pairs else "no measure has a reference"


@cases.with_cohort
def layout(cohort: list[Member], query: cases.Query) -> Any:
    compared = {column for each in cohort for column in _pairs(each)}
    labels = {name: measure.label for name, measure in MEASURES.items() if name in compared}
    if not labels:
        return empty_state(
            "Nothing to pool",
            "No case has a measure with a reference. Add a reference under a case’s Files page.",
        )
    asked = next((name for name in (query.get("measure"), "sbp_mmhg") if name in labels), None)
    side = [
        card("Measure", switcher(MEASURE, labels, asked)),
        card("Cases", cases.case_picker(cohort, query, _unfit)),
    ]
    return with_side(html.Div(id=BODY, className="stack"), html.Div(side, className="stack"))


keep_in_url(MEASURE, "measure")


@callback(Output(BODY, "children"), Input(MEASURE, "value"), Input(cases.PICKED, "value"))
def draw(column: str, ids: list[str]) -> Any:
    measure = MEASURES[column]
    cohort = [each for each in cases.picked(ids) if column in _pairs(each)]
    if not cohort:
        return card(
            "Nothing to pool", hint(f"Tick a case that has a reference for {measure.label}.")
        )
    subjects = [
        (own[0].subject_name, Pairs.joined([_pairs(each)[column] for each in own]))
        for own in cases.by_subject(cohort)
    ]
    rows = pool_with_baselines([pairs for _, pairs in subjects])
    pooled = rows["Sensor"]
    title = (
        f"{measure.label}: {count(pooled.pairs, 'beat')} from {count(pooled.subjects, 'subject')} "
        f"in {count(len(cohort), 'case')}"
    )
    plots = {
        "Bland–Altman": pooled_agreement.bland_altman_figure(subjects, pooled, measure),
        "Sensor against reference": pooled_agreement.scatter_figure(subjects, measure),
    }
    return [
        cases.simulation_notice(cohort),
        card(title, pooled_agreement.pooled_table(rows, measure), hint(METHOD)),
        columns(
            *[
                card(name, graph(shown=each, height="max(260px, 34vh)"))
                for name, each in plots.items()
            ]
        ),
        card("Each subject", pooled_agreement.subjects_table(subjects, measure)),
    ]
