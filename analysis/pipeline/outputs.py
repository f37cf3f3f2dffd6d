"""The results as the tables and the summary that leave the program. Their names are fixed."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from analysis.agreement.comparisons import comparison_summary
from analysis.alignment import Alignment
from analysis.beats.types import FAULT_LABELS
from analysis.core import Unavailable
from analysis.day.report import day_summary
from analysis.findings.finding import Finding
from analysis.limits.rules import limit_words
from analysis.pipeline.results import Results
from analysis.protocol.marks import StandardTest
from analysis.series.coverage import coverage
from analysis.state.shapley import explain
from analysis.state.state_runs import find_state_runs
from analysis.table.streams import SAME_CLOCK
from analysis.version import __version__

NOTICE = "For research and retrospective review. Not a medical device."


def beat_rows(results: Results) -> pd.DataFrame:
    """The beat table, rounded to finer than anything in it is known."""
    decimals = {name: measure.decimals + 2 for name, measure in results.measures.items()}
    known = {"time_s": 4} | {name: n for name, n in decimals.items() if name in results.sources}
    columns = {n: c.round(known[n]) if n in known else c for n, c in results.table.items()}
    return pd.DataFrame(columns, copy=False)


def state_run_rows(results: Results) -> pd.DataFrame:
    """A row per state run, with the explanation of its median features."""
    states, found = results.states, results.states.classification
    runs = find_state_runs(results.time_s, results.column("state"))
    columns: dict[str, Any] = {
        "start_s": runs.start_s.round(3),
        "end_s": runs.end_s.round(3),
        "state": runs.state,
        "probability": [],
        "base_value": [],
    }
    if found and len(runs):
        readings = runs.mostly(found.reading)
        explanations = results.memo(explain, found.model, states.median_rows(runs), tuple(readings))
        columns["probability"] = [each.probability for each in explanations]
        columns["base_value"] = [each.base_value for each in explanations]
        for i, feature in enumerate(found.model.features):
            columns[f"shap_{feature}"] = [each.values[i] for each in explanations]
        columns["explained"] = [each.state for each in explanations]
    for name in ("pressure_trend", "tone_trend"):
        columns[name] = runs.mostly(results.column(name))
    return pd.DataFrame(columns)


def tables(results: Results) -> dict[str, pd.DataFrame]:
    """Each table that applies to the case, by the name of its file."""
    small = {"episodes": state_run_rows(results), "phases": results.phases.table()}
    small |= results.day.tables()
    return {"beats": beat_rows(results)} | small  # the largest is made last, to lower the peak


def alignment_summary(alignment: Alignment) -> dict[str, Any]:
    return {
        "offset_s": round(float(alignment.offset_s), 4),
        "drift_ppm": round(float(alignment.drift_ppm), 2),
        "confident": bool(alignment.confident),
        "method": alignment.method,
        "note": alignment.note,
    }


def summary(results: Results) -> dict[str, Any]:
    """Plain values only, with None for whatever is unknown."""
    alignments = [
        alignment_summary(r.alignment)
        for r in results.references
        if r.alignment and r.name != SAME_CLOCK
    ]
    day = day_summary(results.day)
    return plain(
        {
            "version": __version__,
            "notice": NOTICE,
            "simulated": results.simulated,
            **day,
            "sources": results.sources | day.get("sources", {}),
            "alignment": alignments[0] if alignments else None,
            "baseline_s": results.baseline,
            "baseline_values": results.baseline_values,
            "calibration": _calibration(results),
            "agreement": {
                name: comparison_summary(c) for name, c in results.agreement.comparisons.items()
            },
            "classifier": _classifier(results),
            "limits": [burden.summary() for burden in results.limits.found],
            "limits_unavailable": {
                limit_words(rule): reason for rule, reason in results.limits.unknown.items()
            },
            "autonomic": _autonomic(results),
            "standard_tests": list(map(_test, results.tests)),
            "formulas": list(map(asdict, results.edits.formulas)),
            "flow": _flow(results),
            "stiffness": _stiffness(results),
            "story": list(map(_finding, results.story)),
            "findings": list(map(_finding, results.findings)),
            "coverage": {
                name: asdict(coverage(results.beat_table, name, results.trends.own(name)))
                for name in results.measures
                if name in results.sources
            },
            "line_artefacts": [
                asdict(span) | {"fault": FAULT_LABELS[span.fault]}
                for span in results.beat_table.line_artefacts
            ],
            "unavailable": results.unavailable | day.get("unavailable", {}),
            "warnings": [*(c.text for c in results.caveats if not c.page), *results.warnings],
        }
    )


def plain(value: Any) -> Any:
    """A value as JSON can hold it."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    if isinstance(value, float | np.floating):
        return round(float(value), 6) if np.isfinite(value) else None
    return value.item() if isinstance(value, np.generic) else value


