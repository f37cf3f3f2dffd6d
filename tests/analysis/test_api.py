import inspect

import pytest

import analysis


def test_the_public_interface_is_what_was_promised():
    assert analysis.__all__ == [
        "Analysis",
        "Event",
        "InputError",
        "Recording",
        "Series",
        "Signal",
        "analyze",
        "read",
    ]
    assert all(getattr(analysis, name).__name__ == name for name in analysis.__all__)
    assert list(inspect.signature(analysis.read).parameters) == ["paths", "roles", "rate_hz"]
    assert list(inspect.signature(analysis.analyze).parameters) == [
        "sensor",
        "reference",
        "offset_s",
        "baseline_s",
        "bp_method",
        "limits",
    ]


def test_a_program_can_read_and_analyse_a_case(data):
    sensor = analysis.read(str(data / "bidmc" / "bidmc_01_Signals.csv"), roles={"PLETH": "ignore"})
    found = analysis.analyze(sensor, baseline_s=(0, 60))
    assert found.beats["hr_bpm"].median() == pytest.approx(91, abs=2)
    assert "pat_ms" in found.summary["unavailable"]
    assert found.summary["baseline_s"] == [0, 60]


def test_bad_arguments_raise_the_public_error(tmp_path):
    with pytest.raises(analysis.InputError, match=r"nothing\.csv"):
        analysis.read(tmp_path / "nothing.csv")
    with pytest.raises(analysis.InputError, match="not a pressure method"):
        analysis.analyze(analysis.Recording("empty"), bp_method="guess")
