import numpy as np
import pytest

from analysis.simulation.session import simulate
from tests.cases import SHORT
from workspace.cases.store import Workspace
from workspace.jobs.demos import add_simulated_case

TALLEST = """(plot) => {
    const lane = plot.layout.meta.timeline.lanes.findIndex((each) => each.title === "ECG");
    const axis = `y${lane + 2}`;
    const line = plot._fullData.find((each) => each.yaxis === axis && each.mode === "lines");
    return [line.y.length, Math.max(...line.y), plot.layout[`yaxis${lane + 2}`].range[1]];
}"""


def test_raw_lanes_show_a_one_sample_spike_at_any_zoom(tab, server):
    made = simulate(SHORT)
    ecg = made.sensor.signal("ECG")
    ecg.samples[np.int64(100.3 * ecg.rate_hz)] = 7
    case_id = add_simulated_case(Workspace(server.workspace), "Spike", made)
    tab.open(f"/case/{case_id}/review?lanes=raw_ecg,raw_ppg,raw_pressure", "#lanes .timeline")
    assert [lane["title"] for lane in tab.lanes("lanes")][-3:] == ["ECG", "PPG", "Pressure"]
    for start_s, end_s in ((0, 240), (80, 120), (99, 101)):
        tab.page.evaluate(f"hemo.view.show({start_s}, {end_s})")
        tab.settle()
        points, tallest_mv, top_mv = tab.plot("lanes", TALLEST)
        assert points <= 2700
        assert tallest_mv == pytest.approx(7, abs=0.01)
        assert top_mv > 7


def test_a_lanes_label_is_text_whatever_a_channel_is_called(tab, server, tmp_path):
    path = tmp_path / "odd.csv"
    rows = (f"{n / 250},{np.sin(n / 9):.3f}" for n in range(2500))
    path.write_text("\n".join(["Time (s),ECG <img> & co", *rows]))
    case_id = server.import_case(path, "--role", "ECG <img> & co=ecg")
    tab.open(f"/case/{case_id}/review?lanes=raw_ecg", "#lanes .timeline")
    assert tab.page.locator("#lanes").get_by_label("‘ECG <img> & co’").count() == 1
    assert tab.page.locator("#lanes img").count() == 0
