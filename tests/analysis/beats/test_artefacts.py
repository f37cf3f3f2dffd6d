"""Patient against artefact, on real recordings. The benchmark runs the same checks on all."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from analysis.beats.types import Fault
from analysis.core.edits import Edits, LineVerdict
from analysis.core.roles import Role
from analysis.pipeline import run
from analysis.pipeline.outputs import summary
from analysis.readers import read
from analysis.series.coverage import coverage
from benchmarks import artefact_accuracy as checks
from benchmarks.beat_accuracy import beats_of
from tests.analysis.beats.waves import changed, fault_at
from tests.real_data import real_data


@cache
def around(number, at_s, edits=checks.ONE_CLOCK):
    """Ten minutes of an operation, with the moment at 300 s."""

    def part(kind):
        recording = read(real_data() / "surgery" / f"{kind}_{number}.hea")
        signal = recording.signals[0]
        samples = signal.between(at_s - 300, at_s + 300)[1]
        return replace(recording, signals=(replace(signal, samples=samples, digest=""),))

    return run(part("pleth"), {"reference": part("art")}, edits)


@pytest.mark.parametrize(
    ("number", "at_s", "fault"),
    [
        ("034", 7905, Fault.FLUSH),
        ("052", 430, Fault.FLUSH),
        ("101", 7440, Fault.FLUSH),
        ("024", 1135, Fault.CUFF),
        ("105", 9015, Fault.CUFF),
        ("028", 6040, Fault.CUFF),
    ],
)
def test_a_flush_or_a_cuff_is_named_and_gives_no_pressure(data, number, at_s, fault):
    results = around(number, at_s)
    near = [s.fault for s in results.beat_table.line_artefacts if s.start_s < 315 and s.end_s > 285]
    assert fault in near
    assert checks.departure(results, "ref_map_mmhg", 300) < 20
    assert any(each["fault"] for each in summary(results)["line_artefacts"])


@pytest.mark.parametrize(("number", "at_s", "lowest"), [("111", 2772, 42), ("105", 6565, 45)])
def test_a_real_fall_stays(data, number, at_s, lowest):
    results = around(number, at_s)
    assert results.table.ref_map_mmhg[np.abs(results.time_s - 300) < 15].min() < lowest


@pytest.mark.parametrize(("number", "at_s"), [("020", 5840), ("089", 16220), ("058", 8740)])
def test_tremor_and_dicrotic_waves_are_not_heartbeats(data, number, at_s):
    assert checks.departure(around(number, at_s), "hr_bpm", 300) < 12


@pytest.mark.parametrize(("number", "at_s"), [("019", 8044), ("070", 10880), ("089", 11510)])
def test_a_knock_on_the_pleth_is_no_burst_of_beats(data, number, at_s):
    table = around(number, at_s).table
    assert table.hr_bpm[table.time_s.between(290, 310)].max() < 110


@pytest.mark.parametrize("number", ["061", "083", "098"])
def test_a_line_is_kept_however_late_the_pleth(data, number):
    assert checks.covered_share(around(number, 2000)) > 0.97


def test_a_verdict_overrules_either_way(data):
    found = around("024", 1135)
    cuff = next(s for s in found.beat_table.line_artefacts if s.fault == Fault.CUFF)
    verdicts = LineVerdict(cuff.start_s, cuff.end_s, False), LineVerdict(50, 80, True)
    results = around("024", 1135, replace(checks.ONE_CLOCK, line_verdicts=verdicts))

    def measured(case, start_s, end_s):
        return case.table.ref_sbp_mmhg[(case.time_s > start_s) & (case.time_s < end_s)].count()

    assert measured(results, 52, 78) == 0 < measured(found, 52, 78)
    assert measured(results, cuff.start_s, cuff.end_s) > measured(found, cuff.start_s, cuff.end_s)
    assert [span.fault for span in results.beat_table.line_artefacts] == [Fault.MARKED]
    lost = results.coverage("sbp_mmhg").lost
    assert lost["‘ART’: marked as an artefact"] == pytest.approx(30 / 600, abs=0.01)


def test_a_moved_transducer_is_no_change_in_the_patient(data):
    results = run(read(data / "bidmc" / "bidmc_23_Signals.csv"), {}, checks.ONE_CLOCK)
    assert fault_at(results.beat_table.line_artefacts, 150) == Fault.MOVED
    assert not [f for f in results.findings if f.kind == "change" and "MAP" in f.text]


def test_the_strain_of_a_valsalva_is_no_artefact_and_a_noisy_ecg_costs_no_pressure(data):
    results = run(read(data / "valsalva" / "Subject_8.mat"), {}, checks.ONE_CLOCK)
    pulses = results.sensor.detections.pulses[results.sensor.beats.pressure_channel]
    assert results.table.sbp_mmhg.count() == (pulses.fault == Fault.NONE).sum() > 100
    assert not results.beat_table.line_artefacts


@pytest.mark.parametrize("as_reference", [False, True])
@pytest.mark.parametrize("role", [Role.ECG, Role.PPG])
def test_noise_in_another_channel_costs_no_pressure(data, role, as_reference):
    recording = read(data / "bidmc" / "bidmc_41_Signals.csv")
    assert checks.kept_under_noise(recording, role, as_reference) > 0.95


def test_a_reference_adds_rows_and_changes_none_of_the_sensors_values(data):
    recording = read(data / "bidmc" / "bidmc_09_Signals.csv")
    sensor = checks.only(recording, Role.PPG)
    sensor = replace(sensor, signals=(changed(sensor.signals[0], 100, 250, lambda x: 0),))
    alone = run(sensor, {}, checks.ONE_CLOCK)
    both = run(sensor, {"reference": checks.only(recording, Role.ABP)}, checks.ONE_CLOCK)
    own, shared = (each.table[["time_s", "hr_bpm"]].dropna().to_numpy() for each in (alone, both))
    np.testing.assert_array_equal(own, shared)
    dead = both.table[(both.time_s > 105) & (both.time_s < 245)]
    assert len(dead) > 150
    assert dead.ref_sbp_mmhg.notna().all()
    assert (dead.excluded == "").all()
    assert "PLETH" in next(
        iter(coverage(both.beat_table, "hr_bpm", both.trends.own("hr_bpm")).lost)
    )
    assert any("usable" in warning for warning in both.warnings)


def test_hum_and_small_r_waves_cost_no_arrival_times(data):
    recording = read(data / "theatre" / "sensor.hea")
    clean, spoiled = beats_of(recording), beats_of(checks.humming(recording))
    assert np.isfinite(spoiled.pat_ms).sum() > 0.95 * len(clean)
    assert np.nanmedian(spoiled.pat_ms) == pytest.approx(np.nanmedian(clean.pat_ms), abs=3)


def test_pressure_is_kept_through_the_release_of_a_strain(data):
    table = run(read(data / "valsalva" / "Subject_1.mat"), {}, Edits()).table
    assert table.map_mmhg[table.time_s.between(43.8, 46.5)].count() >= 4
