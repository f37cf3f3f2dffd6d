"""What we rely on in the private parts of Dash and Plotly. Run these before raising either."""

import pytest

LANES = "#lanes .timeline"
IN_A_NEW_PLOT = """async (figure) => {
    const plot = document.body.appendChild(document.createElement("div"));
    Object.assign(plot.style, { width: "300px", height: "200px" });
    await Plotly.react(plot, figure);
    const [blank, heard] = [!plot.querySelector("svg"), []];
    plot.on("plotly_relayout", (change) => heard.push(change));
    await Plotly.react(plot, { data: [{ y: [1, 2] }], layout: { autosize: true } });
    await Plotly.Plots.resize(plot);
    const redrawsAtOneSize = heard.length;
    plot.style.width = "500px";
    await Plotly.Plots.resize(plot);
    return [blank, redrawsAtOneSize, heard.length, plot.querySelector("svg").clientWidth];
}"""


@pytest.fixture(scope="module")
def review(server):
    from analysis.simulation.session import simulate
    from tests.cases import SHORT
    from workspace.cases.store import Workspace
    from workspace.jobs.demos import add_simulated_case

    opened = Workspace(server.workspace)
    yield f"/case/{add_simulated_case(opened, 'Short', simulate(SHORT))}/review"
    opened.cache.close()


def test_dash_serves_the_react_that_mantine_needs(tab):
    tab.open("/")
    assert tab.page.evaluate("React.version").startswith("19.")


def test_a_blank_plot_waits_with_its_listeners_and_resizes_only_when_it_must(tab, review):
    tab.open(review, LANES)
    blank = {"data": [], "layout": {"annotations": [{"text": ""}]}}
    assert tab.page.evaluate(IN_A_NEW_PLOT, blank) == [True, 0, 1, 500]


def test_dash_draws_a_timeline_through_our_patch_without_plotlys_gestures(tab, review):
    tab.open(review, LANES)
    assert tab.page.locator("#lanes .scatterlayer .trace").count() > 5
    assert tab.page.locator("#lanes .nsewdrag").count() == 0


def test_our_geometry_is_where_plotly_drew_its_ticks(tab, review):
    tab.open(review, LANES)
    across = tab.page.locator("#lanes .xtick text", has_text="0:02:00").bounding_box()
    number = [lane["title"] for lane in tab.lanes("lanes")].index("BP") + 2
    down = tab.page.locator(f"#lanes .y{number}tick text").first
    x, y = tab.pixel("lanes", "BP", 120, float(down.text_content()))
    assert x == pytest.approx(across["x"] + across["width"] / 2, abs=2)
    assert y == pytest.approx(down.bounding_box()["y"] + down.bounding_box()["height"] / 2, abs=2)
