import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import analysis
from analysis import pipeline
from analysis.core.edits import AlignmentChoice, BeatCorrections, Edits, ExcludedSpan
from analysis.core.measures import MEASURES
from analysis.core.recording import Recording, Signal, Subject
from analysis.core.roles import Role
from analysis.pipeline import outputs
from tests.cases import mean_absolute, session, simulated, theatre, theatre_recordings


def test_theatre_is_aligned_and_has_pat_on_nearly_every_beat():
    results = theatre()
    alignment = results.references[0].alignment
    assert alignment.confident
    assert alignment.offset_s == pytest.approx(37.4, abs=0.35)
    assert results.table["pat_ms"].notna().mean() >= 0.9
    assert results.table["pat_ms"].median() == pytest.approx(626, abs=10)


def test_theatre_heart_rate_agrees_with_the_monitor(data):
    monitor = pd.read_csv(data / "theatre" / "reference_trends.csv").dropna(subset="HR (bpm)")
    beats = theatre().table
    theirs = np.interp(beats["time_s"], monitor["Time (s)"] + 37.4, monitor["HR (bpm)"], np.nan)
    assert mean_absolute(beats["hr_bpm"] - theirs) <= 2


def test_theatre_reference_pressure_has_the_published_medians():
    medians = theatre().table[["ref_sbp_mmhg", "ref_dbp_mmhg"]].median()
    assert medians.tolist() == pytest.approx([94, 44], abs=1.5)


def test_every_column_has_either_a_source_or_a_reason():
    results = theatre()
    for column in MEASURES:
        has_values = results.table[column].notna().any()
        assert (column in results.sources) == has_values
        assert (column in results.unavailable) != has_values
    assert "wavelengths" in results.unavailable["mw_delay_ms"]
    assert "reference" in results.sources["sva_pct"]


def test_the_estimate_does_not_depend_on_the_reference():
    alone = pipeline.run(theatre_recordings()[0], {}, Edits())
    np.testing.assert_array_equal(alone.column("sbp_mmhg"), theatre().column("sbp_mmhg"))
    assert "estimate of an estimate" in alone.sources["co_l_min"]
    assert "uncalibrated" in alone.sources["co_l_min"]
    assert "measured_state" in alone.unavailable


def test_an_excluded_span_is_blank_and_carries_its_reason():
    table = simulated(edits=Edits(excluded=(ExcludedSpan(60, 80, "sneeze"),))).table
    inside = table["time_s"].between(60, 80)
    assert (table.loc[inside, "excluded"] == "sneeze").all()
    assert table.loc[inside, list(MEASURES)].isna().all(axis=None)
    assert (table.loc[inside, ["state", "measured_state"]] == "").all(axis=None)
    assert table.loc[~inside, "hr_bpm"].notna().mean() > 0.95


def test_a_deleted_beat_leaves_the_table():
    gone_s = float(simulated().time_s[50])
    after = simulated(edits=Edits(beat_corrections=BeatCorrections(removed_s=(gone_s,))))
    assert len(after.time_s) == len(simulated().time_s) - 1
    assert np.abs(after.time_s - gone_s).min() > 0.5


def test_an_offset_set_by_hand_moves_the_reference():
    edits = Edits(alignments=(AlignmentChoice("reference", "manual", 100.0),))
    table = simulated(edits=edits).table
    assert table.loc[table["ref_sbp_mmhg"].notna(), "time_s"].min() == pytest.approx(100, abs=3)


def test_an_unrelated_reference_is_flagged():
    results = pipeline.run(session().sensor, {"reference": theatre_recordings()[1]}, Edits())
    assert {caveat.title for caveat in results.caveats} >= {"Simulated", "Alignment uncertain"}
    assert any("not confidently aligned" in each for each in outputs.summary(results)["warnings"])


def test_a_channel_marked_as_reference_is_hidden_from_the_sensor(data):
    recording = analysis.read(data / "bidmc" / "bidmc_09_Signals.csv")
    own = pipeline.run(recording, {}, Edits())
    hidden = pipeline.run(recording, {}, Edits(reference_channels=("ABP",)))
    assert "sbp_mmhg" in hidden.unavailable
    np.testing.assert_allclose(
        hidden.table["ref_sbp_mmhg"].median(), own.table["sbp_mmhg"].median(), atol=0.2
    )


def test_typed_subject_details_win_over_the_files():
    subject = simulated(edits=Edits(subject=Subject(age=99))).subject
    assert subject == replace(session().sensor.subject, age=99)


def _cut(recording, seconds):
    signals = (
        replace(s, samples=s.samples[: round(seconds * s.rate_hz)]) for s in recording.signals
    )
    return replace(recording, signals=tuple(signals))


def _filled(value):
    samples = np.broadcast_to(value, 15_000).astype(np.float32)
    roles = (Role.ECG, Role.PPG, Role.ABP)
    return Recording("odd", tuple(Signal(role.value, samples, 250.0, role) for role in roles))


@pytest.mark.parametrize("with_reference", [False, True])
@pytest.mark.parametrize(
    "make",
    [
        lambda: Recording("empty"),
        lambda: _filled(0.0),
        lambda: _filled(np.nan),
        lambda: _filled(np.random.default_rng(0).normal(size=15_000)),
        lambda: _cut(session().sensor, 0.01),
        lambda: _cut(session().sensor, 3),
        lambda: _cut(session().sensor, 12),
        lambda: replace(session().sensor, signals=()),
    ],
)
def test_a_recording_with_little_or_nothing_in_it_gives_reasons(make, with_reference):
    found = analysis.analyze(make(), session().reference if with_reference else None)
    summary = json.loads(json.dumps(found.summary, allow_nan=False))
    assert found.beats.hr_bpm.count() < 20
    assert with_reference or len(found.beats) < 20
    for column in MEASURES:
        assert found.beats[column].notna().any() or summary["unavailable"][column]
    if not len(found.beats):
        assert "No heartbeats" in summary["findings"][0]["text"]
