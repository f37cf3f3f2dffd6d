"""The Pulse page: beat shapes, cardiac output, SVA and stiffness, and their course over visits."""

from collections.abc import Mapping

from dash import html

from analysis.findings.line import line_findings
from components.controls.widgets import alert, go_to, panel, row, stack
from pages.pulse import beats, flow, stiffness, visits
from pages.shared.context import OpenCase, Page
from pages.shared.tabs import Tab, Tabs
from pages.shared.view_controls import view_controls

TABS = Tabs(
    "pulse",
    beats=Tab(
        "Beats", beats.layout, "a pulse wave", lambda r: any(s.detections.pulses for s in r.streams)
    ),
    flow=Tab("Flow", flow.layout, "pressure", lambda r: r.trends.of("co_l_min")),
    sva=Tab(
        "SVA and stiffness",
        stiffness.layout,
        "a pulse wave or an ECG",
        lambda r: "sva_pct" in r.sources,
    ),
    coronary=Tab("Coronary model", stiffness.research_layout, research=True),
    visits=Tab("Visits", visits.layout),
)


def layout(opened: OpenCase, query: Mapping[str, str]) -> html.Div:
    # With no pulse to draw, as from a watch's ECG, SVA is all that there is.
    first = "beats" if any(stream.detections.pulses for stream in opened.results.streams) else "sva"
    switch, body = TABS.layout(opened, query, first)
    top = row(switch, row(*view_controls()), className="spread")
    faults = [
        alert(f"{each.text} Check it with a fast flush. ", go_to("Show", each.start_s, each.end_s))
        for each in line_findings(opened.results.contours.line_faults)
    ]
    return stack(panel(top), *faults, body)


PAGE = Page("pulse", "Pulse", layout, needs=TABS.needs)
