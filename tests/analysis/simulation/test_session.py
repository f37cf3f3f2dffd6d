import numpy as np
import pytest

import analysis
from analysis.readers import role_spec
from analysis.simulation.files import write_session
from analysis.simulation.session import Scenario, simulate
from tests.cases import SHORT, mean_absolute, session, simulated, truth_at_beats

FULL = Scenario(seed=1)


def test_one_seed_gives_one_session_and_another_a_different_person():
    np.testing.assert_array_equal(
        simulate(SHORT).sensor.signals[1].samples, session().sensor.signals[1].samples
    )
    assert session(FULL).sensor.subject != session().sensor.subject


def test_the_flow_waveform_integrates_to_the_true_output():
    made = session()
    flow = made.reference.signal("Aortic_flow").between(0, 100)[1]
    resting = made.truth.co_l_min[(made.truth.time_s > 22) & (made.truth.time_s < 122)]
    assert flow.mean() * 60 / 1000 == pytest.approx(resting.mean(), rel=0.02)


@pytest.mark.parametrize(
    ("ours", "true", "least_r"),
    [
        ("hr_bpm", "hr_bpm", 0.999),
        ("pat_ms", "pat_ms", 0.97),
        ("mw_delay_ms", "mw_delay_ms", 0.95),
        ("ref_sbp_mmhg", "sbp_mmhg", 0.99),
        ("co_l_min", "co_l_min", 0.95),
        ("svr_dyn_s_cm5", "svr_dyn_s_cm5", 0.9),
    ],
)
def test_the_analysis_recovers_the_truth(ours, true, least_r):
    results = simulated(FULL)
    found = results.column(ours)
    known = np.isfinite(found)
    assert known.mean() > 0.9
    assert np.corrcoef(found[known], truth_at_beats(FULL, results, true)[known])[0, 1] > least_r


def test_the_second_clock_is_recovered_less_the_transit_time():
    alignment = simulated(FULL).references[0].alignment
    assert FULL.offset_s - alignment.offset_s == pytest.approx(0.17, abs=0.05)
    assert alignment.drift_ppm == pytest.approx(FULL.drift_ppm, abs=25)


def test_the_four_stimuli_are_classified():
    results = simulated(FULL)
    for column in ("state", "measured_state"):
        known = results.column(column) != ""
        assert (results.column(column) == truth_at_beats(FULL, results, "state"))[
            known
        ].mean() > 0.85


def test_written_files_read_back_whole_and_labelled_simulated(tmp_path):
    made = session()
    files = write_session(made, tmp_path)
    for paths, recording in ((files.sensor, made.sensor), (files.reference, made.reference)):
        assert all(analysis.read(path).simulated for path in paths if path.suffix != ".dat")
        back = analysis.read(*paths)
        assert {c.name: role_spec(c) for c in back.channels} == {
            c.name: role_spec(c) for c in recording.channels
        }
        assert (back.events, back.subject) == (recording.events, recording.subject)
        for signal in recording.signals:
            samples = back.signal(signal.name).samples
            assert mean_absolute(samples - signal.samples[: len(samples)]) < 1e-4 * np.ptp(
                signal.samples
            )
