from dataclasses import replace

import numpy as np
import pytest
from sklearn import metrics

from analysis.errors import InputError
from analysis.models.scoring import AUROC, BALANCED, PRECISION, evaluate_classes
from analysis.training.state import LabelledCase, early_beats, train
from benchmarks.state_accuracy import labelled_subject, shuffled
from tests.simulated_cohort import cohort_protocols

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def cohort():
    return [labelled_subject(protocol) for protocol in cohort_protocols(8)]


def two_states(subject, sign=1, states=(0, 1)):
    truth = np.repeat(states, 60)
    hr_bpm = sign * 30.0 * (truth - 0.5) + np.random.default_rng(0).normal(size=len(truth))
    return LabelledCase(f"Case of {subject}", subject, False, {"hr_bpm": hr_bpm}, truth)


def test_a_simulated_cohort_reaches_the_paper_s_auroc_on_unseen_subjects(cohort):
    card = train("Cohort", cohort).card
    by_subject, paper_split = card.evaluations
    assert by_subject.scores[AUROC] >= 0.958
    assert np.sum(paper_split.confusion) == pytest.approx(0.8 * sum(card.class_counts), rel=0.01)
    assert card.trained_on == "simulation"
    ablated = {each.features: each.scores[BALANCED] for each in card.ablations}
    assert ablated[card.features] > ablated["hr_bpm", "pat_ms"] > ablated["hr_bpm",]


def test_shuffled_labels_fall_to_chance(cohort):
    scores = train("Shuffled", shuffled(cohort[:4]), ["mw_delay_ms"]).card.evaluations[0].scores
    assert scores[AUROC] == pytest.approx(0.5, abs=0.1)
    assert scores[BALANCED] == pytest.approx(0.2, abs=0.03)


def test_a_subject_s_other_cases_are_held_out_with_them():
    cases = [two_states("a"), two_states("a"), two_states("a"), two_states("b", sign=-1)]
    assert train("Opposites", cases).card.evaluations[0].scores[BALANCED] < 0.05


def test_the_paper_s_split_takes_the_first_fifth_of_each_label():
    truth = np.repeat([0, 1, 0], [5, 10, 5])
    assert list(np.flatnonzero(early_beats(np.zeros(20, dtype=int), truth))) == [0, 1, 5, 6]


def test_scores_are_scikit_learn_s():
    rng = np.random.default_rng(0)
    truth = rng.integers(3, size=300)
    chances = rng.dirichlet(np.ones(3), 300) + 0.3 * np.eye(3)[truth]
    scores = evaluate_classes("", "", ("a", "b", "c"), truth, chances).scores
    assert scores == pytest.approx(
        {
            AUROC: metrics.roc_auc_score(np.eye(3)[truth], chances, average="micro"),
            PRECISION: metrics.average_precision_score(np.eye(3)[truth], chances, average="micro"),
            BALANCED: metrics.balanced_accuracy_score(truth, chances.argmax(axis=1)),
        }
    )


@pytest.mark.parametrize(
    ("cases", "features", "words"),
    [
        ([], (), "No case has labels"),
        ([two_states(s, states=(0, 0)) for s in "ab"], (), "Only Baseline is labelled"),
        ([two_states("a"), two_states("a")], (), "from one subject"),
        ([two_states("a"), two_states("b")], ("mw_delay_ms",), "no MW delay in ‘Case of a’"),
    ],
)
def test_what_cannot_be_trained_is_refused_with_the_cause(cases, features, words):
    with pytest.raises(InputError, match=words):
        train("Refused", cases, features)


def test_one_simulated_case_marks_the_model():
    cases = [two_states("a"), two_states("b")]
    assert not train("Real", cases).simulated
    assert train("Mixed", [cases[0], replace(cases[1], simulated=True)]).simulated
