"""The starter that was fitted to real people. The benchmark scores it with people held out."""

import hashlib
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from analysis.agreement.comparisons import INTERPOLATED
from analysis.core.edits import CalibrationPoint, Edits
from analysis.core.roles import Role
from analysis.pipeline import run
from analysis.pipeline.outputs import state_run_rows, summary
from analysis.pressure import population
from analysis.pressure.from_reference import reference_points
from analysis.readers import read
from analysis.state.trust import trust_line
from analysis.training.state import LabelledCase, train
from benchmarks.artefact_accuracy import ONE_CLOCK, only
from benchmarks.starter.accuracy import without_first_hour
from benchmarks.starter.fitting import fit
from benchmarks.starter.people import laboratory, pleth_and_line, sitting_of, without_pressure
from tests.cases import theatre, theatre_recordings
from tests.real_data import real_data
from workspace.cases.cohort import digest_of

pytestmark = pytest.mark.slow


@cache
def recordings(number):
    """The first 90 minutes."""
    real_data()
    return [
        replace(each, signals=(replace(s, samples=s.between(0, 5400)[1], digest=""),))
        for each in pleth_and_line(number)
        for s in each.signals
    ]


@cache
def operation(number, edits=ONE_CLOCK):
    pleth, line = recordings(number)
    return run(pleth, {"reference": line}, edits)


def with_cuffs(number):
    bare = operation(number)
    points = reference_points(bare.time_s, bare.pressures.reference, range(150, 5400, 300))
    return operation(number, replace(ONE_CLOCK, calibration_points=tuple(points)))


def test_from_the_pleth_alone_it_tells_a_rise_from_a_fall():
    found = [operation(number).states.agreement.pressure for number in ("001", "010", "024")]
    assert np.mean([each.right_pct for each in found]) > 40
    assert np.mean([each.wrong_pct for each in found]) < 10


def test_cuff_readings_sharpen_it_and_are_credited():
    results = with_cuffs("001")
    found = results.states.agreement
    assert found.pressure.right_pct > max(85, operation("001").states.agreement.pressure.right_pct)
    assert found.pressure.wrong_pct < 1
    assert state_run_rows(results).shap_points.abs().max() > 0.2
    assert "a cuff reading every 5 min" in summary(results)["classifier"]["held_out"]
    assert f"right for {found.pressure.right_pct:.0f}%" in trust_line(results.states)


def test_without_an_ecg_auto_follows_the_shape_and_beats_the_points():
    results = with_cuffs("001")
    found = results.agreement.comparisons["sbp_mmhg"]
    assert results.pressures.calibration.chosen.method.name == "shape"
    assert found.scores.mae < found.baseline_scores[INTERPOLATED].mae


