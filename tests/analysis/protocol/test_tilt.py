import numpy as np
import pytest
from pytest import approx

import analysis
from analysis import pipeline
from analysis.cohort.summary import CaseRow, summary_of
from analysis.cohort.table import cohort_table, measures_in
from analysis.core.edits import DayEdits, Edits, EventMeaning, MovedMark
from analysis.core.recording import Event, Subject
from analysis.day.named_tests import named_tests
from tests.made_beats import analysed, beat_table

TILT = Event(120, "Head-up tilt")
STEADY, FAINT = ([0], [120]), ([800, 850, 860, 900], [120, 60, 60, 115])


def made(rate, sbp, seconds=1000):
    """Each is times and values."""
    table = beat_table(
        seconds, lambda t: 60_000 / np.interp(t, *rate) + t % 3, lambda t: np.interp(t, *sbp)
    )
    return table.assign(**{"DBP (mmHg)": 0.6 * table["SBP (mmHg)"]})


def rate_to(upright, lowest=None):
    return [120, 135, 820, 845, 865, 880], [65, upright, upright, *[lowest or upright] * 2, 65]


def tilt_of(results):
    test = results.tests[0]
    return test, {r.column.removeprefix("tilt_"): r.value for r in test.results}


def real(data, name):
    recording = analysis.read(data / f"tilt/{name}.hea", data / "tilt/events.csv")
    return pipeline.run(recording, {}, Edits())


@pytest.mark.parametrize(
    ("rate", "sbp", "response"),
    [
        (rate_to(80), STEADY, "none"),
        (rate_to(100), STEADY, "postural_tachycardia"),
        (rate_to(100), ([120, 150, 865, 880], [130, 85, 80, 130]), "orthostatic_hypotension"),
        (rate_to(85), FAINT, "vasodepressor"),
        (rate_to(85, 55), FAINT, "mixed"),
        (rate_to(85, 33), FAINT, "cardioinhibitory"),
    ],
)
def test_each_response_is_named_and_the_lowering_found(rate, sbp, response, tmp_path):
    results = analysed(tmp_path, made(rate, sbp), TILT)
    test, values = tilt_of(results)
    assert [each.kind for each in results.tests] == ["tilt", "standing"]
    assert test.response == response
    assert values["supine_hr_bpm"] == approx(65, abs=0.5)
    assert values["hr_rise_bpm"] == approx(rate[1][1] - 65, abs=0.5)
    assert values["duration_s"] == approx(745, abs=15)
    assert values["fall_s"] == approx(690 if sbp is FAINT else np.nan, abs=3, nan_ok=True)
    assert test.remarks[0].partition(":")[0] in " ".join(each.text for each in results.story)


def test_a_teenager_needs_a_rise_of_forty(tmp_path):
    results = analysed(tmp_path, made(rate_to(100), STEADY), TILT, subject=Subject(age=15))
    assert results.tests[0].response == "none"


def test_a_recording_that_ends_in_the_faint_has_it(tmp_path):
    assert (
        analysed(tmp_path, made(rate_to(85), FAINT, 855), TILT).tests[0].response == "vasodepressor"
    )


def test_a_fall_with_the_table_left_up_is_told_but_is_no_faint(tmp_path):
    dip = [400, 430, 440, 470], FAINT[1]
    test, _ = tilt_of(analysed(tmp_path, made(rate_to(85), dip), TILT))
    assert test.response == "none"
    assert "MAP did fall to 44" in test.remarks[0]


def test_with_no_pressure_no_response_is_named(tmp_path):
    test, values = tilt_of(analysed(tmp_path, made(rate_to(100), STEADY).iloc[:, :2], TILT))
    assert (test.response, values["hr_rise_bpm"]) == (None, approx(35, abs=0.5))
    assert "measured pressure" in test.remarks[0]


def test_moving_the_lowering_before_a_fall_leaves_it_out(tmp_path):
    day = DayEdits(events=(TILT,), moved_marks=(MovedMark("tilt", 120, "lowered", 700),))
    test, values = tilt_of(analysed(tmp_path, made(rate_to(85), FAINT), day=day))
    assert (test.response, values["duration_s"]) == ("none", 580)


