"""A validation: one way of calibrating, tried on many cases and judged over their people.

The limits are those of ISO 81060-3:2022, at second hand: see docs/methods/validation.md.
"""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from urllib.parse import urlencode

import numpy as np
import pandas as pd

from analysis.agreement.comparisons import DEVICE, FEWEST_PAIRS, PRESSURES, Comparison
from analysis.agreement.pooled import BASELINES, Pooled, pairs_of, pool
from analysis.core import Unavailable
from analysis.pipeline.results import Results
from analysis.pressure.calibration import calibrate
from analysis.pressure.causal import TIMING
from analysis.pressure.from_reference import parse_rule, points_by_rule
from analysis.pressure.methods import METHOD_LABELS, check_method
from analysis.pressure.methods.protocol import Inputs

INTERVALS_MIN = (5, 15, 30, 60, 120)
METHOD_CHOICES = METHOD_LABELS | {DEVICE: "The device’s own"}
REFERENCES = tuple(f"ref_{column}" for column in PRESSURES)
SHORTEST_DRIFT_S = 120.0
TIME_STEPS = 10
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
        query = urlencode({key: value for key, value in given.items() if value}, safe=",:")
        return f"/cohort?tab=agreement&{query}"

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
    if not all(each.alignment.confident for each in results.references if each.alignment):
        return Trial(problem="Its reference is not confidently aligned. Set that under Align.")
    compared = results.agreement.comparisons
    parts = [_pairs(each, 0) for column, each in compared.items() if column not in PRESSURES]
    method, problem = plan.method, ""
    if method == "auto" and any(each.kind == DEVICE for each in compared.values()):
        method = DEVICE
    try:
        used, pairs = _tried(results, replace(plan, method=method), 0)
        parts += pairs
    except Unavailable as reason:
        used, problem = method, str(reason)
    for minutes in () if problem else INTERVALS_MIN:
        with suppress(Unavailable):
            other = replace(plan, method=method, points=f"every:{minutes}min")
            parts += _tried(results, other, minutes)[1]
    parts = [each for each in parts if len(each) >= FEWEST_PAIRS]
    return Trial(pd.concat(parts) if parts else None, used, results.simulated, problem)


def _pairs(found: Comparison, minutes: int) -> pd.DataFrame:
    return pairs_of(found).assign(measure=found.column, interval_min=minutes)


