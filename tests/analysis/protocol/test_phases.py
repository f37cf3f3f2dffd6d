import numpy as np
import pandas as pd
import pytest

import analysis
from analysis import pipeline
from analysis.core.edits import DayEdits, Edits, ExcludedSpan
from analysis.core.recording import Event
from analysis.errors import InputError
from analysis.protocol.laying import Protocol, from_markers, with_events
from analysis.protocol.phases import last_before
from tests.made_beats import analysed, beat_table


def test_each_phase_has_the_plain_means_of_its_rows(data):
    beats, phases = (data / "stress" / f"{kind}_014.csv" for kind in ("beats", "phases"))
    table = pipeline.run(analysis.read(beats, phases), {}, Edits()).phases.table()
    rows, listed = pd.read_csv(beats), pd.read_csv(phases)
    assert list(table.phase) == list(listed.Event)
    for found, (start_s, end_s, _) in zip(table.itertuples(), listed.to_numpy(), strict=True):
        own = rows[rows["Time (s)"].between(start_s, end_s)].mean()
        assert (found.sbp_mmhg, found.pat_ms) == pytest.approx(
            own[["SBP (mmHg)", "PAT (ms)"]],
            5e-3,  # a few values that leap are left out
        )
        assert found.hr_bpm == pytest.approx(own["HR (bpm)"], rel=0.01)


def test_excluded_beats_count_against_a_phase_and_not_in_its_means(tmp_path):
    table = beat_table(200, lambda t: 800 + t % 7, lambda t: 200 if 50 <= t <= 75 else 120)
    events = Event(0, "rest", 100), Event(30, "a marker"), Event(500, "after the end", 600)
    found = analysed(tmp_path, table, *events, excluded=(ExcludedSpan(50, 75, "cough"),)).phases
    rest, outside = found.table().itertuples()
    assert (rest.sbp_mmhg, rest.good_pct) == (120, pytest.approx(75, abs=1))
    assert (outside.beats, np.isnan(outside.sbp_mmhg)) == (0, True)


def test_a_phase_is_compared_with_the_last_rest_before_it():
    assert last_before(["tilt", "Rest", "cold", "rest ", "maths"], "rest") == [-1, -1, 1, -1, 3]


def test_markers_become_phases_and_a_protocol_is_laid_at_another_anchor():
    made = from_markers([Event(10, "rest"), Event(70, "cold"), Event(130, "stop")], 130.2)
    assert list(made.values()) == [Event(10, "rest", 70), Event(70, "cold", 130)]
    laid = Protocol.of("Cold", list(made.values())).laid_at(100, 200)
    assert laid == (Event(100, "rest", 160), Event(160, "cold", 200))


def test_a_files_phase_can_be_changed_and_changed_back(data):
    recording = analysis.read(data / "stress/beats_008.csv", data / "stress/phases_008.csv")
    first, longer = recording.events[1], Event(500, "rest", 562.6)
    edits = with_events(DayEdits(), [longer], [first])
    events = pipeline.run(recording, {}, Edits(day=edits)).events
    assert (longer in events, first in events, len(events)) == (True, False, 7)
    assert with_events(edits, [first], [longer]) == DayEdits()
    with pytest.raises(InputError, match="a second or more"):
        with_events(edits, [Event(570, "rest", 562.6)], [longer])
