"""The Cohort page's validation tab. Its URL holds the plan, and a job leaves the result."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, ctx, dcc, html

from analysis.agreement.comparisons import DEVICE
from analysis.cohort import validation_tables as tables
from analysis.cohort.validation import METHOD_CHOICES, Plan, Validation
from analysis.core import MEASURES, InputError
from components.agreement import pooled
from components.controls import widgets as w
from components.controls.widgets import sentence
from components.plots.plotting import graph
from pages.cohort import cases
from pages.shared import context
from pages.shared.job_progress import job_progress
from pages.shared.point_edits import RULE, rule_select
from pages.shared.tables_out import DOWNLOAD, hand_out, send
from pages.shared.view_controls import keep_in_url
from workspace.cases.cohort import Member
from workspace.cases.validation import planned, save_plan, saved_plans, validation_key
from workspace.jobs.preparation import validation_job

SEARCH, METHOD, CAUSAL = "validation-search", "validation-method", "validation-causal"
NAME, RUN, SHOWN = "validation-name", "validation-run", "validation-shown"
MEASURE, PLOTS = "validation-measure", "validation-plots"
PEOPLE, EXPORT = "validation-people", "validation-export"


@cases.with_cohort
def layout(cohort: list[Member], query: cases.Query) -> Any:
    workspace, plan = context.current_workspace(), Plan.from_query(query)
    ticked = {"cases": ",".join(each.id for each in planned(workspace, plan))}
    name = w.text_box(NAME, value=plan.name, named="Name", placeholder="Name")
    saved = saved_plans(workspace)

    def button(label: str, primary: bool = False) -> Any:
        return w.button(label, {"type": RUN, "to": label}, primary)

    settings = w.card(
        "What to validate",
        rule_select("validation", plan.points, "Each case’s own", label="Points"),
        w.select(METHOD, METHOD_CHOICES, plan.method, label="Method"),
        dmc.Checkbox(id=CAUSAL, label="Only earlier points", checked=plan.causal, size="xs"),
        w.text_box(SEARCH, value=plan.search, label="A tag or words, in place of the ticks"),
        cases.case_picker(cohort, ticked if plan.cases or plan.search else {}, lambda _: ""),
        w.row(name, button("Save"), button("Forget") if plan.name in saved else None),
        w.row("Saved:", *(w.link(key, each.url) for key, each in saved.items())) if saved else None,
        actions=button("Run", primary=True),
    )
    return w.with_side(w.stack(*_result(plan, query.get("measure"))), settings)


def _result(plan: Plan, measure: str | None) -> list[Any]:
    job, jobs = validation_job(context.current_workspace(), plan), context.current_jobs()
    found: Validation | None = context.current_workspace().cache.get(job.key)
    if found is None:
        if (status := jobs.board.status(job.key)) and not status.active:
            return [w.alert(f"There is no result. {status.message} Press Run to try again.")]
        jobs.start(job)
        return [job_progress(job.key, "Validating")]
    said = sentence(" ".join(tables.verdict(found)))
    top: Any = w.alert(said)
    if found.pressures:
        marks = w.row(
            *(w.mark(*each) for each in tables.cautions(found).items()), className="marks"
        )
        buttons = (w.button(each, {"type": EXPORT, "of": each}) for each in ("Report", "Workbook"))
        figures = pooled.figures_table(found)
        top = w.card(tables.title(found), said, figures, marks, actions=w.row(*buttons))
    labels = {column: MEASURES[column].label for column in found.pressures | found.measures}
    plots = None
    if labels:
        chooser = w.switcher(MEASURE, labels, measure)
        plots = w.card("Plots", html.Div(id=PLOTS, className="columns"), actions=chooser)
    listed = pooled.lists(found, lambda name, id: w.link(name, _case_url(found, id)))
    unseen = dcc.Store(id=SHOWN, data=job.key), dcc.Download(id=DOWNLOAD)
    return [top, plots, *(w.card(*each) for each in listed.items()), *unseen]


def _case_url(found: Validation, case_id: str) -> str:
    """A rule's points are not the case's own, so it opens where that rule can be chosen."""
    by_rule = found.plan.points and found.kind != DEVICE
    return f"/case/{case_id}/{'calibrate' if by_rule else 'agreement'}"


keep_in_url(MEASURE, "measure")


def _shown(key: str) -> Validation:
    if not isinstance(found := context.current_workspace().cache.get(key), Validation):
        raise InputError("This result is no longer kept. Press Run.")
    return found


@callback(Output(PLOTS, "children"), Input(MEASURE, "value"), State(SHOWN, "data"))
def draw(column: str, key: str) -> list[Any]:
    return [
        html.Div([html.H2(title), graph(PEOPLE if title == pooled.PEOPLE else None, each, 260)])
        for title, each in pooled.plots(_shown(key), column).items()
    ]


@context.action(Input(PEOPLE, "clickData"), State(SHOWN, "data"))
def open_person(click: dict[str, Any], key: str) -> None:
    context.navigate(_case_url(_shown(key), click["points"][0]["customdata"]))


@context.action(
    Input({"type": RUN, "to": ALL}, "n_clicks"),
    *context.values_of(cases.PICKED, SEARCH, {"type": RULE, "of": "validation"}, METHOD),
    State(CAUSAL, "checked"),
    State(NAME, "value"),
)
def run(_: list[int], ids: list[str], search: str, *settings: Any) -> None:
    if not (ids or search.strip()):
        raise InputError("Tick a case, or give a tag.")
    plan = Plan(() if search.strip() else tuple(ids), search.strip(), *settings)
    if (to := ctx.triggered_id["to"]) != "Run":
        context.require_editor()
        save_plan(context.current_workspace(), plan, forget=to == "Forget")
    context.current_jobs().board.clear(validation_key(context.current_workspace(), plan))
    context.navigate(plan.url)


@context.action(Input({"type": EXPORT, "of": ALL}, "n_clicks"), State(SHOWN, "data"))
def export(_: list[int], key: str) -> None:
    from components.exports.report import validation_report

    if ctx.triggered_id["of"] == "Report":
        send(validation_report(_shown(key)), "validation.html", "a validation’s report")
    else:
        hand_out(tables.sheets(_shown(key)), "validation", "xlsx")
