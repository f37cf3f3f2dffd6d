import numpy as np
import pytest
from pytest import approx

import analysis
from analysis import pipeline
from analysis.core.edits import DayEdits, Edits, MovedMark
from analysis.core.recording import Event
from tests.made_beats import analysed, beat_table, wave


def only_test(results):
    (test,) = results.tests
    return test, {r.column: r.value for r in test.results}, {m.name: m.time_s for m in test.marks}


def valsalva(data, subject, **day):
    recording = analysis.read(data / "valsalva" / f"Subject_{subject}.mat")
    return only_test(pipeline.run(recording, {}, Edits(day=DayEdits(**day))))


@pytest.mark.parametrize(
    ("subject", "marks_s", "ratio"),
    [  # model-labelled, from the plotted traces
        (1, {"strain": 24.3, "i": 26, "ii": 32, "release": 42.8, "iii": 44.3, "iv": 49.3}, 3.3),
        (4, {"strain": 56.6, "i": 57.8, "ii": 73.5, "release": 74.4, "iii": 76}, 1.18),
        (8, {"strain": 25.6, "i": 26.1, "ii": 32.2, "release": 42.3, "iv": 47.9}, 1.4),
    ],
)
def test_a_real_valsalva_is_found_with_its_phases(subject, marks_s, ratio, data):
    test, values, found_s = valsalva(data, subject)
    assert test.guessed
    assert {name: found_s[name] for name in marks_s} == approx(marks_s, abs=1)
    assert values["valsalva_ratio"] == approx(ratio, rel=0.03)
    # Subject 4's pressure falls all through the strain, and stays down.
    assert np.isnan(values["valsalva_ii_late_mmhg"]) == (subject == 4)
    assert np.isfinite(values["valsalva_recovery_s"]) == (subject == 1)


def test_a_marker_near_the_strain_serves_and_a_moved_mark_changes_the_figure(data):
    events = (Event(20, "Valsalva 1"),)
    test, values, found_s = valsalva(data, 1, events=events)
    assert (test.guessed, found_s["strain"]) == (False, approx(24.3, abs=1))
    moved = (MovedMark("valsalva", 20, "longest", 49.1),)
    _, after, after_s = valsalva(data, 1, events=events, moved_marks=moved)
    assert after_s["longest"] == approx(49, abs=0.2)
    assert after["valsalva_ratio"] == approx(1.0 / 0.447, rel=0.03)
    assert after["valsalva_iv_mmhg"] == values["valsalva_iv_mmhg"]


@pytest.mark.parametrize("name", ["04", "07", "09", "23", "41"])
def test_a_patient_who_does_no_valsalva_is_given_none(name, data):
    recording = analysis.read(data / "bidmc" / f"bidmc_{name}_Signals.csv")
    assert pipeline.run(recording, {}, Edits()).tests == ()


@pytest.mark.parametrize(
    ("dip", "lasting", "verdict", "findings"),
    [(25, 0, "No fall", 0), (48, 5, "initial orthostatic", 1), (25, 25, "was sustained", 1)],
)
def test_standing_tells_a_passing_fall_from_a_sustained_one(
    dip, lasting, verdict, findings, tmp_path
):
    table = beat_table(
        300,
        lambda t: (
            np.interp(t, [100, 110, 112, 120, 122, 130], [1000, 600, 600, 900, 900, 750]) + t % 3
        ),
        lambda t: 130 - np.interp(t, [100, 106, 112, 125], [0, dip, dip, lasting]),
    )
    table["DBP (mmHg)"] = 70 + (table["SBP (mmHg)"] - 130) / 4
    results = analysed(tmp_path, table, Event(100, "Standing", 290))
    test, values, _ = only_test(results)
    assert verdict in test.remarks[0]
    assert values["standing_initial_sbp_mmhg"] == approx(-dip, abs=0.5)
    assert values["standing_sustained_sbp_mmhg"] == approx(-lasting, abs=0.5)
    assert values["standing_30_15"] == approx(1.5, abs=0.02)
    assert values["standing_hr_rise_bpm"] == approx(20, abs=0.5)
    assert sum(finding.kind == "orthostatic" for finding in results.findings) == findings


def test_paced_breathing_gives_the_swing_of_each_breath(tmp_path):
    table = beat_table(200, lambda t: 60_000 / (75 + wave(9 * (t > 60), 0.1)(t)), lambda t: 120)
    _, values, _ = only_test(analysed(tmp_path, table, Event(60, "Deep breathing", 180)))
    assert values["breathing_swing_bpm"] == approx(18, rel=0.03)
    assert values["breathing_per_min"] == approx(6, abs=0.1)
    assert values["breathing_breaths"] >= 10


def test_a_test_with_nothing_recorded_is_blank_with_reasons(tmp_path):
    table = beat_table(60, lambda t: 800 + t % 7, lambda t: 120).iloc[:, :2]
    events = (Event(500, name) for name in ("Valsalva", "Stood up", "Paced breathing", "Tilt"))
    for test in analysed(tmp_path, table, *events).tests:
        blank = [each for each in test.results if np.isnan(each.value)]
        assert len(blank) >= len(test.results) - 1
        assert all(each.reason for each in blank)
