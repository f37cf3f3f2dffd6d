"""Calibration points taken from a measured pressure, and good moments to take them."""

import re
from collections.abc import Iterable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analysis.core import Floats, InputError
from analysis.core.edits import CalibrationPoint
from analysis.core.trends import binned_medians, nearest
from analysis.pressure.measured import Pressure
from analysis.pressure.points import FEWEST_BEATS, anchor
from analysis.table.beat_table import BeatTable

USUAL_POINTS = 5
BIN_S = 10.0
CLEAN_SHARE = 0.8
TIME_WEIGHT = 0.5  # spanning the range counts for more than spanning the recording
STEADY_BINS, STEADY_MMHG = 6, 10.0  # a minute, and the range of SBP within it
MOST_POINTS = 200
USUAL_RULES = ("first", "every:5min", "every:15min", "every:30min", "every:60min", "count:5")


def parse_rule(rule: str) -> tuple[str, float]:
    """The kind of a rule for points, and its minutes or its count."""
    found = re.fullmatch(r"(first)|(every):(\d+(?:\.\d+)?)min|(count):(\d+)", rule)
    kind, size, *_ = (*filter(None, found.groups()), "1") if found else ("", "0")
    if float(size) < 1 or (kind == "count" and float(size) > MOST_POINTS):
        raise InputError(
            f"‘{rule}’ is not a rule for points. Give first, every:15min (1 min or more) or "
            f"count:5 (1 to {MOST_POINTS})."
        )
    return kind, float(size)


def rule_words(rule: str) -> str:
    kind, size = parse_rule(rule)
    words = {"every": f"Every {size:g} min", "count": f"{size:g} spread over the case"}
    return words.get(kind, "The first steady minute")


def rules_like(typed: str, chosen: str = "") -> dict[str, str]:
    """The usual rules in words, with the one chosen, and those for a number that was typed."""
    sizes = [int(n) for n in re.findall(r"\d{1,4}", typed)[:1] if int(n)]
    own = [f"every:{n}min" for n in sizes] + [f"count:{n}" for n in sizes if n <= MOST_POINTS]
    return {rule: rule_words(rule) for rule in (*USUAL_RULES, chosen, *own) if rule}


def points_by_rule(table: BeatTable, known: Pressure, rule: str) -> tuple[CalibrationPoint, ...]:
    """A point that falls on poor signal waits for good signal, as a repeated reading would."""
    kind, size = parse_rule(rule)
    time_s, bins = table.time_s, int(table.duration_s // BIN_S) + STEADY_BINS
    seen = table.usable if table.usable.any() else table.included  # a device may have no beats
    good = seen & np.isfinite(known.sbp_mmhg) & (time_s >= 0)
    enough = np.bincount((time_s[good] // BIN_S).astype(int), minlength=bins)[:bins] >= FEWEST_BEATS
    if not len(able_s := (np.flatnonzero(enough) + 0.5) * BIN_S):
        return ()
    if kind == "count":
        chosen = nearest(able_s, np.array(evenly_spaced(time_s, known, int(size))))
    else:
        levels = binned_medians(time_s[good], known.sbp_mmhg[good], BIN_S, bins)
        ranges = np.ptp(sliding_window_view(np.where(enough, levels, np.nan), STEADY_BINS), axis=1)
        start_s = able_s[0]
        if np.isfinite(ranges).any():  # where pressure is seldom steady, its steadiest quarter is
            steady = ranges <= max(STEADY_MMHG, np.nanpercentile(ranges, 25))
            start_s = (steady.argmax() + STEADY_BINS - 0.5) * BIN_S
        step_s = 60 * size if kind == "every" else 2 * bins * BIN_S
        chosen = np.searchsorted(able_s, np.arange(start_s, able_s[-1] + BIN_S / 2, step_s))
    moments_s = able_s[np.unique(chosen.clip(max=len(able_s) - 1))]
    return tuple(reference_points(time_s, known, moments_s.tolist()))


def reference_points(
    time_s: Floats, pressure: Pressure, moments_s: Iterable[float]
) -> list[CalibrationPoint]:
    """The median around each moment. A moment with no good beats near it gives no point."""
    points = []
    for moment_s in moments_s:
        near = anchor(CalibrationPoint(moment_s, np.nan, np.nan), time_s)
        sbp, dbp, mean = (
            round(near.median(values), 1)
            for values in (pressure.sbp_mmhg, pressure.dbp_mmhg, pressure.map_mmhg)
        )
        if sbp > dbp:
            known = mean if dbp < mean < sbp else None
            points.append(CalibrationPoint(round(moment_s, 1), sbp, dbp, known, "reference"))
    return points


def evenly_spaced(time_s: Floats, pressure: Pressure, count: int = USUAL_POINTS) -> list[float]:
    """The middles of equal parts of the time that the pressure covers."""
    covered = time_s[np.isfinite(pressure.sbp_mmhg)]
    if not len(covered):
        return []
    return (covered[0] + (np.arange(count) + 0.5) / count * np.ptp(covered)).tolist()


def steady_moments(
    time_s: Floats, level: Floats, clean: np.ndarray, count: int = USUAL_POINTS
) -> list[float]:
    """Moments that are steady and clean, and between them span the range of `level`."""
    if not len(time_s):
        return []
    bins = int(time_s[-1] // BIN_S) + 1
    medians = binned_medians(time_s, level, BIN_S, bins)
    slot = (time_s // BIN_S).astype(int)
    share = np.bincount(slot, clean & np.isfinite(level), bins) / np.maximum(
        np.bincount(slot, minlength=bins), 1
    )
    around = np.pad(medians, 1, constant_values=np.nan)
    unrest = np.abs(around[2:] - medians) + np.abs(around[:-2] - medians)
    able = np.flatnonzero((share >= CLEAN_SHARE) & np.isfinite(unrest))
    if not len(able):
        return []
    able = able[unrest[able] <= np.percentile(unrest[able], 70)]
    # The lowest and the highest first; then, each time, whichever is farthest from all so far.
    places = np.column_stack(
        [medians[able] / max(np.ptp(medians[able]), 1e-9), TIME_WEIGHT * able / bins]
    )
    chosen = {int(medians[able].argmin()), int(medians[able].argmax())}
    while len(chosen) < min(count, len(able)):
        distances = np.linalg.norm(places[:, None] - places[list(chosen)], axis=2)
        chosen.add(int(distances.min(axis=1).argmax()))
    return ((able[sorted(chosen)] + 0.5) * BIN_S).tolist()
