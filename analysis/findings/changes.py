"""The largest rise and fall of pressure and heart rate, and what drove them."""

from collections.abc import Iterator

import numpy as np

from analysis.beats.types import Fault, Pattern
from analysis.core import MEASURES, Bools, Floats, Span
from analysis.core.trends import runs
from analysis.core.wording import duration, mid_sentence
from analysis.findings.drivers import driver_between
from analysis.findings.finding import NOTABLE, Evidence, Finding
from analysis.series.levels import STEP_S, Levels, filled_s

LONGEST_GAP_S = 30.0  # with no data, inside a change
CHANGE_WITHIN_S = 300.0
LEAST_CHANGE = {"map_mmhg": 8.0, "hr_bpm": 15.0}
NEARLY_ALL = 0.9
RISE_DISCOUNT = 0.3
NOTABLE_CHANGE = {"map_mmhg": 15.0, "hr_bpm": 25.0}
MOST_WEIGHT = {"map_mmhg": 30.0, "hr_bpm": 20.0}  # above that of a change just notable


def find(case: Evidence) -> Iterator[Finding]:
    reach = round(CHANGE_WITHIN_S / STEP_S)
    for name, least in LEAST_CHANGE.items():
        if not (found := case.trends.levels_if_any(name)):
            continue
        levels, label, bins = _steady(case, name, found), found.label, len(found.values)
        padded = np.append(levels, np.full(reach, np.nan))
        steps = np.array([padded[lag : lag + bins] - levels for lag in range(1, reach + 1)])
        steps[_across(_breaks_s(case, name, found), bins, reach)] = np.nan
        for sign, word in ((-1, "fall"), (1, "rise")):
            sizes = np.nan_to_num(sign * steps)
            if sizes.max() < least:
                continue
            # The quickest that is nearly as large, or noise would stretch a sudden change out.
            lag = int((sizes.max(axis=1) >= NEARLY_ALL * sizes.max()).argmax())
            first = int(sizes[lag].argmax())
            last, measure = first + lag + 1, MEASURES[name]
            start_s, end_s = float(first * STEP_S), float(last * STEP_S)
            arrived_s = end_s + STEP_S / 2
            start_s, end_s = start_s - STEP_S, end_s + 2 * STEP_S
            text = (
                f"The largest {word} in {mid_sentence(label)} was from "
                f"{measure.format(levels[first])} to {measure.format(levels[last])} in "
                f"{duration((last - first) * STEP_S)}, ending {case.moment(arrived_s)}"
            )
            is_fall_in_map = name == "map_mmhg" and word == "fall"  # a rise's is on its card
            if is_fall_in_map and (driver := driver_between(case, *ends_of(start_s, end_s))):
                text += f", {driver}"
            size = sizes[lag, first] / NOTABLE_CHANGE[name]
            weight = NOTABLE * size if size < 1 else NOTABLE + MOST_WEIGHT[name] * (1 - 1 / size)
            weight -= RISE_DISCOUNT * max(weight - NOTABLE, 0) * (word == "rise")
            yield Finding("change", f"{text}.", start_s, end_s, arrived_s, f"{name}-{word}", weight)


def ends_of(start_s: float, end_s: float) -> tuple[Span, Span]:
    """The spans that a change's two levels are read from."""
    return (start_s, start_s + 3 * STEP_S), (end_s - 3 * STEP_S, end_s)


def _steady(case: Evidence, name: str, levels: Levels) -> Floats:
    """Return the median of each three levels, to ignore a cough. HR needs a regular rhythm."""
    values, table = levels.values, case.table
    if name == "hr_bpm":
        regular = np.isfinite(table.heart.hr_bpm) & (table.heart.pattern <= Pattern.REGULAR)
        values = np.where(
            filled_s(table.time_s[regular], len(values)) >= STEP_S / 2, values, np.nan
        )
    padded = np.pad(values, 1, constant_values=np.nan)
    return np.median([padded[:-2], values, padded[2:]], axis=0)


def _breaks_s(case: Evidence, name: str, levels: Levels) -> list[float]:
    """Moments that no change can be read across: a long gap, or a moved transducer."""
    first, last = runs(np.isnan(levels.values))
    gaps_s = (STEP_S * first[STEP_S * (last - first) > LONGEST_GAP_S]).tolist()
    moved = (s for s in case.table.line_artefacts if s.fault == Fault.MOVED and name == "map_mmhg")
    return sorted([*gaps_s, *(span.start_s for span in moved)])


def _across(breaks_s: list[float], bins: int, reach: int) -> Bools:
    """Return True, by lag and first step, for each change that would span a break."""
    before = np.searchsorted(breaks_s, np.arange(bins + reach + 1) * STEP_S)
    return np.array([before[lag + 1 :][:bins] > before[:bins] for lag in range(1, reach + 1)])
