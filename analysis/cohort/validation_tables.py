"""A validation in words and tables, for the page, the report, the workbook and the JSON."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from analysis.agreement.comparisons import CLEAR_MARGIN, DEVICE
from analysis.agreement.pooled import BASELINES, Pooled, interval, pool, resamples
from analysis.agreement.statistics import ACCEPTED_CO_ERROR_PCT, STANDARDS, Z_95
from analysis.cohort import validation as v
from analysis.cohort.validation import Judged, Validation
from analysis.core import MEASURES
from analysis.core.wording import count, listing, mid_sentence
from analysis.pipeline.outputs import NOTICE
from analysis.pressure.causal import TIMING, TIMING_MEANS
from analysis.pressure.from_reference import rule_words
from analysis.version import __version__

NO_CERTIFICATION = (
    "This is no certification. Each standard has its own protocol, which was not followed: "
    "ISO 81060-2 and IEEE 1708a-2019 take 85 subjects. ISO 81060-3’s limits are at second hand."
)
METHOD = (
    "Errors are the sensor less the reference, on 10 s means, without those near a point. People "
    "weigh equally in each mean. In brackets are 95% intervals from resampling people. The "
    "corrected SD adds the spread between people to that within them."
)
FITTED = "The pulse-shape model was fitted to 38 VitalDB operations, and flatters itself on those."
Cell = tuple[str, bool | None]  # a figure in words, and whether it meets its limit
_ISO = ("bias", "SD", "changes", "the number of pairs")  # what the first four rows judge


def _told(form: str, *values: float) -> str:
    return form.format(*values).replace("-", "−") if np.isfinite(values).all() else "–"


def _with_interval(value: float, edges: tuple[float, float], sign: str = "") -> str:
    one = f"{{:{sign}.1f}}"
    known = np.isfinite(edges).all()
    return _told(f"{one} ({one} to {one})", value, *edges) if known else _told(one, value)


def _in_brief(found: Pooled | None) -> str:
    return _told("{:.1f} ({:+.1f} ± {:.1f})", found.mae, found.bias, found.sd) if found else "–"


def _drift(judged: Judged) -> tuple[float, tuple[float, float]]:
    own = judged.people["drift_mmhg_h"].dropna().to_numpy()
    if not len(own):
        return np.nan, (np.nan, np.nan)
    return float(own.mean()), interval(own[resamples(len(own))].mean(axis=1), len(own))


def _cells(judged: Judged) -> list[tuple[str, Cell, str]]:
    """Each figure's name, cell and limit."""
    found, errors = judged.sensor, judged.change_error_pct
    tracks = all(errors[p] <= most for p, most in v.MOST_CHANGE_ERROR_PCT.items())
    bias = _with_interval(found.bias, found.intervals["bias"], "+")
    sd = _with_interval(found.sd, found.intervals["sd"])
    changes = _told("{:.0f} / {:.0f}%", *errors.values()), tracks if len(judged.changes) else None
    pairs = _told("{:,.0f}", np.floor(found.independent_pairs))
    enough = found.independent_pairs >= v.FEWEST_INDEPENDENT
    spreads = " / ".join(_told("{:.1f}", each) for each in (found.between_sd, found.within_sd))
    alone = "No sensor: error (bias ± SD)" if judged.baselines else "Needs points in every case"
    return [
        ("Bias", (bias, abs(found.bias) <= v.MOST_BIAS_MMHG), "ISO 81060-3: within 6"),
        ("Corrected SD", (sd, found.sd <= v.MOST_SD_MMHG), "ISO 81060-3: 10 or less"),
        ("Error in changes", changes, "ISO 81060-3: median 25%, P85 50%"),
        ("Independent pairs", (pairs, enough), "ISO 81060-3: 278 or more"),
        *zip(STANDARDS, found.standards, STANDARDS.values(), strict=True),
        ("Mean abs. error", (_with_interval(found.mae, found.intervals["mae"]), None), ""),
        *((n, (_in_brief(judged.baselines.get(k)), None), alone) for k, n in BASELINES.items()),
        ("SD between / within", (spreads, None), ""),
        ("Drift, per hour", (_with_interval(*_drift(judged), "+"), None), ""),
    ]


