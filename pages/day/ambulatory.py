"""The Day page's report of 24 h pressure, and the sleep that it rests on."""

from collections.abc import Mapping
from typing import Any

from dash import ALL, Input, State, ctx, html

from analysis.core.wording import duration
from analysis.day.report import ambulatory_sentences
from analysis.day.sleep import DAY_S
from components.controls import widgets as ui
from components.day.ambulatory import hourly_figure, night_table, periods_table
from components.plots.plotting import graph
from pages.day.marking import mark_sleep, remove_sleep
from pages.shared.context import OpenCase, case_action
from pages.shared.events import edit_day

SOURCE, PROFILE = "day-source", "day-profile"
FROM, TO, MARK, FIND, DROP = "sleep-from", "sleep-to", "sleep-mark", "sleep-find", "sleep-drop"
SOURCES = {"beats": "Continuous pressure", "cuff": "Cuff readings"}
MOST_SLEEPS = 14  # listed; a home diary has one for each night of its years


def layout(opened: OpenCase, query: Mapping[str, str]) -> list[Any]:
    day = opened.results.day
    if not (found := day.ambulatory):
        return [ui.card("24 h pressure", ui.hint(day.why_no("ambulatory"))), _sleep_card(opened)]
    sentences = [words for words in ambulatory_sentences(found) if words != found.sufficiency]
    limits = " The limits were set for cuff readings." if day.reading_source == "beats" else ""
    report = ui.card(
        "24 h pressure",
        ui.sentence(" ".join(sentences)),
        ui.alert(found.sufficiency, level="warning" if found.shortfalls else "good"),
        periods_table(found),
        ui.hint(f"From {found.source}.{limits}"),
        actions=ui.switcher(SOURCE, SOURCES, day.reading_source) if len(day.readings) > 1 else None,
    )
    profile = ui.card(
        "Hour by hour",
        graph(PROFILE, hourly_figure(opened.results), 260),
        night_table(found),
        actions=ui.hint("Shaded hours are mostly sleep."),
    )
    return [ui.columns(report, profile), _sleep_card(opened)]


def _sleep_card(opened: OpenCase) -> html.Section:
    sleep, clock = opened.results.day.sleep, opened.clock
    spans = []
    for span in sleep.spans[:MOST_SLEEPS] if sleep else ():
        words = f"{clock.span_label(*span)} ({duration(span[1] - span[0])})"
        id = {"type": DROP, "at": round(sum(span) / 2)}
        spans.append(
            html.Span([words, ui.icon_button("bin", "Remove this sleep", id)], className="chip")
        )
    if sleep and (more := len(sleep.spans) - len(spans)):
        spans.append(html.Span(f"and {more:,} more"))
    examples = ("23:00", "07:00") if clock.start else ("1:00:00", "8:00:00")
    fields = [
        ui.text_box(id, label=label, placeholder=example, value="", w=120)
        for id, label, example in zip((FROM, TO), ("Asleep at", "Awake at"), examples, strict=True)
    ]
    by_hand = opened.case.edits.day.sleep is not None
    return ui.card(
        "Sleep",
        ui.row(
            *spans, ui.hint(f"Sleep is {sleep.source}." if sleep and spans else "None is marked.")
        ),
        ui.row(
            *fields,
            ui.button("Mark as sleep", MARK),
            ui.button("Find it automatically", FIND, disabled=not by_hand),
            ui.hint(
                "It replaces any sleep that it overlaps. You can also drag its edges on the plot."
            ),
            className="fields",
        ),
    )


@case_action(Input(SOURCE, "value"))
def choose_source(opened: OpenCase, source: str) -> None:
    if source in SOURCES and source != opened.results.day.reading_source:
        summary = f"Took 24 h pressure from the {SOURCES[source].lower()}"
        edit_day(opened, summary, ambulatory_source=source)


@case_action(Input(MARK, "n_clicks"), State(FROM, "value"), State(TO, "value"))
def type_sleep(opened: OpenCase, _: int, start: str, end: str) -> None:
    start_s = opened.clock.parse(start or "")
    end_s = opened.clock.parse(end or "", near_s=start_s + DAY_S / 2)
    mark_sleep(opened, (start_s, end_s))


@case_action(Input({"type": DROP, "at": ALL}, "n_clicks"))
def drop_sleep(opened: OpenCase, _: list[int]) -> None:
    remove_sleep(opened, ctx.triggered_id["at"])


@case_action(Input(FIND, "n_clicks"))
def find_sleep(opened: OpenCase, _: int) -> None:
    edit_day(opened, "Had sleep found automatically", sleep=None)
