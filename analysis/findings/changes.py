"""The largest rise and fall of pressure and heart rate, and what drove them."""

from collections.abc import Iterator

import numpy as np

from analysis.beats.types import Fault, Pattern
from analysis.core.arrays import Bools, Floats
from analysis.core.edits import Span
from analysis.core.measures import MEASURES
from analysis.core.trends import beat_durations_s, binned_medians
from analysis.core.wording import duration, mid_sentence
from analysis.findings.drivers import driver_between
from analysis.findings.finding import NOTABLE, Evidence, Finding

CHANGE_BIN_S = 10.0
CHANGE_WITHIN_S = 300.0
LEAST_CHANGE = {"map_mmhg": 8.0, "hr_bpm": 15.0}
NEARLY_ALL = 0.9
RISE_DISCOUNT = 0.3
NOTABLE_CHANGE = {"map_mmhg": 15.0, "hr_bpm": 25.0}
MOST_WEIGHT = {"map_mmhg": 30.0, "hr_bpm": 20.0}  # above that of a change just notable


def find(case: Evidence) -> Iterator[Finding]:
    bins = int(case.table.time_s[-1] // CHANGE_BIN_S) + 1
    reach = round(CHANGE_WITHIN_S / CHANGE_BIN_S)
    for name, least in LEAST_CHANGE.items():
        values, label = case.best(name)
        levels = _levels(case, name, values, bins)
        padded = np.append(levels, np.full(reach, np.nan))
        steps = np.array([padded[lag : lag + bins] - levels for lag in range(1, reach + 1)])
        if name == "map_mmhg":
            steps[_across_a_moved_transducer(case, bins, reach)] = np.nan
        for sign, word in ((-1, "fall"), (1, "rise")):
            sizes = np.nan_to_num(sign * steps)
            if sizes.max() < least:
                continue
            # The quickest that is nearly as large, or noise would stretch a sudden change out.
            lag = int((sizes.max(axis=1) >= NEARLY_ALL * sizes.max()).argmax())
            first = int(sizes[lag].argmax())
            last, measure = first + lag + 1, MEASURES[name]
            start_s, end_s = float(first * CHANGE_BIN_S), float(last * CHANGE_BIN_S)
            arrived_s = end_s + CHANGE_BIN_S / 2
            start_s, end_s = start_s - CHANGE_BIN_S, end_s + 2 * CHANGE_BIN_S
            text = (
                f"The largest {word} in {mid_sentence(label)} was from "
                f"{measure.format(levels[first])} to {measure.format(levels[last])} in "
                f"{duration((last - first) * CHANGE_BIN_S)}, {case.moment(arrived_s)}"
            )
            if name == "map_mmhg" and (driver := driver_between(case, *ends_of(start_s, end_s))):
                text += f", {driver.words}"
            size = sizes[lag, first] / NOTABLE_CHANGE[name]
            weight = NOTABLE * size if size < 1 else NOTABLE + MOST_WEIGHT[name] * (1 - 1 / size)
            weight -= RISE_DISCOUNT * max(weight - NOTABLE, 0) * (word == "rise")
            yield Finding("change", f"{text}.", start_s, end_s, arrived_s, f"{name}-{word}", weight)


def ends_of(start_s: float, end_s: float) -> tuple[Span, Span]:
    """The spans that a change's two levels are read from."""
    return (start_s, start_s + 3 * CHANGE_BIN_S), (end_s - 3 * CHANGE_BIN_S, end_s)


def _levels(case: Evidence, name: str, values: Floats, bins: int) -> Floats:
    """The middle of three bins' medians, so that a cough is no level.

    Only where there are beats enough, and for HR a rhythm in which it is steady.
    """
    time_s, known = case.table.time_s, np.isfinite(values)
    if name == "hr_bpm":
        known &= case.table.heart.pattern <= Pattern.REGULAR
    lasts_s = np.where(known, beat_durations_s(time_s), 0)
    filled = np.bincount((time_s // CHANGE_BIN_S).astype(int), lasts_s, bins) >= CHANGE_BIN_S / 2
    medians = np.where(filled, binned_medians(time_s, values, CHANGE_BIN_S, bins), np.nan)
    padded = np.pad(medians, 1, constant_values=np.nan)
    return np.median([padded[:-2], medians, padded[2:]], axis=0)


def _across_a_moved_transducer(case: Evidence, bins: int, reach: int) -> Bools:
    """By lag and first bin. The levels on either side of a step can't be compared."""
    moved_s = [s.start_s for s in case.table.line_artefacts if s.fault == Fault.MOVED]
    before = np.searchsorted(moved_s, np.arange(bins + reach + 1) * CHANGE_BIN_S)
    return np.array([before[lag + 1 :][:bins] > before[:bins] for lag in range(1, reach + 1)])
