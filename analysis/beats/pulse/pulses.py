"""Pulses in a PPG, NIRS, pressure or tonometry channel."""

from dataclasses import dataclass, fields

import numpy as np

from analysis.beats.chunks import Chunk, chunks, join, resampled, select
from analysis.beats.neighbours import TINY, intervals, irregularity, rolling_median, zeroed
from analysis.beats.picking import GRID_HZ, Rules, beat_level, blocks, pick, spread_over
from analysis.beats.pulse import pulse_points, pulse_quality
from analysis.beats.pulse.notch import notches
from analysis.beats.pulse.pulse_points import value_at
from analysis.beats.spans import beatless_spans, fault_spans, merged
from analysis.beats.types import Fault, Pulses
from analysis.core import Bools, Floats, Ints, Role, Signal
from analysis.core.filters import band_pass, low_pass
from analysis.core.parallel import in_parallel
from analysis.core.trends import runs

PULSE_RULES = Rules(refractory_s=0.24, sure=0.35, faint=0.15, echo_s=0.45, echo=0.55)
SEARCH_BAND_HZ = (0.4, 7.0)
PAT_BAND_HZ = (0.5, 5.0)  # Franklin et al. 2023
PPG_HIGHEST_HZ = 12.0
PRESSURE_HIGHEST_HZ = 25.0
NOTCH_HIGHEST_HZ = 10.0
LONGEST_CYCLE_S = 3.0
MISSED_PULSE = 1.7  # typical cycles
POLARITY_LOOKS = 12
POLARITY_LOOK_S = 30.0
SYMMETRIC = 0.15
RAW_LIGHT_RATIO = 10.0
FEWEST_PULSES = 3
OPTICAL = (Role.PPG, Role.NIRS)


@dataclass(frozen=True, eq=False)
class _PulseColumns:
    """The columns of Pulses."""

    foot_s: Floats
    upstroke_s: Floats
    peak_s: Floats
    notch_s: Floats
    diastolic_peak_s: Floats
    end_s: Floats
    foot_value: Floats
    peak_value: Floats
    mean_value: Floats
    systolic_area: Floats
    diastolic_area: Floats
    max_slope: Floats
    fault: Ints


_NONE = _PulseColumns(
    *(np.empty(0, np.int8 if f.name == "fault" else float) for f in fields(_PulseColumns))
)


def detect_pulses(signal: Signal) -> Pulses:
    """Every pulse, with its points and its quality. Noise and flat lines give none."""
    inverted = is_inverted(signal)
    parts = in_parallel(lambda chunk: _scan(signal, chunk, inverted), chunks([signal], GRID_HZ))
    table = join([_NONE, *parts])
    if signal.role in OPTICAL and len(table.fault):  # this looks further than a chunk's margin
        height = table.peak_value - table.foot_value
        table.fault[pulse_quality.is_tremor(table.upstroke_s, height)] = Fault.MOTION
    if (table.fault == Fault.NONE).sum() + (table.fault == Fault.CLIPPED).sum() < 2:
        table = _NONE
    spans = beatless_spans([signal], table.peak_s, LONGEST_CYCLE_S)
    until_s = np.where(np.isnan(table.end_s), table.peak_s, table.end_s)
    spans += fault_spans(signal.name, table.foot_s, until_s, table.fault)
    columns = {column.name: getattr(table, column.name) for column in fields(table)}
    return Pulses(channel=signal.name, inverted=inverted, poor_spans=merged(spans), **columns)


