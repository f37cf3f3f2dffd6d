"""The Valsalva manoeuvre: four phases of pressure, the ratio of intervals, and recovery time.

With no mouth pressure, the strain is known by its shape: pressure steps up, the pulse narrows, and
8 to 25 s later pressure steps down.
"""

from dataclasses import dataclass

import numpy as np

from analysis.core import Floats, Span
from analysis.core.spans import inside
from analysis.core.trends import median, median_between
from analysis.pressure.measured import Pressure
from analysis.protocol.marks import Marker, Result, result
from analysis.table.beat_table import BeatTable

STRAIN_S = (8.0, 25.0)
USUAL_STRAIN_S = 15.0
BASELINE_S = (-33.0, -3.0)  # ends before the deep breath
STEP_S, EDGE_S = 0.25, 2.0
LAG_S = 0.6  # from a step’s cause to the pulse that shows it
LEAST_RISE_MMHG, LEAST_DROP_MMHG, LEAST_NARROWING = 4.0, 10.0, 0.3
PHASE_I_S, PHASE_III_S, PHASE_IV_S = 5.0, 5.0, 15.0
QUICKEST_WITHIN_S, SLOWEST_WITHIN_S = 7.0, 30.0  # after the release
LONGEST_RECOVERY_S = 90.0


@dataclass(frozen=True, eq=False)
class BeatPressures:
    """At each beat's systolic peak."""

    time_s: Floats
    sbp_mmhg: Floats
    dbp_mmhg: Floats


def beat_pressures(table: BeatTable, pressure: Pressure, span: Span) -> BeatPressures:
    """A pulse that changes as fast as here may be passed over as unlike its neighbours. Where the
    heart's own beat is sure, and the line has no artefact, it is read from the waveform.
    """
    rows = np.arange(*np.searchsorted(table.time_s, span))
    time_s = table.time_s[rows]
    sbp, dbp = (table.clean(each)[rows] for each in (pressure.sbp_mmhg, pressure.dbp_mmhg))
    if wave := pressure.wave:
        foot_s, peak_s = (
            wave.stream.to_sensor(wave.per_beat(each))[rows]
            for each in (wave.pulses.foot_s, wave.pulses.peak_s)
        )
        lag_s = median(foot_s - time_s)
        spoilt = [(s.start_s, s.end_s) for s in table.line_artefacts]
        lasts_s = np.append(60 / table.heart.hr_bpm[1:], np.nan)[rows]
        sure = table.included[rows] & np.isfinite(lasts_s + lag_s) & ~inside(time_s, tuple(spoilt))
        for i in np.flatnonzero(np.isnan(sbp) & sure):
            reach_s = time_s[i] + lag_s + np.array([-0.1, 0.5]) * lasts_s[i]
            at_s, samples = wave.signal.between(*wave.stream.from_sensor(reach_s))
            if len(samples) and np.isfinite(samples).all():
                top = int(samples.argmax())
                sbp[i], dbp[i] = samples[top], samples[: top + 1].min()
                peak_s[i] = wave.stream.to_sensor(at_s)[top]
        time_s = peak_s
    known = np.isfinite(time_s + sbp + dbp)
    return BeatPressures(time_s[known], sbp[known], dbp[known])


def find_strain(beats: BeatPressures, starts: Span) -> Span | None:
    """The likeliest strain that begins in a span."""
    if len(beats.time_s) < 2 * STRAIN_S[0]:
        return None
    grid_s = np.arange(beats.time_s[0], beats.time_s[-1], STEP_S)
    dbp, pulse = (
        np.interp(grid_s, beats.time_s, each)
        for each in (beats.dbp_mmhg, beats.sbp_mmhg - beats.dbp_mmhg)
    )

    def mean(values: Floats, from_s: float, to_s: float) -> Floats:
        lags_s = np.arange(from_s, to_s + STEP_S / 2, STEP_S)
        return np.interp(grid_s[:, None] + lags_s, grid_s, values).mean(axis=1)

    step = mean(dbp, 0, EDGE_S) - mean(dbp, -EDGE_S, 0)
    before, ending = mean(pulse, -10, 0), mean(pulse, -5, -1)
    lengths = np.arange(*(round(each / STEP_S) for each in STRAIN_S))
    onsets = np.flatnonzero((grid_s >= starts[0]) & (grid_s <= starts[1]))[:, None]
    releases = onsets + lengths
    possible = releases < len(grid_s)
    releases = releases.clip(max=len(grid_s) - 1)
    rise, drop = step[onsets], -step[releases]
    narrowing = 1 - ending[releases] / np.maximum(before[onsets], 1)
    possible &= (rise >= LEAST_RISE_MMHG) & (drop >= LEAST_DROP_MMHG)
    possible &= narrowing >= LEAST_NARROWING
    if not possible.any():
        return None
    score = np.where(possible, (rise + drop) * np.sqrt(narrowing.clip(0)), 0)
    first, length = np.unravel_index(score.argmax(), score.shape)
    return float(grid_s[onsets[first, 0]] - LAG_S), float(grid_s[releases[first, length]] - LAG_S)


