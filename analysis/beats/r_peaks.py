"""R peaks from one or more ECG leads, each with a verdict on its quality."""

from collections.abc import Sequence

import numpy as np

from analysis.arrays import Bools, Floats, Ints
from analysis.beats.chunks import select
from analysis.beats.neighbours import intervals, rolling_median
from analysis.beats.picking import crowded
from analysis.beats.qrs import Complexes, find_complexes
from analysis.beats.r_marks import Marks, mark
from analysis.beats.spans import beatless_spans, fault_spans, merged
from analysis.beats.types import Fault, RPeaks
from analysis.recording import Signal

# A stretch holds an ECG if its beats stand clear of the noise and recur, or are all but identical.
CLEAR_CONTRAST = 4.0
FAINT_CONTRAST = 2.2
RECURRING = 0.85
IDENTICAL = 0.95
ALIKE = 0.8
STRETCH_BEATS = 11
LONGEST_INTERVAL_S = 3.0
SHORTEST_INTERVAL_S = 0.15
# Lead II is the convention for arrival times, so the first lead listed yields only to a better.
FIRST_LEAD_MARGIN = 0.03


def detect_r_peaks(leads: Sequence[Signal]) -> RPeaks:
    """Find the beats in all leads together, and mark them on the best lead.

    Another lead stands in where that one is poor. Its marks are moved by the usual distance between
    the two leads' marks, so that a change of lead leaves no step in the arrival time.
    """
    time_s, lead, fault, delay_s = _beats(leads)
    spans = beatless_spans(leads, time_s, LONGEST_INTERVAL_S)
    spans += fault_spans(leads[0].name, time_s - 0.2, time_s + 0.2, fault)
    names = tuple(signal.name for signal in leads)
    return RPeaks(names, time_s, lead, fault, merged(spans), delay_s)


def _beats(leads: Sequence[Signal]) -> tuple[Floats, Ints, Ints, float]:
    nothing = np.empty(0), np.empty(0, dtype=np.int8), np.empty(0, dtype=np.int8), 0.0
    found = find_complexes(leads)
    if len(found.time_s) < 2:
        return nothing
    marks = [mark(lead, found.time_s, found.contrast[:, i]) for i, lead in enumerate(leads)]
    real = _real(found, marks)
    if real.sum() < 2:
        return nothing
    found, marks = select(found, real), [select(each, real) for each in marks]
    faults = np.column_stack([_faults(m, found.contrast[:, i]) for i, m in enumerate(marks)])
    lead, time_s = _choose_leads(leads, marks, faults, found.contrast)
    fault = faults[np.arange(len(lead)), lead]
    kept = np.flatnonzero(np.isfinite(time_s))
    kept = kept[np.argsort(time_s[kept])]
    kept = kept[~(intervals(time_s[kept]) < SHORTEST_INTERVAL_S)]
    if len(kept) < 2:
        return nothing
    delay_s = float(np.median(time_s[kept] - found.time_s[kept]))
    return time_s[kept], lead[kept].astype(np.int8), fault[kept], delay_s


def _real(found: Complexes, marks: list[Marks]) -> Bools:
    """Drop what was picked from noise: whole stretches, and strays between true beats."""
    readable = np.zeros(len(found.time_s), dtype=bool)
    for each, contrast in zip(marks, found.contrast.T, strict=True):
        usual = rolling_median(contrast, STRETCH_BEATS)
        recurs = rolling_median(each.kinship, STRETCH_BEATS)
        alike = rolling_median(each.likeness, STRETCH_BEATS)
        readable |= (usual > CLEAR_CONTRAST) & (recurs > RECURRING)
        readable |= (usual > FAINT_CONTRAST) & (alike > IDENTICAL)
        readable |= (contrast > CLEAR_CONTRAST) & (each.likeness > IDENTICAL)
    match = np.max([each.likeness for each in marks], axis=0)
    recurs = np.max([each.kinship for each in marks], axis=0)
    real = readable & (found.contrast.max(axis=1) > FAINT_CONTRAST)
    for _ in range(2):
        kept = np.flatnonzero(real)
        own = match[kept]
        worst = (own < np.roll(own, 1)) & (own < np.roll(own, -1))
        stray = (own < ALIKE) & (recurs[kept] < IDENTICAL)
        real[kept[worst & stray & crowded(found.time_s[kept])]] = False
    return real


def _faults(marks: Marks, contrast: Floats) -> Ints:
    odd = marks.likeness < ALIKE
    clean = contrast > CLEAR_CONTRAST
    return np.select(
        [
            np.isnan(marks.time_s),
            marks.height == 0,
            ~clean & (marks.likeness < RECURRING),
            odd & (marks.kinship > IDENTICAL),
            odd,
        ],
        [Fault.GAP, Fault.FLAT, Fault.MOTION, Fault.ECTOPIC, Fault.UNLIKE],
        Fault.NONE,
    ).astype(np.int8)


def _choose_leads(
    leads: Sequence[Signal], marks: list[Marks], faults: Ints, contrast: Floats
) -> tuple[Ints, Floats]:
    """Which lead marks each beat, and the marks as the main lead would have placed them."""
    good = faults == Fault.NONE
    merit = good.mean(axis=0) + [np.median(each.likeness) for each in marks]
    named_ii = [i for i, lead in enumerate(leads) if _is_lead_ii(lead.name)]
    merit[named_ii[0] if named_ii else 0] += FIRST_LEAD_MARGIN
    main = int(merit.argmax())
    times_s = np.column_stack([each.time_s for each in marks])
    for other in range(len(leads)):
        both = good[:, main] & good[:, other]
        if both.any():
            times_s[:, other] -= np.median(times_s[both, other] - times_s[both, main])
    # An ectopic beat is as clearly seen as a normal one, and no reason to change lead.
    seen = good | (faults == Fault.ECTOPIC)
    stand_in = np.where(np.isfinite(times_s), seen + contrast / (contrast + 10), -1).argmax(axis=1)
    better = seen[np.arange(len(seen)), stand_in] | np.isnan(times_s[:, main])
    lead = np.where(~seen[:, main] & better, stand_in, main)
    return lead, times_s[np.arange(len(lead)), lead]


def _is_lead_ii(name: str) -> bool:
    return name.upper().endswith("II") and not name.upper().endswith("III")
