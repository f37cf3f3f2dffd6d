import re
from dataclasses import replace

from analysis.core.edits import Edits
from analysis.pipeline import run
from analysis.simulation.physiology import Phase
from analysis.simulation.session import Scenario
from tests.cases import session, simulated, theatre, theatre_recordings


def _finding(results, words):
    return next(each for each in results.findings if words in each.text)


def test_the_gap_in_theatre_is_found_where_it_is():
    gaps = [s for s in theatre().beat_table.poor_spans if s.start_s < 1667 < s.end_s]
    assert {span.channel for span in gaps} >= {"ECG_II", "PLETH"}
    assert _finding(theatre(), "Poor signal in ‘ECG_II’")


def test_a_fall_from_lost_flow_is_placed_and_put_down_to_flow():
    fall = _finding(simulated(), "largest fall in MAP")
    assert 100 <= fall.start_s <= 135 < fall.end_s <= 190
    assert "mostly through flow" in fall.text


def test_a_fall_from_vasodilation_is_put_down_to_tone():
    protocol = Scenario(
        (Phase("baseline", 130), Phase("bp_down_svr_down", 70)), wavelengths_nm=(515,)
    )
    assert "vascular tone" in _finding(simulated(protocol), "largest fall in MAP").text


def test_a_quiet_clean_recording_has_no_findings():
    protocol = Scenario((Phase("baseline", 200),), seed=2, motion_bursts_per_hour=0)
    assert session(protocol).truth.hr_bpm.min() > 50
    assert [each.text for each in simulated(protocol).findings] == []


def test_a_cause_is_read_from_the_co_monitor_where_there_is_one():
    fall = next(each for each in theatre().findings if "largest fall" in each.text)
    assert "mostly through flow" in fall.text
    assert "by the CO monitor" in fall.text


def test_without_a_co_monitor_no_driver_is_a_fact():
    sensor, reference = theatre_recordings()
    results = run(sensor, {"reference": replace(reference, series=())}, Edits())
    assert not results.trends.of("co_l_min").source.measured
    assert "with HR" in _finding(results, "largest fall").text
    assert not [each.text for each in results.findings if "through" in each.text]
    assert results.states.measured_title != "Measured" == theatre().states.measured_title


def test_a_classified_state_says_whether_the_measured_state_bears_it_out():
    right = _finding(simulated(), "reads BP↓ SVR↑").text
    assert int(re.search(r"measured MAP agrees for (\d+)% and \w+ SVR agrees", right)[1]) > 80
    assert "measured" not in _finding(simulated(reference=False), "reads BP↓ SVR↑").text