def _tried(results: Results, plan: Plan, minutes: int) -> tuple[str, list[pd.DataFrame]]:
    """The method that was used, and each pressure's pairs."""
    pressures, is_device = results.pressures, plan.method == DEVICE
    if pressures.known is None and not (is_device and any(map(results.trends.of, REFERENCES))):
        raise Unavailable("It has no reference pressure. Add one under Files.")
    points = tuple(report.point for report in pressures.calibration.points)
    if plan.points:
        known = pressures.known  # a reference that only prints its pressures gives no points
        points = points_by_rule(results.beat_table, known, plan.points) if known else ()
    if minutes and len(points) < 2:
        raise Unavailable("It is shorter than the interval.")
    inputs = Inputs(results.sensor, results.usable, results.memo)
    fitted = calibrate(inputs, points, "points" if is_device else plan.method, plan.causal)
    agreement = replace(results.agreement, pressures=replace(pressures, calibration=fitted))
    if is_device:
        if not any(found := [agreement.of_device(column) for column in PRESSURES]):
            raise Unavailable("Its sensor gives too few pressures of its own beside a reference.")
    elif fitted.chosen.pressure:
        found = [agreement.of_pressure(fitted.chosen.pressure, column) for column in PRESSURES]
    elif points or plan.points:
        raise Unavailable(fitted.chosen.description)
    else:
        raise Unavailable("It has no calibration points. Choose a rule that takes some.")
    pairs = [own for each in found if each and len(own := _pairs(each, minutes)) >= FEWEST_PAIRS]
    if not pairs:
        raise Unavailable(f"Away from its points it has under {FEWEST_PAIRS} good pairs of 10 s.")
    return DEVICE if is_device else fitted.chosen.method.name, pairs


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
        """The errors of the points alone. Empty unless every case has points."""
        return {key: self._pooled(key) for key in BASELINES if self.pairs[key].notna().all()}

    @property
    def mae_by_time(self) -> pd.DataFrame:
        """Mean errors by minutes since calibration, while a quarter of the people are left."""
        pairs = self.pairs
        step_min = max(pairs["since_s"].quantile(0.9) / 60 / TIME_STEPS, 0.5)
        minutes = (pairs["since_s"] / 60 // step_min + 0.5) * step_min
        errors = pairs[["sensor", *BASELINES]].sub(pairs["reference"], axis=0).abs()
        steps = errors.groupby([minutes, pairs["person"]]).mean().groupby(level=0)
        return steps.mean()[4 * steps.size() >= self.sensor.subjects]

    @cached_property
    def changes(self) -> pd.DataFrame:
        """The pairs that end a large change in either device, with its error in % of the larger."""
        ours, theirs = self.pairs["sensor_change"], self.pairs["reference_change"]
        size = np.maximum(ours.abs(), theirs.abs())
        large = size >= CHANGE_MMHG[self.column]
        return self.pairs.assign(error_pct=100 * (ours - theirs).abs() / size)[large]

    @cached_property
    def change_error_pct(self) -> dict[int, float]:
        """Each percentile of the error in changes, as the mean of the people who have any."""
        own = self.changes.groupby("person")["error_pct"]
        return {p: float(own.quantile(p / 100).mean()) for p in MOST_CHANGE_ERROR_PCT}

    @cached_property
    def people(self) -> pd.DataFrame:
        """A row for each person. Drift is the slope of the error on the time since calibration."""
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
    # By column and minutes, for each interval that half of the people or more last for.
    by_interval: dict[tuple[str, int], dict[str, Pooled]]
    simulated: bool

    @property
    def pressures(self) -> dict[str, Judged]:
        return {column: self.measures[column] for column in PRESSURES if column in self.measures}

    @property
    def kind(self) -> str:
        return DEVICE if (self.cases["method"] == DEVICE).any() else TIMING[self.plan.causal]

    def sd_by_interval(self, column: str) -> pd.DataFrame:
        tried = {n: own for (of, n), own in self.by_interval.items() if of == column}
        return pd.DataFrame({n: {k: p.sd for k, p in own.items()} for n, own in tried.items()}).T


def validated(plan: Plan, trials: list[tuple[dict[str, str], Trial]]) -> Validation:
    """Each trial comes with its case's `id`, `case`, `subject` and `person`."""
    if not plan.cases and any(not (t.simulated or t.problem) for _, t in trials):
        simulation = Trial(problem="It is simulated, and other cases are not.")
        trials = [(about, simulation if t.simulated else t) for about, t in trials]
    kinds = [trial.method == DEVICE for _, trial in trials if not trial.problem]
    devices = 2 * sum(kinds) >= len(kinds)
    cases, left_out, parts, simulated = [], [], defaultdict(list), False
    for about, trial in trials:
        problem = trial.problem
        if not problem and (trial.method == DEVICE) != devices:
            problem = (
                "A device’s own pressures are never pooled with our estimate. Validate it with "
                f"the method ‘{trial.method}’."
            )
        if problem:
            left_out.append({"id": about["id"], "case": about["case"], "reason": problem})
        else:
            cases.append(about | {"method": trial.method, "simulated": trial.simulated})
        grouped = () if trial.pairs is None else trial.pairs.groupby(["interval_min", "measure"])
        for (minutes, column), own in grouped:
            if not (problem and column in PRESSURES):
                parts[int(minutes), column].append(own.assign(**about))
                simulated |= trial.simulated
    measures, by_interval = dict[str, Judged](), {}
    for minutes, column in sorted(parts):
        judged = Judged(column, pd.concat(parts[minutes, column], ignore_index=True))
        if not minutes:
            measures[column] = judged
        elif column in measures and 2 * judged.sensor.subjects >= measures[column].sensor.subjects:
            by_interval[column, minutes] = {"sensor": judged.sensor, **judged.baselines}
    listed = pd.DataFrame(cases, columns=["id", "case", "subject", "method", "simulated"])
    return Validation(plan, listed, left_out, measures, by_interval, simulated)
