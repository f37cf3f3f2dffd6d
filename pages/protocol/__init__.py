"""The Protocol page: phases, HRV and baroreflex, standard tests, and formulas."""

from collections.abc import Mapping

from dash import html

from components.controls.widgets import stack
from pages.protocol import autonomic, formulas, phases, standard_tests
from pages.shared.context import OpenCase, Page
from pages.shared.tabs import Tab, Tabs

TABS = Tabs(
    "protocol",
    phases=Tab(
        "Phases",
        phases.layout,
        "events with an end, or beats",
        lambda r: r.phases.events or len(r.time_s),
    ),
    autonomic=Tab("HRV and baroreflex", autonomic.layout, "heartbeats", lambda r: len(r.time_s)),
    tests=Tab("Standard tests", standard_tests.layout),
    formulas=Tab("Formulas", formulas.layout),
)


def layout(opened: OpenCase, query: Mapping[str, str]) -> html.Div:
    only_tests = opened.results.tests and not opened.results.phases.events
    switch, body = TABS.layout(opened, query, "tests" if only_tests else "phases")
    return stack(switch, body)


PAGE = Page("protocol", "Protocol", layout, needs=TABS.needs)
