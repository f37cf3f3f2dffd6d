import pytest

import analysis
from analysis import pipeline
from analysis.cohort.courses import courses_of
from analysis.cohort.summary import summary_of
from analysis.core.edits import DayEdits, Edits, Formula
from analysis.core.recording import Event
from components.controls.markup import to_html
from components.exhibits import protocol
from components.exhibits.exhibit import Scene
from components.exports.pictures import picture

EDITS = Edits(
    day=DayEdits(
        events=(
            Event(5, "<b>rest</b>", 20),
            Event(20, "Valsalva"),
            Event(0, "Stood up", 170),
            Event(0, "slow breathing", 40_000),
        )
    ),
    formulas=(Formula("RPP <b>rest", "hr_bpm * sbp_mmhg"),),
)
VIEWS = [
    {},
    {"tab": "autonomic"},
    {"tab": "formulas"},
    *({"tab": "tests", "test": n} for n in "012"),
]


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "valsalva/Subject_4.mat",
        "ambulatory/day_1.csv",
        "devices/polar_ppi.txt",
        "theatre/events.csv",
    ],
)
def test_every_view_of_the_protocol_page_draws_on_any_kind_of_case(name, data):
    results = pipeline.run(analysis.read(data / name), {}, EDITS)
    for choices in VIEWS:
        shown = protocol.exhibit(Scene(results, (0, results.duration_s), 1, choices, list))
        # A trace's meta goes to the tooltip, which shows it as text.
        drawn = [
            ([t | {"meta": 0} for t in p.figure["data"]], p.figure["layout"].get("annotations"))
            for p in shown.plots
        ]
        assert "<b>rest" not in str(drawn) + to_html(shown.wide_table)
        if "valsalva" in name:
            assert picture(shown.rows, 900, 500).startswith(b"\x89PNG")
    assert "<b>rest</b>" in [part.name for part in summary_of(results).phases]
    assert "valsalva" in courses_of(results)
