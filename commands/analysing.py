"""`hemoreview analyze`: from files to result files."""

import json
from collections.abc import Iterable
from pathlib import Path

from analysis import pipeline
from analysis.core.wording import count
from analysis.formulas.stage import check_formulas
from analysis.pipeline import outputs
from analysis.readers import by_clock
from analysis.sharing.spreadsheets import csv_pieces
from commands.case_request import CaseRequest


def analyze(request: CaseRequest, out: Path) -> None:
    edits = request.edits()
    sensor, references = by_clock((s.clock, s.recording) for s in request.sources())
    results = pipeline.run(sensor, references, edits)
    check_formulas(results.beat_table, edits.formulas, results.subject)
    summary = outputs.summary(results)
    files: dict[str, Iterable[bytes]] = {
        f"{name}.csv": csv_pieces(table) for name, table in outputs.tables(results).items()
    }
    files["summary.json"] = [json.dumps(summary, indent=2, ensure_ascii=False).encode()]
    beats = count(len(results.table), "beat")
    del results  # which makes room for a week's text
    out.mkdir(parents=True, exist_ok=True)
    for name, pieces in files.items():
        with (out / name).open("wb") as file:
            file.writelines(pieces)
    print(f"{beats}. Wrote {', '.join(files)} to {out}.")
    for finding in [
        *summary["story"],
        *(f for f in summary["findings"] if f not in summary["story"]),
    ]:
        print(f"- {finding['text']}")
    for warning in summary["warnings"]:
        print(f"Warning: {warning}")
