"""The Protocol page: phases, HRV and baroreflex, standard tests, and formulas."""

from collections.abc import Mapping

from dash import html

from components.controls.widgets import row, stack
from pages.protocol import autonomic, formulas, phases, standard_tests
from pages.shared.context import OpenCase, Page
from pages.shared.tabs import Tabs

TABS = Tabs(
    "protocol",
    phases=("Phases", phases.layout),
    autonomic=("HRV and baroreflex", autonomic.layout),
    tests=("Standard tests", standard_tests.layout),
    formulas=("Formulas", formulas.layout),
)


def layout(opened: OpenCase, query: Mapping[str, str]) -> html.Div:
    only_tests = opened.results.tests and not opened.results.phases.events
    switch, body = TABS.layout(opened, query, "tests" if only_tests else "phases")
    return stack(row(switch), body)


PAGE = Page("protocol", "Protocol", layout)
