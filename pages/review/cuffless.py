"""Testing the cuffless estimate against an arterial line that is in the same file."""

from typing import Any

from dash import Input, html

from analysis.core import InputError, Role
from analysis.pipeline.results import Results
from analysis.pressure.from_reference import USUAL_POINTS, evenly_spaced, reference_points
from components.controls.widgets import button, hint, stack
from pages.shared.context import OpenCase, case_action, navigate, notify

TEST = "test-cuffless"


def _can_be_tested(results: Results) -> bool:
    own = results.pressures.sensor
    return bool(own and own.measured and own.wave and "pat_ms" in results.sources)


def offer(results: Results) -> Any:
    """The button is always there, since a callback can't have an input that is not."""
    words = "This case has an ECG, a PPG and an arterial line."
    shown = stack(hint(words), button("Test the cuffless estimate against the line", TEST))
    return html.Div(shown, hidden=not _can_be_tested(results))


@case_action(Input(TEST, "n_clicks"))
def set_line_apart(opened: OpenCase, _: int) -> None:
    results, line = opened.results, opened.results.pressures.sensor
    if not (line and _can_be_tested(results)):
        raise InputError("It takes an ECG, a PPG and an arterial line among the sensor’s channels.")
    recording = results.sensor.recording
    measured = [c for c in recording.channels if c.role in (Role.ABP, Role.SBP, Role.DBP, Role.MAP)]
    edits: dict[str, Any] = {
        "reference_channels": (*results.edits.reference_channels, *(c.name for c in measured))
    }
    how = "the case’s own calibration points"
    if not any(report.used for report in results.pressures.calibration.points):
        moments_s = evenly_spaced(results.time_s, line)
        edits["calibration_points"] = tuple(reference_points(results.time_s, line, moments_s))
        how = f"up to {USUAL_POINTS} evenly spaced moments of the line, which are not scored"
    opened.edit("Made the arterial line the reference, to test the cuffless estimate", **edits)
    navigate(opened.url("agreement"))
    notify(f"The estimate is calibrated on {how}. Undo puts the line back.", seconds=10)
