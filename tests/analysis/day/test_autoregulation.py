from dataclasses import astuple

import numpy as np
import pytest

from analysis.core.derived import Unavailable
from analysis.core.edits import DayEdits
from analysis.core.trends import Trend
from analysis.day.correlation_index import correlation_index
from analysis.day.report import day_summary
from analysis.day.transfer import transfer_function
from benchmarks.day_accuracy import analysed

CARNET = {"vlf": (0.676, 53.0, 0.505), "lf": (0.958, 25.4, 0.617), "hf": (1.199, 9.4, 0.573)}
TIME_S = np.arange(0, 3600, 0.1)


def trend(values, time_s=TIME_S):
    return Trend.of("Flow", "cm/s", "", time_s, values)


def noise(seed):
    return np.random.default_rng(seed).normal(size=len(TIME_S))


@pytest.mark.parametrize("band", CARNET)
def test_the_carnet_sample_gives_its_published_figures(data, band):
    found = analysed(data / "autoregulation/carnet_sample.csv").day.autoregulation
    gain, phase_deg, coherence, _ = astuple(found.transfers["mcav_l"].bands[band])
    assert (gain, coherence) == pytest.approx(CARNET[band][::2], rel=0.02)
    assert phase_deg == pytest.approx(CARNET[band][1], abs=1)


def test_an_output_that_leads_has_its_gain_and_a_positive_phase():
    pressure = noise(0)
    found = transfer_function(trend(pressure), trend(2 * np.roll(pressure, -5)), (0, 600))
    assert found.bands["lf"].gain == pytest.approx(2, rel=0.02)
    assert found.bands["lf"].phase_deg == pytest.approx(360 * 0.135 * 0.5, abs=2)
    assert found.cautions == ()


def test_unrelated_signals_are_said_to_have_too_little_coherence():
    found = transfer_function(trend(noise(0)), trend(noise(1)), (0, 600))
    assert "Too little coherence in VLF, LF and HF" in found.cautions[0]


def test_too_short_a_span_is_refused_in_plain_words(data):
    edits = DayEdits(autoregulation_span=(0, 120))
    day = analysed(data / "autoregulation/carnet_sample.csv", edits).day
    assert day.autoregulation.transfers == {}
    assert day_summary(day)["unavailable"]["autoregulation"].startswith("Too short")


def test_a_span_that_is_full_of_gaps_is_refused():
    broken = trend(np.where(TIME_S % 90 < 10, np.nan, noise(0)))
    with pytest.raises(Unavailable, match="Too many gaps"):
        transfer_function(broken, trend(noise(0)), (0, 600))


def test_the_index_shows_the_pressure_under_which_flow_turns_passive():
    waves = np.repeat(noise(0)[:360], 100)
    low = TIME_S > 1800
    pressure = np.where(low, 52.5, 82.5) + waves
    flow = 50 + np.where(low, waves, np.repeat(noise(1)[:360], 100))
    bins = correlation_index("Mx", trend(pressure), trend(flow)).binned().set_index("map_mmhg")
    assert bins.loc[52.5, "mean"] > 0.9
    assert abs(bins.loc[82.5, "mean"]) < 0.2


@pytest.mark.slow
def test_a_long_case_has_hvx_and_a_transfer_function_to_haemoglobin(results):
    assert results.day.indices["hbt_um"].name == "HVx"
    assert set(results.day.autoregulation.transfers) == {"o2hb_um", "hhb_um", "hbt_um"}
