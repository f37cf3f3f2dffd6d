from dataclasses import replace

import numpy as np
import pytest

from analysis import pipeline
from analysis.core.edits import DayEdits, Edits
from analysis.core.recording import Recording, Signal
from analysis.core.roles import Role
from analysis.core.trends import Trend
from analysis.day.responses import respond
from analysis.day.standing import orthostatic_fall
from benchmarks.day_accuracy import against_truth

TIME_S = np.arange(1200.0)


def pressure(depth_mmhg, starts_s=(100,)):
    """Falls over 10 s from each start, and climbs back over 50 s."""
    dips = sum(np.interp(TIME_S - at_s, [0, 10, 14, 64], [0, 1, 1, 0]) for at_s in starts_s)
    return Trend.of("SBP", "mmHg", "measured", TIME_S, 120 - depth_mmhg * dips)


def tilted(pitch_deg, **edits):
    """A day from the trunk's pitch in each second."""
    pitch = np.radians(np.repeat(pitch_deg, 10))
    rows = {"x": np.cos(pitch), "y": 0 * pitch, "z": np.sin(pitch)}
    axes = tuple(Signal(name, row, 10.0, Role.ACCEL, "g", axis=name) for name, row in rows.items())
    return pipeline.run(Recording("belt", axes), {}, Edits(day=DayEdits(**edits))).day


@pytest.mark.slow
def test_posture_is_right_for_95_percent_of_a_simulated_day(made, results):
    scores = against_truth(made, results)
    assert scores["posture right %"] >= 95
    assert (scores["stand-ups missed"], scores["stand-ups false"]) == (0, 0)
    assert scores["sleep right %"] >= 90


@pytest.mark.slow
def test_the_near_faint_is_found_with_what_came_before_it(made, results):
    (spell,) = results.day.spells
    assert spell.near_faint
    assert spell.time_s == pytest.approx(made.routine.faint_s, abs=15)
    assert "after standing up" in spell.text
    assert "Passing urine" in spell.text
    assert spell.text in [finding.text for finding in results.findings]


@pytest.mark.slow
def test_the_near_faint_is_found_from_the_signals_alone(made):
    (spell,) = pipeline.run(replace(made.sensor, events=()), {}, Edits()).day.spells
    assert spell.title == "Possible near-faint, not marked"
    assert spell.time_s == pytest.approx(made.routine.faint_s, abs=15)


@pytest.mark.slow
def test_rising_from_each_squat_is_a_finding(made, results):
    falls_s = [f.start_s for f in results.findings if f.kind == "orthostatic"]
    for squat in (event for event in made.routine.diary if event.text == "Squat"):
        assert np.abs(np.subtract(falls_s, squat.end_s)).min() < 5


def test_upright_here_overrules_the_sensors_axes():
    pitch_deg = np.repeat([0, 90], 100)
    assert [tilted(pitch_deg).posture.name_at(t) for t in (50, 150)] == ["upright", "lying"]
    turned = tilted(pitch_deg, upright_s=150)
    assert [turned.posture.name_at(t) for t in (50, 150)] == ["lying", "upright"]
    assert [(event.time_s, event.text) for event in turned.events] == [(100, "Stood up")]


def test_a_rise_that_swings_past_the_vertical_counts_and_a_slump_does_not():
    assert len(tilted(np.repeat([0, -36, 14], 60)).posture.stand_ups_s) == 1
    assert len(tilted(np.repeat([0, 36, 28], 60)).posture.stand_ups_s) == 0


@pytest.mark.parametrize(
    ("column", "depth_mmhg", "counts"),
    [
        ("sbp_mmhg", 22, True),
        ("sbp_mmhg", 18, False),
        ("dbp_mmhg", 12, True),
        ("dbp_mmhg", 9, False),
    ],
)
def test_the_limits_on_standing_are_20_systolic_and_10_diastolic(column, depth_mmhg, counts):
    time_s = np.arange(400.0)
    lasting = Trend.of("", "mmHg", "", time_s, 100 - depth_mmhg * (time_s > 105))
    assert orthostatic_fall({column: lasting}, 100, np.inf).is_hypotension == counts


@pytest.mark.parametrize(("depth_mmhg", "initial"), [(30, False), (45, True)])
def test_a_passing_dip_on_standing_is_not_orthostatic_hypotension(depth_mmhg, initial):
    time_s = np.arange(400.0)
    dip = np.interp(time_s, [100, 107, 112, 130], [120, 120 - depth_mmhg, 120 - depth_mmhg, 120])
    fall = orthostatic_fall({"sbp_mmhg": Trend.of("", "mmHg", "", time_s, dip)}, 100, np.inf)
    assert (fall.is_hypotension, fall.is_initial) == (False, initial)


def test_a_fall_after_three_minutes_is_not_put_down_to_standing():
    assert not orthostatic_fall({"sbp_mmhg": pressure(40, [290])}, 100, np.inf).is_hypotension


def test_a_response_has_its_nadir_and_recovery_singly_and_on_average():
    starts_s = [100, 400, 700]
    response = respond(pressure(30, starts_s[:2]), starts_s, np.add(starts_s, 180))
    single, mean = response.course(0), response.course()
    assert (single.nadir, mean.nadir) == pytest.approx((-30, -20))
    assert 10 <= single.nadir_s <= 14
    assert single.recovery_s == pytest.approx(59, abs=0.6)
    assert not response.course(2).fell


def test_an_event_that_is_cut_short_leaves_no_false_recovery_in_the_mean():
    mean = respond(pressure(30), [100, 400], [120, 580]).course()
    assert mean.nadir == pytest.approx(-15)
    assert np.isnan(mean.recovery_s)


def test_a_button_channel_gives_one_event_for_a_press_that_bounces():
    samples = np.zeros(6000, np.float32)
    samples[[*range(1000, 1010), *range(1020, 1050), *range(4000, 4050)]] = 5
    recording = Recording("belt", (Signal("Button 2", samples, 100.0, Role.BUTTON),))
    events = pipeline.run(recording, {}, Edits()).events
    assert [(e.time_s, e.text) for e in events] == [(10, "Button 2"), (40, "Button 2")]
