import numpy as np
import pytest

from analysis.core.edits import Edits
from analysis.core.recording import Recording
from analysis.core.roles import Role
from analysis.pipeline import run
from analysis.readers import read
from benchmarks import artefact_accuracy as checks
from tests.analysis.beats.waves import ECG, PULSE, beat_times, changed, channel, wave


def rhythm_findings(*signals):
    found = run(Recording("made", signals), {}, Edits()).findings
    return [each for each in found if each.kind == "rhythm"]


@pytest.mark.parametrize("role", [Role.ECG, Role.PPG])
def test_fibrillation_is_irregular_and_other_patients_are_not(data, role):
    for header in sorted(data.glob("rhythm/*.hea")):
        share = checks.irregular_share(read(header), role)
        assert share < 0.05 if "non_af" in header.stem else share > 0.9, header.stem


def test_fibrillation_is_named_keeps_its_rate_and_is_no_rise_in_hr(data):
    results = run(read(data / "rhythm" / "mimic_perform_af_010.hea"), {}, Edits())
    assert results.table.hr_bpm.notna().mean() > 0.9
    assert (results.table.rhythm == "irregular").mean() > 0.95
    assert any(f.kind == "rhythm" and "irregular" in f.text for f in results.findings)
    assert not any(f.kind == "change" for f in results.findings)


def test_bigeminy_and_trigeminy_are_ectopy(data):
    results = run(read(data / "mitdb" / "119.hea"), {}, Edits())
    assert (results.table.rhythm == "ectopy").mean() > 0.8
    assert not (results.table.rhythm == "irregular").any()
    assert any("Frequent ectopy" in f.text for f in results.findings)


def test_true_alarms_show_and_false_ones_do_not(data):
    for header in sorted(data.glob("alarms/[abt]*.hea")):
        assert checks.alarm_shows(header) == ("True" in header.read_text()), header.stem


def test_each_pause_is_found_also_at_the_end():
    beat_s = beat_times()
    beat_s = beat_s[~((beat_s > 40) & (beat_s < 44)) & (beat_s < 110)]
    middle, last = rhythm_findings(channel(wave(beat_s, ECG), Role.ECG))
    assert "pause" in middle.text
    assert (middle.start_s, middle.end_s) == pytest.approx((39.6, 44.4), abs=0.5)
    assert "to the end" in last.text


@pytest.mark.parametrize(
    "lead", [lambda x: 0, lambda x: np.nan, lambda x: x * 0 + np.arange(len(x)) % 2 / 100]
)
def test_a_dead_lead_beside_a_pulse_is_no_pause(lead):
    ecg = changed(channel(wave(beat_times(), ECG), Role.ECG), 40, 50, lead)
    assert not rhythm_findings(ecg, channel(wave(beat_times(), PULSE), Role.PPG))


def test_a_lead_that_is_off_is_no_pause_even_alone():
    ecg = changed(channel(wave(beat_times(), ECG), Role.ECG), 40, 50, lambda x: 0)
    assert not rhythm_findings(ecg)


def test_a_gradual_rise_under_strain_is_not_called_sudden(data):
    results = run(read(data / "valsalva" / "Subject_1.mat"), {}, Edits())
    assert results.table.hr_bpm.max() > 130
    assert not any("suddenly fast" in each.text for each in results.findings)


def test_breathing_in_a_table_with_missing_rows_is_not_called_irregular(data):
    results = run(read(data / "stress" / "beats_024.csv"), {}, Edits())
    assert set(results.column("rhythm")) - {""} == {"regular", "ectopy"}
