"""The Pulse page's Visits tab: one subject's resting values, from case to case."""

from collections.abc import Mapping
from typing import Any

from components.controls.widgets import alert, card, empty_state, hint, link
from components.plots.plotting import graph
from components.pulse import stiffness
from pages.cohort import cases
from pages.shared.context import OpenCase, current_workspace
from workspace.cases.cohort import dated, visits


def layout(opened: OpenCase, query: Mapping[str, str]) -> Any:
    workspace = current_workspace()
    own = visits(workspace, opened.id)
    if len(own) < 2:
        return empty_state(
            "No other visits",
            "Give each of a person’s cases the same subject code, under ",
            link("Files", opened.url("files")),
            ", to see their resting values from visit to visit.",
        )
    if waiting := cases.waiting_for(own):
        return waiting
    found = dated(workspace, own)
    trend = card(
        f"Subject {own[0].subject_name}, at rest",
        graph(shown=stiffness.visits_figure(found), height="max(340px, 50vh)"),
        stiffness.visits_table(found, lambda v: link(v.name, f"/case/{v.case_id}/pulse?tab=sva")),
        actions=hint(stiffness.AT_EACH_VISIT),
    )
    return [*map(alert, stiffness.visits_cautions(found)), trend]
