"""The Cohort page's features tab: how each feature differs by label, across subjects."""

from typing import Any

from dash import Input, Output, callback, html

from analysis.state.features import INPUTS, TRAINABLE
from analysis.training.state import subject_groups
from components.controls.widgets import card, hint, with_side
from components.plots.plotting import graph
from components.state.letter_values import caption, letter_value_figure
from pages.cohort import cases
from workspace.cases.cohort import Member
from workspace.jobs.training import unfit_reason

BODY = "cohort-features"


@cases.with_cohort
def layout(cohort: list[Member], query: cases.Query) -> Any:
    picker = cases.case_picker(cohort, query, lambda each: unfit_reason(each, "auto"))
    labels = hint("A case’s saved labels are used, or else its measured state.")
    return with_side(html.Div(id=BODY, className="stack"), card("Cases", picker, labels))


@callback(Output(BODY, "children"), Input(cases.PICKED, "value"))
def draw(ids: list[str]) -> Any:
    cohort = cases.picked(ids)
    labelled = [case for each in cohort if (case := each.labelled())]
    plots = [
        card(
            INPUTS[name].label,
            graph(shown=letter_value_figure(groups, name, "subject"), height="max(240px, 27vh)"),
        )
        for name in reversed(TRAINABLE)
        if (groups := subject_groups(labelled, name))
    ]
    if not plots:
        words = "Tick a case that has labels. To add some, open its State page, then Labels."
        return card("Nothing to show", hint(words))
    return [cases.simulation_notice(cohort), hint(caption("subject")), *plots]
