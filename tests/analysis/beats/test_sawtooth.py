import numpy as np
import pytest

from analysis.beats.sawtooth import find_sawtooth
from tests.analysis.beats.waves import analysed, beat_times

TIME_S = beat_times(60, 900)
BODY_MS = 300 + 30 * np.sin(TIME_S / 90) + np.random.default_rng(2).normal(0, 1, len(TIME_S))


@pytest.mark.parametrize("period_s", [10.2, 100])
@pytest.mark.parametrize("height_ms", [32, -32])
def test_a_sawtooth_is_taken_out_and_the_bodys_changes_stay(period_s, height_ms):
    pat_ms = BODY_MS + height_ms * (TIME_S / period_s % 1 - 0.5)
    pat_ms[::17] = np.nan
    found = find_sawtooth(TIME_S, pat_ms)
    assert found.period_s == pytest.approx(period_s, rel=0.02)
    assert np.nanpercentile(np.abs(pat_ms - found.wave_ms - BODY_MS), 98) < 4


@pytest.mark.parametrize(
    "change_ms",
    [
        pytest.param(15 * np.sin(2 * np.pi * TIME_S / 4.3), id="breathing"),
        pytest.param(15 * np.sin(2 * np.pi * TIME_S / 10), id="Mayer waves"),
        pytest.param(40 * np.exp(-(TIME_S % 150) / 10), id="a cuff on a timer"),
        pytest.param(30.0 * (TIME_S % 120 < 60), id="repeated standing"),
    ],
)
def test_the_bodys_own_cycles_are_left_alone(change_ms):
    assert find_sawtooth(TIME_S, BODY_MS + change_ms) is None


def test_theatres_arrival_time_is_steadied(theatre):
    _, beats = analysed(*theatre.signals)
    assert np.nanstd(np.diff(beats.steady_pat_ms)) < np.nanstd(np.diff(beats.pat_ms)) / 4
    assert np.nanmean(beats.steady_pat_ms - beats.pat_ms) == pytest.approx(0, abs=1)
    assert "every 10 s" in beats.warnings[1]
