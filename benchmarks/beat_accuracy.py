"""Beat detection on the real recordings, and its speed: python -m benchmarks.beat_accuracy"""

import time
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np

from analysis.beats.detection import detect
from analysis.beats.ecg.r_peaks import detect_r_peaks
from analysis.beats.measurement import measure_beats
from analysis.beats.types import Beats, Fault
from analysis.core.arrays import Floats
from analysis.core.recording import Recording, Signal
from analysis.core.roles import Role
from analysis.core.trends import nearest
from analysis.readers import read

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
THEATRE_OFFSET_S = 37.4
BEAT_SYMBOLS = list("NLRBAaJSVrFejnE/fQ?")
MATCH_WINDOW_S = 0.15


def beats_of(recording: Recording) -> Beats:
    return measure_beats(recording, detect(recording))


def labelled_beats(header: Path, also: str = "") -> tuple[Floats, np.ndarray]:
    """The times and symbols of the cardiologists' beat labels."""
    import wfdb

    labels = wfdb.rdann(str(header.with_suffix("")), "atr")
    symbol = np.array(labels.symbol)
    beat = np.isin(symbol, [*BEAT_SYMBOLS, *also])
    return labels.sample[beat] / labels.fs, symbol[beat]


def tally(found_s: Floats, true_s: Floats) -> np.ndarray:
    """Hits, false beats and misses. A detection can answer for one label only."""
    match = nearest(found_s, true_s)
    hits = len(np.unique(match[np.abs(found_s[match] - true_s) <= MATCH_WINDOW_S]))
    return np.array([hits, len(found_s) - hits, len(true_s) - hits])


def f1(counts: np.ndarray) -> float:
    return float(2 * counts[0] / (counts[0] + counts.sum()))


def r_peaks() -> None:
    from sleepecg import detect_heartbeats

    totals: dict[str, np.ndarray] = {}
    flagged = {"V": [], "N": []}
    for header in sorted((DATA / "mitdb").glob("*.hea")):
        recording = read(header)
        leads, beats = recording.signals_of(Role.ECG), beats_of(recording)
        true_s, symbol = labelled_beats(header)
        rate_hz = leads[0].rate_hz
        found = {
            "both leads": beats.time_s,
            "first lead": detect_r_peaks(leads[:1]).time_s,
            "second lead": detect_r_peaks(leads[1:]).time_s,
            "SleepECG, first lead": detect_heartbeats(leads[0].samples, rate_hz) / rate_hz,
        }
        for name, found_s in found.items():
            totals[name] = totals.get(name, 0) + tally(found_s, true_s)
        for kind, flags in flagged.items():
            flags += list(~beats.good[nearest(beats.time_s, true_s[symbol == kind])])
        print(f"mitdb {header.stem}: F1 {f1(tally(beats.time_s, true_s)):.4f}")
    for name, counts in totals.items():
        print(f"mitdb pooled, {name}: F1 {f1(counts):.4f} ({counts[1]} false, {counts[2]} missed)")
    print(*(f"{kind} beats flagged: {np.mean(flags):.1%}" for kind, flags in flagged.items()))


def arrival_and_rate() -> None:
    beats = beats_of(read(DATA / "theatre" / "sensor.hea"))
    monitor = read(DATA / "theatre" / "reference_trends.csv").series_of(Role.HR)[0]
    shown = np.interp(beats.time_s - THEATRE_OFFSET_S, monitor.time_s, monitor.values, np.nan)
    print(f"theatre: {_arrival(beats)}; HR off by {np.nanmean(abs(beats.hr_bpm - shown)):.2f} bpm")
    for path in sorted((DATA / "bidmc").glob("*Signals.csv")):
        print(f"{path.stem[:8]}: {_arrival(beats_of(read(path)))}")


def _arrival(beats: Beats) -> str:
    pat_ms = beats.pat_ms[np.isfinite(beats.pat_ms)]
    return (
        f"PAT on {len(pat_ms) / len(beats):.1%} of beats, median {np.median(pat_ms):.0f} ms, "
        f"range {pat_ms.min():.0f}–{pat_ms.max():.0f}, "
        f"SD {pat_ms.std():.1f}, and {np.nanstd(beats.steady_pat_ms):.1f} without the sawtooth"
    )


def notches() -> None:
    for path in [DATA / "theatre" / "reference_abp.csv", *sorted(DATA.glob("bidmc/*Signals.csv"))]:
        recording = read(path)
        for signal in recording.signals_of(Role.ABP):
            pulses = detect(replace(recording, signals=(signal,))).pulses[signal.name]
            ts_ms = 1000 * (pulses.notch_s - pulses.foot_s)[pulses.fault == Fault.NONE]
            median_ms, high_ms = np.nanpercentile(np.abs(np.diff(ts_ms)), [50, 95])
            print(
                f"{path.stem}: notch on {np.isfinite(ts_ms).mean():.1%} of good beats, Ts "
                f"{np.nanmedian(ts_ms):.0f} ms, changing by {median_ms:.0f} ({high_ms:.0f} at 95%)"
            )


def phones() -> None:
    for folder in sorted((DATA / "phone-rgb").iterdir()):
        hr_bpm = beats_of(read(folder / "PPG.csv")).hr_bpm
        strap_bpm = 60_000 / np.median(np.loadtxt(folder / "RR.txt"))
        found = f"{np.nanmedian(hr_bpm):.1f}" if np.isfinite(hr_bpm).any() else "no pulse found"
        print(f"phone {folder.name}: median HR {found}; chest strap {strap_bpm:.1f}")


def speed() -> None:
    """On an intensive-care record, repeated and brought to 250 Hz."""
    source = read(DATA / "bidmc" / "bidmc_09_Signals.csv")
    for hours in (1, 24):
        signals = tuple(
            Signal(s.name, np.resize(s.samples.repeat(2), hours * 900_000), 250.0, s.role)
            for s in (source.signal("II"), source.signal("PLETH"))
        )
        seconds = []
        for _ in range(3 if hours == 1 else 1):
            started = time.process_time()
            beats_of(Recording("speed", signals))
            seconds.append(time.process_time() - started)
        tracemalloc.start()
        beats_of(Recording("speed", signals))
        peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        print(f"{hours} h of ECG and PPG: {min(seconds):.2f} s of CPU, {peak_mb:.0f} MB at most")


if __name__ == "__main__":
    for part in (r_peaks, arrival_and_rate, notches, phones, speed):
        part()
