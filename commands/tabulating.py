"""`hemoreview cohort`: the workspace's cases as a table."""

import sys

from analysis.cohort.paired import PAIRINGS, compare, phase_names
from analysis.cohort.sheets import Sheets, comparison_sheets, table_sheets
from analysis.cohort.summary import CaseRow
from analysis.cohort.table import chosen, cohort_table, matching, measures_in
from analysis.core import InputError
from analysis.protocol.phases import same_name
from analysis.sharing.spreadsheets import csv_bytes
from commands.finding import existing_workspace
from commands.options import Cohort, workspace_folder
from commands.running import aloud
from components.exports.data import workbook_of
from workspace.cases.case import local_author
from workspace.cases.cohort import analysed, members
from workspace.disk.atomic import write_atomic


def write_cohort(options: Cohort) -> None:
    out, suffix = options.out, options.out.suffix.lower()
    for flag, given, allowed in (
        ("--by", options.by, ("case", "phase")),
        ("--pairing", options.pairing, tuple(PAIRINGS)),
        ("The name after --out", suffix or out.name, (".csv", ".xlsx")),
    ):
        if given not in allowed:
            raise InputError(f"{flag} takes {' or '.join(allowed)}, not ‘{given}’.")
    if options.against and not options.phase:
        raise InputError("--against needs --phase, the phase whose change is wanted.")
    with existing_workspace(workspace_folder(options.workspace)) as workspace:
        cohort = [each for each in members(workspace) if matching([each.entry], options.search)]
        entries = [each.entry for each in analysed(workspace, cohort, aloud, ["summary"])]
    if not entries:
        raise InputError("No case matches. Import some, or give --search fewer words.")
    sheets = _sheets(entries, options)
    main, *others = sheets
    files = {out: workbook_of(sheets, "Cohort") if suffix == ".xlsx" else csv_bytes(sheets[main])}
    if suffix == ".csv":
        files |= {
            out.with_name(f"{out.stem}-{name}.csv"): csv_bytes(sheets[name]) for name in others
        }
    out.parent.mkdir(parents=True, exist_ok=True)
    for path, data in files.items():
        write_atomic(path, data)
        print(path)
    for item, words in sheets["about"].itertuples(index=False):
        if item == "Caution":
            print(words, file=sys.stderr)
    workspace.audit.record(local_author().name, "exported", "", f"the {main} table as {suffix[1:]}")


def _sheets(entries: list[CaseRow], options: Cohort) -> Sheets:
    by_phase = options.by == "phase" or bool(options.phase)
    if options.phase and options.against:
        found = compare(entries, options.phase, options.against, options.pairing)
        if not found.pairs:
            raise InputError(f"No case has both phases. {' '.join(found.left_out)}")
        return comparison_sheets(
            found, chosen(measures_in(found.entries, True), options.measure or [])
        )
    measures = chosen(measures_in(entries, by_phase), options.measure or [])
    table = cohort_table(entries, by_phase, measures)
    if options.phase:
        table = table[table["phase"].map(same_name) == same_name(options.phase)]
        if table.empty:
            known = ", ".join(phase_names(entries)) or "none"
            raise InputError(f"No case has a phase ‘{options.phase}’. The phases are: {known}.")
    return table_sheets(table, entries, measures)
