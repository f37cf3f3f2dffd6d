"""The starter and the `shape` method, end to end: python -m benchmarks.starter.accuracy

Each person goes through the whole pipeline with coefficients that were fitted without them, and
with their pressure hidden. Scores are of 10 s medians.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

from analysis.core.arrays import Floats
from analysis.core.edits import Edits
from analysis.core.memo import Memo
from analysis.core.recording import Recording
from analysis.pipeline import run
from analysis.pipeline.results import Results
from analysis.pressure import population
from analysis.pressure.features import STEP_S
from analysis.readers import read
from analysis.state.agreement import STEADY_MMHG
from analysis.state.axes import DEAD_BAND_MMHG, TRENDS, UNKNOWN, beyond
from benchmarks.beat_accuracy import DATA
from benchmarks.starter.people import Sitting, pleth_and_line, sittings, without_pressure
from benchmarks.starter.scoring import CUFF_EVERY_S, Judged, held_out_fits

GAPS_S = (300.0, 900.0)
# These had no part in choosing the features or the kind of model either.
UNTOUCHED = slice(1, 36, 3)


def detections_kept() -> Memo:
    kept = {}

    def memo(stage: Callable, *arguments: Any) -> Any:
        if stage.__name__ not in ("detect_pulses", "pulse_shapes"):
            return stage(*arguments)
        key = stage, arguments[0].samples[::97].tobytes()
        if key not in kept:
            kept[key] = stage(*arguments)
        return kept[key]

    return memo


def analysed(fitted: population.Population, sensor: Recording, edits: Edits, memo: Memo) -> Results:
    with patch.object(population, "shipped", lambda: fitted):
        return run(sensor, {}, edits, memo)


def steps_of(results: Results, values: Floats, steps: int) -> Floats:
    return pd.Series(values).groupby(results.time_s // STEP_S).median().reindex(range(steps)).values


def judge(results: Results, sitting: Sitting) -> tuple[Judged, Floats]:
    """And the probability of up in each step."""
    change = sitting.change(sitting.map_mmhg, results.baseline)
    up, down = (
        steps_of(results, results.column(f"p_pressure_{s}"), len(change)) for s in ("up", "down")
    )
    unjudged = 0 * results.column("p_pressure_up")
    said = [(results.column("pressure_trend") == name) + unjudged for name in TRENDS]
    votes = np.array([steps_of(results, each, len(change)) for each in said])
    trend = np.where(np.isnan(votes[0]), UNKNOWN, votes.argmax(axis=0))
    known = np.isfinite(change)
    return Judged(change[known], (up - down)[known], trend[known]), up[known]


def between(sitting: Sitting, points: Sequence, column: str) -> Floats:
    """A line through the points, each at the middle of its measurement."""
    at_s = [point.time_s - 15 for point in points]
    return np.interp(sitting.features.time_s, at_s, [getattr(point, column) for point in points])


def operation(sitting: Sitting, fitted: population.Population, memo: Memo) -> dict:
    pleth, (baseline,) = pleth_and_line(sitting.name)[0], sitting.baselines()
    edits, found = Edits(baseline=baseline), {}
    found["pleth alone"], found["up"] = judge(analysed(fitted, pleth, edits, memo), sitting)
    earlier = analysed(fitted, pleth, replace(edits, state_model="starter-1"), memo)
    found["starter 1"] = judge(earlier, sitting)[0]
    change, truly = sitting.change(sitting.map_mmhg, baseline), sitting.pressures[0]
    known = np.isfinite(change)
    hr = sitting.change(sitting.features.values[:, 0], baseline)[known]
    found["HR alone"] = Judged(change[known], hr, beyond(100 * hr, 10))
    for gap_s in GAPS_S:
        points = sitting.cuffs(gap_s, sum(baseline) / 2 % CUFF_EVERY_S)
        results = analysed(fitted, pleth, replace(edits, calibration_points=points), memo)
        if gap_s == CUFF_EVERY_S:
            found["with cuffs"] = judge(results, sitting)[0]
            line = sitting.change(between(sitting, points, "map_mmhg"), baseline)[known]
            found["cuffs alone"] = Judged(change[known], line, beyond(line, DEAD_BAND_MMHG))
        sbp, low, high = (
            steps_of(results, results.column(f"sbp{edge}_mmhg"), len(truly))
            for edge in ("", "_low", "_high")
        )
        after_s = sitting.features.time_s[:, None] - [point.time_s for point in points]
        scored = np.isfinite(sbp + truly) & (after_s[:, 0] > 0) & (after_s[:, -1] < 0)
        scored &= ~((after_s > -35) & (after_s < 10)).any(axis=1)
        found[gap_s] = (
            np.abs(sbp - truly)[scored].mean(),
            np.abs(between(sitting, points, "sbp_mmhg") - truly)[scored].mean(),
            ((low <= truly) & (truly <= high))[scored].mean(),
            results.pressures.calibration.chosen.method.name == "shape",
        )
    return found


def report(title: str, cases: Sequence[dict]) -> None:
    print(f"{title} ({len(cases)} people)")
    for name in ("pleth alone", "HR alone", "starter 1", "with cuffs", "cuffs alone"):
        print(f"  {name}: {Judged.pooled([case[name] for case in cases]).held(len(cases))}")
    ours, line = (Judged.pooled([c[name] for c in cases]) for name in ("with cuffs", "cuffs alone"))
    steady = np.abs(line.lean[np.abs(line.change) <= STEADY_MMHG])
    band = np.quantile(steady, 1 - ours.held(0).false_moves)
    print(
        f"  cuffs alone, beyond {band:.1f} mmHg:",
        replace(line, trend=beyond(line.lean, band)).held(len(cases)),
    )
    for gap_s in GAPS_S:
        ours, theirs, covered, chosen = np.transpose([case[gap_s] for case in cases])
        print(
            f"  SBP, points {gap_s / 60:g} min apart: {ours.mean():.2f} mmHg against "
            f"{theirs.mean():.2f} ({1 - ours.mean() / theirs.mean():.1%} less); worst case "
            f"{(ours - theirs).max():+.2f}; band covers {covered.mean():.1%}; "
            f"shape chosen in {chosen.sum():g}"
        )
    up = np.concatenate([case["up"] for case in cases])
    risen = pd.Series(Judged.pooled([c["pleth alone"] for c in cases]).change > DEAD_BAND_MMHG)
    by_chance = risen.groupby(np.minimum(up // 0.2, 4)).mean()
    print("  MAP was up, by fifths of its probability:", *(f"{share:.0%}" for share in by_chance))


def cold_pressor(people: Sequence[Sitting], fits: dict, memo: Memo) -> None:
    cold: dict[str, list[bool]] = {}
    own, every = [], []
    for each in people:
        for start_s, end_s, _ in (phase for phase in each.phases if phase[2] == "cold pressor"):
            rests = each.baselines(0)
            before = [rest for rest in rests if rest[0] < start_s][-1]
            table = without_pressure(read(DATA / "stress" / f"beats_{each.name}.csv"))
            results = analysed(fits[each.person], table, Edits(baseline=before), memo)
            up = pd.Series(results.column("tone_trend") == "up", results.time_s)
            cold.setdefault(each.person, []).extend(up.loc[start_s:end_s])
            own.extend(up.loc[slice(*before)])
            every.extend(beat for rest in rests for beat in up.loc[slice(*rest)])
    print(
        f"Cold pressor: tone mostly up in {sum(np.mean(beats) > 0.5 for beats in cold.values())} "
        f"of {len(cold)} people; up in {np.mean(own):.1%} of the beats of the rest before, and "
        f"{np.mean(every):.1%} of those of every rest"
    )


def main(memo: Memo) -> None:
    people = list(sittings(memo))
    fits = held_out_fits(people)
    cases = [operation(p, fits[p.person], memo) for p in people if p.source == "surgery"]
    report("Surgery", cases)
    report("Of them, those kept out of the design", cases[UNTOUCHED])
    cold_pressor(people, fits, memo)


if __name__ == "__main__":
    main(detections_kept())
