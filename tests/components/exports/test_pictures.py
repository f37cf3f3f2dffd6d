import io

import numpy as np
import pytest
from PIL import Image

from analysis.sharing.dossier import Dossier, Visit
from analysis.sharing.remarks import View
from components.exhibits import EXHIBITS, exhibit_of, stage
from components.exhibits.exhibit import Plot
from components.exports.pictures import picture
from components.plots import plotting, traces
from pages.shared.routing import CASE_PAGES
from tests.cases import simulated

pytestmark = pytest.mark.slow

TABS = {
    "state": ("explain", "features", "signals", "labels"),
    "pulse": ("beats&span_b=150,190", "flow", "sva", "visits"),
    "day": ("nirs", "posture", "events", "autoregulation"),
}
VIEWS = [View("", "", page) for page in EXHIBITS]
VIEWS += [View("", "", page, f"tab={tab}") for page, tabs in TABS.items() for tab in tabs]


def _dossier():
    results = simulated()
    visits = [Visit("", name, "2026-01-02", results.contours.rest, True) for name in "ab"]
    return Dossier("A case", "", results, (), (), "", 1, "", (), (), False, lambda: visits)


def _pixels(rows, width=600, height=400):
    return np.asarray(Image.open(io.BytesIO(picture(rows, width, height))).convert("RGB"), int)


def test_every_page_of_a_case_can_be_saved_as_a_view():
    assert set(EXHIBITS) == {page.slug for page in CASE_PAGES} - {"present"}


@pytest.mark.parametrize("view", VIEWS, ids=lambda view: f"{view.page}-{view.query}")
def test_every_view_can_be_drawn_without_a_browser(view):
    _, exhibit = exhibit_of(_dossier(), view)
    assert exhibit.plots or exhibit.wide_table is not None
    assert len(stage.figures(exhibit, len(exhibit.plots))) == len(exhibit.plots)
    for plot in exhibit.plots:
        assert (_pixels([[plot]], 400, 300) < 200).any()


def test_a_mark_is_drawn_where_the_axes_put_it():
    hidden = {"visible": False}
    figure = plotting.figure(
        [traces.dots([7.5], [2.0], "#ff0000", size=10)],
        xaxis=hidden | {"range": [0, 10]},
        yaxis=hidden | {"range": [0, 10], "domain": [0.5, 1]},
        margin=dict.fromkeys("ltrb", 0),
    )
    figure["layout"]["margin"]["t"] = 4
    pixels = _pixels([[Plot(figure)]])
    rows, columns = np.nonzero((pixels[..., 0] > 200) & (pixels[..., 1] < 50))
    assert columns.mean() / pixels.shape[1] == pytest.approx(0.75, abs=0.01)
    assert rows.mean() / pixels.shape[0] == pytest.approx(0.4, abs=0.01)
