import numpy as np
import pytest

from analysis.agreement.comparisons import CARRIED, CONSTANT, INTERPOLATED
from analysis.agreement.statistics import score
from analysis.core.edits import Edits
from tests.cases import simulated, theatre


def test_the_statistics_match_a_worked_example():
    reference = np.full(5, 100.0)
    scores = score(np.arange(5.0), reference + np.array([-4, 0, 2, 6, 16]), reference, 3)
    assert (scores.bias, scores.mae) == pytest.approx((4, 5.6))
    assert scores.sd == pytest.approx(np.sqrt(58))
    assert scores.limits == pytest.approx((-10.93, 18.93), abs=0.01)
    assert scores.percentage_error == pytest.approx(14.93, abs=0.01)
    assert scores.within_pct == (60, 80, 80)
    assert (scores.meets_iso, scores.ieee_grade, scores.bhs_grade) == (True, "B", "D")


@pytest.mark.parametrize(("sign", "expected"), [(1, 100), (-1, 0)])
def test_concordance_counts_changes_in_the_same_direction(sign, expected):
    time_s = np.arange(1200.0)
    swing = 15 * np.sin(time_s / 100)
    assert score(time_s, 100 + sign * swing, 100 + swing, 3).concordance_pct == expected


def test_an_estimate_that_swings_while_the_patient_is_steady_loses_concordance():
    time_s = np.arange(3600.0)
    reference = 100 + 20 * (time_s > 3000) + np.random.default_rng(0).normal(0, 0.5, 3600)
    swinging = reference + 8 * np.sin(time_s / 40) * (time_s < 2700)
    assert score(time_s, swinging, reference, 3).concordance_pct < 70


def test_beats_that_calibrated_are_left_out():
    found = theatre().agreement.comparisons["sbp_mmhg"]
    stamps_s = np.array([point.time_s for point in theatre().pressures.calibration.used_points])
    offsets_s = found.time_s[:, None] - stamps_s
    assert not ((offsets_s > -25) & (offsets_s < 10)).any()
    assert found.scores.pairs > 1000


def test_the_baselines_use_the_cuff_alone():
    found = theatre().agreement.comparisons["sbp_mmhg"]
    midway = np.abs(found.time_s - (144 + 440) / 2).argmin()
    assert found.baselines[CARRIED][midway] == 83
    assert found.baselines[INTERPOLATED][midway] == pytest.approx(94, abs=0.2)


def test_the_verdict_says_whether_the_sensor_beat_the_cuff():
    assert "better than the cuff alone" in theatre().agreement.comparisons["sbp_mmhg"].verdict
    assert (
        "no help from"
        in theatre(Edits(bp_method="points")).agreement.comparisons["sbp_mmhg"].verdict
    )


def test_the_cuffs_high_dbp_shows_as_bias():
    assert theatre().agreement.comparisons["dbp_mmhg"].scores.bias == pytest.approx(10, abs=2)


def test_cardiac_output_is_judged_outside_its_first_minute_and_beside_a_constant():
    found = theatre().agreement.comparisons["co_l_min"]
    assert found.time_s.min() > 37 + 60
    assert np.ptp(found.baselines[CONSTANT]) == 0


def test_without_a_reference_nothing_is_compared():
    assert simulated(reference=False).agreement.comparisons == {}
