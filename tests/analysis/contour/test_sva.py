from dataclasses import replace

import numpy as np
import pytest

import analysis
from analysis.contour import coronary, stiffness, sva
from analysis.contour.beat_shapes import event_pairs, superimpose, waves_of
from analysis.contour.features import phases_s
from analysis.core.derived import Unavailable
from analysis.core.roles import Role
from analysis.core.trends import median
from analysis.errors import InputError
from analysis.pipeline.outputs import summary
from tests.analysis.contour.beats import RATE_HZ, analysed, exact_areas, line
from tests.cases import session, simulated, theatre
from workspace.models import model_file


def watch_ecg(sign=1):
    ecg = session().sensor.signal("ECG")
    return replace(ecg, samples=sign * ecg.samples[: round(30 * ecg.rate_hz)])


def test_worked_examples():
    assert sva.sva_by_area_pct(32.0, 48.0) == 60
    factor = sva.delta(80, 80 + 40 / 3)
    assert factor == pytest.approx(0.927, abs=5e-4)
    assert sva.sva_by_timing_pct(0.30, 0.857, factor) == pytest.approx(60.2, abs=0.05)
    assert stiffness.cfpwv_m_s(60) == pytest.approx(9.435)
    assert [stiffness.vascular_age(v) for v in (5, 7.3, 9.435, 14)] == [
        "under 30",
        "40–49",
        "60–69",
        "70 or over",
    ]
    assert np.isnan(sva.delta(80, 80))


@pytest.mark.parametrize(("cycle_s", "systole_s"), [(1.2, 0.34), (0.857, 0.3), (0.6, 0.25)])
def test_sva_by_area_is_within_half_a_point_on_analytic_beats(cycle_s, systole_s):
    results = analysed(line([cycle_s] * 80, systole_s))
    systolic, diastolic = exact_areas(cycle_s, systole_s)
    assert median(results.column("sva_pct")) == pytest.approx(
        100 * diastolic / (systolic + diastolic), abs=0.5
    )


@pytest.mark.parametrize("record", ["theatre", "04", "07", "09", "23", "41"])
def test_the_notch_is_found_and_steady_on_real_lines(data, record):
    path = data / "bidmc" / f"bidmc_{record}_Signals.csv"
    results = theatre() if record == "theatre" else analysed(*analysis.read(path).signals)
    wave = results.pressures.best.wave
    systole_s = phases_s(wave)[0]
    assert np.isfinite(systole_s[np.isfinite(wave.per_beat(wave.pulses.foot_s))]).mean() >= 0.9
    assert median(np.abs(np.diff(systole_s))) < 0.005
    assert set(sva.ROUTES) <= set(results.sources)


@pytest.mark.parametrize("sign", [1, -1])
def test_30_s_of_ecg_either_way_up_gives_sva_and_a_vascular_age(sign):
    results, truth = analysed(watch_ecg(sign)), session().truth
    assert "ST interval" in results.sources["sva_pct"]
    assert "120/80" in results.sources["sva_pct"]
    assert results.contours.rest.systole_ms == pytest.approx(truth.lvet_ms[:30].mean(), abs=15)
    assert summary(results)["stiffness"]["vascular_age"] in stiffness.NORMAL_CFPWV_M_S


def test_an_ecg_with_no_t_wave_gives_the_reason():
    ecg, r_s = watch_ecg(), session().truth.time_s
    time_s = np.arange(len(ecg.samples)) / ecg.rate_hz
    in_qrs = np.abs(time_s[:, None] - r_s[:50]).min(axis=1) < 0.05
    noise = np.random.default_rng(0).normal(0, 0.02, len(time_s))
    results = analysed(replace(ecg, samples=np.where(in_qrs, ecg.samples, noise).astype("f4")))
    assert "T wave" in results.unavailable["sva_pct"]


