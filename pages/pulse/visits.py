"""The Pulse page's Visits tab: one subject's resting values, from case to case."""

from collections.abc import Mapping
from typing import Any

from analysis.contour.stiffness import Rest
from analysis.contour.sva import ROUTES
from components.controls.widgets import alert, card, empty_state, hint, link, number, table
from components.plots.plotting import graph
from components.pulse.stiffness import Visit, visits_figure
from pages.cohort import cases
from pages.shared.context import OpenCase, current_workspace
from workspace.jobs.cohort import Member, dated, member, members

HEAD = ["Case", "Date", "Route", "SVA, %", "Est. cfPWV, m/s", "Vascular age", "BP, mmHg", "HR, bpm"]


def layout(opened: OpenCase, query: Mapping[str, str]) -> Any:
    workspace = current_workspace()
    subject = member(workspace, opened.id).subject
    own = [each for each in members(workspace) if each.subject == subject]
    if len(own) < 2:
        return empty_state(
            "No other visits",
            "Give each of a person’s cases the same subject code, under ",
            link("Files", opened.url("files")),
            ", to see their resting values from visit to visit.",
        )
    return cases.waiting_for(own) or _trend(dated(workspace, own))


def _trend(visits: list[tuple[str, Member]]) -> list[Any]:
    rows, drawn = [], []
    for date, each in visits:
        rest, name = each.rest, link(each.name, f"/case/{each.id}/pulse?tab=sva")
        if not isinstance(rest, Rest):
            rows.append([[name, hint(rest)], date, *["–"] * (len(HEAD) - 2)])
            continue
        drawn.append(Visit(each.name, date, rest))
        rows.append(
            [
                [name, hint(rest.refusal) if rest.refusal else None],
                date,
                ROUTES[rest.route],
                number(rest.sva_pct),
                number(rest.cfpwv_m_s),
                rest.vascular_age or "–",
                f"{number(rest.sbp_mmhg, 0)}/{number(rest.dbp_mmhg, 0)}",
                number(rest.hr_bpm, 0),
            ]
        )
    notes = [cases.simulation_notice([each for _, each in visits])]
    if len({visit.rest.route for visit in drawn}) > 1:
        notes.append(alert("SVA came by different routes, which alone can move it several points."))
    plot = graph(shown=visits_figure(drawn), height="max(340px, 50vh)") if drawn else None
    words = hint("Medians of each baseline. SVA falls as HR rises, so compare like with like.")
    title = f"Subject {visits[0][1].subject_name}, at rest"
    return [*notes, card(title, plot, table(HEAD, rows, "figures"), actions=words)]