def figure_rows(found: Validation) -> list[tuple[str, list[Cell], str]]:
    """Each figure's name, its cell for each pressure, and its limit."""
    rows = zip(*map(_cells, found.pressures.values()), strict=True)
    return [(row[0][0], [cell for _, cell, _ in row], row[0][2]) for row in rows]


def other_rows(found: Validation) -> list[tuple[str, int, str, Cell]]:
    """For each other measure: its name, people, error in brief and percentage error."""
    rows = []
    for column in (c for c in found.measures if c not in found.pressures):
        judged, name = found.measures[column], f"{MEASURES[column].label}, {MEASURES[column].unit}"
        error_pct = 100 * Z_95 * judged.sensor.sd / judged.pairs["reference"].mean()
        met = bool(error_pct <= ACCEPTED_CO_ERROR_PCT) if column == "co_l_min" else None
        cell = _told("{:.0f}%", error_pct), met
        rows.append((name, judged.sensor.subjects, _in_brief(judged.sensor), cell))
    return rows


def case_rows(found: Validation) -> list[list[str]]:
    """Each case's id, name, subject and method, and its error in each pressure."""
    rows = found.cases[["id", "case", "subject", "method"]].to_numpy().tolist()
    for pairs in (each.pairs for each in found.pressures.values()):
        errors = dict(iter((pairs["sensor"] - pairs["reference"]).groupby(pairs["id"])))
        for row in rows:
            row.append(_in_brief(pool([errors[row[0]].to_numpy()]) if row[0] in errors else None))
    return rows


def title(found: Validation) -> str:
    methods = (mid_sentence(v.METHOD_CHOICES[name]) for name in found.cases["method"].unique())
    what = f"Our {found.kind} estimate ({', '.join(methods)})"
    what = "The devices’ own pressures" if found.kind == DEVICE else what
    what += ", simulated" if found.simulated else ""
    people = max((each.sensor.subjects for each in found.pressures.values()), default=0)
    rule = f" Points: {mid_sentence(rule_words(found.plan.points))}." if found.plan.points else ""
    return f"{what}: {count(people, 'person', 'people')}, {count(len(found.cases), 'case')}.{rule}"


def verdict(found: Validation) -> list[str]:
    """Sentences on whether it is good enough, beats the points alone, and stays calibrated."""
    if not found.pressures:
        return ["No case has a pressure to judge."]
    labels = {MEASURES[column].label: each for column, each in found.pressures.items()}
    met = {what: row[1] for what, row in zip(_ISO, figure_rows(found), strict=False)}
    failed = [
        f"{what} ({', '.join(names)})"
        for what, cells in met.items()
        if (names := [name for name, (_, ok) in zip(labels, cells, strict=True) if ok is False])
    ]
    said = [f"It is within ISO 81060-3’s limits for {listing(list(labels))}."]
    if failed:
        said = [f"It misses ISO 81060-3’s limits on {listing(failed)}."]
    elif any(ok is None for _, ok in met["changes"]):
        said = ["Bias and SD are within ISO 81060-3’s limits, with too few changes to judge."]
    key = "points" if found.kind == TIMING[False] else "last_point"
    if all(each.baselines for each in labels.values()):
        share = 1 - CLEAR_MARGIN
        weak = [
            n for n, each in labels.items() if each.sensor.mae >= share * each.baselines[key].mae
        ]
        how = "is not clearly better than" if weak else "beats"
        said.append(f"It {how} the {BASELINES[key].lower()} for {listing(weak or list(labels))}.")
    return said + (_drifting(labels) if found.kind == DEVICE else _longest_interval(found))


def _drifting(labels: dict[str, Judged]) -> list[str]:
    drifts = {name: _drift(each) for name, each in labels.items()}
    sure = [_told(f"{n} {{:+.1f}}", by) for n, (by, ends) in drifts.items() if np.prod(ends) > 0]
    return [f"It drifts, in mmHg an hour: {', '.join(sure)}."] if sure else []


