"""A validation: one way of calibrating, tried on many cases and judged over their people."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from urllib.parse import urlencode

import numpy as np
import pandas as pd

from analysis.agreement.comparisons import DEVICE, FEWEST_PAIRS, PRESSURES
from analysis.agreement.pooled import BASELINES, Pooled, pairs_of, pool
from analysis.pipeline.results import Results
from analysis.pressure.calibration import calibrate
from analysis.pressure.causal import TIMING
from analysis.pressure.from_reference import parse_rule, points_by_rule
from analysis.pressure.methods import METHOD_LABELS, check_method
from analysis.pressure.methods.protocol import Inputs

INTERVALS_MIN = (5, 15, 30, 60, 120)
METHOD_CHOICES = METHOD_LABELS | {DEVICE: "The device’s own"}
SHORTEST_DRIFT_S = 120.0
TIME_STEPS = 10
# Of ISO 81060-3:2022, at second hand: see docs/methods/validation.md.
MOST_BIAS_MMHG, MOST_SD_MMHG, FEWEST_INDEPENDENT = 6.0, 10.0, 278
CHANGE_MMHG = {"sbp_mmhg": 15.0, "dbp_mmhg": 10.0, "map_mmhg": 12.0}
MOST_CHANGE_ERROR_PCT = {50: 25.0, 85: 50.0}  # by percentile


@dataclass(frozen=True)
class Plan:
    """What to validate. Workspaces store these: add fields with defaults, rename none."""

    cases: tuple[str, ...] = ()  # ids; with none, all
    search: str = ""
    points: str = ""  # a rule; with none, each case's own
    method: str = "auto"  # or DEVICE
    causal: bool = False
    name: str = ""

    @classmethod
    def from_query(cls, query: Mapping[str, str]) -> "Plan":
        words = {key: query[key] for key in ("search", "points", "method", "name") if key in query}
        ids = tuple(filter(None, query.get("cases", "").split(",")))
        return cls(cases=ids, causal=query.get("causal", "").lower() == "true", **words)

    @property
    def url(self) -> str:
        given = asdict(self) | {"cases": ",".join(self.cases)}
        return (
            f"/cohort?tab=agreement&{urlencode({k: v for k, v in given.items() if v}, safe=',:')}"
        )

    def __post_init__(self) -> None:
        if self.points:
            parse_rule(self.points)
        if self.method != DEVICE:
            check_method(self.method)


@dataclass(frozen=True, eq=False)
class Trial:
    """One case under a plan. Its pairs have a `measure` and an `interval_min`, 0 for the plan's."""

    pairs: pd.DataFrame | None = None
    method: str = ""
    simulated: bool = False
    problem: str = ""  # why its pressure is left out


def trial_of(results: Results, plan: Plan) -> Trial:
    table, known, agreement = results.beat_table, results.pressures.known, results.agreement
    if not all(each.alignment.confident for each in results.references if each.alignment):
        return Trial(
            problem="Its reference is not confidently aligned. Set the offset under Align."
        )
    compared = agreement.comparisons
    found = [(0, each) for column, each in compared.items() if column not in PRESSURES]
    prints = any(each.kind == DEVICE for each in compared.values())
    is_device = prints and plan.method in ("auto", DEVICE)
    method, problem = DEVICE, ""
    if known is None:
        problem = "It has no reference pressure. Add one under Files."
    elif plan.method == DEVICE and not prints:
        problem = "Its sensor gives no pressure of its own beside a reference."
    else:
        inputs = Inputs(results.sensor, results.usable, results.memo)
        own = [report.point for report in results.pressures.calibration.points]
        for minutes, rule in {
            0: plan.points,
            **{n: f"every:{n}min" for n in INTERVALS_MIN},
        }.items():
            points = points_by_rule(table, known, rule) if rule else own
            fitted = calibrate(inputs, points, "points" if is_device else plan.method, plan.causal)
            tried = replace(agreement, pressures=replace(results.pressures, calibration=fitted))
            judged = [
                tried.of_device(c) if is_device else tried.of_pressure(fitted.chosen.pressure, c)
                for c in PRESSURES
            ]
            if not minutes and not any(judged):
                problem = "Too little of it is good in both the sensor and the reference."
                if not (is_device or fitted.chosen.pressure):
                    none = "It has no calibration points. Choose a rule that takes some."
                    problem = fitted.chosen.description if points or rule else none
                break
            if not (minutes or is_device):
                method = fitted.chosen.method.name
            found += [(minutes, each) for each in judged if each]
    parts = [pairs_of(each).assign(measure=each.column, interval_min=n) for n, each in found]
    parts = [each for each in parts if len(each) >= FEWEST_PAIRS]
    if not any(p["measure"][0] in PRESSURES and not p["interval_min"][0] for p in parts):
        problem = problem or f"It has under {FEWEST_PAIRS} pairs of 10 s."
    return Trial(pd.concat(parts) if parts else None, method, results.simulated, problem)


def is_accurate(found: Pooled) -> bool:
    return abs(found.bias) <= MOST_BIAS_MMHG and found.sd <= MOST_SD_MMHG


