"""A case as tables for a spreadsheet, with one that explains every column."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from analysis.autonomic.spans import SPAN_MEASURES
from analysis.core import Measure
from analysis.pipeline import outputs
from analysis.series.pressure import PRESSURES
from analysis.sharing.dossier import Dossier, byline
from analysis.state.features import INPUTS
from analysis.state.quadrants import STATES, UNCERTAIN
from analysis.table.beat_table import TEXT_COLUMNS

_STATE_NAMES = ", ".join([*STATES, UNCERTAIN])
_CHANGE = "Change in {} haemoglobin, with the scalp removed where a short channel allows."
# Those that are not measures: each with its unit and meaning.
_OTHER_COLUMNS = {
    "time_s": ("s", "From the start of the sensor’s recording. Of a beat: its R peak, or without "
               "ECG its pulse foot."),
    "start_s": ("s", "The start, from the start of the sensor’s recording."),
    "end_s": ("s", "The end, from the start of the sensor’s recording."),
    **{name: ("", meaning) for name, meaning in TEXT_COLUMNS.items()},
    "state": ("", f"The classifier’s state: {_STATE_NAMES}."),
    "phase": ("", "The name of an event that has an end."),
    "beats": ("", "How many heartbeats there are."),
    "good_pct": ("%", "The share of those beats that are neither poor, premature nor excluded."),
    "unavailable": ("", "Why a figure of HRV or baroreflex is empty."),
    "explained": ("", "Its state; if uncertain, the axis that moved, or the likeliest."),
    "probability": ("0–1", "Of what is explained, at the state run’s median features."),
    "base_value": ("0–1", "That probability on average; for starters 2 and 3, with no change."),
    "o2hb_um": ("µM", _CHANGE.format("oxygenated")),
    "hhb_um": ("µM", _CHANGE.format("deoxygenated")),
    "hbt_um": ("µM", _CHANGE.format("total")),
    "motion": ("", "Whether the sensor was moving, which makes the row unreliable."),
    "item": ("", "The entry’s path in summary.json. Its last word is the unit, where it has one."),
    "value": ("", "Empty where it could not be computed."),
    "text": ("", "The note."),
    "by": ("", "Who wrote the note, and when."),
}  # fmt: skip


def sheets(dossier: Dossier) -> dict[str, pd.DataFrame]:
    """By name, the caveats first."""
    tables = outputs.tables(dossier.results)
    items = list(_flattened(outputs.summary(dossier.results)))
    tables["summary"] = pd.DataFrame(items, columns=["item", "value"], dtype=object)
    if dossier.notes:
        rows = [(n.time_s, n.end_s, n.text, byline(n.author, n.written)) for n in dossier.notes]
        tables["notes"] = pd.DataFrame(rows, columns=["start_s", "end_s", "text", "by"])
    return {"about": _about(dossier), **tables, "columns": _glossary(dossier, tables)}


def phase_sheets(dossier: Dossier) -> dict[str, pd.DataFrame]:
    tables = {"phases": dossier.results.phases.table()}
    return {**tables, "columns": _glossary(dossier, tables), "about": _about(dossier)}


def _about(dossier: Dossier) -> pd.DataFrame:
    rows = [
        ("Case", dossier.name),
        ("Recording", dossier.about),
        ("Use", outputs.NOTICE),
        *((caveat.title, caveat.text) for caveat in dossier.caveats),
        *(("Warning", warning) for warning in dossier.results.warnings),
        *dossier.provenance.items(),
        *((f"SHA-256 of {file.name}", file.sha256) for file in dossier.files),
    ]
    return pd.DataFrame(rows, columns=["item", "value"])


def _flattened(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value, start=1):
            yield from _flattened(item, f"{path}.{key}" if path else str(key))
    else:
        yield path, value


def _glossary(dossier: Dossier, tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    results, rows = dossier.results, []
    for sheet, table in tables.items():
        for column in table.columns:
            here = ""
            if sheet == "beats":
                reason = results.unavailable.get(column)
                here = f"Empty. {reason}" if reason else results.sources.get(column, "")
            unit, meaning = explained(column, results.measures)
            if sheet == "phases" and column in results.measures:
                trend = results.trends.of(column, column in PRESSURES)
                here = str(trend.source) if trend else ""
                meaning = f"The mean over the phase’s beats. {meaning}"
            rows.append((sheet, column, unit, meaning, here))
    return pd.DataFrame(rows, columns=["sheet", "column", "unit", "meaning", "in_this_case"])


def explained(column: str, measures: Mapping[str, Measure]) -> tuple[str, str]:
    """Its unit and its meaning."""
    if measure := measures.get(column) or SPAN_MEASURES.get(column):
        return measure.unit, measure.help
    if feature := INPUTS.get(column.removeprefix("shap_")):
        return "0–1", f"The Shapley value of {feature.label}: what it adds to the base value."
    return _OTHER_COLUMNS.get(column, ("", ""))
