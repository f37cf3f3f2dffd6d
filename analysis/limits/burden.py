"""How long, and how far, each measure was beyond its limits."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.core import MEASURES, Floats, Measure, Span, Unavailable
from analysis.core.edits import Limit
from analysis.core.trends import runs
from analysis.limits.rules import USUAL, limitable
from analysis.series.choice import Trends
from analysis.series.levels import STEP_S, Levels

SHORTEST_EPISODE_S = 60.0
LONGEST_RESPITE_S = 30.0  # back within the limit, without ending the episode
LONGEST_GAP_S = 90.0  # with those and with no data together, as over a blood draw


@dataclass(frozen=True)
class Excursion:
    """One stay beyond a limit, short gaps included."""

    start_s: float
    end_s: float
    time_s: float  # of that, beyond the limit
    area: float
    worst: float
    worst_s: float


@dataclass(frozen=True, eq=False)
class Burden:
    """Areas are in the measure's unit × minutes."""

    rule: Limit
    measure: Measure
    limit: float  # in the measure's unit, whatever the rule's
    levels: Levels
    excursions: tuple[Excursion, ...]

    @property
    def episodes(self) -> tuple[Excursion, ...]:
        return tuple(each for each in self.excursions if each.time_s >= SHORTEST_EPISODE_S)

    @property
    def time_s(self) -> float:
        return float(sum(each.time_s for each in self.excursions))

    @property
    def area(self) -> float:
        return float(sum(each.area for each in self.excursions))

    @property
    def time_weighted_average(self) -> float:
        return 60 * self.area / self.levels.known_s

    @property
    def sign(self) -> int:
        return -1 if self.rule.side == "under" else 1

    @property
    def worst(self) -> Excursion | None:
        return max(self.excursions, key=lambda each: self.sign * each.worst, default=None)

    @property
    def beyond(self) -> str:
        """Such as "under 65"."""
        if not self.rule.of_baseline:
            return f"{self.rule.side} {self.limit:g}"
        value = self.measure.format(self.limit)
        return f"{self.rule.side} {value} ({self.rule.value:g}% of baseline)"

    def core_of(self, stay: Excursion) -> Span:
        """The part around its worst moment that is at least half as far beyond the limit."""
        first, worst = int(stay.start_s // STEP_S), int(stay.worst_s // STEP_S)
        depth = self.sign * (
            self.levels.values[first : int(np.ceil(stay.end_s / STEP_S))] - self.limit
        )
        shallow = first + np.flatnonzero(depth < depth[worst - first] / 2)
        start = shallow[shallow < worst].max(initial=first - 1) + 1
        end_s = (STEP_S * shallow[shallow > worst]).min(initial=stay.end_s)
        return float(start * STEP_S), float(end_s)

    def summary(self) -> dict[str, Any]:
        return {
            "measure": self.rule.measure,
            "side": self.rule.side,
            "limit": self.limit,
            "source": str(self.levels.source),
            "episodes": len(self.episodes),
            "time_s": self.time_s,
            "area": self.area,
            "time_weighted_average": self.time_weighted_average,
            "good_data_s": self.levels.known_s,
            "pct_of_baseline": self.rule.value if self.rule.of_baseline else None,
            "worst": self.worst and self.worst.worst,
            "worst_at_s": self.worst and self.worst.worst_s,
            "episode_spans_s": [(each.start_s, each.end_s) for each in self.episodes],
        }


@dataclass(frozen=True, eq=False)
class Burdens:
    rules: tuple[Limit, ...]
    found: tuple[Burden, ...]
    unknown: dict[Limit, str]  # why each of the rest could not be measured

    def of(self, measure: str) -> list[Burden]:
        return [each for each in self.found if each.rule.measure == measure]

    def sides(self) -> list[list[Burden]]:
        """Those on one side of one measure together, the mildest limit first."""
        groups: dict[tuple[str, str], list[Burden]] = {}
        for each in self.found:
            groups.setdefault((each.rule.measure, each.rule.side), []).append(each)
        return [sorted(group, key=lambda each: each.sign * each.limit) for group in groups.values()]


def time_beyond(trends: Trends, rules: Sequence[Limit] | None) -> Burdens:
    """With no rules, the usual ones. One on a measure that this case lacks is passed over."""
    measures = limitable(trends.table.measures)
    rules = tuple(each for each in (USUAL if rules is None else rules) if each.measure in measures)
    found, unknown = [], {}
    for rule in rules:
        try:
            levels = trends.levels(rule.measure)
            found.append(burden_of(rule, levels, trends.table.baseline, measures))
        except Unavailable as reason:
            unknown[rule] = str(reason)
    return Burdens(rules, tuple(found), unknown)


def burden_of(
    rule: Limit,
    levels: Levels,
    baseline: Span | None = None,
    measures: Mapping[str, Measure] = MEASURES,
) -> Burden:
    limit = float(rule.value)
    if rule.of_baseline:
        limit *= levels.during(*baseline) / 100 if baseline else np.nan
        if not np.isfinite(limit):
            raise Unavailable("It has no value in the baseline. Set the baseline where it has.")
    depth = (limit - levels.values) * (1 if rule.side == "under" else -1)
    return Burden(
        rule,
        measures[rule.measure],
        limit,
        levels,
        tuple(_excursion(levels, depth, *s) for s in _stays(depth)),
    )


def _stays(depth: Floats) -> list[tuple[int, int]]:
    firsts, lasts = runs(depth > 0)
    if not len(firsts):
        return []
    within = np.append(0, np.cumsum(depth <= 0))
    apart = (STEP_S * (within[firsts[1:]] - within[lasts[:-1]]) > LONGEST_RESPITE_S) | (
        STEP_S * (firsts[1:] - lasts[:-1]) > LONGEST_GAP_S
    )
    opens, closes = firsts[np.append(True, apart)], lasts[np.append(apart, True)]
    return list(zip(opens.tolist(), closes.tolist(), strict=True))


def _excursion(levels: Levels, depth: Floats, first: int, last: int) -> Excursion:
    deep, lasts_s = np.fmax(depth[first:last], 0), levels.lasts_s[first:last]
    worst = int(deep.argmax())
    return Excursion(
        first * STEP_S,
        (last - 1) * STEP_S + float(lasts_s[-1]),
        float(lasts_s[deep > 0].sum()),
        float(deep @ lasts_s / 60),
        float(levels.values[first + worst]),
        (first + worst) * STEP_S + float(lasts_s[worst]) / 2,
    )
