"""The Day page's autoregulation: the transfer function on a span, and the index over the case."""

from collections.abc import Mapping
from typing import Any

from dash import Input, Output, State, callback, html

from analysis.core import Span
from analysis.core.wording import count, duration
from analysis.pipeline.results import Results
from components.controls import widgets as ui
from components.day.autoregulation import bands_table, binned_figure, spectra_figure
from components.day.overview import index_figure
from components.plots.plotting import Figure, graph
from pages.shared import context
from pages.shared.context import CASE, SPAN, CaseRef, OpenCase, case_action, timeline_callback
from pages.shared.events import edit_day
from pages.shared.view_controls import keep_in_url

OUTPUT, RESULT, SPECTRA = "regulation-output", "regulation-result", "regulation-spectra"
USE, FIND = "regulation-use", "regulation-find"
INDEX, BINNED = "regulation-index", "regulation-binned"
MOST_SHADED = 0.9


def analysed_spans(results: Results) -> list[Span]:
    """To be shaded, unless it is nearly all of the case."""
    found = results.day.autoregulation
    part = found and found.span[1] - found.span[0] < MOST_SHADED * results.duration_s
    return [found.span] if found and part else []


def layout(opened: OpenCase, query: Mapping[str, str]) -> list[Any]:
    day = opened.results.day
    if not (found := day.autoregulation):
        return [ui.card("Autoregulation", ui.hint(day.why_no("autoregulation")))]
    named = found.transfers.keys() | found.refusals.keys()
    outputs = {name: f"MAP to {t.label}" for name, t in day.trends.items() if name in named}
    chosen = query["output"] if query.get("output") in outputs else next(iter(outputs))
    controls = ui.row(
        ui.select(OUTPUT, outputs, chosen, w=170, named="Output"),
        ui.button("Analyse the span shown", USE),
        ui.button("Choose a span for me", FIND, disabled=day.edits.autoregulation_span is None),
    )
    shaded = ", yellow above" if analysed_spans(opened.results) else ""
    span = ui.hint(
        "On ",
        ui.go_to(opened.clock.span_label(*found.span), *found.span),
        f" ({duration(found.span[1] - found.span[0])}{shaded}): {found.span_from}. For "
        f"another, zoom to it and analyse the span shown. MAP is {found.pressure_source}.",
    )
    shown = [ui.card("Transfer function", span, html.Div(id=RESULT), actions=controls)]
    if not day.indices:
        return [*shown, ui.hint("Mx and HVx, the moving correlations, need 15 min of recording.")]
    binned = graph(BINNED, binned_figure(list(day.indices.values())), 220)
    trend = [
        ui.card("Moving correlation", graph(INDEX, height=220)),
        ui.card("Against MAP", binned, actions=ui.hint("Mean and quartiles in each 5 mmHg")),
    ]
    return [*shown, ui.with_side(*trend, className="wide-side")]


keep_in_url(OUTPUT, "output")


@callback(Output(RESULT, "children"), Input(OUTPUT, "value"), State(CASE, "data"))
def draw_transfer(output: str, ref: CaseRef) -> Any:
    found = context.open_case(ref).results.day.autoregulation
    if not (found and output in found.transfers):
        return ui.alert(found.refusals[output]) if found and output in found.refusals else None
    transfer = found.transfers[output]
    key = (
        f"{count(transfer.windows, 'window')} of 102.4 s. Grey parts are under the critical "
        f"coherence of {transfer.critical_coherence:.2f}, and are left out of gain and phase. A "
        "positive phase means that the output leads pressure."
    )
    parts = [graph(SPECTRA, spectra_figure(transfer), 220), bands_table(transfer), ui.hint(key)]
    return ui.stack(*map(ui.alert, transfer.cautions), *parts)


@timeline_callback(INDEX)
def draw_index(results: Results, span: Span) -> Figure:
    return index_figure(results, span, analysed_spans(results))


@case_action(Input(USE, "n_clicks"), State(SPAN, "data"))
def use_span(opened: OpenCase, _: int, stored: list[float] | None) -> None:
    span = opened.span(stored)
    summary = f"Analysed autoregulation on {opened.clock.span_label(*span)}"
    edit_day(opened, summary, autoregulation_span=span)


@case_action(Input(FIND, "n_clicks"))
def find_span(opened: OpenCase, _: int) -> None:
    summary = "Had the span for autoregulation chosen automatically"
    edit_day(opened, summary, autoregulation_span=None)
