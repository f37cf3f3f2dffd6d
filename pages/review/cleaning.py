"""Edits made on the review page's plots: spans left out, the baseline, beats and points."""

from typing import Any

import dash_mantine_components as dmc
import numpy as np
from dash import Input, State, dcc, html, set_props

from analysis.core.edits import ExcludedSpan, LineVerdict
from analysis.core.errors import InputError
from analysis.pipeline.results import Results
from analysis.table.corrections import with_beat, without_beat
from components.controls.widgets import attributes, button, dialog, hint, row, tools
from components.review.strips import KEPT, line_spans
from pages.shared.context import CURSOR, OpenCase, case_action, notify
from pages.shared.point_edits import drag_point

GESTURE, SPAN_TOOL, BEAT_TOOL = "review-gesture", "span-tool", "beat-tool"
DIALOG, PENDING, REASON, CONFIRM = "exclude-dialog", "exclude-span", "exclude-reason", "exclude"
OVERRULE = "overrule-line"
REASONS = ["Movement", "Sensor off", "Line flush or sampling", "Diathermy", "Cuff inflation"]
FEWEST_BASELINE_BEATS = 5


def span_tools() -> html.Div:
    return tools(
        SPAN_TOOL,
        zoom=("Zoom", "Drag to zoom; click for the cursor. Dots are brief extremes."),
        pan=("Pan", "Drag to pan."),
        exclude=("Exclude", "Drag to exclude a span; click one to bring it back."),
        line=(
            "Line artefact",
            "Drag over an artefact of the arterial line; click a grey one to keep it as real.",
        ),
        baseline=("Baseline", "Drag over a quiet period; click it to have it found again."),
    )


def beat_tools() -> html.Div:
    return tools(
        BEAT_TOOL,
        look=("Look", "Raw signals"),
        beats=(
            "Edit beats",
            "Click to add (i); drag a mark to move it (v); click it to delete it (x).",
        ),
    )


def reason_dialog() -> html.Div:
    reason = dmc.Autocomplete(
        id=REASON,
        label="Reason",
        data=REASONS,
        value="",
        openOnFocus=False,
        placeholder="Such as movement",
        **attributes(data_autofocus="true"),
    )
    asking = dialog(DIALOG, reason, button("Exclude", CONFIRM, primary=True))
    return html.Div([dcc.Store(id=PENDING), asking])


@case_action(Input(GESTURE, "data"))
def act(opened: OpenCase, gesture: dict[str, Any]) -> None:
    if gesture["tool"] == "beats":
        _correct_beat(opened, gesture)
    elif gesture["kind"] == "move":
        drag_point(opened, gesture)
    elif gesture["tool"] == "exclude":
        _exclude(opened, gesture)
    elif gesture["tool"] == "line":
        _judge_line(opened, gesture)
    elif gesture["tool"] == "baseline":
        _set_baseline(opened, gesture)


def _exclude(opened: OpenCase, gesture: dict[str, Any]) -> None:
    if gesture["kind"] == "span":
        span = (gesture["from"], gesture["to"])
        set_props(PENDING, {"data": span})
        set_props(DIALOG, {"opened": True, "title": f"Exclude {opened.clock.span_label(*span)}"})
        return
    spans = opened.case.edits.excluded
    if hit := next((s for s in spans if s.start_s <= gesture["x"] <= s.end_s), None):
        summary = f"Brought back {opened.clock.span_label(hit.start_s, hit.end_s)}"
        opened.edit(summary, excluded=tuple(span for span in spans if span != hit))


@case_action(
    Input(CONFIRM, "n_clicks"),
    Input(REASON, "n_submit"),
    State(PENDING, "data"),
    State(REASON, "value"),
)
def exclude(opened: OpenCase, _click: int, _enter: int, span: list[float], reason: str) -> None:
    added = ExcludedSpan(round(span[0], 2), round(span[1], 2), reason.strip() or "no reason given")
    summary = f"Excluded {opened.clock.span_label(*span)}: {added.reason}"
    opened.edit(summary, excluded=(*opened.case.edits.excluded, added))
    set_props(DIALOG, {"opened": False})


