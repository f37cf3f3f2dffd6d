"""The cohort as tidy tables, with a dictionary of their columns."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from analysis.cohort.summary import COLUMNS, CaseRow, Metric, Part
from analysis.contour.output import COLUMNS as FLOW_COLUMNS
from analysis.core import InputError
from analysis.core.wording import count

_FROM = "from the start of the sensor’s recording."
#: Those that say whose row it is.
DETAILS = {
    "case": Metric("Case", "", 0, "The case’s name."),
    "subject": Metric("Subject", "", 0, "The subject’s code. Cases with one code are one person."),
    "phase": Metric("Phase", "", 0, "The name of an event that has an end."),
    "against": Metric("Against", "", 0, "The phase that it is compared with."),
    "start_s": Metric("Start", "s", 0, f"The phase’s start, {_FROM}"),
    "end_s": Metric("End", "s", 0, f"The phase’s end, {_FROM}"),
    "duration_s": Metric("Length", "s", 0, "The length of the recording."),
    "age": Metric("Age", "years", 0, "The subject’s age."),
    "sex": Metric("Sex", "", 0, "f or m."),
    "height_cm": Metric("Height", "cm", 0, "The subject’s height."),
    "weight_kg": Metric("Weight", "kg", 0, "The subject’s weight."),
    "tags": Metric("Tags", "", 0, "The case’s tags, with semicolons between."),
    "status": Metric("Status", "", 0, "How far its review has come."),
    "simulated": Metric("Simulated", "", 0, "True where the data are not from a person."),
    "pressure_source": Metric(
        "Pressure", "", 0, "Whether sbp_mmhg, dbp_mmhg and map_mmhg are measured or estimated."
    ),
    "uncalibrated_flow": Metric("CO uncal.", "", 0, "True where CO and SVR have no known scale."),
    "tilt_response": Metric("Tilt", "", 0, "The pattern of the response to each head-up tilt."),
    "unavailable": Metric("Problem", "", 0, "Empty, or why the case could not be analysed."),
    "case_id": Metric("Id", "", 0, "The case’s id in its workspace."),
}


def matching(entries: Iterable[CaseRow], words: str) -> list[CaseRow]:
    """Those with every word in their name, subject, tags or status."""
    wanted = words.casefold().split()
    texts = ((e, " ".join([e.name, e.subject_code, *e.tags, e.status]).casefold()) for e in entries)
    return [entry for entry, text in texts if all(word in text for word in wanted)]


def measures_in(entries: Sequence[CaseRow], by_phase: bool) -> dict[str, Metric]:
    """Those for which some row has a value."""
    known, own = set[str](), dict[str, Metric]()
    for summary in (entry.summary for entry in entries):
        known.update(*(part.values for part in (summary.phases if by_phase else [summary.whole])))
        own |= summary.columns
    return {name: column for name, column in (COLUMNS | own).items() if name in known}


def chosen(offered: dict[str, Metric], names: Sequence[str]) -> dict[str, Metric]:
    if unknown := [name for name in names if name not in offered]:
        raise InputError(
            f"No row has a value of ‘{unknown[0]}’. The measures are: {', '.join(offered)}."
        )
    return {name: offered[name] for name in names} or offered


def details(entry: CaseRow) -> dict[str, Any]:
    summary = entry.summary
    return {
        "case": entry.name,
        "subject": entry.subject_code,
        **vars(summary.subject),
        "tags": "; ".join(entry.tags),
        "status": entry.status,
        "simulated": summary.simulated,
        "pressure_source": summary.pressure_source,
        "uncalibrated_flow": summary.uncalibrated_flow,
        "case_id": entry.id,
    }


def rows_of(entries: Iterable[CaseRow], by_phase: bool) -> list[tuple[dict[str, Any], Part]]:
    """Whose each row is, and its values."""
    rows = []
    for entry in entries:
        own, summary = details(entry), entry.summary
        if by_phase:
            rows += [
                (own | {"phase": p.name, "start_s": p.span[0], "end_s": p.span[1]}, p)
                for p in summary.phases
            ]
        else:
            more = {"duration_s": summary.whole.span[1], "unavailable": summary.problem}
            more |= {"tilt_response": summary.tilt_response} if summary.tilt_response else {}
            rows.append((own | more, summary.whole))
    return rows


def tidy(rows: Sequence[dict[str, Any]], measures: dict[str, Metric]) -> pd.DataFrame:
    """The details first, then the measures, rounded to finer than they are known."""
    leading = [name for name in DETAILS if not rows or any(name in row for row in rows)]
    table = pd.DataFrame(rows, columns=[*leading, *measures])
    times = dict.fromkeys(("start_s", "end_s", "duration_s"), 3)
    return table.round(times | {name: column.decimals + 3 for name, column in measures.items()})


def cohort_table(
    entries: Iterable[CaseRow], by_phase: bool, measures: dict[str, Metric]
) -> pd.DataFrame:
    return tidy([own | part.values for own, part in rows_of(entries, by_phase)], measures)


def dictionary(tables: dict[str, pd.DataFrame], columns: dict[str, Metric]) -> pd.DataFrame:
    known = DETAILS | columns
    rows = [
        (sheet, name, known[name].label, known[name].unit, known[name].meaning)
        for sheet, table in tables.items()
        for name in table.columns
    ]
    return pd.DataFrame(rows, columns=["sheet", "column", "label", "unit", "meaning"])


def cautions(entries: Sequence[CaseRow], measures: Iterable[str]) -> list[str]:
    """What must be said beside these measures of these cases."""
    said, summaries, measures = [], [entry.summary for entry in entries], list(measures)
    if simulated := sum(each.simulated for each in summaries):
        said.append(
            f"Simulated, and not from people: {count(simulated, 'case')} of {len(entries)}."
        )
    estimated = sum(each.pressure_source == "estimated" for each in summaries)
    if estimated and {"sbp_mmhg", "dbp_mmhg", "map_mmhg"} & {*measures}:
        said.append(f"SBP, DBP and MAP are estimates in {count(estimated, 'case')}.")
    if (unscaled := sum(s.uncalibrated_flow for s in summaries)) and {*FLOW_COLUMNS} & {*measures}:
        said.append(f"CO and SVR are uncalibrated in {count(unscaled, 'case')}: read only changes.")
    if failed := sum(bool(each.problem) for each in summaries):
        said.append(f"{count(failed, 'case')} could not be analysed.")
    for name in (each for each in measures if each not in COLUMNS):
        if len({(c.unit, c.meaning) for each in summaries if (c := each.columns.get(name))}) > 1:
            said.append(f"The formula ‘{name}’ is not defined alike in all cases.")
    return said