def test_with_no_notch_its_measures_are_blank_and_the_rest_stand():
    since_s = np.arange(0, 120, 1 / RATE_HZ) % 0.9
    smooth = 80 + 40 * (since_s / 0.11) ** 2 * np.exp(2 - 2 * since_s / 0.11)
    results = analysed(replace(line([1]), samples=smooth.astype(np.float32)))
    for name in ("sva_pct", "systolic_area_mmhg_s", "svv_pct"):
        assert "notch" in results.unavailable[name]
    assert {"co_l_min", "dpdt_max_mmhg_s", "ppv_pct"} <= set(results.sources)


def test_the_most_direct_route_is_used():
    sensor = session().sensor
    assert simulated().contours.sva.chosen == "sva_area_pct"
    assert simulated(reference=False).contours.sva.chosen == "sva_pulse_pct"
    assert analysed(*sensor.signals_of(Role.ECG)).contours.sva.chosen == "sva_ecg_pct"


def test_stiffness_is_given_only_at_rest_and_in_range():
    rest = simulated().contours.rest
    assert rest.cfpwv_m_s == pytest.approx(33.195 - 0.396 * rest.sva_pct)
    for changed, words in (({"hr_bpm": 120}, "120 bpm"), ({"sva_pct": 80}, "80.0%")):
        refused = replace(rest, **changed)
        assert words in refused.refusal
        assert np.isnan(refused.cfpwv_m_s)
        assert refused.vascular_age is None


def test_superimposed_beats_have_the_five_points_in_order():
    results = theatre()
    (bolus,) = (
        p
        for p in event_pairs(results.events, results.duration_s)
        if p.words.endswith("fluid administration")
    )
    assert (bolus.first, bolus.second) == ((1516, 1576), (1720.7, 1780.7))
    shape = superimpose(
        results.beat_table,
        results.contours.flow,
        next(iter(waves_of(results.beat_table, results.contours.flow).values())),
        bolus.second,
    )
    times_s, values = np.transpose(list(shape.points.values()))
    assert len(times_s) == 5
    assert (np.diff(times_s) > 0).all()
    assert values[1] == pytest.approx(97, abs=1.5)


def test_raw_light_is_drawn_upright():
    results = simulated(reference=False)
    shape = superimpose(
        results.beat_table,
        results.contours.flow,
        next(iter(waves_of(results.beat_table, results.contours.flow).values())),
        (10, 60),
    )
    assert shape.points["Systolic peak"][1] == pytest.approx(1, abs=0.05)


def patients(gap_pct, each=30):
    rng = np.random.default_rng(0)
    found = []
    for k in range(2 * each):
        values = rng.normal([60 - gap_pct * (k % 2), 70, 300, 125, 78], [4, 8, 20, 14, 8])
        rest = stiffness.Rest((0, 60), "sva_ecg_pct", *values)
        found.append(coronary.Patient(str(k), list(coronary.DIAGNOSES)[k % 2], rest, False))
    return found


@pytest.mark.slow
def test_the_coronary_model_finds_the_feature_that_differs():
    cohort = patients(9)
    data = model_file.encode(coronary.train("Clinic", cohort).to_fitted())
    model = model_file.decode(data, "clinic.skops")
    areas = {curve.name: curve.area for curve in model.card.evaluations[0].roc}
    assert min(areas["SVA"], areas["All features"]) > 0.85 > 0.7 > areas["BP"]
    stiff, supple = (replace(cohort[0].rest, sva_pct=value) for value in (47, 65))
    assert model.probability(stiff) > 0.8 > 0.2 > model.probability(supple)
    for odd in ({"sbp_mmhg": np.nan}, {"hr_bpm": 170}):
        with pytest.raises(Unavailable):
            model.probability(replace(stiff, **odd))


@pytest.mark.slow
def test_groups_that_do_not_differ_score_chance_even_with_repeated_visits():
    card = coronary.train("Alike", patients(0) * 4).card
    assert card.evaluations[0].scores["AUROC"] < 0.65


def test_too_few_of_one_diagnosis_is_refused():
    with pytest.raises(InputError, match="2 subjects with coronary disease and 3 without"):
        coronary.train("Few", patients(9, 3)[:-1])
