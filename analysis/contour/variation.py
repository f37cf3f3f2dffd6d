"""PPV and SVV: how far pulse pressure and stroke volume swing within each breath."""

import numpy as np

from analysis.beats.neighbours import rolling_mean, rolling_median
from analysis.beats.types import Pattern
from analysis.contour.features import NO_WAVEFORM, Contour
from analysis.contour.formulas import variation_pct
from analysis.core import Bools, Derived, Floats, Ints, Memo, Unavailable

COLUMNS = ("ppv_pct", "svv_pct")
USUAL_BREATH_S = 6.0  # long enough to hold a whole breath of most adults
BEATS_A_BREATH = (3, 24)
SMOOTHING_BEATS = 31
MOST_FAULTY_SHARE = 0.25
LEAST_REGULAR_SHARE = 0.1
IRREGULAR = "The rhythm is irregular, so beats vary for other reasons than breathing."


def regular_beats(pattern: Ints, ectopic: Bools, hr_bpm: Floats) -> Bools:
    """Well-timed beats in a steady rhythm with few ectopics."""
    if len(pattern) < 2:
        return np.zeros(len(pattern), dtype=bool)
    good = np.isfinite(hr_bpm) & ~ectopic
    faulty = rolling_mean((~good).astype(float), SMOOTHING_BEATS)
    return good & (pattern != Pattern.IRREGULAR) & (faulty <= MOST_FAULTY_SHARE)


def breath_variation_pct(
    values: Floats, interval_s: Floats, resp_per_min: Floats, regular: Bools
) -> Floats:
    """Over the breath that starts at each beat, then the median of the breaths around it."""
    breath_s = np.nan_to_num(60 / resp_per_min, nan=USUAL_BREATH_S)
    usual_s = np.nan_to_num(rolling_median(interval_s, SMOOTHING_BEATS), nan=1.0)
    beats = np.ceil(breath_s / usual_s).clip(*BEATS_A_BREATH)
    # An ectopic beat also spoils the next, which follows a pause.
    sound = regular & np.roll(regular, 1) & np.isfinite(interval_s)
    padded = np.append(
        np.where(sound & (values > 0), values, np.nan), np.full(BEATS_A_BREATH[1], np.nan)
    )
    highest, lowest = padded[: len(values)].copy(), padded[: len(values)].copy()
    for step in range(1, int(beats.max())):
        later = padded[step : step + len(values)]
        np.maximum(highest, later, out=highest, where=step < beats)
        np.minimum(lowest, later, out=lowest, where=step < beats)
    breaths = variation_pct(highest, lowest)
    enough = rolling_mean(np.isfinite(breaths).astype(float), SMOOTHING_BEATS) >= 0.25
    return np.where(enough & sound, rolling_median(breaths, SMOOTHING_BEATS), np.nan)


def derive_variation(contour: Contour, resp_per_min: Floats, regular: Bools, memo: Memo) -> Derived:
    """SVV reads the systolic area above DBP, whatever the CO method.

    A correction for mean pressure, such as Liljestrand–Zander's, would cancel much of the swing.
    """
    if contour.wave is None:
        return Derived.missing(COLUMNS, NO_WAVEFORM)
    if regular.mean() < LEAST_REGULAR_SHARE:
        return Derived.missing(COLUMNS, IRREGULAR)
    breaths = "each breath" if np.isfinite(resp_per_min).any() else f"each {USUAL_BREATH_S:g} s"
    source = f"within {breaths}, from {contour.wave.label}; blank where the rhythm is irregular"

    def swing(values: Floats) -> Floats:
        return memo(breath_variation_pct, values, contour.interval_s, resp_per_min, regular)

    # A share of the wave's own size needs no calibration.
    wave, pulses = contour.wave, contour.wave.pulses
    foot = wave.per_beat(pulses.foot_value)
    found = Derived.of(source, ppv_pct=swing(wave.per_beat(pulses.peak_value) - foot))
    try:
        stroke = wave.per_beat(pulses.systolic_area) - foot * contour.phases_s[0]
    except Unavailable as reason:
        return found | Derived.missing(["svv_pct"], str(reason))
    return found | Derived.of(source, svv_pct=swing(stroke))
