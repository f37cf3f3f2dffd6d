from dataclasses import replace

import numpy as np
import pytest

from analysis.agreement.comparisons import CONSTANT, INTERPOLATED
from analysis.contour import formulas
from analysis.core.edits import CoPoint, Edits, ExcludedSpan
from analysis.core.recording import Series, Signal, Subject
from analysis.core.roles import Role
from analysis.core.trends import median
from tests.analysis.contour.beats import analysed, exact_areas, line
from tests.cases import SHORT, simulated, theatre

STEADY = line([0.8] * 150)
FIVE = (CoPoint(30, 5.0),)


def test_worked_examples():
    assert formulas.liljestrand_zander(70, 120, 80) == 14
    assert formulas.stroke_volume_ml(5.25, 75) == 70
    assert formulas.svr_dyn_s_cm5(93, 5, 5.5) == 1280
    assert formulas.cardiac_power_w(90.2, 5) == pytest.approx(1)
    assert formulas.variation_pct(44, 36) == 20
    assert formulas.body_surface_area_m2(170, 70) == pytest.approx(1.7801)


def test_an_analytic_beat_gives_each_feature_and_flow_in_its_unit():
    subject = Subject(height_cm=170, weight_kg=70)
    results = analysed(STEADY, co_points=FIVE, subject=subject, rap_mmhg=8.0)
    areas = exact_areas(0.8, 0.3)
    mean = sum(areas) / 0.8
    expected = {
        "dbp_mmhg": 80,
        "map_mmhg": mean,
        "pp_mmhg": STEADY.samples.max() - 80,
        "interval_ms": 800,
        "systole_ms": 300,
        "systolic_area_mmhg_s": areas[0],
        "dpdt_max_mmhg_s": 40 * (0.8 * np.pi + 0.35) / 0.3,
        "co_l_min": 5,
        "sv_ml": 5000 / 75,
        "ci_l_min_m2": 5 / 1.7801,
        "svi_ml_m2": 5000 / 75 / 1.7801,
        "svr_dyn_s_cm5": 80 * (mean - 8) / 5,
        "cpo_w": mean * 5 / 451,
    }
    assert {name: median(results.column(name)) for name in expected} == pytest.approx(
        expected, rel=0.04
    )


def test_without_demographics_only_the_indexes_are_blank():
    results = analysed(STEADY)
    assert "height and weight" in results.unavailable["ci_l_min_m2"]
    assert results.sources["co_l_min"].startswith("uncalibrated")


def test_co_passes_through_each_point_and_ignores_unsound_ones():
    points = (*FIVE, CoPoint(90, 7.0), CoPoint(60, 9.0, enabled=False), CoPoint(60, 500.0))
    results = analysed(STEADY, co_points=(*points, CoPoint(9000, 2.0)))
    at = [results.column("co_l_min")[results.beat_at(time_s)] for time_s in (30, 60, 90)]
    assert at == pytest.approx([5, np.sqrt(35), 7], rel=0.01)
    assert results.contours.flow.chosen.left_out_l_min == pytest.approx([2, -2], abs=0.01)


def test_a_point_on_excluded_beats_is_not_used():
    results = analysed(STEADY, co_points=FIVE, excluded=(ExcludedSpan(10, 50, "flush"),))
    assert results.sources["co_l_min"].startswith("uncalibrated")


def test_a_monitor_that_starts_at_zero_is_read_from_its_first_value():
    trend = Series("CO", np.arange(120.0), np.where(np.arange(120) < 40, 0, 6.0), Role.CO)
    assert analysed(STEADY, series=(trend,)).contours.co_points == (CoPoint(70, 6.0, 60),)


def test_rap_comes_from_a_cvp_line_except_where_it_is_open_to_air():
    time_s = np.arange(0, 120, 0.02)
    samples = np.where(time_s < 70, 12 + 3 * np.sin(2 * np.pi * time_s), 0).astype(np.float32)
    cvp = Signal("CVP", samples, 50.0, Role.CVP, "mmHg")
    results = analysed(STEADY, cvp, co_points=FIVE)
    rap = (
        results.column("map_mmhg")
        - results.column("svr_dyn_s_cm5") * results.column("co_l_min") / 80
    )
    assert np.nanmax(np.abs(rap - 12)) < 0.1
    assert np.isnan(results.column("rap_mmhg")[results.beat_at(115)])
    assert median(analysed(STEADY, cvp, rap_mmhg=3.0).column("rap_mmhg")) == 3


def test_calibrated_tonometry_gives_the_contour_of_the_line():
    results = simulated(replace(SHORT, tonometer="drifting"), Edits(bp_method="tonometry"), False)
    assert results.sources["sva_pct"].startswith("by area")
    assert "estimate of an estimate" not in results.sources["co_l_min"]
    for name in ("systolic_area_mmhg_s", "sva_pct"):
        assert results.beat_table.baseline_value(name) == pytest.approx(
            simulated().beat_table.baseline_value(name), rel=0.12
        )


def test_on_theatre_systolic_area_is_within_30_percent_and_both_beat_a_constant():
    compared = theatre().agreement.co_comparisons
    errors = {name: found.scores.percentage_error for name, found in compared.items()}
    constant = compared["systolic_area"].baseline_scores[CONSTANT].percentage_error
    assert errors["systolic_area"] < 30 < errors["liljestrand_zander"] < constant


def test_the_method_changes_by_hand_or_when_points_show_a_better():
    assert theatre().contours.flow.chosen.method.name == "liljestrand_zander"
    assert "Systolic area" in theatre(Edits(co_method="systolic_area")).sources["co_l_min"]
    points = (CoPoint(200, 2.3), CoPoint(600, 4.1), CoPoint(1400, 2.7), CoPoint(1880, 4.8))
    results = theatre(Edits(co_points=points))
    assert results.contours.flow.chosen.method.name == "systolic_area"
    assert INTERPOLATED in results.agreement.comparisons["co_l_min"].baselines


def test_a_tonometer_gives_the_shape_whichever_method_gives_the_pressure():
    results = simulated(replace(SHORT, tonometer="drifting"), Edits(bp_method="pat"), False)
    assert "estimate of an estimate" in results.sources["co_l_min"]
    for name in ("sva_pct", "ppv_pct"):
        assert results.beat_table.baseline_value(name) == pytest.approx(
            simulated().beat_table.baseline_value(name), abs=2.5
        )