def test_it_never_sees_the_reference():
    (pleth, line), edits = recordings("001"), replace(ONE_CLOCK, baseline=(0, 300))
    (signal,) = line.signals
    tilted = signal.samples + np.linspace(0, 40, len(signal.samples), dtype=np.float32)
    other = run(
        pleth, {"reference": replace(line, signals=(replace(signal, samples=tilted),))}, edits
    )
    chances = [
        each.table.groupby(each.time_s // 10).p_pressure_up.median()
        for each in (operation("001", edits), other, run(pleth, {}, edits))
    ]
    assert pd.concat(chances, axis=1).pipe(lambda t: t.max(axis=1) - t.min(axis=1)).max() < 1e-6


def test_the_pleths_unit_and_polarity_make_no_difference():
    pleth = recordings("010")[0]
    (signal,) = pleth.signals
    raw = replace(pleth, signals=(replace(signal, samples=9000 - 30 * signal.samples, digest=""),))
    ours, theirs = (run(each, {}, Edits(baseline=(0, 300))).table for each in (pleth, raw))
    apart = ours.p_pressure_up - np.interp(ours.time_s, theirs.time_s, theirs.p_pressure_up)
    assert apart.abs().median() < 0.01


def test_a_table_of_beats_shows_the_cold_pressor_as_tone(data):
    table = without_pressure(read(data / "stress" / "beats_033.csv"))
    phases = pd.read_csv(data / "stress" / "phases_033.csv").to_numpy()
    rest, cold = (tuple(phase[:2]) for phase in phases[-2:])
    found = run(table, {}, Edits(baseline=rest)).table
    assert (found.tone_trend[found.time_s.between(*cold)] == "up").mean() > 0.8
    assert (found.tone_trend[found.time_s.between(*rest)] == "up").mean() < 0.15


def test_with_only_an_ecg_tone_is_left_empty_and_the_points_still_speak():
    ecg = only(theatre_recordings()[0], Role.ECG)
    assert set(run(ecg, {}, Edits()).column("state")) == {"", "uncertain"}
    points = CalibrationPoint(150, 120, 80), CalibrationPoint(1500, 80, 50)
    results = run(ecg, {}, Edits(baseline=(0, 300), calibration_points=points))
    assert set(results.column("tone_trend")) == {""}
    assert "can’t see vascular tone" in results.sources["state"]
    beat = results.beat_at(1500)
    assert results.table.loc[beat, ["pressure_trend", "state"]].tolist() == ["down", "uncertain"]
    assert results.states.explain_beat(beat).state == "bp_down"
    assert any("pressure down, with tone unknown" in each.text for each in results.findings)


def test_the_probabilities_are_given_even_where_it_abstains():
    table = operation("001").table
    judged = table[table.state != ""]
    assert (judged.pressure_trend == "").any()
    assert (
        judged[["p_pressure_up", "p_pressure_down"]].sum(axis=1, skipna=False).between(0, 1).all()
    )


def test_a_site_can_train_on_the_shape():
    cases = []
    for number in ("001", "010", "024"):
        digest = digest_of(operation(number))
        known = digest.labels["measured"] >= 0
        changes = {name: values[known] for name, values in digest.changes.items()}
        cases.append(
            LabelledCase(number, number, False, changes, digest.labels["measured"][known], True)
        )
    model = train("Ward", cases, ("hr_bpm", "crest", "run_off"))
    assert any("HR is part of its formula" in note for note in model.card.notes)
    results = run(recordings("001")[0], {}, Edits(state_model="0" * 16), state_model=model)
    assert results.states.classification.model.features == ("hr_bpm", "crest", "run_off")
    assert (results.column("state") != "").mean() > 0.8


def test_a_fit_to_a_few_people_points_the_way_of_the_one_that_ships(data):
    people = [sitting_of("surgery", n, operation(n)) for n in ("001", "010", "024")]
    bidmc = run(read(data / "bidmc" / "bidmc_07_Signals.csv"), {}, Edits())
    people += [sitting_of("theatre", "theatre", theatre()), sitting_of("bidmc", "07", bidmc)]
    people += laboratory(["024", "031", "033"])
    ours, theirs = (
        each.mixes[population.PLETH].pressure
        for each in (fit(people), population.shipped(population.LATEST))
    )
    terms = np.nan_to_num(people[0].features.values - people[0].features.level((0, 300)))
    assert np.corrcoef(terms @ ours.vector, terms @ theirs.vector)[0, 1] > 0.7


@pytest.mark.parametrize(
    ("name", "digest"), [("starter-2", "d4302f00dd2e"), ("starter-3", "20d3cf08d64b")]
)
def test_the_coefficients_are_those_that_cases_were_reviewed_with(name, digest):
    """If this fails, ship a further starter and leave this one as it was."""
    text = Path(population.__file__).with_name(f"{name}.json").read_text("utf-8")
    assert hashlib.sha256(text.encode()).hexdigest()[:12] == digest


def test_a_stored_case_keeps_its_starter():
    edits = replace(ONE_CLOCK, state_model="starters-2")
    assert operation("001", edits).states.classification.model.id == "starter-2"
    assert operation("001").states.classification.model.id == "starter-3"


def test_a_recording_that_was_in_the_fit_is_not_scored_and_quotes_no_other_inputs():
    line = trust_line(theatre().states)
    assert "fitted to this recording" in line
    assert "PAT" in line
    assert "%" not in line


def test_cuff_readings_give_pressure_and_a_state_while_the_pleth_is_off():
    whole, cut = with_cuffs("001"), without_first_hour(recordings("001")[0])
    cuffs = tuple(replace(each, source="cuff") for each in whole.edits.calibration_points)
    results = run(cut, {}, Edits(calibration_points=cuffs))
    at_s = np.arange(300.0, 3300, 60)
    ours, line = (each.trends.of("map_mmhg").at(at_s, 60) for each in (results, whole))
    assert np.isfinite(ours).all()
    assert np.nanmedian(np.abs(ours - line)) < 4
    runs = results.states.runs_in_time
    in_first_hour_s = np.clip(runs.end_s, 0, 3600) - np.clip(runs.end_s - runs.duration_s, 0, 3600)
    assert in_first_hour_s[runs.state != "uncertain"].sum() > 1800


@pytest.mark.parametrize(("level", "constricted"), [(0, False), (5000, True)])
def test_a_shrinking_pulse_is_tone_in_raw_light_and_not_in_a_monitors_pleth(
    data, level, constricted
):
    pleth = only(read(data / "bidmc" / "bidmc_07_Signals.csv"), Role.PPG)
    (signal,) = pleth.signals
    gain = np.interp(np.arange(len(signal.samples)) / signal.rate_hz, [200, 240], [1, 0.45])
    samples = level + 100 * gain * (signal.samples - signal.samples.mean())
    shrunk = replace(
        pleth, signals=(replace(signal, samples=samples.astype(np.float32), digest=""),)
    )
    table = run(shrunk, {}, Edits(baseline=(0, 150))).table
    assert ((table.tone_trend[table.time_s > 260] == "up").mean() > 0.9) == constricted
