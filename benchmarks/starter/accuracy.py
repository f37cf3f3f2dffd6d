"""The starter and the `shape` method, end to end: python -m benchmarks.starter.accuracy

Each person goes through the whole pipeline with coefficients that were fitted without them, and
with their pressure hidden. Scores are of 10 s steps, against the automatic baseline.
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
from analysis.core.spans import inside
from analysis.pipeline import run
from analysis.pipeline.results import Results
from analysis.pressure import population
from analysis.pressure.features import STEP_S
from analysis.readers import read
from analysis.state.axes import DEAD_BAND_MMHG, SAME, UNKNOWN, beyond
from analysis.state.quadrants import READINGS
from benchmarks.beat_accuracy import DATA
from benchmarks.starter.fitting import as_earlier, fit
from benchmarks.starter.people import Sitting, pleth_and_line, sittings, without_pressure
from benchmarks.starter.scoring import Judged, between, cuffs_alone, cuffs_of, held_out_fits

GAPS_S = (300.0, 900.0)
CUFFED = ("with cuffs", "no pleth in the first hour", "the same, with the baseline in that hour")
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


def both_fits(people: Sequence[Sitting]) -> dict[str, population.Population]:
    fitted = fit(people)
    return {population.LATEST: fitted, population.EARLIER: as_earlier(fitted, people)}


def analysed(fitted: dict, sensor: Recording, edits: Edits, memo: Memo) -> Results:
    with patch.object(population, "shipped", fitted.__getitem__):
        return run(sensor, {}, edits, memo)


def without_first_hour(pleth: Recording) -> Recording:
    (signal,) = pleth.signals
    samples = signal.samples.copy()
    samples[: min(round(3600 * signal.rate_hz), len(samples) * 9 // 10)] = np.nan  # one is shorter
    return replace(pleth, signals=(replace(signal, samples=samples, digest=""),))


def steps_of(results: Results, values: Floats, steps: int) -> Floats:
    return pd.Series(values).groupby(results.time_s // STEP_S).median().reindex(range(steps)).values


def judge(results: Results, sitting: Sitting) -> tuple[Judged, Floats]:
    """Return the state runs' answer in the middle of each step, and the probability of up."""
    change, at_s = sitting.change(sitting.map_mmhg, results.baseline), sitting.features.time_s
    up, down = (
        steps_of(results, results.column(f"p_pressure_{s}"), len(change)) for s in ("up", "down")
    )
    runs, trend = results.states.runs_in_time, np.full(len(change), UNKNOWN)
    for name, state in READINGS.items():
        spans = np.column_stack([runs.start_s, runs.end_s])[runs.state == name]
        trend[inside(at_s, spans)] = SAME + state.bp_sign
    known = np.isfinite(change)
    return Judged(change[known], (up - down)[known], trend[known]), up[known]


def operation(sitting: Sitting, fitted: dict, memo: Memo) -> dict:
    pleth, found = pleth_and_line(sitting.name)[0], {}
    results = analysed(fitted, pleth, Edits(), memo)
    found["pleth alone"], found["up"] = judge(results, sitting)
    baseline, change = results.baseline, found["pleth alone"].change
    first = analysed(fitted, pleth, Edits(baseline=sitting.baselines()[0]), memo)
    found["from the first clean 5 min"] = judge(first, sitting)[0]
    hr = sitting.change(sitting.features.values[:, 0], baseline)
    hr = hr[np.isfinite(sitting.change(sitting.map_mmhg, baseline))]
    found["HR alone"] = Judged(change, hr, beyond(100 * hr, 10))
    points, cut = cuffs_of(sitting, (0, 300)), without_first_hour(pleth)
    for name, sensor, given in zip(CUFFED, (pleth, cut, cut), (None, None, baseline), strict=True):
        results = analysed(fitted, sensor, Edits(baseline=given, calibration_points=points), memo)
        found[name] = judge(results, sitting)[0]
        found[name, "alone"] = cuffs_alone(sitting, results.baseline, points)
    for gap_s in GAPS_S:
        points, truly = cuffs_of(sitting, (0, 300), gap_s), sitting.pressures[0]
        results = analysed(fitted, pleth, Edits(calibration_points=points), memo)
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
    def pooled(name: object) -> Judged:
        return Judged.pooled([case[name] for case in cases])

    print(f"{title} ({len(cases)} people)")
    for name in ("pleth alone", "from the first clean 5 min", "HR alone", *CUFFED):
        print(f"  {name}: {(ours := pooled(name).held(len(cases)))}")
        if name in CUFFED:
            line = pooled((name, "alone")).at_false_moves(ours.false_moves)
            print(f"    the cuffs alone: {line.held(len(cases))}")
    for gap_s in GAPS_S:
        ours, theirs, covered, chosen = np.transpose([case[gap_s] for case in cases])
        print(
            f"  SBP, points {gap_s / 60:g} min apart: {ours.mean():.2f} mmHg against "
            f"{theirs.mean():.2f} ({1 - ours.mean() / theirs.mean():.1%} less); worst case "
            f"{(ours - theirs).max():+.2f}; band covers {covered.mean():.1%}; "
            f"shape chosen in {chosen.sum():g}"
        )
    up = np.concatenate([case["up"] for case in cases])
    risen = pd.Series(pooled("pleth alone").change > DEAD_BAND_MMHG)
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
    fits = held_out_fits(people, both_fits)
    cases = [operation(p, fits[p.person], memo) for p in people if p.source == "surgery"]
    report("Surgery", cases)
    report("Of them, those kept out of the design", cases[UNTOUCHED])
    cold_pressor(people, fits, memo)


if __name__ == "__main__":
    main(detections_kept())
