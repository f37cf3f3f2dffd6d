"""Runs of fast beats that are wider than the patient's own, and unlike them.

The detector of R peaks loses such beats, or takes them for noise. So where it falters, each odd
complex is tried as a template, and its repeats are counted.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from analysis.beats.chunks import Chunk, resampled
from analysis.beats.ecg.qrs import cleaned
from analysis.beats.neighbours import TINY, rolling_median, unit_shapes
from analysis.beats.types import Fault, WideRun
from analysis.core import Floats, Ints, Signal, Span
from analysis.core.filters import band_pass
from analysis.core.spans import joined
from analysis.core.trends import runs

# Set on the 24 tachycardia alarms of Clifford et al. 2015, and checked on MIT-BIH.
FEWEST_BEATS, SLOWEST_BPM = 5, 100.0
INTERVAL_RANGE_S = (0.19, 0.9)
REPEATS, MOSTLY_REPEATS, FEW_REPEAT, FEW = 0.75, 0.93, 0.95, 8  # correlations with the template
LIKE_OWN, OWN_SIZE_RANGE = 0.93, (0.6, 1.5)
WIDER = 1.15
SIZE_RANGE = (0.4, 2.5)  # of the template's
LEAST_SIZE = 0.4  # of the patient's own beat

WORK_HZ, BAND_HZ, REACH = 125, (1.0, 30.0), 17  # samples on each side of a complex
OWN_BEATS, BEFORE_S, AFTER_S, LONGEST_RUN_S = 8, 15.0, 8.0, 1200.0
ODD_WITHIN_S, GAP_S, TRIED_S, MOST_TRIED = 1.1, 1.6, 4.0, 8


def wide_runs(leads: Sequence[Signal], time_s: Floats, fault: Ints) -> tuple[WideRun, ...]:
    """Return each run of fast, wide beats. `time_s` and `fault` are those of the R peaks."""
    found: list[WideRun] = []
    own_s = time_s[fault == Fault.NONE]
    for span in _suspect_spans(time_s, fault, leads[0].end_s):
        if found and span[0] < found[-1].end_s:
            continue
        after_s, run = AFTER_S, _run_at(leads, own_s, span, AFTER_S)
        while run and run.end_s > span[1] + after_s - 2 and after_s < LONGEST_RUN_S:
            after_s *= 4
            run = _run_at(leads, own_s, span, after_s) or run
        if run and not (found and run.start_s < found[-1].end_s):
            found.append(run)
    return tuple(found)


def _suspect_spans(time_s: Floats, fault: Ints, end_s: float) -> Iterator[Span]:
    """Yield the first seconds of each stretch with odd or early beats in a row, or with none."""
    odd = fault != Fault.NONE
    next_s = np.append(time_s[1:], end_s)
    paired = odd & np.append(odd[1:], False) & (next_s - time_s < ODD_WITHIN_S)
    usual_s = rolling_median(next_s - time_s, 41)
    early = next_s - time_s < np.minimum(0.75 * usual_s, 60 / SLOWEST_BPM)
    paired |= early & np.roll(early, -1) & np.roll(early, -2)
    suspect = paired | (next_s - time_s > np.maximum(GAP_S, 2.2 * usual_s))
    for start_s, last_s in joined(zip(time_s[suspect], next_s[suspect], strict=True), ODD_WITHIN_S):
        yield start_s - 0.1, min(last_s + 0.1, start_s + TRIED_S)


def _run_at(leads: Sequence[Signal], own_s: Floats, span: Span, after_s: float) -> WideRun | None:
    from scipy.signal import find_peaks

    start_s = max(span[0] - BEFORE_S, leads[0].start_s)
    chunk = Chunk(start_s, min(span[1] + after_s, leads[0].end_s), 0, 0)
    waves = np.nan_to_num(
        [
            band_pass(resampled(lead, chunk, WORK_HZ, cleaned), WORK_HZ, *BAND_HZ, order=2)
            for lead in leads
        ]
    )
    near = np.rint(
        (own_s[slice(*np.searchsorted(own_s, [start_s, chunk.end_s]))] - start_s) * WORK_HZ
    )
    near = near[(near > 2 * REACH) & (near < waves.shape[1] - 2 * REACH)].astype(int)
    if len(near) < OWN_BEATS / 2:
        return None
    own = np.median([_around(waves, at) for at in near[:OWN_BEATS]], axis=0)
    first, last = (round((at_s - start_s) * WORK_HZ) for at_s in span)
    first, last = max(first, REACH), min(last, waves.shape[1] - REACH - 1)
    energy = (waves[:, first:last] ** 2).sum(axis=0)
    peaks = find_peaks(energy, distance=0.15 * WORK_HZ)[0]
    like_own, size = _match(waves, own)
    like_own *= (size > OWN_SIZE_RANGE[0]) & (size < OWN_SIZE_RANGE[1])
    for at in first + peaks[np.argsort(-energy[peaks])[:MOST_TRIED]]:
        beats = _repeats(waves, at, like_own)
        if len(beats) >= FEWEST_BEATS and _is_wide(waves, beats, own, like_own):
            return WideRun(start_s + beats[0] / WORK_HZ, start_s + beats[-1] / WORK_HZ, len(beats))
    return None


def _around(waves: Floats, at: int, reach: int = REACH) -> Floats:
    rows = waves.take(np.arange(at - reach, at + reach + 1), axis=1, mode="clip")
    return rows - rows.mean(axis=1, keepdims=True)


def _match(waves: Floats, template: Floats) -> tuple[Floats, Floats]:
    """At each sample, over all leads: the correlation with the template, and the relative size."""
    from scipy.ndimage import correlate1d, uniform_filter1d

    count = template.shape[1]
    product = sum(correlate1d(wave, row) for wave, row in zip(waves, template, strict=True))
    spread = uniform_filter1d(waves**2, count) - uniform_filter1d(waves, count) ** 2
    size, own_size = np.sqrt(np.maximum(count * spread.sum(axis=0), 0)), np.linalg.norm(template)
    return product / (size * own_size + TINY), size / (own_size + TINY)


def _repeats(waves: Floats, at: int, like_own: Floats) -> Ints:
    """The unbroken run of complexes more like the one at a sample than like the patient's own."""
    from scipy.ndimage import maximum_filter1d
    from scipy.signal import find_peaks

    match, size = _match(waves, _around(waves, at))
    match *= (size > SIZE_RANGE[0]) & (size < SIZE_RANGE[1])
    match *= match > maximum_filter1d(like_own, 2 * REACH + 1)
    beats = find_peaks(match, REPEATS, distance=INTERVAL_RANGE_S[0] * WORK_HZ)[0]
    parts = np.split(beats, np.flatnonzero(np.diff(beats) > INTERVAL_RANGE_S[1] * WORK_HZ) + 1)
    beats = next((part for part in parts if at in part), beats[:0])
    while len(beats) >= FEWEST_BEATS and np.diff(beats).mean() >= 60 * WORK_HZ / SLOWEST_BPM:
        beats = beats[1:] if beats[1] - beats[0] > beats[-1] - beats[-2] else beats[:-1]
    return beats


def _is_wide(waves: Floats, beats: Ints, own: Floats, like_own: Floats) -> bool:
    def width(shape: Floats) -> float:
        return float(np.linalg.norm(shape) / (np.linalg.norm(np.diff(shape)) + TINY))

    shape = np.median([_around(waves, at) for at in beats], axis=0)
    # The patient's own beats march on through noise, and between their T waves.
    normal_beats = len(runs(like_own[beats[0] : beats[-1]] > LIKE_OWN)[0])
    # A wide beat and its own T wave can match one template by turns. Whole cycles don't.
    half = round(np.median(np.diff(beats)) / 2)
    cycles = unit_shapes(np.array([_around(waves, at, half).ravel() for at in beats]))
    least_match = FEW_REPEAT if len(beats) < FEW else MOSTLY_REPEATS  # a few agree by chance
    return bool(
        normal_beats < len(beats) / 4
        and np.median(_match(waves, shape)[0][beats]) > least_match
        and np.median((cycles[1:] * cycles[:-1]).sum(axis=1)) > REPEATS
        and width(shape) > WIDER * width(own)
        and np.linalg.norm(shape) > LEAST_SIZE * np.linalg.norm(own)
    )
