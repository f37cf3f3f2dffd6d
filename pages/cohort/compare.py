"""The Cohort page's comparison of one phase with another."""

from functools import partial
from typing import Any

from dash import ALL, Input, Output, State, callback, ctx, html

from analysis.cohort.paired import PAIRINGS, compare, phase_names
from analysis.cohort.sheets import comparison_sheets
from analysis.cohort.table import cautions, measures_in
from analysis.core import InputError
from analysis.core.wording import count
from analysis.protocol.phases import BASELINE, usual_reference
from components.cohort import ACROSS, MOST_PEOPLE_DRAWN, THINNED, changes_figure, differences_table
from components.controls import widgets as ui
from components.plots.plotting import graph
from pages.cohort import cases
from pages.cohort.table import entries, measure_picker, search_box, shown_measures
from pages.shared.context import action
from pages.shared.tables_out import export_buttons, hand_out
from pages.shared.view_controls import keep_in_url
from workspace.cases.cohort import Member

PHASE, AGAINST, PAIRING, SEARCH = CHOICES = tuple(
    f"compare-{name}" for name in ("phase", "against", "pairing", "search")
)
MEASURES, BODY, EXPORT = "compare-measures", "compare-body", "compare-export"
USUAL: tuple[str, ...] = ("map_mmhg", "ref_map_mmhg", "hr_bpm", "pat_ms")
USUAL += ("ppg_amplitude_pct", "rmssd_ms", "brs_ms_mmhg")
MOST_PANELS = 9
METHOD = (
    "Each person counts once: their pairs and sessions are averaged first. Cases are one person’s "
    "where they share a subject code. Intervals are by Student’s t, and don’t allow for looking at "
    "many measures."
)


@partial(cases.with_cohort, parts=("summary",))
def layout(cohort: list[Member], query: cases.Query) -> Any:
    found = [each.entry for each in cohort]
    names = {name: f"{name} ({cases})" for name, cases in phase_names(found).items()}
    if not names:
        return ui.empty_state("Nothing to compare", "No case has a phase. Add some under Protocol.")
    origins = names | {BASELINE: "Each case’s baseline"}
    against = query["against"] if query.get("against") in origins else usual_reference(list(names))
    usual = next((name for name in names if name != against), against)
    phase = query["phase"] if query.get("phase") in names else usual
    offered = measures_in(found, True)
    pairing = query["pairing"] if query.get("pairing") in PAIRINGS else "before"
    controls = ui.row(
        ui.select(PHASE, names, phase, label="Phase", w=170),
        ui.select(AGAINST, origins, against, label="Against", w=170),
        ui.select(PAIRING, PAIRINGS, pairing, label="Where there are several", w=180),
        search_box(SEARCH, query),
        measure_picker(MEASURES, offered, query, USUAL),
        className="fields",
    )
    return [ui.panel(controls), html.Div(id=BODY, className="stack")]


for _control in (*CHOICES, MEASURES):
    keep_in_url(_control, _control.removeprefix("compare-"))


@callback(Output(BODY, "children"), *(Input(id, "value") for id in (*CHOICES, MEASURES)))
def draw(phase: str, against: str, pairing: str, search: str | None, listed: list[str]) -> Any:
    try:
        found = compare(entries(search), phase, against, pairing)
    except InputError as error:
        return ui.alert(str(error))
    if not found.pairs:
        return ui.alert("No case has both. ", *found.left_out)
    measures = shown_measures(measures_in(found.entries, True), listed, USUAL)
    size = len({entry.person for entry in found.entries})
    people = count(size, "person", "people")
    thinned = [THINNED] if size >= MOST_PEOPLE_DRAWN else []
    drawn = dict(list(measures.items())[:MOST_PANELS])
    height = f"max({200 * -(-len(drawn) // ACROSS)}px, 100vh - 245px)"
    return [
        ui.alert(" ".join(said)) if (said := cautions(found.entries, measures)) else None,
        ui.with_side(
            ui.card("Each person", graph(shown=changes_figure(found, drawn), height=height)),
            ui.card(
                f"{people}, in {count(len(found.entries), 'case')}",
                differences_table(found, measures),
                *map(ui.hint, (*found.left_out, *thinned, METHOD)),
                actions=export_buttons(EXPORT),
            ),
            className="wide-side",
        ),
    ]


@action(Input({"type": EXPORT, "format": ALL}, "n_clicks"), *(State(id, "value") for id in CHOICES))
def export(_: list[int], phase: str, against: str, pairing: str, search: str | None) -> None:
    found = compare(entries(search), phase, against, pairing)
    sheets = comparison_sheets(found, measures_in(found.entries, True))
    hand_out(sheets, "cohort-comparison", ctx.triggered_id["format"])
