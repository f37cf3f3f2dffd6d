"""R peaks from one or more ECG leads, each with a verdict on its quality."""

from collections.abc import Sequence

import numpy as np

from analysis.beats.chunks import select
from analysis.beats.ecg.qrs import Complexes, find_complexes
from analysis.beats.ecg.r_marks import Marks, mark
from analysis.beats.ecg.wide_runs import wide_runs
from analysis.beats.neighbours import intervals, rolling_mean, rolling_median
from analysis.beats.picking import crowded
from analysis.beats.spans import beatless_spans, fault_spans, merged
from analysis.beats.types import Fault, RPeaks
from analysis.core import Bools, Floats, Ints, Signal

# A stretch holds an ECG if its beats stand clear of the noise and recur, or are all but identical.
CLEAR_CONTRAST = 4.0
FAINT_CONTRAST = 2.2
RECURRING = 0.85
IDENTICAL = 0.95
ALIKE = 0.8
EARLY = 0.85  # of the intervals on either side
OTHER_SHAPE = 0.1
TALLER = 1.4
NOISY_SHARE = 0.2
ERRATIC = 0.5  # fibrillation with ectopic beats reaches about 0.4
DOUBLET_S = 0.3
DOUBLET_RATIO = 1.7
STRETCH_BEATS = 11
LONGEST_INTERVAL_S = 3.0
SHORTEST_INTERVAL_S = 0.15
# Lead II is the convention for arrival times, so it (or the first) yields only to a better lead.
FIRST_LEAD_MARGIN = 0.03


def detect_r_peaks(leads: Sequence[Signal]) -> RPeaks:
    """Find the beats in all leads together, and mark them on the best lead.

    Another lead stands in where that one is poor. Its marks are moved by the usual distance between
    the two leads' marks, so that a change of lead leaves no step in the arrival time.
    """
    time_s, lead, fault, delay_s = _beats(leads)
    spans = beatless_spans(leads, time_s, LONGEST_INTERVAL_S)
    spans += fault_spans(leads[0].name, time_s - 0.2, time_s + 0.2, fault)
    runs = wide_runs(leads, time_s, fault) if len(time_s) else ()
    names = tuple(signal.name for signal in leads)
    return RPeaks(names, time_s, lead, fault, merged(spans), delay_s, runs)


def _beats(leads: Sequence[Signal]) -> tuple[Floats, Ints, Ints, float]:
    nothing = np.empty(0), np.empty(0, dtype=np.int8), np.empty(0, dtype=np.int8), 0.0
    found = find_complexes(leads)
    if len(found.time_s) < 2:
        return nothing
    marks = [mark(lead, found.time_s, found.contrast[:, i]) for i, lead in enumerate(leads)]
    real = _is_qrs(found, marks)
    if real.sum() < 2:
        return nothing
    found, marks = select(found, real), [select(each, real) for each in marks]
    faults = np.column_stack([_faults(m, found.contrast[:, i]) for i, m in enumerate(marks)])
    lead, time_s = _choose_leads(leads, marks, faults, found.contrast)
    fault = _in_context(faults[np.arange(len(lead)), lead], found.time_s, marks)
    kept = np.flatnonzero(np.isfinite(time_s))
    kept = kept[np.argsort(time_s[kept])]
    kept = kept[~(intervals(time_s[kept]) < SHORTEST_INTERVAL_S)]
    if not (intervals(time_s[kept]) < LONGEST_INTERVAL_S).any():
        return nothing
    delay_s = float(np.median(time_s[kept] - found.time_s[kept]))
    return time_s[kept], lead[kept].astype(np.int8), fault[kept], delay_s


def _is_qrs(found: Complexes, marks: list[Marks]) -> Bools:
    """Return False for each candidate picked from noise: whole stretches, and lone strays."""
    readable, unmistakable = np.zeros((2, len(found.time_s)), dtype=bool)
    for each, contrast in zip(marks, found.contrast.T, strict=True):
        usual = rolling_median(contrast, STRETCH_BEATS)
        recurs = rolling_median(each.neighbour_correlation, STRETCH_BEATS)
        alike = rolling_median(each.template_correlation, STRETCH_BEATS)
        readable |= (usual > CLEAR_CONTRAST) & (recurs > RECURRING)
        readable |= (usual > FAINT_CONTRAST) & (alike > IDENTICAL)
        unmistakable |= (contrast > CLEAR_CONTRAST) & (each.template_correlation > IDENTICAL)
    readable |= unmistakable & (rolling_mean(readable.astype(float), STRETCH_BEATS) > 0.05)
    readable &= ~_at_random(found.time_s)
    match = np.max([each.template_correlation for each in marks], axis=0)
    recurs = np.max([each.neighbour_correlation for each in marks], axis=0)
    clarity = found.contrast.max(axis=1)
    real = readable & (clarity > FAINT_CONTRAST) & ~_doubled(found.time_s, clarity)
    for _ in range(2):
        kept = np.flatnonzero(real)
        own = match[kept]
        worst = (own < np.roll(own, 1)) & (own < np.roll(own, -1))
        stray = (own < ALIKE) & (recurs[kept] < IDENTICAL)
        real[kept[worst & stray & crowded(found.time_s[kept])]] = False
    return real


