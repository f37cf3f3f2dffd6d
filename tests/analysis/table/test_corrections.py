import pytest

from analysis.core.edits import BeatCorrections, Edits
from analysis.errors import InputError
from analysis.table.corrections import with_beat, without_beat
from tests.cases import theatre


def test_a_click_beside_a_missed_qrs_snaps_to_its_r_wave():
    missed_s = float(theatre().time_s[400])
    corrections = without_beat(BeatCorrections(), missed_s)
    sensor = theatre(Edits(beat_corrections=corrections)).sensor
    assert with_beat(corrections, sensor, missed_s + 0.025).added_s == pytest.approx(
        [missed_s], abs=0.006
    )


def test_deleting_an_added_beat_forgets_it():
    assert without_beat(BeatCorrections(added_s=(3.5,)), 3.5) == BeatCorrections()


def test_a_second_mark_on_one_beat_is_refused():
    with pytest.raises(InputError, match="already"):
        with_beat(BeatCorrections(), theatre().sensor, float(theatre().time_s[400]) + 0.02)
