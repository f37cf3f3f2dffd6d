"""A validation in words and tables, for the page, the report, the workbook and the JSON."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from analysis.agreement.comparisons import DEVICE
from analysis.agreement.pooled import BASELINES, Pooled, interval, resamples
from analysis.agreement.statistics import STANDARDS
from analysis.cohort import validation as v
from analysis.cohort.validation import Judged, Validation
from analysis.core.measures import MEASURES
from analysis.core.wording import count, listing, mid_sentence
from analysis.pipeline.outputs import NOTICE
from analysis.pressure.causal import TIMING_MEANS
from analysis.pressure.from_reference import rule_words
from analysis.version import __version__

NO_CERTIFICATION = (
    "This is no certification. Each standard has its own protocol, which was not followed: "
    "ISO 81060-2 and IEEE 1708a-2019 take 85 subjects. ISO 81060-3’s limits are at second hand."
)
METHOD = (
    "Errors are the sensor less the reference, on 10 s means, without those near a point. People "
    "weigh equally. In brackets are 95% intervals from resampling people. The corrected SD adds "
    "the spread between people to that within them."
)
FITTED = "The pulse-shape model was fitted to 38 VitalDB operations, and flatters itself on those."
Cell = tuple[str, bool | None]  # with whether it meets its limit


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


def _tracks(judged: Judged) -> bool | None:
    met = (judged.change_error_pct[p] <= most for p, most in v.MOST_CHANGE_ERROR_PCT.items())
    return all(met) if len(judged.changes) else None


def _cells(judged: Judged) -> dict[tuple[str, str], Cell]:
    found, iso = judged.sensor, "ISO 81060-3: "
    independent, no_sensor = found.independent_pairs, "No sensor. Mean abs. error (bias ± SD)."
    return {
        ("Bias", f"{iso}within {v.MOST_BIAS_MMHG:g}"): (
            _with_interval(found.bias, found.intervals["bias"], "+"),
            abs(found.bias) <= v.MOST_BIAS_MMHG,
        ),
        ("Corrected SD", f"{iso}{v.MOST_SD_MMHG:g} or less"): (
            _with_interval(found.sd, found.intervals["sd"]),
            found.sd <= v.MOST_SD_MMHG,
        ),
        ("Error in changes, median / 85th", f"{iso}25 / 50% or less"): (
            _told("{:.0f} / {:.0f}%", *judged.change_error_pct.values()),
            _tracks(judged),
        ),
        ("Independent pairs", f"{iso}{v.FEWEST_INDEPENDENT} or more"): (
            _told("{:,.0f}", np.floor(independent)),
            independent >= v.FEWEST_INDEPENDENT,
        ),
        ("Mean abs. error", ""): (_with_interval(found.mae, found.intervals["mae"]), None),
        **{
            (name, no_sensor if judged.baselines else "Needs points in every case."): (
                _in_brief(judged.baselines.get(key)),
                None,
            )
            for key, name in BASELINES.items()
        },
        ("SD between / within people", ""): (
            " / ".join(_told("{:.1f}", sd) for sd in (found.between_sd, found.within_sd)),
            None,
        ),
        ("Drift, per hour", ""): (_with_interval(*_drift(judged), "+"), None),
        **dict(zip(STANDARDS.items(), found.standards, strict=True)),
    }


def figure_rows(found: Validation) -> list[tuple[str, list[Cell], str]]:
    """Each figure's name, its cell for each pressure, and its limit."""
    columns = [_cells(each) for each in found.pressures.values()]
    rows = zip(*(column.items() for column in columns), strict=True)
    return [(row[0][0][0], [cell for _, cell in row], row[0][0][1]) for row in rows]


def other_rows(found: Validation) -> list[list[str]]:
    """Each other measure that has a reference, as its cases have it."""
    rows = []
    for column in (c for c in found.measures if c not in found.pressures):
        judged, measure = found.measures[column], MEASURES[column]
        error_pct = _told("{:.0f}%", 196 * judged.sensor.sd / judged.pairs["reference"].mean())
        name = f"{measure.label}, {measure.unit}"
        rows.append([name, str(judged.sensor.subjects), _in_brief(judged.sensor), error_pct])
    return rows


def title(found: Validation) -> str:
    what = "The devices’ own pressures" if found.kind == DEVICE else f"Our {found.kind} estimate"
    people = max((each.sensor.subjects for each in found.pressures.values()), default=0)
    rule = mid_sentence(rule_words(found.plan.points)) if found.plan.points else "each case’s own"
    cases = f"{count(people, 'person', 'people')}, {count(len(found.cases), 'case')}"
    what += ", simulated" if found.simulated else ""
    return f"{what}: {cases}. Points: {rule}."


def verdict(found: Validation) -> list[str]:
    """Is it good enough, and how often must it be calibrated?"""
    if not found.pressures:
        return ["No case has a pressure to judge."]
    labels = {MEASURES[column].label: each for column, each in found.pressures.items()}
    failed = [label for label, each in labels.items() if not v.is_accurate(each.sensor)]
    said = [f"Bias and SD are within ISO 81060-3’s limits for {listing(list(labels))}."]
    if failed:
        said = [f"Bias or SD is outside ISO 81060-3’s limits for {listing(failed)}."]
    if untracked := [label for label, each in labels.items() if _tracks(each) is False]:
        said.append(f"Changes in {listing(untracked)} are tracked less well than it asks.")
    if found.kind != DEVICE:
        longest = 0
        for minutes in v.INTERVALS_MIN:
            tried = [found.by_interval.get((column, minutes)) for column in found.pressures]
            if not all(each and v.is_accurate(each["sensor"]) for each in tried):
                break
            longest = minutes
        said.append(
            f"The longest interval tried that keeps bias and SD within them is {longest} min."
            if longest
            else f"Even a point every {v.INTERVALS_MIN[0]} min does not meet those limits."
        )
    return said


def cautions(found: Validation) -> dict[str, str]:
    """Each in a word or two, and in full."""
    said = {"No certification": NO_CERTIFICATION}
    if found.simulated:
        said["Simulated"] = "Simulated: some or all of these cases are not from people."
    if found.kind != DEVICE:
        said[found.kind.capitalize()] = TIMING_MEANS[found.plan.causal]
    if (found.cases["method"] == "shape").any():
        said["Fitted to VitalDB"] = FITTED
    return said | {"Method": METHOD}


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
