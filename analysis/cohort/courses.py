"""The response to events of one name: of each case, and as the mean of many people."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.ndimage import median_filter

from analysis.cohort.paired import Contrast, mean_with_interval
from analysis.cohort.summary import CaseRow
from analysis.core import Floats
from analysis.day.report import MOST_EVENT_NAMES
from analysis.day.responses import BEFORE_S, baselines_of
from analysis.pipeline.results import Results
from analysis.protocol.phases import measured_trends, same_name

LAG_S = np.arange(-BEFORE_S, 301, 2.0)
SMOOTHING = 5  # values, so that one odd beat does not move the mean
MOST_EVENTS = 500  # of one name
LEAST_SHARE = 2 / 3  # of the people


@dataclass(frozen=True, eq=False)
class CaseResponse:
    """At each of LAG_S, the mean over a case's events of one name."""

    level: Floats
    change: Floats  # from the half minute before each


Courses = dict[str, dict[str, CaseResponse]]  # by the event's name, then by measure


@dataclass(frozen=True, eq=False)
class MeanResponse:
    """A row of changes for each person. The mean is blank where too few are left."""

    names: list[str]
    changes: Floats
    mean: Floats
    reach: Floats  # half of its 95% interval


def courses_of(results: Results) -> Courses:
    """A phase is followed to its end, and a moment until the next of its name."""
    trends = {
        column: replace(trend, values=median_filter(trend.values, SMOOTHING, mode="nearest"))
        for column, (_, trend) in measured_trends(results.day).items()
        if results.events and trend and trend.is_quick
    }
    names = Counter(same_name(event.text) for event in results.events)
    found: Courses = {}
    for name, _ in names.most_common(MOST_EVENT_NAMES):
        events = [event for event in results.events if same_name(event.text) == name][:MOST_EVENTS]
        start_s = np.array([event.time_s for event in events])
        nexts_s = [*start_s[1:], np.inf]
        end_s = np.array([e.end_s or next_s for e, next_s in zip(events, nexts_s, strict=True)])
        at_s, found[name] = start_s[:, None] + LAG_S, {}
        for column, trend in trends.items():
            values = np.where(at_s <= end_s[:, None], trend.at(at_s), np.nan)
            changes = values - baselines_of(LAG_S, values)[:, None]
            found[name][column] = CaseResponse(_mean(values), _mean(changes))
    return found


def _mean(rows: Floats) -> Floats:
    known = np.isfinite(rows).sum(axis=0)
    return (np.nansum(rows, axis=0) / np.where(known, known, np.nan)).astype(np.float32)


def mean_response(
    courses: Mapping[CaseRow, Courses], name: str, measure: str, comparison: Contrast | None = None
) -> MeanResponse:
    """From the half minute before; or, with a comparison, from the phase compared with."""
    own = {
        e: c for e, found in courses.items() if (c := found.get(same_name(name), {}).get(measure))
    }
    changes: Iterable[tuple[CaseRow, Floats]] = (
        (entry, each.change) for entry, each in own.items()
    )
    if comparison:
        changes = (
            (pair.entry, own[pair.entry].level - pair.against.values[measure])
            for pair in comparison.pairs
            if pair.entry in own and measure in pair.against.values
        )
    known = [(entry, row) for entry, row in changes if np.isfinite(row[LAG_S >= 0]).any()]
    names = {entry.person: entry.subject_code or entry.name for entry, _ in known}
    index = pd.MultiIndex.from_arrays([[e.person for e, _ in known], [e.id for e, _ in known]])
    table = pd.DataFrame(np.reshape([row for _, row in known], (-1, len(LAG_S))), index)
    people = table.groupby(level=[0, 1]).mean().groupby(level=0).mean()
    mean, _, reach = mean_with_interval(people.to_numpy())
    enough = people.count().to_numpy() >= LEAST_SHARE * len(people)
    mean, reach = (np.where(enough, each, np.nan) for each in (mean, reach))
    return MeanResponse([names[person] for person in people.index], people.to_numpy(), mean, reach)
