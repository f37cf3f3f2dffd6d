"""The largest rise and fall of pressure and heart rate, and what drove them."""

from collections.abc import Iterator

import numpy as np

from analysis.beats.types import Fault, Pattern
from analysis.core.arrays import Bools, Floats
from analysis.core.measures import MEASURES
from analysis.core.trends import beat_durations_s, binned_medians, median_between
from analysis.core.wording import duration
from analysis.findings.finding import Evidence, Finding
from analysis.table.monitor import reference_trend

CHANGE_BIN_S = 10.0
CHANGE_WITHIN_S = 300.0
LEAST_CHANGE = {"map_mmhg": 8.0, "hr_bpm": 15.0}
NEARLY_ALL = 0.9
LEAST_DRIVER_PCT = 5.0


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
            text = (
                f"Largest {word} in {label[0].lower() + label[1:] if ' ' in label else label}: "
                f"{measure.format(levels[first])} to {measure.format(levels[last])} "
                f"{measure.unit} in {duration(end_s - start_s)}"
            )
            driver = _driver(case, start_s, end_s, sign) if name == "map_mmhg" else ""
            yield Finding("change", f"{text}{driver}.", start_s, end_s + CHANGE_BIN_S)


def _levels(case: Evidence, name: str, values: Floats, bins: int) -> Floats:
    """Only where there are beats enough, and for HR a rhythm in which it is steady."""
    time_s, known = case.table.time_s, np.isfinite(values)
    if name == "hr_bpm":
        known &= case.table.heart.pattern != Pattern.IRREGULAR
    lasts_s = np.where(known, beat_durations_s(time_s), 0)
    filled = np.bincount((time_s // CHANGE_BIN_S).astype(int), lasts_s, bins) >= CHANGE_BIN_S / 2
    return np.where(filled, binned_medians(time_s, values, CHANGE_BIN_S, bins), np.nan)


def _across_a_moved_transducer(case: Evidence, bins: int, reach: int) -> Bools:
    """By lag and first bin. The levels on either side of a step can't be compared."""
    moved_s = [s.start_s for s in case.table.line_artefacts if s.fault == Fault.MOVED]
    before = np.searchsorted(moved_s, np.arange(bins + reach + 1) * CHANGE_BIN_S)
    return np.array([before[lag + 1 :][:bins] > before[:bins] for lag in range(1, reach + 1)])


def _driver(case: Evidence, start_s: float, end_s: float, sign: int) -> str:
    """Whether flow or tone moved the pressure. Only a measured contour or a CO monitor can tell."""

    def ratio(values: Floats) -> float:
        before, after = (
            median_between(case.table.time_s, values, at_s, at_s + CHANGE_BIN_S)
            for at_s in (start_s, end_s)
        )
        return after / before if before > 0 and after > 0 else np.nan

    if not (case.pressures.best and case.pressures.best.measured):
        return ""
    co, svr = (ratio(case.table[name]) for name in ("co_l_min", "svr_dyn_s_cm5"))
    ratios = {"pulse contour": (co, svr)}
    if trend := reference_trend(case.table, "co_l_min"):
        monitored = ratio(trend[0])
        ratios = {"the CO monitor": (monitored, co * svr / monitored)} | ratios
    causes, amounts = set(), []
    for source, pair in ratios.items():
        co, svr = (100 * (each - 1) for each in pair)
        if np.isfinite(co + svr) and max(sign * co, sign * svr) >= LEAST_DRIVER_PCT:
            causes.add("flow" if sign * co > sign * svr else "vascular tone")
            amounts.append(f"by {source}: CO {co:+.0f}%, SVR {svr:+.0f}%".replace("-", "−"))
    if len(causes) > 1:
        return f", through flow or tone: the sources differ ({'; '.join(amounts)})"
    return f", mostly through {causes.pop()} ({amounts[0]})" if causes else ""