def assess(marker: Marker, strain: Span, no_pressure: str) -> list[Result]:
    """`no_pressure` says why the marker has no trace of it, if so."""
    onset_s = marker.moment("strain", "Strain", strain[0])
    release_s = marker.moment("release", "Release", strain[1])
    quickest_s, quickest = marker.extreme(
        "shortest", "Shortest", "hr", (onset_s + PHASE_I_S, release_s + QUICKEST_WITHIN_S), 1, True
    )
    after = (float(np.fmax(release_s, quickest_s + 0.01)), release_s + SLOWEST_WITHIN_S)
    _, slowest = marker.extreme("longest", "Longest", "hr", after, -1, True)
    ratio = "No normal beats in the strain, or in the 30 s after it."
    return [
        result("valsalva_ratio", "Valsalva ratio", quickest / slowest, "", 2, ratio),
        result("valsalva_strain_s", "Strain", release_s - onset_s, "s", 1, ""),
        *_phases(marker, onset_s, release_s, no_pressure),
    ]


def _phases(marker: Marker, onset_s: float, release_s: float, no_pressure: str) -> list[Result]:
    time_s, sbp = marker.traces["sbp"]
    baseline = median_between(time_s, sbp, onset_s + BASELINE_S[0], onset_s + BASELINE_S[1])
    first_s, first = marker.extreme("i", "I", "sbp", (onset_s, onset_s + PHASE_I_S), 1)
    early_s, early = marker.extreme("ii", "II early", "sbp", (first_s, release_s), -1)
    late = np.nan
    if early_s < release_s - EDGE_S or "late" in marker.moved:
        _, late = marker.extreme("late", "II late", "sbp", (early_s, release_s), 1)
    third_s, third = marker.extreme(
        "iii", "III", "sbp", (release_s + 0.01, release_s + PHASE_III_S), -1
    )
    back = (time_s > third_s) & (time_s < third_s + LONGEST_RECOVERY_S) & (sbp >= baseline)
    recovered_s = float(time_s[back][0]) if back.any() else np.nan
    if third >= baseline and "recovered" not in marker.moved:
        recovered_s = third_s
    else:
        recovered_s, _ = marker.at("recovered", "Recovered", "sbp", recovered_s)
    _, fourth = marker.extreme("iv", "IV", "sbp", (third_s + 0.01, third_s + PHASE_IV_S), 1)
    why = no_pressure or "No good pressure then, or in the half minute before the strain."
    unrecovered = "SBP did not return to its baseline within 90 s, or before the recording ended."
    changes = {
        "i": ("Phase I", first),
        "ii_early": ("Phase II, early", early),
        "iii": ("Phase III", third),
        "iv": ("Phase IV", fourth),
    }
    found = [
        result(f"valsalva_{name}_mmhg", f"{label}: SBP from before", v - baseline, "mmHg", 0, why)
        for name, (label, v) in changes.items()
    ]
    absent = "Absent: pressure fell until the release." if np.isfinite(early) else why
    found.insert(
        2, result("valsalva_ii_late_mmhg", "Phase II, late: rise", late - early, "mmHg", 0, absent)
    )
    recovery_s = recovered_s - third_s
    why_not = unrecovered if np.isfinite(third + baseline) else why
    return [
        result("valsalva_baseline_mmhg", "SBP before", baseline, "mmHg", 0, why),
        *found,
        result("valsalva_recovery_s", "Pressure recovery time", recovery_s, "s", 1, why_not),
    ]
