"""The shape of the optical pulse, as numbers that depend on neither its size nor its unit."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from analysis.beats.types import Fault, Pulses
from analysis.core import Floats, Ints, Signal, Span
from analysis.core.ensembles import Ensembles, ensembles
from analysis.core.parallel import in_parallel

STEP_S = 0.01
RISE = 25  # the place of the steepest rise
PLACES = np.arange(131)
OFFSETS_S = (PLACES - RISE) * STEP_S
SMOOTHING = 1.5  # in steps
_BATCH = 2048

#: The features, under the idea that each is shown as. A number is ms from the steepest rise, a
#: share of the height or of the cycle, or a harmonic.
FEATURE_GROUPS = {
    "upstroke": ("steepness", "onset", "b_over_a", *(f"at_{ms}" for ms in range(-120, 41, 40))),
    "crest": ("crest", "width_75", "width_90", *(f"at_{ms}" for ms in range(80, 241, 40))),
    "run_off": (
        *("area", "width_25", "width_50", "fall", "notch_bend", "notch_time", "notch_height"),
        *(f"at_{ms}" for ms in range(280, 481, 40)),
        *(f"cycle_{share}" for share in (50, 70, 90)),
        *(f"harmonic_{k}" for k in (2, 3, 4, 5)),
    ),
}
SHAPES = tuple(name for names in FEATURE_GROUPS.values() for name in names)


def median_pulses(signal: Signal, pulses: Pulses, bin_s: float, chosen: slice) -> Ensembles:
    """Return the median pulses, upright and aligned on their steepest rise."""
    cycle_s = pulses.end_s[chosen] - pulses.foot_s[chosen]
    good = (pulses.fault[chosen] == Fault.NONE) & np.isfinite(cycle_s)
    found = ensembles(signal, pulses.upstroke_s[chosen][good], cycle_s[good], OFFSETS_S, bin_s)
    waves = gaussian_filter1d(found.waves, SMOOTHING, axis=1, mode="nearest")
    return Ensembles(
        found.start_s, found.cycle_s, -waves if pulses.inverted else waves, found.scatter
    )


def scaled(waves: Floats, cycle_s: Floats) -> tuple[Floats, Ints, Floats]:
    """Return pulses scaled from 0 (foot) to 1 (peak), each foot's index, and cycle lengths."""
    foot = waves[:, : RISE + 1].argmin(axis=1)
    length = np.minimum(cycle_s / STEP_S, PLACES[-1] - foot)
    waves = waves - waves[np.arange(len(waves)), foot][:, None]
    systole = (foot[:, None] <= PLACES) & (np.minimum(foot + length, RISE + 40)[:, None] > PLACES)
    height = np.where(systole, waves, 0).max(axis=1, keepdims=True)
    return waves / np.where(height > 0, height, np.nan), foot, length


def typical_pulse(signal: Signal, pulses: Pulses, span: Span) -> tuple[Floats, Floats] | None:
    """Return one cycle from its foot: times from the steepest rise, and heights from 0 to 1."""
    first, last = np.searchsorted(pulses.upstroke_s, span)
    found = median_pulses(signal, pulses, max((span[1] - span[0]) / 20, 10), slice(first, last))
    if not len(found.waves):
        return None
    cycle_s = np.median(found.cycle_s, keepdims=True)
    wave, foot, length = scaled(np.median(found.waves, axis=0, keepdims=True), cycle_s)
    cycle = slice(foot[0], int(foot[0] + length[0]))
    return (OFFSETS_S[cycle], wave[0, cycle]) if np.isfinite(wave).all() else None


def pulse_shapes(signal: Signal, pulses: Pulses, bin_s: float) -> tuple[Floats, Floats]:
    """Return the start of each window that has enough good pulses, and its row of SHAPES."""
    found = median_pulses(signal, pulses, bin_s, slice(None))
    rows = np.empty((len(found.start_s), len(SHAPES)))

    def fill(at: int) -> None:
        some = slice(at, at + _BATCH)
        with np.errstate(all="ignore"):
            features = _features(*scaled(found.waves[some], found.cycle_s[some]))
        rows[some] = np.column_stack([features[name] for name in SHAPES])

    in_parallel(fill, range(0, len(rows), _BATCH))
    whole = np.isfinite(rows).all(axis=1)
    return found.start_s[whole], rows[whole]


def _features(wave: Floats, foot: Ints, length: Floats) -> dict[str, Floats]:
    def at(places: Floats) -> Floats:
        places = np.nan_to_num(places).clip(0, PLACES[-1] - 1e-3).reshape(len(wave), -1)
        left, right = (np.take_along_axis(wave, places.astype(int) + k, axis=1) for k in (0, 1))
        return left + places % 1 * (right - left)

    def centre(weights: Floats) -> Floats:
        return weights @ PLACES / weights.sum(axis=1)

    inside = (foot[:, None] <= PLACES) & ((foot + length)[:, None] > PLACES)
    own = np.where(inside, wave, 0)
    slope = np.gradient(wave, axis=1)
    bend = np.gradient(slope, axis=1)
    steepest = slope[:, RISE - 10 : RISE + 11].max(axis=1)
    onset = bend[:, 10 : RISE + 2].max(axis=1)
    # The sharpest upward bend of late systole is the notch, even where it is only an inflection.
    late = (PLACES > RISE + 14) & (
        np.clip(foot + 0.75 * length, RISE + 16, RISE + 42)[:, None] > PLACES
    )
    bends = np.where(late, bend, -np.inf) / onset[:, None]
    notch = centre(np.exp(30 * (bends - bends.max(axis=1, keepdims=True))))
    harmonics = np.abs(
        np.fft.rfft(at(foot[:, None] + np.outer(length, np.linspace(0, 1, 32, False))))
    )
    found = {
        "steepness": np.log(steepest),
        "onset": np.log(onset),
        "b_over_a": bend[:, RISE : RISE + 15].min(axis=1) / onset,
        "crest": np.log(np.maximum(centre((own - 0.9).clip(0)) - RISE, 1)),
        "area": own.sum(axis=1) / length,
        "fall": np.where(inside & (PLACES > RISE + 5), slope, 0).min(axis=1) / steepest,
        "notch_bend": bends.max(axis=1).clip(-0.2, 1),
        "notch_time": notch * STEP_S,
        "notch_height": at(notch)[:, 0],
    }
    for name in SHAPES:
        kind, _, number = name.partition("_")
        if kind == "at":
            place = RISE + int(number) / 1000 / STEP_S
            found[name] = at(np.minimum(place, foot + 0.9 * length))[:, 0]
        elif kind == "cycle":
            found[name] = at(foot + int(number) / 100 * length)[:, 0]
        elif kind == "width":
            found[name] = np.log((10 * own - int(number) / 10 + 0.5).clip(0, 1).sum(axis=1))
        elif kind == "harmonic":
            found[name] = np.log(harmonics[:, int(number)] / harmonics[:, 1] + 0.01)
    return found
