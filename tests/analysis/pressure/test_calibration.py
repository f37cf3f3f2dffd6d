from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.agreement.comparisons import INTERPOLATED
from analysis.core.edits import CalibrationPoint
from analysis.core.memo import no_memo
from analysis.pressure.calibration import calibrate
from analysis.pressure.from_reference import steady_moments
from analysis.pressure.methods.protocol import Inputs
from analysis.simulation.session import Scenario
from benchmarks.pressure_accuracy import BIDMC_WITH_A_LINE, five_point_comparison, hidden_line_case
from tests.cases import simulated, theatre
from tests.real_data import real_data


@cache
def _five_points(name, source):
    return five_point_comparison(hidden_line_case(real_data(), name), source)[1]


def _calibrated(results, points, method="auto"):
    return calibrate(Inputs(results.sensor, results.usable, no_memo), points, method)


@pytest.mark.parametrize("source", ["reference", "cuff"])
class TestWithFivePointsOfAHiddenLine:
    def test_theatre_is_within_three_mmhg(self, source):
        assert _five_points("theatre", source).scores.mae <= 3.0

    @pytest.mark.parametrize("name", BIDMC_WITH_A_LINE)
    def test_no_record_is_much_worse_than_interpolation(self, name, source):
        found = _five_points(name, source)
        assert found.scores.mae <= found.baseline_scores[INTERPOLATED].mae + 1

    def test_the_band_holds_about_95_percent_of_beats(self, source):
        found = [_five_points(name, source) for name in ("theatre", *BIDMC_WITH_A_LINE)]
        inside = np.average(
            [f.inside_band_pct for f in found], weights=[f.scores.pairs for f in found]
        )
        assert 88 <= inside <= 99


def test_with_no_points_pressure_is_blank_with_the_remedy():
    derived = _calibrated(theatre(), []).derived()
    assert not derived.columns
    assert "calibration point" in derived.unavailable["sbp_mmhg"]


def test_one_point_fixes_the_level_and_the_band_widens_away_from_it():
    results = theatre()
    chosen = _calibrated(results, [CalibrationPoint(900, 120, 70)]).chosen
    width = chosen.band_mmhg[1] - chosen.band_mmhg[0]
    near, far = np.abs(results.time_s - 900) < 5, results.time_s > 1800
    assert chosen.method.name == "pat"
    assert np.nanmedian(chosen.pressure.sbp_mmhg[near]) == pytest.approx(120, abs=1)
    assert np.nanmedian(width[far]) > 1.5 * np.nanmedian(width[near])


def test_identical_points_do_not_vouch_for_each_other():
    found = _calibrated(theatre(), [CalibrationPoint(900, 120, 70)] * 4)
    assert np.isnan(found.chosen.left_out_mae_mmhg)
    assert np.nanmedian(found.chosen.pressure.sbp_mmhg) == pytest.approx(120, abs=10)


@pytest.mark.parametrize(
    ("point", "field"),
    [
        (CalibrationPoint(900, 60, 100), "sbp_mmhg"),
        (CalibrationPoint(900, 1200, 80), "sbp_mmhg"),
        (CalibrationPoint(900, 120, 0), "dbp_mmhg"),
        (CalibrationPoint(900, 120, 80, 130), "map_mmhg"),
        (CalibrationPoint(9000, 120, 80), "time_s"),
    ],
)
def test_a_bad_point_is_set_aside_and_its_field_named(point, field):
    good = theatre().pressures.calibration.used_points
    found = _calibrated(theatre(), [*good, point])
    assert found.points[-1].problem.field == field
    np.testing.assert_array_equal(
        found.chosen.pressure.sbp_mmhg, theatre().pressures.calibration.chosen.pressure.sbp_mmhg
    )


def test_only_the_wrong_point_is_flagged_as_an_outlier():
    points = list(theatre().pressures.calibration.used_points)
    points[3] = replace(points[3], sbp_mmhg=points[3].sbp_mmhg + 40)
    flags = [report.flag for report in _calibrated(theatre(), points).points]
    assert [flag.startswith("Outlier") for flag in flags] == [i == 3 for i in range(7)]


def test_a_point_on_bad_signal_is_flagged():
    results = theatre()
    inputs = Inputs(results.sensor, results.usable & (np.abs(results.time_s - 900) > 20), no_memo)
    assert (
        "poor signal" in calibrate(inputs, [CalibrationPoint(900, 100, 60)], "auto").points[0].flag
    )


def test_points_that_contradict_physiology_never_flip_the_slope():
    points = [
        replace(p, sbp_mmhg=200 - p.sbp_mmhg, dbp_mmhg=110 - p.dbp_mmhg, map_mmhg=None)
        for p in theatre().pressures.calibration.used_points
    ]
    assert [track.slope for track in _calibrated(theatre(), points, "pat").chosen.fit.tracks] == [
        0,
        0,
    ]
    assert _calibrated(theatre(), points).chosen.method.name != "pat"


@pytest.mark.slow
@given(
    st.lists(
        st.builds(CalibrationPoint, st.floats(-100, 400), st.floats(0, 320), st.floats(0, 220)),
        max_size=7,
    )
)
def test_no_method_ever_gives_an_impossible_pressure(points):
    for attempt in _calibrated(simulated(), points).attempts:
        assert attempt.pressure or attempt.description
        if pressure := attempt.pressure:
            drawn = np.isfinite(pressure.sbp_mmhg)
            ladder = np.array(
                [pressure.dbp_mmhg, pressure.map_mmhg, pressure.sbp_mmhg, attempt.band_mmhg[1]]
            )[:, drawn]
            assert (np.diff(ladder, axis=0) >= 0).all()
            assert ladder.min() >= 8
            assert ladder.max() <= 300


def test_suggested_moments_span_most_of_the_range():
    results = theatre()
    sbp = results.column("ref_sbp_mmhg")
    moments_s = steady_moments(results.time_s, sbp, results.usable)
    there = [np.nanmedian(sbp[np.abs(results.time_s - at_s) < 5]) for at_s in moments_s]
    assert len(moments_s) == 5
    assert np.ptp(there) > 0.7 * np.ptp(np.nanpercentile(sbp, [2, 98]))


def test_where_the_points_miss_each_other_widely_pat_is_used_and_beats_them():
    results = simulated(Scenario(seed=2, wavelengths_nm=(515,)))
    found = results.agreement.comparisons["sbp_mmhg"]
    assert results.pressures.calibration.chosen.method.name == "pat"
    assert found.scores.mae < found.baseline_scores[INTERPOLATED].mae


@pytest.mark.parametrize("left_out", range(7))
def test_automatic_keeps_to_pat_whichever_of_theatres_points_is_removed(left_out):
    points = list(theatre().pressures.calibration.used_points)
    del points[left_out]
    chosen = _calibrated(theatre(), points).chosen
    assert chosen.method.name == "pat"
    assert np.nanmean(np.abs(chosen.pressure.sbp_mmhg - theatre().column("ref_sbp_mmhg"))) <= 3.5
