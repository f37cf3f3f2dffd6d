from dataclasses import replace

import numpy as np
import pytest
from sklearn.svm import SVC

import analysis
from analysis import pipeline
from analysis.core.edits import Edits
from analysis.core.roles import Role
from analysis.state import machine
from analysis.state.agreement import compare_states
from analysis.state.axes import DOWN, SAME, UNKNOWN, UP, Answers
from analysis.state.classify import classify
from analysis.state.measured import measure_state
from analysis.state.model import starter_model
from analysis.state.quadrants import FEATURES, STATES
from analysis.state.state_runs import steady_codes
from tests.cases import simulated, theatre, theatre_recordings

SECONDS = np.arange(60.0)


def state_of(row):
    changes = {name: np.full(60, float(value)) for name, value in zip(FEATURES, row, strict=True)}
    return classify(SECONDS, changes, SECONDS >= 0).answers.state[30]


@pytest.mark.parametrize("state", STATES)
def test_the_middle_of_each_assumed_range_is_that_state(state):
    assert state_of([np.mean(STATES[state].changes[name]) for name in FEATURES]) == state


@pytest.mark.parametrize("row", [(200, -300, 0), (0, 0, 400), (-60, 0, 0), (0, 200, -90)])
def test_a_beat_far_from_the_training_data_is_uncertain(row):
    assert state_of(np.array(row, dtype=float)) == "uncertain"


def test_the_starter_is_the_one_that_cases_were_reviewed_with():
    """If this fails, add a second starter and leave the first as it was."""
    found = starter_model().probabilities(np.array([[6.0, -6.0, 7.0]]))[0]
    np.testing.assert_allclose(found, [0.579, 0.063, 0.063, 0.233, 0.063], atol=0.005)


@pytest.mark.parametrize("classes", [2, 4])
def test_the_stored_arrays_decide_as_scikit_learn_does(classes):
    rng = np.random.default_rng(0)
    truth = np.repeat(np.arange(classes), 40)
    rows = rng.normal(truth[:, None], 1, (len(truth), 3))
    fitted = machine.fit_machine(rows, truth, np.full(3, 0.01))
    z = (rows - rows.mean(axis=0)) / rows.std(axis=0)
    oracle = SVC(C=machine.PENALTY, gamma=1 / 3, decision_function_shape="ovo").fit(z, truth)
    expected = oracle.decision_function(z).reshape(len(z), -1) * (-1 if classes == 2 else 1)
    np.testing.assert_allclose(fitted.decisions(rows), expected, atol=1e-6)


def test_a_value_on_a_border_does_not_flicker_and_a_real_change_is_kept():
    time_s = np.arange(300.0)
    codes = np.where(np.random.default_rng(0).random(300) < 0.2, 2, time_s >= 150)
    states = steady_codes(time_s, codes)
    (changes,) = np.nonzero(states[1:] != states[:-1])
    assert len(changes) == 1
    assert abs(changes[0] - 150) <= 3


def stepping_to(map_mmhg, svr):
    later = SECONDS >= 30
    values = np.where(later, map_mmhg, 80.0), np.where(later, svr, 1000.0)
    return measure_state(SECONDS, *values, (0, 20), "a monitor")


@pytest.mark.parametrize(
    ("map_mmhg", "svr", "expected"),
    [
        (83, 1050, ("same", "same", "baseline")),
        (83, np.nan, ("same", "", "baseline")),
        (95, 700, ("up", "down", "bp_up_svr_down")),
        (65, 700, ("down", "down", "bp_down_svr_down")),
        (95, 1300, ("up", "up", "bp_up_svr_up")),
        (65, 1300, ("down", "up", "bp_down_svr_up")),
        (65, 1050, ("down", "same", "uncertain")),
        (65, np.nan, ("down", "", "uncertain")),
        (82, 1300, ("same", "up", "uncertain")),
    ],
)
def test_the_measured_state_is_a_quadrant_only_when_both_axes_moved(map_mmhg, svr, expected):
    found = stepping_to(map_mmhg, svr).answers
    assert found.state[10] == "baseline"
    assert (found.pressure[50], found.tone[50], found.state[50]) == expected


def test_measured_tone_follows_the_monitors_output():
    results = theatre()
    (output,) = results.references[0].recording.series_of(Role.CO)
    at_s, table = output.time_s + 37.4, results.table
    svr = (table.ref_map_mmhg - 5) / np.interp(table.time_s, at_s, output.values)
    change = svr / svr[table.time_s.between(*results.baseline)].median() - 1
    assert "CO" in results.sources["measured_tone_trend"]
    assert (table.measured_tone_trend[change.abs() < 0.05] == "same").mean() > 0.9
    assert (table.measured_tone_trend[change.abs() > 0.15] != "same").mean() > 0.9


def test_tone_from_the_contour_is_called_weak(data):
    results = pipeline.run(analysis.read(data / "bidmc" / "bidmc_07_Signals.csv"), {}, Edits())
    assert "weak evidence" in results.sources["measured_tone_trend"]


def test_uncertain_never_counts_as_agreement():
    said = np.repeat([4 * SAME + SAME, 4 * UNKNOWN + UNKNOWN, 4 * DOWN + UP], 20)
    found = compare_states(SECONDS, Answers(said), stepping_to(95, 1300))
    assert (found.same_pct, found.uncertain_pct, found.opposite_pct) == pytest.approx([100 / 3] * 3)
    assert (found.pressure.right_pct, found.tone.wrong_pct, found.false_move_pct) == (0, 0, 0)
    assert found.pressure.wrong_pct == found.tone.right_pct == pytest.approx(67, abs=3)
    assert found.disagreements[0].predicted == "bp_down_svr_up"


def test_with_mw_delay_the_papers_model_gives_the_axes_by_summing_its_classes():
    results = simulated()
    found = results.states.classification
    up = [k for k, name in enumerate(found.model.classes) if name.startswith("bp_up")]
    assert found.model.id == "starter-1"
    np.testing.assert_allclose(results.column("p_pressure_up"), found.probabilities[:, up].sum(1))
    both = (results.column("pressure_trend") == "down") & (results.column("tone_trend") == "up")
    assert both.any()
    assert (both == (results.column("state") == "bp_down_svr_up")).all()


@pytest.mark.parametrize("record", ["02", "07", "09"])
def test_a_steady_record_is_mostly_baseline(data, record):
    recording = analysis.read(data / "bidmc" / f"bidmc_{record}_Signals.csv")
    assert (pipeline.run(recording, {}, Edits()).column("state") == "baseline").mean() > 0.85


def test_a_case_that_names_the_first_starter_keeps_it():
    found = pipeline.run(theatre_recordings()[0], {}, Edits(state_model="starter-1"))
    assert "sees vascular tone poorly" in found.states.classification.caveat
    assert theatre().states.classification.model.id == "starter-3"


def test_a_model_that_lacks_its_features_blanks_the_state_alone():
    model = replace(starter_model(), id="0" * 16)
    edits = Edits(state_model=model.id)
    results = pipeline.run(theatre_recordings()[0], {}, edits, state_model=model)
    assert "needs MW delay" in results.unavailable["state"]
    assert "pat_ms" in results.sources
