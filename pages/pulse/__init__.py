"""The Pulse page: beat shapes, cardiac output, SVA and stiffness, and their course over visits."""

from collections.abc import Mapping

from dash import Input, clientside_callback, html

from analysis.findings.line import line_findings
from components.controls.widgets import alert, go_to, row, switcher
from pages.pulse import beats, flow, stiffness, visits
from pages.shared.context import OpenCase, Page
from pages.shared.view_controls import view_controls

TAB = "pulse-tab"
TABS = {
    "beats": ("Beats", beats.layout),
    "flow": ("Flow", flow.layout),
    "sva": ("SVA and stiffness", stiffness.layout),
    "visits": ("Visits", visits.layout),
}


def layout(opened: OpenCase, query: Mapping[str, str]) -> html.Div:
    # With no pulse to draw, as from a watch's ECG, SVA is all that there is.
    first = "beats" if any(stream.detections.pulses for stream in opened.results.streams) else "sva"
    tab = query["tab"] if query.get("tab") in TABS else first
    tabs = switcher(TAB, {name: title for name, (title, _) in TABS.items()}, tab)
    top = row(tabs, None if tab == "visits" else row(*view_controls()), className="spread")
    faults = [
        alert(f"{each.text} Check it with a fast flush. ", go_to("Show", each.start_s, each.end_s))
        for each in line_findings(opened.results.contours.line_faults)
    ]
    body = html.Div(TABS[tab][1](opened, query), className="stack")
    return html.Div([html.Section(top, className="card"), *faults, body], className="stack")


PAGE = Page("pulse", "Pulse", layout)
clientside_callback(
    """tab => {
        const url = new URL(location.href);
        url.searchParams.set("tab", tab);
        hemo.go(url.pathname + url.search);
    }""",
    Input(TAB, "value"),
    prevent_initial_call=True,
)
