"""`hemoreview validate`: from the workspace's cases to a validation's report, workbook and JSON."""

import json

from analysis.cohort import validation_tables as tables
from analysis.cohort.validation import Plan
from analysis.core import InputError
from analysis.pipeline.outputs import plain
from commands.finding import case_named, existing_workspace
from commands.options import Validating, workspace_folder
from commands.running import aloud
from components.exports.data import workbook_of
from components.exports.report import validation_report
from workspace.cases.case import local_author
from workspace.cases.validation import run_validation, saved_plans
from workspace.disk.atomic import write_atomic


def validate(options: Validating) -> None:
    workspace = existing_workspace(workspace_folder(options.workspace))
    ids = tuple(case_named(workspace, each) for each in options.cases or ())
    plan = Plan(ids, options.search, options.points or "", options.bp_method, options.causal)
    if options.saved is not None:
        saved = saved_plans(workspace)
        if plan != Plan() or options.saved not in saved:
            raise InputError(
                "--saved takes the name of a saved validation, and no cases or settings beside "
                f"it. Those saved are: {', '.join(saved) or 'none'}."
            )
        plan = saved[options.saved]
    with workspace:
        found = run_validation(workspace, plan, aloud)
    reasons = [f"Left out ‘{each['case']}’: {each['reason']}" for each in found.left_out]
    if not found.pressures:
        advice = " ".join(reasons[:5]) or "Import some, or give --search fewer words."
        raise InputError(f"No case has a pressure to validate. {advice}")
    files = {
        "html": validation_report(found),
        "xlsx": workbook_of(tables.sheets(found), "Validation"),
        "json": json.dumps(plain(tables.summary(found)), indent=2, ensure_ascii=False).encode(),
    }
    options.out.mkdir(parents=True, exist_ok=True)
    for suffix, data in files.items():
        write_atomic(options.out / f"validation.{suffix}", data)
    workspace.audit.record(local_author().name, "exported", "", "a validation")
    print(tables.title(found), *tables.verdict(found), *reasons, tables.NO_CERTIFICATION, sep="\n")
    print(f"Wrote validation.html, .xlsx and .json to {options.out}.")
