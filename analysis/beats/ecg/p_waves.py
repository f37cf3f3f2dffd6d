"""Whether beats have a P wave before them, as in sinus arrhythmia and not in fibrillation."""

from collections.abc import Sequence

import numpy as np

from analysis.beats.chunks import Chunk, resampled
from analysis.beats.ecg.qrs import cleaned
from analysis.beats.neighbours import intervals, unit_shapes
from analysis.core import Floats, Signal
from analysis.core.filters import low_pass

# Set on Charlton et al. 2022: the median correlation is under 0.5 in fibrillation.
LEAST_CORRELATION = 0.85
WORK_HZ, HIGHEST_HZ = 125, 20.0
BEFORE_R = np.arange(-32, -9)  # samples: from 256 to 80 ms
CLEAR_OF_T_S, FEWEST_BEATS, LOOK_S = 0.65, 15, 120.0


def p_wave_correlation(leads: Sequence[Signal], beat_s: Floats) -> float:
    """Return the best lead's median correlation of PR segments with their template, or 0."""
    from scipy.signal import detrend

    beat_s = beat_s[np.abs(beat_s - np.median(beat_s)) < LOOK_S / 2]
    beat_s = beat_s[intervals(beat_s) > CLEAR_OF_T_S]
    if len(beat_s) < FEWEST_BEATS:
        return 0.0
    chunk, found = Chunk(beat_s[0] - 1, beat_s[-1] + 1, 0, 0), []
    index = np.rint((beat_s - chunk.start_s) * WORK_HZ).astype(int)[:, None] + BEFORE_R
    for lead in leads:
        wave = np.nan_to_num(
            low_pass(resampled(lead, chunk, WORK_HZ, cleaned), WORK_HZ, HIGHEST_HZ)
        )
        shapes = unit_shapes(detrend(wave[index]))
        found.append(np.median(shapes @ unit_shapes(np.median(shapes, axis=0)[None])[0]))
    return float(max(found))


def keeps_p_waves(leads: Sequence[Signal], beat_s: Floats) -> bool:
    return p_wave_correlation(leads, beat_s) > LEAST_CORRELATION