@pytest.mark.parametrize(
    ("name", "response"),
    [
        ("cardioinhibitory_17", "cardioinhibitory"),
        ("mixed_13", "mixed"),
        ("vasodepressor_11", "vasodepressor"),
        ("pots_5", "postural_tachycardia"),
        ("control_27", "none"),  # whose pressure steps down by a third as the table is lowered
    ],
)
def test_a_real_tilt_has_the_clinics_diagnosis_in_the_story_and_the_cohort(name, response, data):
    results = real(data, name)
    assert "test" in [each.kind for each in results.story[:2]]
    entries = [CaseRow("id", name, "", "", (), "", summary_of(results))]
    row = cohort_table(entries, False, measures_in(entries, False)).iloc[0]
    assert row["tilt_response"] == response
    assert (row["tilt_pause_s"] > 3) == (response == "cardioinhibitory")


def test_lying_down_again_is_no_second_test(data):
    files = (data / f"exports/healthy_tilt{part}.csv" for part in ("", "_events"))
    results = pipeline.run(analysis.read(*files), {}, Edits())
    assert [(t.kind, t.time_s) for t in results.tests] == [("tilt", 100), ("standing", 100)]
    test, values = tilt_of(results)
    assert (test.response, values["duration_s"]) == ("none", 300)
    assert not results.day.orthostatic_falls


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("tilt", "Tilt|HUT|tilt_up|Head-up tilt start|Tilt 70°|HUTT 2|Start of tilt|Passive tilt"),
        ("standing", "Standing start|Stood up|Active stand 2|Supine to stand|sit-to-stand"),
        ("valsalva", "Valsalva|Valsalva 40 mmHg|valsalva_2 start"),
        ("breathing", "Deep breathing|Paced breathing, 6/min"),
        (None, "Head-up tilt end|Recovery after Valsalva|Pre-tilt|Tilt down|Left lateral tilt"),
        (None, "Head-down tilt|Standing order|Shut|Rest before deep breathing|End of Valsalva"),
    ],
)
def test_a_name_begins_a_test_only_if_it_means_it(kind, names):
    for name in names.split("|"):
        assert [its for its, _ in named_tests([Event(9, name)], ())] == [kind] * bool(kind), name


def test_starts_pair_with_their_ends_and_the_user_has_the_last_word():
    names = "Valsalva start|Valsalva end|Tilt|Tilt 5 min|GTN|Supine|Marker|Marker|Standing"
    events = [Event(100 * row, name) for row, name in enumerate(names.split("|"))]
    said = [EventMeaning(601, "tilt"), EventMeaning(700, "end"), EventMeaning(800, "none")]
    found = [(kind, e.time_s, e.end_s) for kind, e in named_tests(events, said)]
    assert found == [("valsalva", 0, 100), ("tilt", 200, 500), ("tilt", 600, 700)]


def test_an_early_faint_is_told_once_after_its_collapse(data):
    story = real(data, "vasodepressor_13").story
    assert [each.kind for each in story[:2]] == ["collapse", "test"]
    assert "MAP" not in story[1].text
    assert "orthostatic" not in [each.kind for each in story]


def test_the_settling_of_the_first_minutes_is_not_the_lowering(data):
    assert tilt_of(real(data, "control_82"))[1]["duration_s"] > 25 * 60


@pytest.mark.parametrize("name", ["mixed_4", "mixed_17"])
def test_a_slow_faint_is_followed_to_its_lowest_pressure(name, data):
    results = real(data, name)
    lowest = np.nanmin(results.trends.levels("map_mmhg").values)
    assert tilt_of(results)[1]["lowest_map_mmhg"] == approx(lowest)


def test_a_fall_on_a_tilt_table_is_not_said_to_be_on_standing(data):
    (fall,) = real(data, "control_58").day.orthostatic_falls
    assert fall.text.startswith("On tilting, SBP fell")
