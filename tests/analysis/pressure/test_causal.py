from dataclasses import replace

import numpy as np
import pytest

from analysis.core.edits import Edits
from analysis.core.memo import no_memo
from analysis.errors import InputError
from analysis.pressure.calibration import calibrate
from analysis.pressure.from_reference import parse_rule, points_by_rule
from analysis.pressure.methods.protocol import Inputs
from tests.cases import SHORT, mean_absolute, simulated, theatre


def _by_rule(results, rule):
    return points_by_rule(results.beat_table, results.pressures.reference, rule)


@pytest.mark.parametrize("method", ["auto", "pat", "shape", "sva", "points", "fused"])
def test_a_later_point_changes_no_earlier_estimate(method):
    results = simulated(replace(SHORT, tonometer="drifting"))
    points = _by_rule(results, "count:5")
    wrong = [replace(p, sbp_mmhg=p.sbp_mmhg + 30, map_mmhg=p.dbp_mmhg + 5) for p in points[3:]]
    before = results.time_s < points[3].time_s + 5

    def estimate(some, causal):
        inputs = Inputs(results.sensor, results.usable, no_memo)
        found = calibrate(inputs, some, method, causal).chosen.pressure
        return np.array([found.sbp_mmhg, found.dbp_mmhg, found.map_mmhg])[:, before]

    causal = estimate(points, True)
    assert np.isfinite(causal).mean() > 0.3
    assert np.isnan(causal[:, results.time_s[before] < points[0].time_s]).all()
    np.testing.assert_array_equal(causal, estimate([*points[:3], *wrong], True))
    assert mean_absolute(estimate(points, False) - estimate([*points[:3], *wrong], False)) > 0.1


def test_a_causal_estimate_follows_theatre_and_says_what_it_is():
    results = theatre(Edits(point_rule="every:5min", causal=True))
    assert mean_absolute(results.column("sbp_mmhg") - results.column("ref_sbp_mmhg")) < 5
    assert "causal" in results.sources["sbp_mmhg"]
    assert "retrospective" in theatre().sources["sbp_mmhg"]


def test_each_rule_takes_its_points_from_the_reference():
    results = theatre()
    (first,), every = _by_rule(results, "first"), _by_rule(results, "every:5min")
    assert first == every[0]
    assert 60 < first.time_s < 300
    assert np.diff([p.time_s for p in every]) == pytest.approx(300, abs=30)
    assert len(_by_rule(results, "count:7")) == 7
    for point in every:
        near = np.abs(results.time_s - point.time_s) <= 5
        line = np.nanmedian(results.column("ref_sbp_mmhg")[near])
        assert (point.source, point.sbp_mmhg) == ("reference", pytest.approx(line, abs=0.1))


@pytest.mark.parametrize("rule", ["", "last", "every:0min", "every:15", "count:0", "count:2.5"])
def test_a_bad_rule_is_refused_with_examples(rule):
    with pytest.raises(InputError, match="every:15min"):
        parse_rule(rule)
