import numpy as np
import pytest

from analysis.agreement.pooled import pool


def test_the_spread_between_and_within_subjects_is_recovered():
    rng = np.random.default_rng(0)
    found = pool([rng.normal(rng.normal(2, 4), 3, rng.integers(20, 200)) for _ in range(600)])
    assert (found.bias, found.between_sd, found.within_sd) == pytest.approx((2, 4, 3), abs=0.4)
    assert found.limits[1] - found.bias == pytest.approx(1.96 * 5, abs=0.7)


def test_one_subject_has_no_spread_between():
    found = pool([np.array([1.0, 2, 3])])
    assert np.isnan(found.between_sd)
    assert found.sd == 1
