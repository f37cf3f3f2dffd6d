"""Paced breathing: the swing of HR in each breath."""

import numpy as np

from analysis.core import Span
from analysis.protocol.marks import Marker, Result, result

BREATH_HZ = (0.06, 0.35)
RATE_HZ = 4.0
FEWEST_BREATHS, MOST_BREATHS = 3, 200
LONGEST_GAP_S = 3.0


def assess(marker: Marker, span: Span) -> list[Result]:
    """The breaths are the cycles of HR's own strongest rhythm, which the pacing makes plain."""
    breaths, per_min = _breaths(marker, span)
    swings = []
    for number, (rise_s, fall_s, end_s) in enumerate(breaths, 1):
        swings.append(
            (
                marker.extreme(f"peak {number}", "", "hr", (rise_s, fall_s), 1)[1],
                marker.extreme(f"trough {number}", "", "hr", (fall_s, end_s), -1)[1],
            )
            if _is_whole(marker, rise_s, end_s)
            else (np.nan, np.nan)
        )
    known = np.reshape([each for each in swings if np.isfinite(each).all()], (-1, 2))
    peak, trough = known.T if len(known) >= FEWEST_BREATHS else np.full((2, 1), np.nan)
    why = f"Needs {FEWEST_BREATHS} breaths with normal beats all through, and has {len(known)}."
    return [
        result("breathing_swing_bpm", "Mean swing of HR", np.mean(peak - trough), "bpm", 1, why),
        result("breathing_e_i", "E:I ratio", np.mean(peak / trough), "", 2, why),
        result("breathing_per_min", "Rate of the swings", per_min + 0 * peak[0], "/min", 1, why),
        result("breathing_breaths", "Breaths used", len(known), "", 0, ""),
    ]


def _breaths(marker: Marker, span: Span) -> tuple[list[tuple[float, float, float]], float]:
    """When HR goes above its mean, below it, and above it again; and how often."""
    time_s, hr_bpm = marker.traces["hr"]
    inside = (time_s >= span[0]) & (time_s <= span[1])
    time_s, hr_bpm = time_s[inside], hr_bpm[inside]
    if len(time_s) < 10 or np.ptp(time_s) < FEWEST_BREATHS / BREATH_HZ[1]:
        return [], np.nan
    grid_s = np.arange(time_s[0], time_s[-1], 1 / RATE_HZ)
    even = np.interp(grid_s, time_s, hr_bpm - np.polyval(np.polyfit(time_s, hr_bpm, 1), time_s))
    size = 8 * len(even)
    transform, frequency_hz = np.fft.rfft(even, size), np.fft.rfftfreq(size, 1 / RATE_HZ)
    possible = (frequency_hz >= BREATH_HZ[0]) & (frequency_hz <= BREATH_HZ[1])
    breath_hz = frequency_hz[np.argmax(np.abs(transform) * possible)]
    narrow = np.exp(-0.5 * ((frequency_hz / breath_hz - 1) / 0.3) ** 2)
    above = np.fft.irfft(transform * narrow, size)[: len(even)] > 0
    turns = np.flatnonzero(np.diff(above)) + 1
    turns_s = grid_s[turns[above[turns].argmax() :]] if len(turns) else np.empty(0)
    breaths = list(zip(turns_s[::2], turns_s[1::2], turns_s[2::2], strict=False))
    return breaths[:MOST_BREATHS], float(60 * breath_hz)


def _is_whole(marker: Marker, start_s: float, end_s: float) -> bool:
    time_s = marker.traces["hr"][0]
    inside = time_s[(time_s > start_s) & (time_s < end_s)]
    return bool(np.diff([start_s, *inside, end_s]).max() <= LONGEST_GAP_S)