def _finding(finding: Finding) -> dict[str, Any]:
    return {name: getattr(finding, name) for name in ("kind", "text", "start_s", "end_s")}


def _calibration(results: Results) -> dict[str, Any]:
    calibration = results.pressures.calibration
    chosen = calibration.chosen
    return {
        "requested": calibration.requested,
        "causal": calibration.causal,
        "method": chosen.method.name if chosen.fit else None,
        "description": f"{chosen.description} {calibration.why}".strip(),
        "left_out_sbp_mae_mmhg": {
            a.method.name: a.left_out_mae_mmhg for a in calibration.attempts if a.fit
        },
        "points": [
            {
                **asdict(report.point),
                "used": report.used,
                "note": report.problem.text if report.problem else report.flag,
                "left_out_sbp_error_mmhg": report.left_out_sbp_mmhg,
            }
            for report in calibration.points
        ],
    }


def _autonomic(results: Results) -> dict[str, Any]:
    values, reasons = results.autonomic.of(0, results.duration_s).figures()
    return {**values, "source": results.autonomic.source, "unavailable": reasons}


def _test(test: StandardTest) -> dict[str, Any]:
    return {
        "test": test.kind,
        "time_s": test.time_s,
        "guessed": test.guessed,
        **({"response": test.response} if test.kind == "tilt" else {}),
        **{each.column: each.value for each in test.results},
        "marks_s": {mark.name: mark.time_s for mark in test.marks},
        "remarks": test.remarks,
        "unavailable": {each.column: each.reason for each in test.results if each.reason},
    }


def _flow(results: Results) -> dict[str, Any] | None:
    flow = results.contours.flow
    if flow is None or flow.chosen.co_l_min is None:
        return None
    return {
        "method": flow.chosen.method.name,
        "description": flow.why,
        "points": [
            {**asdict(p), "used": p in flow.chosen.used} for p in results.contours.co_points
        ],
        "percentage_error": {
            name: each.scores.percentage_error
            for name, each in results.agreement.co_comparisons.items()
        },
        "line_faults": [asdict(fault) for fault in results.contours.line_faults],
    }


def _stiffness(results: Results) -> dict[str, Any]:
    rest, model = results.contours.rest, results.coronary_model
    if isinstance(rest, str):
        return {"cfpwv_m_s": None, "vascular_age": None, "unavailable": rest}
    found: dict[str, Any] = asdict(rest) | {
        "cfpwv_m_s": rest.cfpwv_m_s,
        "vascular_age": rest.vascular_age,
        "unavailable": rest.refusal or None,
    }
    if model:
        found["coronary"] = {"model": model.card.name, "trained_on": model.card.trained_on}
        try:
            found["coronary"]["probability_at_even_odds"] = model.probability(rest)
        except Unavailable as reason:
            found["coronary"]["unavailable"] = str(reason)
    return found


def _classifier(results: Results) -> dict[str, Any] | None:
    found, agreement = results.states.classification, results.states.agreement
    if found is None:
        return None
    return {
        "model": found.model.name,
        "model_id": found.model.id,
        "trained_on": found.model.card.trained_on,
        "features": found.model.features,
        "caveat": found.caveat,
        "held_out": found.model.held_out,
        "fitted_to_this_recording": results.states.in_fit,
        **{
            f"time_in_{name}_s": find_state_runs(
                results.time_s, results.column(name)
            ).time_in_states_s()
            for name in ("state", "pressure_trend", "tone_trend")
        },
        "against_measured_state": agreement
        and {
            "compared_s": agreement.compared_s,
            "same_state_pct": agreement.same_pct,
            "uncertain_pct": agreement.uncertain_pct,
            "opposite_pressure_pct": agreement.opposite_pct,
            "always_baseline_pct": agreement.always_baseline_pct,
            "pressure": asdict(agreement.pressure),
            "tone": asdict(agreement.tone),
            "false_move_pct": agreement.false_move_pct,
        },
    }
