import numpy as np
import pandas as pd
import pytest

from components.plots.trend import Course

TIME_S = np.arange(0, 14_400, 0.8)
NOISY = 70 + np.random.default_rng(0).normal(0, 3, len(TIME_S))


def test_zoomed_out_it_is_each_bins_median_in_a_band_that_holds_most_beats():
    course = Course.of(TIME_S, NOISY, (0, 14_400))
    medians = pd.Series(NOISY).groupby(TIME_S // 48).median()
    assert course.middle[1:-2] == pytest.approx(medians.to_numpy(), abs=1e-4)
    low, high = (np.interp(TIME_S, course.time_s[:-1], e[:-1]) for e in (course.low, course.high))
    assert np.mean((low <= NOISY) & (high >= NOISY)) == pytest.approx(0.79, abs=0.03)


def test_zoomed_in_it_is_the_beats():
    course = Course.of(TIME_S, NOISY, (80, 160))
    assert np.array_equal(course.middle, NOISY[99:201])


def test_a_brief_extreme_is_marked_and_plain_noise_is_not():
    values = NOISY.copy()
    values[5000:5002] = 150
    course = Course.of(TIME_S, values, (0, 14_400))
    y_range = course.y_range(12)
    assert y_range[1] < 90
    ((at_s, value),) = course.marks("#000000", y_range, 12)["meta"]["extremes"]
    assert (at_s, value) == (pytest.approx(4000, abs=48), 150)


def test_a_gap_stays_a_gap_and_a_short_stretch_in_it_is_still_drawn():
    values = np.where((TIME_S > 3000) & (TIME_S < 6000) & (abs(TIME_S - 4010) > 5), np.nan, NOISY)
    course = Course.of(TIME_S, values, (0, 14_400))
    inside_s = course.time_s[np.isfinite(course.middle) & (abs(course.time_s - 4500) < 1499)]
    assert (inside_s.min(), inside_s.max()) == pytest.approx((4005, 4015), abs=1)
    assert np.isnan(course.middle).sum() == 3
