"""From a time stamp per sample to a rate: exact, rounded, with gaps, or uneven."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.core import Bools, Floats, Ints
from analysis.readers.assembly.packets import BUNCHED, CATCH_UP_S, Packets, find_packets
from analysis.readers.limits import check_grid

EXACT = 0.01  # of a period: stamps this near a grid are on it
RARE = 0.02  # a larger share of skipped samples is more likely rounding
GAP_PERIODS = 4
LONGEST_BRIDGE_PERIODS = 8  # between uneven stamps; anything longer stays a gap
COARSE_S = 0.5  # stamps this coarse come from a clock, which truncates
_BLOCK = 1 << 16


@dataclass(frozen=True, eq=False)
class Grid:
    """Where the stamped values go among regular samples."""

    rate_hz: float
    start_s: float
    size: int
    places: Ints | None = None  # of each value, where there are gaps
    uneven_s: Floats | None = None  # the time of each value, where they must be interpolated
    in_packets: bool = False
    unsteady: bool = False  # packets that show no clock behind them

    def lay(self, values: Floats) -> Floats:
        if self.uneven_s is not None:
            return self._interpolate(self.uneven_s, values)
        if self.places is None:
            return values.astype(np.float32, copy=False)
        samples = np.full(self.size, np.nan, np.float32)
        samples[self.places] = values
        return samples

    def _interpolate(self, time_s: Floats, values: Floats) -> Floats:
        grid_s = self.start_s + np.arange(self.size) / self.rate_hz
        samples = np.interp(grid_s, time_s, values).astype(np.float32)
        before = np.clip(np.searchsorted(time_s, grid_s, "right") - 1, 0, len(time_s) - 2)
        in_gap = np.diff(time_s)[before] > LONGEST_BRIDGE_PERIODS / self.rate_hz
        samples[in_gap & (grid_s > time_s[before])] = np.nan
        return samples


def find_grid(file: str, time_s: Floats) -> Grid:
    """The grid behind stamps that are in order, and not all the same."""
    count = len(time_s)
    period_s = float(time_s[-1] - time_s[0]) / (count - 1)
    if (off_s := _off_line(time_s, period_s)) <= EXACT * period_s:
        rate_hz = _round_rate(1 / period_s, count, 2 * off_s)
        check_grid(file, count, count, rate_hz)
        return Grid(rate_hz, float(time_s[0]), count)

    firsts = np.flatnonzero(np.diff(time_s, prepend=-np.inf) > 0)
    stamps_s, repeats = time_s[firsts], np.diff(firsts, append=count)
    steps_s = np.diff(stamps_s)
    period_s = float(np.median(steps_s / repeats[:-1]))
    skips = steps_s > 1.5 * period_s
    if len(firsts) == count and skips.sum() <= max(RARE * count, 1):
        exact_s = EXACT * period_s
        if grid := _fit_runs(file, stamps_s, firsts, count, skips, exact_s):
            return grid
    gaps = (steps_s > (1.5 * repeats[:-1] + GAP_PERIODS - 1.5) * period_s) & (
        steps_s > 1.5 * np.median(steps_s)
    )
    rounding_s = 0.6 * _resolution_s(stamps_s) + (1 if len(firsts) < count else EXACT) * period_s
    # Packets that come in bursts fit too, as short runs at far too high a rate.
    if gaps.mean() <= RARE / 10 and (
        grid := _fit_runs(file, stamps_s, firsts, count, gaps, rounding_s)
    ):
        return grid
    packets = find_packets(time_s)
    if packets and packets.period_s > 2.5 * period_s:
        return _of_packets(file, packets, count)
    if grid := _fit_runs(file, stamps_s, firsts, count, gaps, rounding_s):
        return grid
    if packets:
        return _of_packets(file, packets, count)

    brief = np.diff(time_s) <= CATCH_UP_S
    mean_s = float(np.diff(time_s)[brief].mean()) if brief.any() else 0.0
    if period_s < BUNCHED * mean_s and gaps.mean() > RARE / 10:
        opens = np.flatnonzero(np.append(True, ~brief))
        grid = _of_runs(file, float(f"{1 / mean_s:.3g}"), opens, time_s[opens], count)
        return replace(grid, in_packets=True, unsteady=True)

    # Samples that share a stamp came in one packet: spread them up to the next.
    each_s = np.append(np.where(gaps, period_s, steps_s / repeats[:-1]), period_s)
    within = np.arange(count) - np.repeat(firsts, repeats)
    uneven_s = np.repeat(stamps_s, repeats) + within * np.repeat(each_s, repeats)
    rate_hz = float(f"{repeats[:-1][~gaps].sum() / steps_s[~gaps].sum():.3g}")
    size = (uneven_s[-1] - uneven_s[0]) * rate_hz + 1
    check_grid(file, size, count, rate_hz)
    return Grid(rate_hz, float(time_s[0]), int(size), uneven_s=uneven_s)


def _off_line(time_s: Floats, period_s: float) -> float:
    """The furthest that a stamp lies from an even spacing. In blocks, to stay in the cache."""
    ramp_s = time_s[0] + np.arange(min(_BLOCK, len(time_s))) * period_s
    furthest_s = 0.0
    for first in range(0, len(time_s), _BLOCK):
        block_s = time_s[first : first + _BLOCK]
        off_s = block_s - ramp_s[: len(block_s)]
        furthest_s = max(furthest_s, off_s.max() - first * period_s, first * period_s - off_s.min())
    return float(furthest_s)


def _fit_runs(
    file: str, stamps_s: Floats, firsts: Ints, count: int, gaps: Bools, tolerance_s: float
) -> Grid | None:
    """One rate for all runs between gaps, if every stamp is then within the tolerance."""
    opens = np.append(True, gaps)
    run = np.cumsum(opens) - 1
    # A run may begin part of the way through a stamp that many samples share.
    shared = count >= 2 * len(firsts)
    weights = np.where(opens & shared, 1e-9, 1.0)

    def run_mean(values: Floats) -> Floats:
        return np.bincount(run, weights * values) / np.bincount(run, weights)

    rows = (firsts - firsts[opens][run]).astype(float)
    truncated = shared and np.median(np.diff(stamps_s)) >= COARSE_S
    if not truncated:  # a rounded stamp is truest for the middle one of the samples that share it
        rows += (np.diff(firsts, append=count) - 1) / 2
    centred = rows - run_mean(rows)[run]
    spread = float(np.sum(weights * centred**2))
    if spread < 0.1:
        return None
    period_s = float(np.sum(weights * centred * (stamps_s - run_mean(stamps_s)[run]))) / spread
    origins_s = run_mean(stamps_s - rows * period_s)
    off_s = np.abs(stamps_s - rows * period_s - origins_s[run]) * weights
    if period_s <= 0 or (off_s > tolerance_s).any():
        return None
    rate_hz = _round_rate(1 / period_s, int(rows.max()) + 1, float(off_s.max()))
    if not truncated:
        origins_s[0] = stamps_s[0]
    return _of_runs(file, rate_hz, firsts[opens], origins_s, count)


def _of_packets(file: str, packets: Packets, count: int) -> Grid:
    longest = int(np.diff(packets.firsts, append=count).max())
    rate_hz = _round_rate(1 / packets.period_s, longest, 2 * packets.wander_s)
    return replace(
        _of_runs(file, rate_hz, packets.firsts, packets.origins_s, count), in_packets=True
    )


def _of_runs(file: str, rate_hz: float, firsts: Ints, origins_s: Floats, count: int) -> Grid:
    lengths = np.diff(firsts, append=count)
    starts = np.round((origins_s - origins_s[0]) * rate_hz)
    check_grid(file, starts[-1] + lengths[-1], count, rate_hz)
    if len(starts) == 1:
        return Grid(rate_hz, float(origins_s[0]), count)
    skipped = np.maximum.accumulate(starts.astype(np.int64) - firsts)
    places = np.arange(count) + np.repeat(skipped, lengths)
    return Grid(rate_hz, float(origins_s[0]), int(places[-1]) + 1, places)


def _resolution_s(stamps_s: Floats) -> float:
    """The last decimal place of the largest stamps: some writers count significant digits."""
    some_s = stamps_s[-2000:]
    some_s = some_s[np.abs(some_s) >= 10 ** np.floor(np.log10(np.abs(some_s).max()))]
    some_s = some_s if len(some_s) > 1 else stamps_s[-2000:]
    for places in range(7):
        if np.abs(some_s - some_s.round(places)).max() < 1e-8:
            return min(10.0**-places, float(np.diff(some_s).min()))
    return 0.0


def _round_rate(rate_hz: float, count: int, slack_s: float) -> float:
    """The roundest rate that moves none of `count` samples by more than the stamps' own error."""
    for places in range(7):
        rounded = round(rate_hz, places)
        if rounded and count * abs(1 / rounded - 1 / rate_hz) <= slack_s + 1e-7:
            return float(rounded)
    return rate_hz
