import numpy as np
import pytest

from analysis.core.edits import Edits
from analysis.table.baseline import find_baseline
from tests.cases import simulated, theatre

TIME_S = np.arange(0.5, 1500)


def _heart_rate(*levels):
    """Each of `levels` is a start and a rate; None is a rate that swings wildly."""
    rate = np.zeros(len(TIME_S))
    for start_s, level in levels:
        later = start_s <= TIME_S
        rate[later] = 80 + 25 * np.sin(TIME_S[later] / 8) if level is None else level
    return {"hr_bpm": rate}


def _baseline(columns, shape_mmhg=np.nan, abnormal=False):
    return find_baseline(TIME_S, columns, *np.broadcast_arrays(shape_mmhg, abnormal, TIME_S)[:2])


def test_the_first_quiet_five_minutes_are_chosen():
    start_s, end_s = _baseline(_heart_rate((0, None), (400, 60)))
    assert 380 <= start_s <= 410
    assert end_s - start_s == 300


def test_a_short_rest_beats_a_later_plateau():
    assert _baseline(_heart_rate((0, 60), (130, 120))) == (0, 120)


def test_an_unsteady_dbp_rules_a_period_out():
    dbp = np.where(TIME_S < 600, 70 + 20 * np.sin(TIME_S / 8), 70)
    assert _baseline(_heart_rate((0, 60)) | {"dbp_mmhg": dbp})[0] >= 560


def test_with_no_values_there_is_no_baseline():
    assert _baseline({"hr_bpm": np.full(len(TIME_S), np.nan)}) is None


def test_a_period_within_the_limits_is_preferred_but_not_required():
    steady = _heart_rate((0, 60))
    assert _baseline(steady, abnormal=TIME_S < 500) == (500, 800)
    assert _baseline(steady, abnormal=True) == (0, 300)


def test_a_slope_or_poor_signal_in_the_pulse_is_passed_over():
    steady = _heart_rate((0, 60))
    assert _baseline(steady, np.minimum(TIME_S, 600) / 10)[0] >= 490
    assert _baseline(steady, np.where(TIME_S < 600, np.nan, 0))[0] >= 490


def test_a_hypotensive_baseline_shows_its_values_and_warns():
    results = theatre(Edits(baseline=(10, 130)))
    assert results.baseline_values["map_mmhg"] == pytest.approx(51, abs=2)
    assert any(caveat.title.startswith("Baseline MAP 5") for caveat in results.caveats)
    assert not any(caveat.title.startswith("Baseline") for caveat in simulated().caveats)