@dataclass(frozen=True, eq=False)
class Judged:
    """One measure's pairs, over people."""

    column: str
    pairs: pd.DataFrame

    def _pooled(self, of: str) -> Pooled:
        errors = (self.pairs[of] - self.pairs["reference"]).groupby(self.pairs["person"])
        return pool([each.to_numpy() for _, each in errors])

    @cached_property
    def sensor(self) -> Pooled:
        return self._pooled("sensor")

    @cached_property
    def baselines(self) -> dict[str, Pooled]:
        """On the same pairs, so only where every case has points."""
        return {key: self._pooled(key) for key in BASELINES if self.pairs[key].notna().all()}

    @property
    def mae_by_time(self) -> pd.DataFrame:
        """By minutes since calibration, for as long as a quarter of the people go."""
        pairs = self.pairs
        step_min = max(pairs["since_s"].quantile(0.9) / 60 / TIME_STEPS, 0.5)
        minutes = (pairs["since_s"] / 60 // step_min + 0.5) * step_min
        errors = pairs[["sensor", *BASELINES]].sub(pairs["reference"], axis=0).abs()
        steps = errors.groupby([minutes, pairs["person"]]).mean().groupby(level=0)
        return steps.mean()[4 * steps.size() >= self.sensor.subjects]

    @cached_property
    def changes(self) -> pd.DataFrame:
        """Those that are large in either device, each with its error as a share of the larger."""
        ours, theirs = self.pairs["sensor_change"], self.pairs["reference_change"]
        size = np.maximum(ours.abs(), theirs.abs())
        large = size >= CHANGE_MMHG[self.column]
        return self.pairs.assign(error_pct=100 * (ours - theirs).abs() / size)[large]

    @cached_property
    def change_error_pct(self) -> dict[int, float]:
        """By percentile: the mean of the people who have such changes."""
        own = self.changes.groupby("person")["error_pct"]
        return {p: float(own.quantile(p / 100).mean()) for p in MOST_CHANGE_ERROR_PCT}

    @cached_property
    def people(self) -> pd.DataFrame:
        """A row each. Drift is the slope of the error on the time since calibration."""
        rows = []
        for _, own in self.pairs.groupby("person", sort=False):
            errors, timed = own["sensor"] - own["reference"], own["since_s"].notna()
            drift = np.nan
            if own["since_s"].max() - own["since_s"].min() >= SHORTEST_DRIFT_S:
                drift = np.polyfit(own["since_s"][timed] / 3600, errors[timed], 1)[0]
            first = own[["subject", "id"]].iloc[0]
            rows.append((*first, len(own), errors.mean(), errors.std(), errors.abs().mean(), drift))
        names = ["subject", "id", "pairs", "bias", "sd", "mae", "drift_mmhg_h"]
        return pd.DataFrame(rows, columns=names)


@dataclass(frozen=True, eq=False)
class Validation:
    plan: Plan
    cases: pd.DataFrame  # id, case, subject, method and simulated, of those whose pressure counts
    left_out: list[dict[str, str]]  # id, case and reason
    measures: dict[str, Judged]
    by_interval: dict[tuple[str, int], dict[str, Pooled]]  # by column and minutes
    simulated: bool

    @property
    def pressures(self) -> dict[str, Judged]:
        return {column: self.measures[column] for column in PRESSURES if column in self.measures}

    @property
    def kind(self) -> str:
        return DEVICE if (self.cases["method"] == DEVICE).any() else TIMING[self.plan.causal]

    def mae_by_interval(self, column: str) -> pd.DataFrame:
        tried = {n: self.by_interval.get((column, n), {}) for n in INTERVALS_MIN}
        return pd.DataFrame({n: {k: p.mae for k, p in own.items()} for n, own in tried.items()}).T


def validated(plan: Plan, trials: list[tuple[dict[str, str], Trial]]) -> Validation:
    """Each trial comes with its case's `id`, `case`, `subject` and `person`."""
    real = not plan.cases and any(not (t.simulated or t.problem) for _, t in trials)
    kinds = [t.method == DEVICE for _, t in trials if not (t.problem or (real and t.simulated))]
    devices = 2 * sum(kinds) >= len(kinds)
    cases, left_out, parts, simulated = [], [], [], False
    for about, trial in trials:
        problem, pairs = trial.problem, trial.pairs
        if real and trial.simulated:
            problem, pairs = "It is simulated, and other cases are not.", None
        elif not problem and (trial.method == DEVICE) != devices:
            problem = (
                "A device’s own pressures are never pooled with our estimate. Choose the method "
                f"‘{trial.method}’ to validate it."
            )
        if problem:
            left_out.append({"id": about["id"], "case": about["case"], "reason": problem})
        else:
            cases.append(about | {"method": trial.method, "simulated": trial.simulated})
        if pairs is not None:
            kept = pairs[~pairs["measure"].isin(PRESSURES)] if problem else pairs
            parts += [
                (key, own.assign(**about)) for key, own in kept.groupby(["measure", "interval_min"])
            ]
            simulated |= trial.simulated and len(kept) > 0
    measures, by_interval = {}, {}
    for column, minutes in sorted({key for key, _ in parts}):
        own = pd.concat(
            [part for key, part in parts if key == (column, minutes)], ignore_index=True
        )
        judged = Judged(column, own)
        if minutes:
            by_interval[column, int(minutes)] = {"sensor": judged.sensor, **judged.baselines}
        else:
            measures[column] = judged
    listed = pd.DataFrame(cases, columns=["id", "case", "subject", "method", "simulated"])
    return Validation(plan, listed, left_out, measures, by_interval, simulated)
