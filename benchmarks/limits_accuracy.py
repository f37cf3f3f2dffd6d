"""The time-weighted average under MAP 65 in each operation, against the raw line alone."""

import numpy as np
import wfdb

from benchmarks.artefact_accuracy import operation, operations
from benchmarks.beat_accuracy import DATA

LIMIT_MMHG, WITHIN_MMHG = 65.0, 0.15


def from_the_raw_line(number: str) -> tuple[float, float]:
    """The average and the minutes, from the mean of each 10 s that pulses throughout at a living
    level. It uses no beat, and none of hemoreview's code."""
    record = wfdb.rdrecord(DATA / "surgery" / f"art_{number}")
    size, samples = round(10 * record.fs), record.p_signal[:, 0]
    rows = samples[: len(samples) // size * size].reshape(-1, 5, size // 5)
    low, high = rows.min(axis=2), rows.max(axis=2)
    living = (low.min(axis=1) > 10) & (high.max(axis=1) < 280) & ((high - low).min(axis=1) > 15)
    depth = (LIMIT_MMHG - rows[living].mean(axis=(1, 2))).clip(0)
    return float(depth.mean()), float((depth > 0).sum() / 6)


def main() -> None:
    errors = {}
    for number in operations():
        found, (average, minutes) = operation(number).limits.found[0], from_the_raw_line(number)
        errors[number] = abs(found.time_weighted_average - average)
        print(
            f"{number}: {found.time_weighted_average:.3f} against {average:.3f} mmHg; "
            f"{found.time_s / 60:.1f} against {minutes:.1f} min"
        )
    worst = max(errors, key=errors.__getitem__)
    print(
        f"{sum(each <= WITHIN_MMHG for each in errors.values())} of {len(errors)} within "
        f"{WITHIN_MMHG} mmHg. Median {np.median(list(errors.values())):.3f}, "
        f"worst {errors[worst]:.3f} ({worst})"
    )


if __name__ == "__main__":
    main()
