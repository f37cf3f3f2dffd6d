"""Edits made on the review page's plots: spans left out, the baseline, beats and points."""

from typing import Any

import dash_mantine_components as dmc
import numpy as np
from dash import Input, State, dcc, html, set_props

from analysis.core import InputError, Span
from analysis.core.edits import ExcludedSpan, LineVerdict
from analysis.pipeline.results import Results
from analysis.table.corrections import with_beat, without_beat
from components.controls import widgets as ui
from components.review.strips import KEPT, line_spans
from pages.shared.context import CURSOR, OpenCase, case_action, notify, submitted
from pages.shared.point_edits import drag_point

GESTURE, SPAN_TOOL, BEAT_TOOL = "review-gesture", "span-tool", "beat-tool"
DIALOG, PENDING, REASON, CONFIRM = "exclude-dialog", "exclude-span", "exclude-reason", "exclude"
OVERRULE, CHANNEL, ALL_CHANNELS = "overrule-line", "exclude-channel", "all"
REASONS = ["Movement", "Sensor off", "Line flush or sampling", "Diathermy", "Cuff inflation"]
FEWEST_BASELINE_BEATS = 5


def span_tools() -> html.Div:
    return ui.tools(
        SPAN_TOOL,
        zoom=("Zoom", ""),
        pan=("Pan", ""),
        exclude=("Leave out", "Drag over a span; click a grey one to bring it back."),
        baseline=("Baseline", "Drag over a quiet period; click it to have it found again."),
    )


def beat_tools() -> html.Div:
    how = "Click to add (i); drag a mark to move it (v); click it to delete it (x)."
    return ui.tools(BEAT_TOOL, look=("Raw signals", ""), beats=("Edit beats", how))


def reason_dialog() -> html.Div:
    reason = dmc.Autocomplete(
        id=REASON,
        label="Reason",
        data=REASONS,
        value="",
        openOnFocus=False,
        placeholder="Such as movement",
        **ui.attributes(data_autofocus="true"),
    )
    which = ui.select(CHANNEL, {ALL_CHANNELS: "All channels"}, ALL_CHANNELS, label="Of")
    asking = ui.dialog(DIALOG, reason, which, ui.button("Leave it out", CONFIRM, primary=True))
    return html.Div([dcc.Store(id=PENDING), asking])


@case_action(Input(GESTURE, "data"))
def act(opened: OpenCase, gesture: dict[str, Any]) -> None:
    if gesture["tool"] == "beats":
        _correct_beat(opened, gesture)
    elif gesture["kind"] == "move":
        drag_point(opened, gesture)
    elif gesture["tool"] == "exclude":
        _exclude(opened, gesture)
    elif gesture["tool"] == "baseline":
        _set_baseline(opened, gesture)


def _exclude(opened: OpenCase, gesture: dict[str, Any]) -> None:
    if gesture["kind"] == "span":
        span = (gesture["from"], gesture["to"])
        set_props(PENDING, {"data": span})
        labels = {f"only {name}": f"Only ‘{name}’" for name in _channels(opened.results)}
        set_props(CHANNEL, {"data": ui.choices({ALL_CHANNELS: "All channels"} | labels)})
        set_props(DIALOG, {"opened": True, "title": f"Leave out {opened.clock.span_label(*span)}"})
        return
    spans = opened.case.edits.excluded
    if hit := next((s for s in spans if s.start_s <= gesture["x"] <= s.end_s), None):
        summary = f"Brought back {opened.clock.span_label(hit.start_s, hit.end_s)}"
        opened.edit(summary, excluded=tuple(span for span in spans if span != hit))
    else:
        _overrule(opened, gesture["x"], gesture.get("reach", 0.0))


def _channels(results: Results) -> list[str]:
    """Those that beats are found in."""
    found = (each.detections for each in results.streams)
    return [
        name for d in found for name in (*(d.r_peaks.leads[:1] if d.r_peaks else ()), *d.pulses)
    ]


@case_action(*submitted(CONFIRM, REASON), State(CHANNEL, "value"), State(PENDING, "data"))
def exclude(
    opened: OpenCase, _click: int, _enter: int, reason: str, which: str, span: Span
) -> None:
    start_s, end_s, edits = round(span[0], 2), round(span[1], 2), opened.case.edits
    when, reason = opened.clock.span_label(*span), reason.strip() or "no reason given"
    if (channel := which.removeprefix("only ")) != which and channel in _channels(opened.results):
        verdicts = (*edits.line_verdicts, LineVerdict(start_s, end_s, True, channel))
        opened.edit(f"Left out {when} of ‘{channel}’: {reason}", line_verdicts=verdicts)
    else:
        spans = (*edits.excluded, ExcludedSpan(start_s, end_s, reason))
        opened.edit(f"Left out {when}: {reason}", excluded=spans)
    set_props(DIALOG, {"opened": False})


def overruling(results: Results, at_s: float) -> html.Div:
    """Of any named span of the line under the cursor."""
    name = next((name for a, b, name in line_spans(results) if a <= at_s <= b), "")
    label = "Leave it to the analysis" if name == KEPT else "Keep it as real"
    shown = ui.row(ui.hint(name.capitalize()), ui.button(label, OVERRULE))
    return html.Div(shown, hidden=not name)


@case_action(Input(OVERRULE, "n_clicks"), State(CURSOR, "data"))
def overrule(opened: OpenCase, _: int, at_s: float) -> None:
    _overrule(opened, at_s)


def _overrule(opened: OpenCase, at_s: float, reach_s: float = 0.0) -> None:
    """Keep a named artefact as real, or take back the reviewer's own word on a span."""
    results, verdicts = opened.results, opened.case.edits.line_verdicts
    spans = [s for s in line_spans(results) if s[0] - reach_s <= at_s <= s[1] + reach_s]
    if not spans:
        return
    start_s, end_s, name = min(spans, key=lambda span: max(span[0] - at_s, at_s - span[1]))
    when, middle_s = opened.clock.span_label(start_s, end_s), (start_s + end_s) / 2
    if own := [each for each in verdicts if each.start_s <= middle_s <= each.end_s]:
        summary = f"Left {when} to the analysis"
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