def is_inverted(signal: Signal) -> bool:
    """Whether the wave falls in systole, as raw light does: a pulse rises faster than it falls."""
    if signal.inverted is not None:
        return signal.inverted
    if signal.role == Role.ABP:
        return False
    if signal.role == Role.NIRS:
        return True
    looks = int(np.clip(signal.duration_s // POLARITY_LOOK_S, 1, POLARITY_LOOKS))
    look_s = min(signal.duration_s / looks, 2 * POLARITY_LOOK_S)
    skews, steady = [], []
    for start_s in np.linspace(signal.start_s, signal.end_s - look_s, looks):
        samples = resampled(signal, Chunk(start_s, start_s + look_s, 0, 0), GRID_HZ)
        rows, raw = blocks(_search_slope(samples)), blocks(samples)
        power = (rows * rows).mean(axis=1)
        live = power > 0
        skews += list((rows * rows * rows).mean(axis=1)[live] / (power[live] ** 1.5 + TINY))
        steady += list((raw.min(axis=1) > RAW_LIGHT_RATIO * np.ptp(raw, axis=1))[live])
    if not skews:
        return False
    # A fast or damped pulse is nearly symmetric. Raw light then shows itself by its steady level.
    lean = SYMMETRIC if signal.role == Role.PPG and np.mean(steady) > 0.5 else -SYMMETRIC / 2
    return bool(np.clip(skews, -1, 1).mean() < lean)


def _search_slope(samples: Floats) -> Floats:
    """The slope in the pulse's band; zero in gaps and where the channel holds one value."""
    if len(samples) < 2:
        return np.zeros(len(samples))
    slope = zeroed(np.gradient(band_pass(samples, GRID_HZ, *SEARCH_BAND_HZ, order=2)))
    first, last = runs(samples[1:] == samples[:-1])
    long = last - first > GRID_HZ
    for start, end in zip(first[long], last[long], strict=True):
        slope[start : end + 1] = 0
    return slope


def _scan(signal: Signal, chunk: Chunk, inverted: bool) -> _PulseColumns:
    samples = resampled(signal, chunk, GRID_HZ) * (-1 if inverted else 1)
    if len(samples) < GRID_HZ:
        return _NONE
    slope = _search_slope(samples)
    near = pick(slope / (spread_over(beat_level(slope), len(slope)) + TINY), PULSE_RULES)
    if len(near) < FEWEST_PULSES:
        return _NONE
    near = pulse_quality.without_strays(slope, near)
    optical = signal.role in OPTICAL
    highest_hz = min(PPG_HIGHEST_HZ if optical else PRESSURE_HIGHEST_HZ, signal.rate_hz / 2.5)
    wave = low_pass(samples, GRID_HZ, highest_hz)
    if arterial := signal.role == Role.ABP and signal.unit == "mmHg":
        near = near[~pulse_quality.is_balloon_wave(wave, near)]
    rise = pulse_points.outline(wave, near)
    whole = (rise.peak_value > rise.foot_value) & (rise.foot > 2) & (rise.peak < len(wave) - 3)
    near, rise = near[whole], select(rise, whole)
    if len(near) < FEWEST_PULSES:
        return _NONE

    typical = rolling_median(intervals(rise.steepest), pulse_quality.NEIGHBOURS)
    match, pulsatile = pulse_quality.pulsatility(slope, rise.steepest, typical, arterial)
    pulsatile &= pulse_quality.falls_back(rise.foot_value, rise.peak_value)
    end = _ends(rise.foot, typical, np.isnan(wave))
    cycle = np.where(np.isnan(end), typical, end - rise.foot)
    smooth = wave if highest_hz <= NOTCH_HIGHEST_HZ else low_pass(wave, GRID_HZ, NOTCH_HIGHEST_HZ)
    upstroke = rise.steepest
    if optical:
        band = band_pass(samples, GRID_HZ, *PAT_BAND_HZ)
        upstroke = pulse_points.steepest(np.gradient(band), near)

    def seconds(position: Floats) -> Floats:
        return chunk.start_s + position / GRID_HZ

    roughness = pulse_quality.roughness(samples - smooth, rise.foot, cycle)
    fault = pulse_quality.shape_faults(match, roughness, rise.foot_value, rise.peak_value)
    height = rise.peak_value - rise.foot_value
    fault[pulse_quality.clipped(signal, seconds(rise.foot), seconds(rise.foot + cycle), height)] = (
        Fault.CLIPPED
    )
    if arterial:
        fault = pulse_quality.pressure_faults(fault, roughness, rise.foot_value, rise.peak_value)
    notch, diastolic_peak = notches(smooth, rise, cycle, typical, fault == Fault.NONE)

    known = zeroed(wave)
    integral = np.cumsum(known) - known / 2
    at_foot, at_notch, at_end = (value_at(integral, point) for point in (rise.foot, notch, end))
    table = _PulseColumns(
        foot_s=seconds(rise.foot),
        upstroke_s=seconds(upstroke),
        peak_s=seconds(rise.peak),
        notch_s=seconds(notch),
        diastolic_peak_s=seconds(diastolic_peak),
        end_s=seconds(end),
        foot_value=rise.foot_value,
        peak_value=rise.peak_value,
        mean_value=(at_end - at_foot) / (end - rise.foot),
        systolic_area=(at_notch - at_foot) / GRID_HZ,
        diastolic_area=(at_end - at_notch) / GRID_HZ,
        max_slope=rise.max_slope * GRID_HZ,
        fault=fault,
    )
    return select(table, pulsatile & chunk.owns(seconds(near.astype(float))))


def _ends(foot: Floats, typical: Floats, missing: Bools) -> Floats:
    """The next foot, unless a gap or a missed pulse comes first."""
    end = np.append(foot[1:], np.nan)
    allowance = MISSED_PULSE + 4 * zeroed(irregularity(intervals(foot)))
    longest = np.minimum(allowance * typical, LONGEST_CYCLE_S * GRID_HZ)
    gaps_before = np.searchsorted(np.flatnonzero(missing), foot)
    unbroken = np.diff(gaps_before, append=0) == 0
    return np.where(unbroken & (end > foot) & (end - foot < longest), end, np.nan)
