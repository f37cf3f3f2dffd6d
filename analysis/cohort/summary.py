"""The few numbers of a case that stand in the cohort's table."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from analysis.autonomic.spans import SPAN_MEASURES
from analysis.core import MEASURES, Span
from analysis.core.recording import Subject
from analysis.limits.burden import Burden
from analysis.pipeline.results import Results
from analysis.protocol.phases import BASELINE, Figures, figures_over

MOST_PHASES = 200


@dataclass(frozen=True)
class Metric:
    label: str
    unit: str
    decimals: int
    meaning: str


_MEAN = "The mean over the beats. "
#: Those that mean the same in every case.
COLUMNS = {
    "beats": Metric("Beats", "", 0, "How many heartbeats there are."),
    "good_pct": Metric("Good beats", "%", 0, "Those neither poor, premature nor excluded."),
    **{c: Metric(m.label, m.unit, m.decimals, _MEAN + m.help) for c, m in MEASURES.items()},
    **{c: Metric(m.label, m.unit, m.decimals, m.help) for c, m in SPAN_MEASURES.items()},
}


@dataclass(frozen=True, eq=False)
class Part:
    """A phase, or the whole case. It holds only the values that are known."""

    name: str
    span: Span
    values: dict[str, float]


@dataclass(frozen=True, eq=False)
class Summary:
    problem: str = ""  # why the case can't be analysed
    simulated: bool = False
    subject: Subject = field(default_factory=Subject)
    pressure_source: str = ""  # of the sensor's: "measured", "estimated", or empty
    whole: Part = field(default_factory=lambda: Part("", (0.0, np.nan), {}))
    phases: tuple[Part, ...] = ()
    baseline: Part | None = None  # only beside phases
    columns: dict[str, Metric] = field(default_factory=dict)  # its formulas, limits and tests
    tilt_response: str = ""
    uncalibrated_flow: bool = False


@dataclass(frozen=True, eq=False)
class CaseRow:
    """A case in the cohort."""

    id: str
    name: str
    subject_code: str
    person: str  # equal for one person's cases
    tags: tuple[str, ...]
    status: str
    summary: Summary


def summary_of(results: Results) -> Summary:
    whole, phases = (0.0, results.duration_s), results.phases
    overall = figures_over(results.day, results.autonomic, [whole])
    columns = {
        name: Metric(m.label, m.unit, m.decimals, _MEAN + m.help)
        for name, m in overall.measures.items()
        if name not in COLUMNS
    }

    def part(name: str, span: Span, figures: Figures, row: int) -> Part:
        values = {"beats": figures.beats[row], "good_pct": figures.good_pct[row]}
        values |= {column: each[row] for column, each in figures.values.items()}
        others = (
            *(found for b in results.limits.found for found in _beyond(results, b, span, not name)),
            *(_tests(results) if not name else ()),
        )
        for column, described, value in others:
            columns[column], values[column] = described, value
        return Part(name, span, {c: float(v) for c, v in values.items() if np.isfinite(v)})

    listed = enumerate(zip(phases.names[:MOST_PHASES], phases.spans, strict=False))
    own = results.pressures.sensor
    return Summary(
        "",
        results.simulated,
        results.subject,
        "" if own is None else "measured" if own.measured else "estimated",
        part("", whole, overall, 0),
        tuple(part(name, span, phases.figures, row) for row, (name, span) in listed),
        part(BASELINE, results.baseline, phases.baseline, 0)
        if results.baseline and phases.baseline
        else None,
        columns,
        "; ".join(test.response for test in results.tests if test.response),
        bool((co := results.trends.of("co_l_min")) and co.source.suffix),
    )


def _beyond(
    results: Results, burden: Burden, span: Span, whole: bool
) -> Iterator[tuple[str, Metric, float]]:
    rule, levels, measure = burden.rule, burden.levels, results.measures[burden.rule.measure]
    value = f"{rule.value:g}".replace(".", "p").replace("-", "minus")
    stem = f"{rule.measure}_{rule.side}_{value}{'pct' if rule.of_baseline else ''}"
    label = f"{measure.label} {rule.side} {rule.value:g}"
    label += "% of baseline" if rule.of_baseline else ""
    known = np.isfinite(levels.values) & (levels.time_s >= span[0]) & (levels.time_s <= span[1])
    past = known & (burden.sign * (levels.values - burden.limit) > 0)
    meaning = "The time beyond this limit, on 10 s medians from the best source, whichever device."
    beyond_s = levels.lasts_s[past].sum() if known.any() else np.nan
    yield f"{stem}_s", Metric(label, "s", 0, meaning), beyond_s
    if whole:
        meaning = "Stays of a minute or more beyond this limit."
        yield f"{stem}_episodes", Metric(f"{label}, episodes", "", 0, meaning), len(burden.episodes)
        meaning = "The integral of the distance beyond this limit."
        area = Metric(f"{label}, area", f"{measure.unit}·min", 0, meaning)
        yield f"{stem}_area", area, burden.area
        meaning = "The time-weighted average: that area over the time with good data."
        average = Metric(f"{label}, average", measure.unit, 2, meaning)
        yield f"{stem}_twa", average, burden.time_weighted_average


def _tests(results: Results) -> Iterator[tuple[str, Metric, float]]:
    """A guessed test is left out until the user names it."""
    found: dict[tuple[str, Metric], list[float]] = {}
    for test in (each for each in results.tests if not each.guessed):
        for each in (r for r in test.results if np.isfinite(r.value)):
            label = each.label if test.title in each.label else f"{test.title}: {each.label}"
            meaning = f"{label}. The mean of the case’s tests of this kind."
            key = each.column, Metric(label, each.unit, each.decimals, meaning)
            found.setdefault(key, []).append(each.value)
    yield from ((*key, float(np.mean(values))) for key, values in found.items())
