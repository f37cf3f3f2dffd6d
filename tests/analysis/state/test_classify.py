from dataclasses import replace

import numpy as np
import pytest
from sklearn.svm import SVC

import analysis
from analysis import pipeline
from analysis.core.edits import Edits
from analysis.state import machine
from analysis.state.agreement import compare_states
from analysis.state.classify import predict_states
from analysis.state.episodes import steady_states
from analysis.state.measured import measure_state
from analysis.state.model import starter_model
from analysis.state.quadrants import FEATURES, STATES
from tests.cases import theatre, theatre_recordings

SECONDS = np.arange(60.0)


def state_of(row):
    return predict_states(starter_model(), SECONDS, np.tile(row, (60, 1)))[1][30]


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
    states = steady_states(time_s, codes, ("a", "b", "c"))
    (changes,) = np.nonzero(states[1:] != states[:-1])
    assert len(changes) == 1
    assert abs(changes[0] - 150) <= 3


@pytest.mark.parametrize(
    ("map_mmhg", "svr", "state"),
    [
        (83, 1050, "baseline"),
        (95, 700, "bp_up_svr_down"),
        (65, 700, "bp_down_svr_down"),
        (95, 1300, "bp_up_svr_up"),
        (65, 1300, "bp_down_svr_up"),
    ],
)
def test_the_measured_state_is_the_quadrant_beyond_a_dead_band(map_mmhg, svr, state):
    time_s = np.arange(200.0)
    later = time_s > 100
    found = measure_state(
        time_s, np.where(later, map_mmhg, 80.0), np.where(later, svr, 1000.0), (0, 60)
    )
    assert (found.state[30], found.state[150]) == ("baseline", state)


def test_uncertain_never_counts_as_agreement():
    measured = np.repeat(np.array(["baseline", "bp_up_svr_up"], dtype=object), 30)
    predicted = np.repeat(np.array(["baseline", "uncertain", "bp_down_svr_up"], dtype=object), 20)
    found = compare_states(SECONDS, predicted, measured)
    assert (found.same_pct, found.uncertain_pct, found.opposite_pct) == pytest.approx([100 / 3] * 3)
    assert found.disagreements[0].predicted == "bp_down_svr_up"


@pytest.mark.parametrize("record", ["02", "07", "09"])
def test_a_steady_record_is_mostly_baseline(data, record):
    recording = analysis.read(data / "bidmc" / f"bidmc_{record}_Signals.csv")
    assert (pipeline.run(recording, {}, Edits()).column("state") == "baseline").mean() > 0.85


def test_without_mw_delay_the_caveat_says_so():
    assert "sees vascular tone poorly" in theatre().states.classification.caveat
    assert theatre().states.agreement.compared_s > 1800


def test_a_model_that_lacks_its_features_blanks_the_state_alone():
    model = replace(starter_model(), id="0" * 16)
    edits = Edits(state_model=model.id)
    results = pipeline.run(theatre_recordings()[0], {}, edits, state_model=model)
    assert "needs MW delay" in results.unavailable["state"]
    assert "pat_ms" in results.sources
