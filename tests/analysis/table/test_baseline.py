import numpy as np

from analysis.table.baseline import find_baseline

TIME_S = np.arange(0.5, 1500)


def _heart_rate(*levels):
    """Each of `levels` is a start and a rate; None is a rate that swings wildly."""
    rate = np.zeros(len(TIME_S))
    for start_s, level in levels:
        later = start_s <= TIME_S
        rate[later] = 80 + 25 * np.sin(TIME_S[later] / 8) if level is None else level
    return {"hr_bpm": rate}


def test_the_first_quiet_five_minutes_are_chosen():
    start_s, end_s = find_baseline(TIME_S, _heart_rate((0, None), (400, 60)))
    assert 380 <= start_s <= 410
    assert end_s - start_s == 300


def test_a_short_rest_beats_a_later_plateau():
    assert find_baseline(TIME_S, _heart_rate((0, 60), (130, 120))) == (0, 120)


def test_an_unsteady_dbp_rules_a_period_out():
    dbp = np.where(TIME_S < 600, 70 + 20 * np.sin(TIME_S / 8), 70)
    assert find_baseline(TIME_S, _heart_rate((0, 60)) | {"dbp_mmhg": dbp})[0] >= 560


def test_with_no_values_there_is_no_baseline():
    assert find_baseline(TIME_S, {"hr_bpm": np.full(len(TIME_S), np.nan)}) is None
