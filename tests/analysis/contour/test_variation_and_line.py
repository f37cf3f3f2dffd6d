from dataclasses import replace

import numpy as np
import pytest

import analysis
from analysis.beats.types import Fault
from analysis.core.roles import Role
from analysis.core.trends import median
from benchmarks.flow_accuracy import LINES, flagged_share, through_line
from tests.analysis.contour.beats import analysed, line
from tests.cases import theatre


@pytest.fixture(scope="module")
def radial(data):
    return analysis.read(data / "bidmc" / "bidmc_07_Signals.csv").signals_of(Role.ABP)[0]


@pytest.mark.parametrize("swing_pct", [0, 8, 20])
def test_a_known_swing_is_recovered(swing_pct):
    pulses_mmhg = 40 * (1 + swing_pct / 200 * np.cos(2 * np.pi * np.arange(180) / 6))
    results = analysed(line([0.8] * 180, pulses_mmhg=pulses_mmhg))
    for name in ("ppv_pct", "svv_pct"):
        assert median(results.column(name)) == pytest.approx(swing_pct, abs=1)


def test_fibrillation_voids_variation_and_stiffness_and_the_rest_stand():
    results = analysed(line(np.random.default_rng(0).uniform(0.55, 1.15, 200)))
    assert all("irregular" in results.unavailable[name] for name in ("ppv_pct", "svv_pct"))
    assert "irregular" in results.contours.rest
    assert {"co_l_min", "sva_pct", "dpdt_max_mmhg_s"} <= set(results.sources)


def test_ppv_on_theatre_is_near_the_monitor_s():
    scores = theatre().agreement.comparisons["ppv_pct"].scores
    assert scores.mae <= 2.5
    assert scores.pairs > 1300


@pytest.mark.parametrize("kind", ["damped", "ringing"])
def test_a_faulty_catheter_is_flagged_and_a_sound_one_is_not(radial, kind):
    assert flagged_share(through_line(radial, *LINES[kind]), kind) > 0.8
    assert flagged_share(through_line(radial, *LINES["sound"]), kind) == 0
    assert theatre().contours.line_faults == ()


def test_a_line_that_becomes_damped_is_named_from_then_on(radial):
    later = np.arange(len(radial.samples)) > 300 * radial.rate_hz
    samples = np.where(later, through_line(radial, 6, 2.5).samples, radial.samples)
    (found,) = analysed(replace(radial, samples=samples)).beat_table.line_artefacts
    assert found.fault == Fault.DAMPED
    assert (found.start_s, found.end_s) == pytest.approx((300, 480), abs=31)
