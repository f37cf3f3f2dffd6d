"""A collapse is never hidden, and an artefact is never one. The benchmark runs these on all."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import analysis
from analysis.beats.types import Fault
from analysis.core.edits import Edits
from analysis.core.recording import Recording, Subject
from analysis.core.roles import Role
from analysis.pipeline import run
from benchmarks import collapse_accuracy as checks
from benchmarks.artefact_accuracy import ONE_CLOCK, only
from components.review.pressure_lane import pressure_lane
from tests.analysis.beats.test_artefacts import around
from tests.real_data import real_data


@cache
def analysed(name):
    return checks.analysed(real_data() / name)


def words(results):
    return " ".join(each.text for each in results.story)


@pytest.mark.parametrize("number", [1, 11, 13, 16, 23])
def test_a_faint_leads_its_story_with_its_lowest_pressure(number):
    results = analysed(f"tilt/cardioinhibitory_{number}.hea")
    raw = checks.raw_means(results)
    first = results.story[0]
    assert first.kind == "collapse"
    assert first.start_s - 10 < raw.argmin() + 5 < first.end_s + 10
    assert checks.storys_lowest(results) == pytest.approx(raw.min(), abs=10)
    assert ("HR slowed" in first.text) == (number != 23)
    assert any(each.title == "Collapse" for each in results.episodes)
    assert not {Fault.CUFF, Fault.FLUSH} & {s.fault for s in results.beat_table.line_artefacts}


def test_a_recorded_hr_counts_where_there_is_no_pulse():
    results = analysed("tilt/cardioinhibitory_1.hea")
    slow = results.limits.of("hr_bpm")[0]
    assert (slow.rule.side, slow.time_s >= 20) == ("under", True)
    lowest = np.nanmin(results.trends.levels_if_any("hr_bpm").values)
    assert f"HR slowed to {lowest:.0f} bpm" in results.story[0].text


def test_an_arrest_is_told_drawn_and_counted():
    results = analysed("alarms/f543l.hea")
    assert results.story[0].text.startswith("Collapse at 0:03:2")
    assert all(
        part in results.story[0].text
        for part in ("no pulse for 1 min", "disorganised", "not recovered")
    )
    assert "never" not in words(results)
    assert results.limits.of("map_mmhg")[0].time_s == pytest.approx(120, abs=10)
    assert pressure_lane(results, (0, 330)).y_range[0] < 20
    assert analysed("alarms/f544s.hea").story[0].kind == "collapse"


def test_with_no_other_witness_an_arrest_is_doubtful_and_still_leads(data):
    line = only(analysis.read(data / "alarms" / "f543l.hea"), Role.ABP)
    results = run(line, {}, Edits())
    assert results.story[0].kind == "doubtful"
    assert checks.storys_lowest(results) < 25
    assert not any(claim in words(results) for claim in ("never", "quiet"))
    assert "is unknown (0:03:" in words(results)
    lane = pressure_lane(results, (0, 330))
    assert any((t.get("meta") or {}).get("label") == "MAP, doubtful" for t in lane.traces)


def test_a_witness_counts_in_another_file_too(data):
    whole = analysis.read(data / "alarms" / "f543l.hea")
    results = run(only(whole, Role.ECG), {"reference": only(whole, Role.ABP)}, ONE_CLOCK)
    assert results.story[0].kind == "collapse"


@pytest.mark.parametrize(("number", "at_s"), [("024", 1135), ("105", 9015), ("052", 430)])
def test_a_cuff_or_a_flush_is_no_collapse_and_its_weak_beats_are_left_out(number, at_s):
    results = around(number, at_s)
    assert not {"collapse", "doubtful"} & {each.kind for each in results.findings}
    mean = results.trends.of("map_mmhg")
    assert mean.between(280, 325)[1].min() > mean.median((200, 400)) - 7


def test_a_line_with_no_pulse_from_its_start_is_dead():
    results = analysed("alarms/v115l.hea")
    assert "dead line" in results.story[-1].text
    assert results.trends.of("map_mmhg") is None


@pytest.mark.parametrize("name", ["control_33", "pots_3"])
def test_a_finger_cuff_has_no_flush_and_sinus_arrhythmia_is_no_fibrillation(name):
    results = analysed(f"tilt/{name}.hea")
    assert "fibrillation" not in " ".join(each.text for each in results.findings)
    assert {s.fault for s in results.beat_table.line_artefacts} <= {Fault.CALIBRATION}


def test_a_finger_cuff_is_known_without_its_name(data):
    recording = analysis.read(data / "tilt" / "control_72.hea")
    signals = tuple(replace(s, name="BP") if s.role is Role.ABP else s for s in recording.signals)
    faults = {
        s.fault
        for s in run(replace(recording, signals=signals), {}, Edits()).beat_table.line_artefacts
    }
    assert Fault.CALIBRATION in faults
    assert Fault.FLUSH not in faults


@pytest.mark.parametrize(
    ("name", "true"),
    [("v131l", True), ("v133l", True), ("v253l", True), ("v141l", False),
     ("v135l", False), ("v148s", False)],
)  # fmt: skip
def test_a_wide_run_shows_and_noise_does_not(name, true):
    assert checks.wide_before_alarm(analysed(f"alarms/{name}.hea")) == true


def test_a_wide_run_has_its_rate_its_length_and_its_pressure():
    first = analysed("alarms/v133l.hea").story[0]
    assert first.kind == "rhythm"
    assert first.text == (
        "A run of 5 wide beats at 0:04:56: 113 bpm for 3 s; MAP was 85 during it, and 90 before."
    )


def test_pressure_is_not_called_never_low_beside_a_wide_run_in_which_it_was():
    said = words(analysed("alarms/v254s.hea"))
    assert "MAP was 51 during it" in said
    assert "never" not in said
    assert "Over each 10 s, MAP stayed between 70 and 97" in said


def test_a_time_under_a_limit_says_when_most_of_the_case_is_unknown():
    assert analysed("alarms/v119l.hea").story[0].text == (
        "MAP was under 65 for 40 s, all of it under 55; lowest 17 at 0:00:25. "
        "It is known for just 40 s of 5 min 30 s."
    )


def test_exports_that_raised_false_alarms():
    clean = analysed("exports/ecg_equal_r_and_s.csv")
    assert (len(clean.time_s), clean.beat_table.heart.ectopic.sum()) == (117, 0)
    assert clean.autonomic.of(0, clean.duration_s).figures()[0]["rmssd_ms"] == pytest.approx(
        13.3, abs=1.5
    )
    assert "suddenly" not in " ".join(
        f.text for f in analysed("exports/rr_exercise_test.txt").findings
    )
    tall = analysed("exports/tall_dicrotic_wave.csv").table
    assert tall.sbp_mmhg.count() >= 90
    assert tall.map_mmhg.median() == pytest.approx(77, abs=2)
    pumped = analysed("exports/balloon_pump_line.csv")
    assert len(pumped.time_s) == pytest.approx(80, abs=1)
    assert pumped.table.map_mmhg.median() == pytest.approx(checks.raw_means(pumped).mean(), abs=1)


def test_a_childs_limits_are_said_to_be_an_adults(data):
    recording = analysis.read(data / "exports" / "newborn_adult_limits.csv")
    for age, said in ((0.02, True), (40, False)):
        results = run(recording, {}, Edits(subject=Subject(age=age)))
        assert ("an adult’s" in words(results)) == said
        assert any("an adult’s" in each.text for each in results.caveats) == said


def spoiled(seed):
    """A healthy recording with a faint or an arrest spliced in, or its line made to sink."""
    rng = np.random.default_rng(seed)
    recording = analysis.read(
        real_data() / "alarms" / f"{rng.choice(['v133l', 'v140s', 'a109l', 'v253l'])}.hea"
    )
    (line,) = recording.signals_of(Role.ABP)
    samples, first = line.samples.copy(), int(rng.uniform(60, 200) * line.rate_hz)
    time_s = np.arange(int(rng.uniform(15, 90) * line.rate_hz)) / line.rate_hz
    part = slice(first, first + len(time_s))
    if seed % 3 == 0:
        name, at_s = [("alarms/f543l.hea", 206), ("tilt/cardioinhibitory_4.hea", 220)][seed % 2]
        (source,) = analysis.read(real_data() / name).signals_of(Role.ABP)
        samples[part] = np.interp(at_s + time_s, *source.between(at_s - 1, at_s + 100))
    else:
        sunk = np.exp(-time_s / rng.uniform(2, 15))
        pulse = (samples[part] - samples[part].mean()) * np.maximum(sunk, rng.choice([0, 0.1, 0.5]))
        samples[part] = (
            (floor := rng.uniform(15, 45)) + (samples[part].mean() - floor) * sunk + pulse
        )
    samples += rng.normal(0, rng.choice([0.1, 1, 4]), len(samples)).astype(np.float32)
    thinned = rng.choice([1, 2, 5])
    signals = [replace(line, samples=samples[::thinned], rate_hz=line.rate_hz / thinned, digest="")]
    for other in (s for s in recording.signals if s is not line and rng.random() < 0.5):
        values = other.samples.copy()
        if rng.random() < 0.6:  # the witness fails too
            values[part] = rng.normal(
                np.nanmedian(values), rng.choice([0.01, 1]) * np.nanstd(values), len(time_s)
            )
        signals.append(replace(other, samples=values, digest=""))
    return Recording("spoiled", tuple(signals))


@pytest.mark.parametrize("seed", range(24))
def test_a_low_stretch_is_a_named_artefact_or_is_told(seed):
    results = run(spoiled(seed), {}, Edits())
    assert np.nanmin(checks.raw_means(results)) < 70
    assert all(call for _, call in checks.low_stretches(results)), words(results)
