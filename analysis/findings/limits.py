"""Time beyond a limit."""

from collections.abc import Iterator

import numpy as np

from analysis.core.arrays import Bools
from analysis.core.measures import MEASURES
from analysis.core.trends import beat_durations_s, running_mean, running_median, runs
from analysis.core.wording import duration
from analysis.findings.finding import Evidence, Finding

SMOOTHING_S = 10.0
SHORTEST_S = 15.0
# Column, limit, and whether it is a floor.
LIMITS = (
    ("map_mmhg", 65, True),
    ("sbp_mmhg", 160, False),
    ("hr_bpm", 45, True),
    ("hr_bpm", 110, False),
)


def find(case: Evidence) -> Iterator[Finding]:
    time_s = case.table.time_s
    lasts_s = beat_durations_s(time_s)
    for name, limit, floor in LIMITS:
        values, label = case.best(name)
        smooth = case.memo(running_median, time_s, values, SMOOTHING_S)
        smooth = np.where(
            case.memo(running_mean, time_s, np.isfinite(values) * 1.0, SMOOTHING_S) >= 0.5,
            smooth,
            np.nan,
        )
        past: Bools = smooth < limit if floor else smooth > limit
        measure, side = MEASURES[name], "under" if floor else "over"
        total_s, known_s = lasts_s[past].sum(), lasts_s[np.isfinite(smooth)].sum()
        if total_s >= SHORTEST_S:
            worst = int(np.nanargmin(smooth) if floor else np.nanargmax(smooth))
            first, last = next(run for run in zip(*runs(past), strict=True) if run[1] > worst)
            yield Finding(
                "limit",
                f"{label} was {side} {limit} {measure.unit} for {duration(total_s)} "
                f"({100 * total_s / known_s:.0f}% of the time), at "
                f"{'lowest' if floor else 'highest'} {measure.format(smooth[worst])}.",
                float(time_s[first]),
                float(time_s[last - 1]),
            )