def _at_random(time_s: Floats) -> Bools:
    """Return True where intervals are more erratic than any heart's, as electrode pops are."""
    log_s = np.log(intervals(time_s))
    # Bigeminy and trigeminy are regular two and three beats apart.
    changes = [np.abs(log_s - np.roll(log_s, beats)) for beats in (1, 2, 3)]
    return np.min([rolling_median(change, 61) for change in changes], axis=0) > ERRATIC


def _doubled(time_s: Floats, clarity: Floats) -> Bools:
    """Return True for the fainter of two marks too close to be two beats: a P or T wave."""
    interval_s = intervals(time_s)
    around_s = np.fmin(np.roll(interval_s, 1), np.roll(interval_s, -1))
    second = (interval_s < DOUBLET_S) & (around_s > DOUBLET_RATIO * interval_s)
    fainter = clarity < np.roll(clarity, 1)
    return (second & fainter) | np.roll(second & ~fainter, -1)


def _faults(marks: Marks, contrast: Floats) -> Ints:
    odd = marks.template_correlation < ALIKE
    clean = contrast > CLEAR_CONTRAST
    return np.select(
        [
            np.isnan(marks.time_s),
            marks.height == 0,
            ~clean & (marks.template_correlation < RECURRING),
            odd & (marks.neighbour_correlation > IDENTICAL),
            odd,
        ],
        [Fault.GAP, Fault.FLAT, Fault.MOTION, Fault.ECTOPIC, Fault.UNLIKE],
        Fault.NONE,
    ).astype(np.int8)


def _in_context(fault: Ints, time_s: Floats, marks: list[Marks]) -> Ints:
    """Return the faults, revised by the other leads and by the beats around."""
    interval_s = intervals(time_s)
    early = interval_s < EARLY * np.fmin(np.roll(interval_s, 1), np.roll(interval_s, -1))
    other_morphology = np.zeros(len(fault), dtype=bool)
    for each in marks:
        usual = rolling_median(np.where(early, np.nan, each.height), STRETCH_BEATS)
        differs = (each.template_correlation < each.neighbour_correlation - OTHER_SHAPE) | (
            each.height > TALLER * usual
        )
        other_morphology |= differs & (each.neighbour_correlation > IDENTICAL)
    fault = np.where((fault == Fault.NONE) & early & other_morphology, Fault.ECTOPIC, fault)
    # Among noise, odd shapes that happen to resemble each other are noise too.
    noisy = np.isin(fault, (Fault.MOTION, Fault.UNLIKE)).astype(float)
    share = rolling_mean(noisy, STRETCH_BEATS)
    amid_noise = share > np.where(fault == Fault.NONE, 3 * NOISY_SHARE, NOISY_SHARE)
    return np.where(amid_noise, Fault.MOTION, fault).astype(np.int8)


def _choose_leads(
    leads: Sequence[Signal], marks: list[Marks], faults: Ints, contrast: Floats
) -> tuple[Ints, Floats]:
    """Which lead marks each beat, and the marks as the main lead would have placed them."""
    good = faults == Fault.NONE
    # An ectopic beat is as clearly seen as a normal one, and no reason to change lead.
    seen = good | (faults == Fault.ECTOPIC)
    merit = seen.mean(axis=0) + [np.median(each.neighbour_correlation) for each in marks]
    named_ii = [i for i, lead in enumerate(leads) if _is_lead_ii(lead.name)]
    merit[named_ii[0] if named_ii else 0] += FIRST_LEAD_MARGIN
    main = int(merit.argmax())
    times_s = np.column_stack([each.time_s for each in marks])
    for other in range(len(leads)):
        both = good[:, main] & good[:, other]
        if both.any():
            times_s[:, other] -= np.median(times_s[both, other] - times_s[both, main])
    stand_in = np.where(np.isfinite(times_s), seen + contrast / (contrast + 10), -1).argmax(axis=1)
    better = seen[np.arange(len(seen)), stand_in] | np.isnan(times_s[:, main])
    lead = np.where(~seen[:, main] & better, stand_in, main)
    return lead, times_s[np.arange(len(lead)), lead]


def _is_lead_ii(name: str) -> bool:
    return name.upper().endswith("II") and not name.upper().endswith("III")