def _longest_interval(found: Validation) -> list[str]:
    tried = sorted({minutes for _, minutes in found.by_interval})
    failed = [n for (_, n), each in found.by_interval.items() if not v.is_accurate(each["sensor"])]
    if not (passed := [n for n in tried if n < min(failed, default=np.inf)]):
        return [f"Bias or SD fails even with a point every {n} min." for n in tried[:1]]
    beyond = f"but not every {min(failed)}" if failed else "the longest that could be tried"
    people = min(e["sensor"].subjects for (_, n), e in found.by_interval.items() if n == passed[-1])
    fewer = people < min(each.sensor.subjects for each in found.pressures.values())
    who = f"In the {people} recorded for long enough, bias" if fewer else "Bias"
    return [f"{who} and SD pass with a point every {passed[-1]} min, {beyond}."]


def cautions(found: Validation) -> dict[str, str]:
    """Each in a word or two, and in full."""
    said = {"No certification": NO_CERTIFICATION}
    if found.simulated:
        said["Simulated"] = "Simulated: some or all of these cases are not from people."
    if found.kind != DEVICE:
        said[found.kind.capitalize()] = TIMING_MEANS[found.plan.causal]
    if (found.cases["method"] == "shape").any():
        said["Fitted to VitalDB"] = FITTED
    return said | {"Method": f"{METHOD} By hemoreview {__version__}."}


def _figures(found: Pooled | None) -> dict[str, Any]:
    return {name: found and getattr(found, name) for name in ("subjects", "bias", "sd", "mae")}


def _by_interval(found: Validation) -> list[dict[str, Any]]:
    return [
        {"measure": column, "interval_min": minutes, "of": name} | _figures(each)
        for (column, minutes), pooled in found.by_interval.items()
        for name, each in pooled.items()
    ]


def summary(found: Validation) -> dict[str, Any]:
    """What validation.json holds."""
    measures = {column: asdict(each.sensor) for column, each in found.measures.items()}
    for column, each in found.pressures.items():
        measures[column] |= {
            "drift_mmhg_h": _drift(each)[0],
            "changes": len(each.changes),
            "change_error_pct": {f"p{p}": error for p, error in each.change_error_pct.items()},
            "baselines": {key: _figures(each.baselines.get(key)) for key in BASELINES},
            "people": each.people.to_dict("records"),
        }
    return {
        "version": __version__,
        "plan": asdict(found.plan),
        "kind": found.kind,
        "simulated": found.simulated,
        "verdict": verdict(found),
        "cautions": list(cautions(found).values()),
        "cases": found.cases.to_dict("records"),
        "left_out": found.left_out,
        **measures,
        "by_interval": _by_interval(found),
    }


def sheets(found: Validation) -> dict[str, pd.DataFrame]:
    marks = {True: ", met", False: ", NOT met", None: ""}
    rows = [(n, *(w + marks[met] for w, met in cells), why) for n, cells, why in figure_rows(found)]
    labels = [MEASURES[column].label for column in found.pressures]
    said = [title(found), *verdict(found), *cautions(found).values(), NOTICE]
    tables = {
        "validation": pd.DataFrame(rows, columns=[f"mmHg, {found.kind}", *labels, "limit"]),
        "about": pd.DataFrame({f"hemoreview {__version__}": said}),
        "intervals": pd.DataFrame(_by_interval(found)),
        "cases": found.cases,
        "left out": pd.DataFrame(found.left_out, columns=["id", "case", "reason"]),
    }
    if found.pressures:
        people = (each.people.assign(measure=c) for c, each in found.pressures.items())
        wide = (
            each.pairs.set_index(["id", "subject", "time_s"])[["sensor", "reference"]].set_axis(
                [column, f"ref_{column}"], axis=1
            )
            for column, each in found.pressures.items()
        )
        tables |= {"people": pd.concat(people), "pairs": pd.concat(wide, axis=1).reset_index()}
    return {name: table.round(3) for name, table in tables.items()}
