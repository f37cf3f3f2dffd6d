from dataclasses import replace

import numpy as np
import pytest

from analysis import pipeline
from analysis.core.edits import Edits
from analysis.errors import InputError
from analysis.training.flow import PERCENTAGE_ERROR, Samples, train
from benchmarks.flow_accuracy import simulated_samples
from tests.cases import SHORT, mean_absolute, session, theatre_recordings, truth_at_beats
from tests.simulated_cohort import cohort_protocols
from workspace.models import model_file


def power_law(subject, gain=1.0):
    rows = np.random.default_rng(subject).normal(4, 0.2, (40, 7))
    co_l_min = gain * 5 * np.exp(rows[:, 3] - rows[:, 4])
    return Samples(20 * np.arange(40.0), rows, co_l_min, {"age": 30 + subject}, str(subject))


@pytest.fixture(scope="module")
def model():
    cases = [simulated_samples(each) for each in cohort_protocols(6, stimulus_s=50)]
    return model_file.decode(model_file.encode(train("Ours", cases).to_fitted()), "ours.skops")


def run(model, made, **edits):
    edits = Edits(co_method="regression", **edits)
    return pipeline.run(made[0], {"reference": made[1]}, edits, flow_model=model)


def test_a_power_law_is_recovered_on_unseen_subjects():
    card = train("Exact", [power_law(k) for k in range(5)]).card
    ours, constant = (each.scores[PERCENTAGE_ERROR] for each in card.evaluations)
    assert ours < 2 < 40 < constant
    assert "without sex, height and weight" in card.notes[-1]


def test_a_subject_s_own_scale_never_reaches_the_model_that_judges_them():
    cases = [*(power_law(k) for k in range(4)), power_law(4, gain=2)]
    odd = train("Odd", cases).card.evaluations[0].pairs[-1]
    assert np.median(np.divide(odd.y, odd.x)) == pytest.approx(0.5, abs=0.02)


def test_two_subjects_are_too_few():
    with pytest.raises(InputError, match=r"2 subjects.*at least 3"):
        train("Few", [power_law(0), power_law(0), power_law(1)])


def test_a_stored_model_gives_litres_with_no_point_and_says_where_it_came_from(model):
    results = run(model, (session().sensor, session().reference), co_points=())
    assert "not calibrated on this subject" in results.sources["co_l_min"]
    assert "trained on simulation" in results.sources["co_l_min"]
    truth = truth_at_beats(SHORT, results, "co_l_min")
    assert mean_absolute(results.column("co_l_min") / truth - 1) < 0.25


def test_missing_demographics_or_a_missing_model_are_the_reason(model):
    assert "sex, age, height and weight" in run(model, theatre_recordings()).unavailable["co_l_min"]
    results = run(None, (session().sensor, session().reference))
    assert "Needs a model" in results.unavailable["co_l_min"]
    assert "ppv_pct" in results.sources


def test_a_beat_far_outside_the_training_range_gets_no_value(model):
    middle = (model.lowest + model.highest) / 2
    far = np.where(np.arange(len(middle)) == 3, model.highest + 1, middle)
    assert list(np.isfinite(model.of_rows(np.array([middle, far])))) == [True, False]


def test_a_file_whose_numbers_do_not_fit_is_refused(model):
    data = model_file.encode(replace(model, weights=np.zeros(3)).to_fitted())
    with pytest.raises(InputError, match="don’t match"):
        model_file.decode(data, "bad.skops")