def overruling(results: Results, at_s: float) -> html.Div:
    """Of any named span of the line under the cursor."""
    name = next((name for a, b, name in line_spans(results) if a <= at_s <= b), "")
    label = "Leave it to the analysis" if name == KEPT else "Keep it as real"
    shown = row(hint(f"The arterial line here: {name}."), button(label, OVERRULE))
    return html.Div(shown, hidden=not name)


@case_action(Input(OVERRULE, "n_clicks"), State(CURSOR, "data"))
def overrule(opened: OpenCase, _: int, at_s: float) -> None:
    _judge_line(opened, {"kind": "click", "x": at_s})


def _judge_line(opened: OpenCase, gesture: dict[str, Any]) -> None:
    results, verdicts = opened.results, opened.case.edits.line_verdicts
    if not any(stream.beats.pressure_channel for stream in results.streams):
        raise InputError("This case has no arterial line. Use Exclude to leave a span out.")
    if gesture["kind"] == "span":
        added = LineVerdict(round(gesture["from"], 2), round(gesture["to"], 2), True)
        when = opened.clock.span_label(added.start_s, added.end_s)
        opened.edit(f"Marked {when} as an artefact of the line", line_verdicts=(*verdicts, added))
        return
    at_s, reach_s = gesture["x"], gesture.get("reach", 0.0)
    spans = [s for s in line_spans(results) if s[0] - reach_s <= at_s <= s[1] + reach_s]
    if not spans:
        return
    start_s, end_s, name = min(spans, key=lambda span: max(span[0] - at_s, at_s - span[1]))
    when, middle_s = opened.clock.span_label(start_s, end_s), (start_s + end_s) / 2
    if own := [each for each in verdicts if each.start_s <= middle_s <= each.end_s]:
        summary = f"Left {when} of the line to the analysis"
        opened.edit(summary, line_verdicts=tuple(each for each in verdicts if each != own[-1]))
    else:
        summary = f"Kept {when} of the line as real, not {name}"
        opened.edit(summary, line_verdicts=(*verdicts, LineVerdict(start_s, end_s, False)))
    notify(summary, seconds=3)


def _set_baseline(opened: OpenCase, gesture: dict[str, Any]) -> None:
    results = opened.results
    if gesture["kind"] == "span":
        span = (round(gesture["from"], 1), round(gesture["to"], 1))
        inside = (results.time_s >= span[0]) & (results.time_s <= span[1])
        if np.isfinite(results.column("hr_bpm")[inside]).sum() < FEWEST_BASELINE_BEATS:
            raise InputError(
                "That span has too few good beats for a baseline. Choose a longer one."
            )
        opened.edit(f"Set the baseline to {opened.clock.span_label(*span)}", baseline=span)
    elif (own := results.edits.baseline) and own[0] <= gesture["x"] <= own[1]:
        opened.edit("Had the baseline found automatically", baseline=None)


def _correct_beat(opened: OpenCase, gesture: dict[str, Any]) -> None:
    sensor, corrections = opened.results.sensor, opened.case.edits.beat_corrections
    marked_s = float(gesture["id"].partition(":")[2]) if "id" in gesture else None
    if gesture["kind"] == "span":
        return
    if gesture["kind"] == "tap" and marked_s is not None:
        verb, corrections = "Deleted", without_beat(corrections, marked_s)
    else:
        verb = "Added" if marked_s is None else "Moved"
        corrections = with_beat(corrections, sensor, gesture["x"], marked_s)
    summary = f"{verb} a beat at {opened.clock.label(gesture['x'], 2)}"
    opened.edit(summary, beat_corrections=corrections)
    notify(summary, seconds=2)
