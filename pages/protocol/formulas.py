"""The Protocol page's formulas: measures of the user's own."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dash import ALL, Input, Output, State, ctx, html, set_props

from analysis.core import InputError, Span
from analysis.core.edits import Formula
from analysis.core.wording import count
from analysis.formulas.definitions import checked, column_of, with_formulas
from analysis.formulas.language import BASELINE, FUNCTIONS, parse
from analysis.formulas.stage import check_formulas, terms
from analysis.pipeline.results import Results
from components.controls import widgets as ui
from components.plots.plotting import Figure, graph
from components.protocol.phases import phases_timeline
from pages.shared import context
from pages.shared.context import OpenCase, case_action, case_callback, timeline_callback
from pages.shared.view_controls import view_controls
from workspace.cases.case import Case
from workspace.cases.defaults import read_defaults, write_defaults

NAME, UNIT, EXPRESSION = FIELDS = "formula-name", "formula-unit", "formula-expression"
ADD, PROBLEM, LIST, TERMS = "formula-add", "formula-problem", "formula-list", "formula-terms"
EDIT, DROP, EVERYWHERE, TIMELINE = "formula-edit", "formula-drop", "formula-all", "formula-timeline"
MOST_LANES, MOST_TERMS = 4, 200
HELP = (
    f"Use + - * / ^, brackets, and {', '.join(FUNCTIONS)}. {BASELINE}(x) is the median of x in the "
    "baseline. A formula then works wherever a measure does: lanes, limits, phases and exports."
)


def layout(opened: OpenCase, query: Mapping[str, str]) -> list[Any]:
    form = ui.row(
        ui.text_box(NAME, label="Name", placeholder="RPP", w=140, debounce=True),
        ui.text_box(UNIT, label="Unit", placeholder="mmHg/min", w=100, debounce=True),
        ui.text_box(
            EXPRESSION, label="Formula", placeholder="hr_bpm * sbp_mmhg", flex=1, debounce=True
        ),
        ui.button("Save", ADD, primary=True),
        className="fields",
    )
    own = ui.card(
        "Formulas",
        form,
        html.Div(id=PROBLEM),
        ui.hint(HELP),
        html.Div(id=LIST),
        actions=ui.button("Use these in every case", EVERYWHERE),
    )
    lanes = ui.card(
        "Over time",
        html.Div(graph(TIMELINE), className="protocol-plot tall"),
        actions=ui.row(*view_controls()),
    )
    names = html.Div(id=TERMS, className="scroll formula-terms", tabIndex=0)
    return [ui.with_side(ui.stack(own, lanes), ui.card("What this case has", names))]


@timeline_callback(TIMELINE)
def draw_timeline(results: Results, span: Span) -> Figure:
    return phases_timeline(results, results.formula_columns[-MOST_LANES:] or ["bp", "hr_bpm"], span)


@case_callback(Output(LIST, "children"), Output(TERMS, "children"))
def draw_lists(opened: OpenCase) -> tuple[Any, Any]:
    results = opened.results
    rows = [
        [
            html.B(each.name),
            each.unit,
            [
                html.Code(each.expression),
                ui.hint(results.unavailable.get(column_of(each.name), "")),
            ],
            [
                ui.icon_button("edit", f"Change {each.name}", {"type": EDIT, "row": number}),
                ui.icon_button("bin", f"Delete {each.name}", {"type": DROP, "row": number}),
            ],
        ]
        for number, each in enumerate(opened.case.edits.formulas)
    ]
    known = terms(results.beat_table, results.subject).items()
    names = [[html.Code(name), term.meaning, term.unit] for name, term in known if term.present]
    return ui.table([], rows, "formulas") if rows else None, ui.table([], names[:MOST_TERMS])


@case_action(
    Input(ADD, "n_clicks"), Input(EXPRESSION, "n_submit"), *(State(id, "value") for id in FIELDS)
)
def save(opened: OpenCase, _click: int, _enter: int, *typed: str | None) -> None:
    name, unit, expression = (each or "" for each in typed)
    results = opened.results
    try:
        formula = checked(Formula(name, expression, unit))
        formulas = with_formulas(opened.case.edits.formulas, [formula])
        earlier = formulas[: formulas.index(formula)]
        check_formulas(results.beat_table, [formula], results.subject, earlier)
    except InputError as error:
        set_props(PROBLEM, {"children": ui.alert(str(error), level="error")})
        return
    opened.edit(f"Defined ‘{formula.name}’ as {formula.expression}", formulas=formulas)
    set_props(PROBLEM, {"children": None})
    for id in FIELDS:
        set_props(id, {"value": ""})


@case_action(Input({"type": EDIT, "row": ALL}, "n_clicks"))
def fill_in(opened: OpenCase, _: list[int]) -> None:
    formula = opened.case.edits.formulas[ctx.triggered_id["row"]]
    for id, value in zip(FIELDS, (formula.name, formula.unit, formula.expression), strict=True):
        set_props(id, {"value": value})


@case_action(Input({"type": DROP, "row": ALL}, "n_clicks"))
def delete(opened: OpenCase, _: list[int]) -> None:
    formulas = list(opened.case.edits.formulas)
    gone = formulas.pop(ctx.triggered_id["row"])
    for other in formulas:
        if column_of(gone.name) in (node.text for node in parse(other.expression).names()):
            raise InputError(f"‘{other.name}’ uses ‘{gone.name}’. Change or delete that first.")
    opened.edit(f"Deleted the formula ‘{gone.name}’", formulas=tuple(formulas))


@case_action(Input(EVERYWHERE, "n_clicks"))
def share(opened: OpenCase, _: int) -> None:
    """With none of its own, the case only clears those that new cases start with."""
    author, workspace, formulas = (
        context.current_author(),
        context.current_workspace(),
        opened.case.edits.formulas,
    )

    def given(case: Case) -> Case:
        return case.edited(formulas=with_formulas(case.edits.formulas, formulas))

    lacking = {
        id: each for id, each in workspace.live_cases().items() if given(each.case) != each.case
    }
    for case_id, latest in lacking.items():
        workspace.history(case_id).save(
            latest.number, given, author, "Took another case’s formulas"
        )
    write_defaults(workspace.root, replace(read_defaults(workspace.root), formulas=formulas))
    context.note("changed", detail=f"New cases start with {count(len(formulas), 'formula')}")
    context.notify(
        f"Changed {count(len(lacking), 'other case')}. New cases start with "
        f"{count(len(formulas), 'formula')}."
    )
