"""Alignment on the real recordings: python -m benchmarks.alignment_accuracy"""

from dataclasses import replace
from itertools import combinations, permutations

import numpy as np
from scipy.interpolate import CubicSpline

from analysis.alignment import Alignment, Rhythm, align, rhythm_of
from analysis.core.recording import Recording, Signal
from analysis.core.roles import Role
from analysis.readers import read
from benchmarks.beat_accuracy import DATA, THEATRE_OFFSET_S, beats_of

TOLERANCE_S = 0.02
ROUNDS = 3


def rhythm(source: Recording | Signal) -> Rhythm:
    recording = source if isinstance(source, Recording) else Recording("one", (source,))
    return rhythm_of(recording, beats_of(recording))


def on_another_clock(signal: Signal, truth: Alignment, duration_s: float) -> Signal:
    """What a second device would have recorded."""
    time_s = truth.to_sensor(np.arange(int(duration_s * signal.rate_hz)) / signal.rate_hz)
    wave = CubicSpline(np.arange(len(signal.samples)) / signal.rate_hz, signal.samples)
    return replace(signal, samples=wave(time_s).astype(np.float32), digest="")


def error_s(found: Alignment, truth: Alignment, duration_s: float) -> float:
    """The larger of the errors at the two ends."""
    return max(abs(found.to_sensor(end) - truth.to_sensor(end)) for end in (0.0, duration_s))


def random_cut(rng: np.random.Generator) -> tuple[Alignment, float]:
    return Alignment.manual(rng.uniform(5, 195), rng.uniform(-300, 300)), rng.uniform(120, 280)


def theatre() -> None:
    sensor = rhythm(read(DATA / "theatre" / "sensor.hea"))
    for name in ("reference_abp.csv", "reference_trends.csv"):
        found = align(sensor, rhythm(read(DATA / "theatre" / name)))
        print(
            f"theatre, {name}: {found.offset_s:.2f} s (cut at {THEATRE_OFFSET_S}), "
            f"{found.drift_ppm:.0f} ppm, {found.method}, confident: {found.confident}"
        )


def _summary(title: str, trials: list[tuple[bool, float]], tolerance_s: float) -> None:
    errors_s = np.array([error for confident, error in trials if confident])
    print(
        f"{title}: {len(errors_s)} of {len(trials)} confident, of which "
        f"{(errors_s <= tolerance_s).sum()} within {tolerance_s} s; "
        f"median {np.median(errors_s):.3f} s, worst {errors_s.max():.3f} s"
    )


def bidmc() -> None:
    rng = np.random.default_rng(0)
    paths = sorted(DATA.glob("bidmc/*Signals.csv"))
    leads, pulses, trends, wholes, monitors = [], [], [], [], []
    for path in paths:
        recording = read(path)
        wholes.append(rhythm(recording))
        for one, other in permutations(recording.signals_of(Role.ECG), 2):
            sensor = rhythm(one)
            for _ in range(ROUNDS):
                truth, duration_s = random_cut(rng)
                found = align(sensor, rhythm(on_another_clock(other, truth, duration_s)))
                leads.append((found.confident, error_s(found, truth, duration_s)))
        for signal in recording.signals_of(Role.PPG, Role.ABP):
            # The offset is expected to absorb the time from R peak to foot.
            whole_s = align(wholes[-1], rhythm(signal)).offset_s
            print(f"{path.stem[:8]}, {signal.name}: transit and device delay {-whole_s:.2f} s")
            for _ in range(2 * ROUNDS):
                truth, duration_s = random_cut(rng)
                found = align(wholes[-1], rhythm(on_another_clock(signal, truth, duration_s)))
                shifted = replace(truth, offset_s=truth.offset_s + whole_s)
                pulses.append((found.confident, error_s(found, shifted, duration_s)))
        monitors.append(rhythm(read(path.with_name(path.name.replace("Signals", "Numerics")))))
        found = align(wholes[-1], monitors[-1])
        trends.append((found.confident, abs(found.offset_s)))
    _summary("bidmc, lead against lead", leads, TOLERANCE_S)
    _summary("bidmc, ECG against pulses, transit time aside", pulses, 0.1)
    _summary("bidmc, ECG against the monitor's HR", trends, 5.0)

    wholes += [rhythm(read(header)) for header in sorted(DATA.glob("mitdb/*.hea"))]
    strangers = [align(one, other) for one, other in combinations(wholes, 2)]
    strangers += [
        align(whole, monitor)
        for i, whole in enumerate(wholes)
        for j, monitor in enumerate(monitors)
        if i != j
    ]
    print(
        f"different patients: {sum(s.confident for s in strangers)} of {len(strangers)} confident"
    )


def phones() -> None:
    found = [
        align(rhythm(read(folder / "PPG.csv")), rhythm(read(folder / "RR.txt")))
        for folder in sorted((DATA / "phone-rgb").iterdir())
    ]
    offsets_s = [each.offset_s for each in found if each.confident]
    print(
        f"phone against chest strap: {len(offsets_s)} of {len(found)} confident, "
        f"at {min(offsets_s):.1f} to {max(offsets_s):.1f} s"
    )


if __name__ == "__main__":
    for part in (theatre, bidmc, phones):
        part()
