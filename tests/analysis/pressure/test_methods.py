from dataclasses import replace

import numpy as np
import pytest

from analysis import pipeline
from analysis.core.edits import Edits
from analysis.core.roles import Role
from analysis.pressure.methods.sva import dbp_from_sva_mmhg
from benchmarks.pressure_accuracy import DRIFTING, SWEPT, simulated_errors
from tests.cases import SHORT, mean_absolute, session, simulated, truth_at_beats


def test_fusion_removes_the_drift_of_tonometry():
    assert mean_absolute(simulated_errors(DRIFTING, "tonometry")[0]) > 15
    assert mean_absolute(simulated_errors(DRIFTING, "fused")[0]) < 7


def test_fusion_keeps_the_beat_to_beat_changes_that_pat_misses():
    quick = {m: np.diff(simulated_errors(DRIFTING, m)[0]).std() for m in ("fused", "pat")}
    assert quick["fused"] < 0.5 * quick["pat"]


def test_without_evidence_of_drift_fusion_is_plain_tonometry():
    first = simulated(DRIFTING, reference=False).pressures.calibration.used_points[:1]
    attempts = simulated(
        DRIFTING, Edits(calibration_points=first), False
    ).pressures.calibration.attempts
    by_name = {attempt.method.name: attempt.pressure for attempt in attempts}
    np.testing.assert_array_equal(by_name["fused"].sbp_mmhg, by_name["tonometry"].sbp_mmhg)


@pytest.mark.slow
def test_self_calibration_is_within_five_plus_or_minus_eight():
    errors = np.hstack(
        [simulated_errors(replace(SWEPT, seed=s), "oscillometric") for s in range(10)]
    )
    assert (np.abs(errors.mean(axis=1)) <= 5).all()
    assert (errors.std(axis=1) <= 8).all()


def test_self_calibration_needs_no_point_and_picks_the_element_over_the_artery():
    results = simulated(SWEPT, Edits(calibration_points=()), False)
    elements = results.sensor.recording.signals_of(Role.TONOMETRY)
    strongest = max(elements, key=lambda signal: signal.between(100, 110)[1].std())
    assert results.pressures.calibration.chosen.fit.sweep.element == strongest.name
    assert results.table.loc[results.time_s < 65, "sbp_mmhg"].isna().all()


def test_a_sweep_that_stops_short_of_systole_is_refused():
    sensor = session(SWEPT).sensor

    def stopped(signal):
        return replace(signal, samples=signal.samples[: round(31 * signal.rate_hz)])

    short = replace(sensor, signals=tuple(map(stopped, sensor.signals)))
    assert (
        "above SBP"
        in pipeline.run(short, {}, Edits(bp_method="oscillometric")).unavailable["sbp_mmhg"]
    )


def test_equation_four_returns_the_dbp_that_it_was_built_from():
    psr, b, ks, bs = 1.5, 5.0, 1.05, 20.0
    dbp = np.linspace(60, 95, 8)
    notch_height = (ks * dbp + bs - dbp) / (psr * dbp + b - dbp)
    assert dbp_from_sva_mmhg(notch_height, psr, b, ks, bs) == pytest.approx(dbp)


def test_equation_four_is_blank_at_its_pole():
    dbp = dbp_from_sva_mmhg(np.array([0.1, 0.55, 0.6, 0.65]), 1.5, 5.0, 1.05, 20.0)
    assert np.isnan(dbp).tolist() == [True, False, False, False]


def test_the_sva_method_follows_its_points():
    results = simulated(edits=Edits(bp_method="sva"))
    truth = truth_at_beats(SHORT, results, "sbp_mmhg")
    assert mean_absolute(results.column("sbp_mmhg") - truth) < 0.7 * mean_absolute(
        truth - truth.mean()
    )


@pytest.mark.parametrize("method", ["tonometry", "fused", "oscillometric"])
def test_a_method_that_lacks_its_channel_says_so(method):
    assert "onometry" in simulated(edits=Edits(bp_method=method)).unavailable["sbp_mmhg"]
