import warnings

import numpy as np
import pytest

from analysis.state.model import starter_model
from analysis.state.quadrants import FEATURES
from analysis.state.shapley import explain, shapley_values
from tests.cases import simulated, theatre


@pytest.mark.slow
@pytest.mark.parametrize("features", [FEATURES, FEATURES[:2]])
def test_values_equal_those_of_the_shap_package(features):
    model = starter_model(features)
    rows = np.random.default_rng(0).normal(0, 25, (6, len(features)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import shap

        masker = shap.maskers.Independent(model.background, max_samples=len(model.background))
        oracle = shap.explainers.Exact(model.probabilities, masker)(rows, silent=True)
    base, values = shapley_values(model, rows)
    np.testing.assert_allclose(values, oracle.values, atol=1e-6, rtol=0)
    np.testing.assert_allclose(base, oracle.base_values, atol=1e-6, rtol=0)


@pytest.mark.parametrize("case", [simulated, theatre])
def test_values_add_up_to_the_probability_on_the_timeline(case):
    results = case()
    found = results.states.classification
    for beat in np.flatnonzero(found.reading != "")[::40]:
        why = results.states.explain_beat(beat)
        shown = found.probabilities[beat, found.model.classes.index(why.state)]
        assert why.base_value + why.values.sum() == pytest.approx(shown, abs=1e-9)


def test_the_sentence_names_the_leading_feature_and_its_change():
    (why,) = explain(starter_model(), np.array([[3.0, -3.0, 32.0]]), ("bp_up_svr_up",))
    assert why.sentence == "Mostly because MW delay is 32 ms above baseline."


@pytest.mark.slow
def test_the_real_starters_values_equal_those_of_the_shap_package():
    found = theatre().states.classification
    model, count = found.model, len(found.model.features)
    for row in found.rows[[40, 100, 160]]:

        def with_only(present, row=row):
            rows = np.tile(row, (len(present), 1))
            rows[:, count:-3] *= np.tile(present, 2)
            return model.probabilities(rows)

        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            import shap

            explainer = shap.explainers.Exact(with_only, np.zeros((1, count)))
            oracle = explainer(np.ones((1, count)), silent=True)
        base, values = shapley_values(model, row[None])
        assert np.abs(values).max() > 0.01
        np.testing.assert_allclose(values, oracle.values, atol=1e-6, rtol=0)
        np.testing.assert_allclose(base, oracle.base_values, atol=1e-6, rtol=0)
