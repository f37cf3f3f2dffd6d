"""Patient against artefact, on real recordings: python -m benchmarks.artefact_accuracy [PICTURES]

Given a folder, it also draws each operation's first findings over the raw line there.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from analysis.beats.types import Fault, Pattern
from analysis.core.edits import AlignmentChoice, Edits
from analysis.core.recording import Recording, Signal
from analysis.core.roles import Role
from analysis.core.trends import nearest
from analysis.pipeline import run
from analysis.pipeline.results import Results
from analysis.readers import read
from benchmarks.beat_accuracy import DATA, beats_of, labelled_beats

ONE_CLOCK = Edits(alignments=(AlignmentChoice("reference", "manual"),))
LINE_RECORDS = ("04", "07", "09", "23", "41")
NOISE_S = (150.0, 330.0)
ALARM_S = (284.0, 300.0)
# Model-labelled, and approximate.
LINE_EVENTS = {
    "034": (7905, 12087), "050": (9229,), "052": (430,), "084": (11211,), "101": (7435,),
    "104": (1872,), "024": (1135,), "094": (19170,), "105": (9015, 12555),
}  # fmt: skip
PLETH_EVENTS = {"020": 5840, "089": 16220, "058": 8740}


def operations() -> list[str]:
    return sorted(path.stem[4:] for path in DATA.glob("surgery/art_*.hea"))


def operation(number: str) -> Results:
    pleth, line = (read(DATA / "surgery" / f"{kind}_{number}.hea") for kind in ("pleth", "art"))
    return run(pleth, {"reference": line}, ONE_CLOCK)


def only(recording: Recording, *roles: Role) -> Recording:
    return replace(recording, signals=recording.signals_of(*roles), series=())


def clean_windows(line: Signal) -> np.ndarray:
    """Which 10 s of a line pulse evenly and smoothly at a living level, judged with no detector."""
    size = round(10 * line.rate_hz)
    rows = line.samples[: len(line.samples) // size * size].reshape(-1, 5, size // 5)
    low, high = rows.min(axis=2), rows.max(axis=2)
    swing = high - low
    turns = np.abs(np.diff(rows, axis=2)).sum(axis=2) / np.maximum(swing, 1)
    even = (swing.min(axis=1) > 20) & (swing.max(axis=1) < 1.5 * swing.min(axis=1))
    steady = np.ptp(low, axis=1) < 0.5 * swing.min(axis=1)
    return (
        even & steady & (low.min(axis=1) > 25) & (high.max(axis=1) < 250) & (turns < 14).all(axis=1)
    )


def covered_share(results: Results) -> float:
    clean = clean_windows(results.references[0].recording.signals[0])
    measured_s = results.time_s[np.isfinite(results.column("ref_sbp_mmhg"))]
    return float(np.isin(np.flatnonzero(clean), measured_s // 10).mean())


def departure(results: Results, column: str, at_s: float) -> float:
    """The farthest that 5 s medians stray within 30 s of a moment, from the minutes around."""
    away_s, values = results.time_s - at_s, results.table[column]
    near = values[np.abs(away_s) < 30].groupby(away_s[np.abs(away_s) < 30] // 5).median()
    return float((near - values[np.abs(away_s) < 150].median()).abs().max())


def surgery(pictures: Path | None) -> None:
    shares = {}
    for number in operations():
        results = operation(number)
        shares[number] = covered_share(results)
        print(f"{number}: {shares[number]:.1%} of clean windows. {results.findings[0].text}")
        for at_s in LINE_EVENTS.get(number, ()):
            print(
                f"  at {at_s} s MAP strays by {departure(results, 'ref_map_mmhg', at_s):.0f} mmHg"
            )
        if at_s := PLETH_EVENTS.get(number, 0):
            print(f"  at {at_s} s HR strays by {departure(results, 'hr_bpm', at_s):.0f} bpm")
        if pictures:
            _draw(results, pictures / f"{number}.png")
    worst = min(shares, key=shares.__getitem__)
    print(f"Clean windows with pressure: median {np.median(list(shares.values())):.1%}, "
          f"least {shares[worst]:.1%} ({worst})")  # fmt: skip


def _draw(results: Results, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure((14, 10), layout="tight")
    for axes, finding in zip(figure.subplots(5), results.findings, strict=False):
        span = finding.start_s - 40, finding.end_s + 40
        axes.plot(*results.references[0].recording.signals[0].between(*span), "r", linewidth=0.3)
        for column, style in (("ref_map_mmhg", "k."), ("hr_bpm", "g.")):
            axes.plot(results.time_s, results.column(column), style, markersize=2)
        axes.set(xlim=span, title=finding.text[:150])
    figure.savefig(path)


def with_noise(recording: Recording, role: Role) -> Recording:
    """Three minutes of noise in the heart's band, five times the size of the signal."""
    from analysis.core.filters import band_pass

    def spoiled(signal: Signal) -> Signal:
        first, last = (round(at_s * signal.rate_hz) for at_s in NOISE_S)
        noise = band_pass(
            np.random.default_rng(0).normal(size=last - first), signal.rate_hz, 0.5, 30
        )
        samples = signal.samples.copy()
        samples[first:last] += 5 * np.nanstd(samples) * noise / noise.std()
        return replace(signal, samples=samples)

    return replace(
        recording, signals=tuple(spoiled(s) if s.role == role else s for s in recording.signals)
    )


def kept_under_noise(recording: Recording, role: Role, as_reference: bool) -> float:
    """Of the line's good pulses in the noise, the share that reach the beat table."""
    noisy, line = with_noise(recording, role), only(recording, Role.ABP)
    if as_reference:
        results = run(only(noisy, Role.ECG, Role.PPG), {"reference": line}, ONE_CLOCK)
    else:
        results = run(noisy, {}, Edits())
    alone = run(line, {}, Edits())
    during = [
        np.isfinite(each.column(column))[slice(*np.searchsorted(each.time_s, NOISE_S))].sum()
        for each, column in ((results, "ref_" * as_reference + "sbp_mmhg"), (alone, "sbp_mmhg"))
    ]
    return float(during[0] / during[1])


def noise() -> None:
    for number in LINE_RECORDS:
        recording = read(DATA / "bidmc" / f"bidmc_{number}_Signals.csv")
        shares = [
            f"{role.name} noisy, line as {'reference' if apart else 'sensor'} "
            f"{kept_under_noise(recording, role, apart):.1%}"
            for role in (Role.ECG, Role.PPG)
            for apart in (False, True)
        ]
        print(f"bidmc_{number}: {'; '.join(shares)}")
    results = run(read(DATA / "valsalva" / "Subject_8.mat"), {}, Edits())
    pulses = results.sensor.detections.pulses[results.sensor.beats.pressure_channel or ""]
    print(f"Subject_8: pressure on {results.table.sbp_mmhg.count()} beats; "
          f"{(pulses.fault == Fault.NONE).sum()} clean pulses of {len(pulses.fault)}")  # fmt: skip


def humming(recording: Recording) -> Recording:
    """With each QRS shrunk to the size of the T waves, and 50 Hz hum of that size."""
    ecg, r_s = recording.signals_of(Role.ECG)[0], beats_of(recording).time_s
    time_s, samples = ecg.between(0, ecg.end_s)
    after_s, level = time_s - r_s[nearest(r_s, time_s)], np.nanmedian(samples)
    size = np.abs(samples - level)
    t_wave = np.nanquantile(size[(after_s > 0.15) & (after_s < 0.5)], 0.95)
    gain = t_wave / np.nanquantile(size[np.abs(after_s) < 0.004], 0.5)
    shrunk = level + (samples - level) * (1 - (1 - gain) * np.exp(-((after_s / 0.07) ** 4)))
    samples = (shrunk + t_wave * np.sin(2 * np.pi * 50 * time_s)).astype(np.float32)
    others = (signal for signal in recording.signals if signal is not ecg)
    return replace(recording, signals=(replace(ecg, samples=samples), *others))


def hum() -> None:
    recording = read(DATA / "theatre" / "sensor.hea")
    clean, spoiled = beats_of(recording), beats_of(humming(recording))
    share = np.isfinite(spoiled.pat_ms).sum() / len(clean)
    medians = f"{np.nanmedian(spoiled.pat_ms):.0f} ms ({np.nanmedian(clean.pat_ms):.0f} clean)"
    print(f"theatre with hum: PAT on {share:.1%} of beats, median {medians}")


def irregular_share(recording: Recording, role: Role) -> float:
    return float((beats_of(only(recording, role)).pattern == Pattern.IRREGULAR).mean())


def rhythm() -> None:
    import wfdb

    for header in sorted(DATA.glob("rhythm/*.hea")):
        shares = (f"{r.name} {irregular_share(read(header), r):.0%}" for r in (Role.ECG, Role.PPG))
        print(f"{header.stem} irregular:", *shares)
    counts = np.zeros((2, 2, 2), dtype=int)  # AF or ectopy; labelled; found
    for header in sorted(DATA.glob("mitdb/*.hea")):
        beats, (true_s, symbol) = beats_of(read(header)), labelled_beats(header)
        notes = wfdb.rdann(str(header.with_suffix("")), "atr")
        starts = [i for i, text in enumerate(notes.aux_note) if text.startswith("(")]
        spell = np.searchsorted(notes.sample[starts] / notes.fs, true_s).clip(1) - 1
        af = np.array([notes.aux_note[i].startswith(("(AFIB", "(AFL")) for i in starts])[spell]
        ours = nearest(beats.time_s, true_s)
        np.add.at(counts[0], (af * 1, (beats.pattern[ours] == Pattern.IRREGULAR) * 1), 1)
        ectopic, found = np.isin(symbol, list("AaJSVF")), beats.fault[ours] == Fault.ECTOPIC
        np.add.at(counts[1], (ectopic[~af] * 1, found[~af] * 1), 1)
    for name, ((no, false), (missed, hit)) in zip(
        ("AF or flutter", "ectopic"), counts, strict=True
    ):
        print(f"mitdb {name}: {hit / (hit + missed):.1%} of {hit + missed} beats found; "
              f"{false / (false + no):.1%} of the other {false + no} called so")  # fmt: skip


def alarm_shows(header: Path) -> bool:
    """A pause, or any HR under 45 or over 130 bpm, in the 16 s before the alarm."""
    results = run(read(header), {}, Edits())
    if header.stem[0] == "a":
        return any(
            "pause" in f.text and f.end_s > ALARM_S[0] and f.start_s < ALARM_S[1]
            for f in results.findings
        )
    hr_bpm = results.column("hr_bpm")[slice(*np.searchsorted(results.time_s, ALARM_S))]
    beyond = hr_bpm < 45 if header.stem[0] == "b" else hr_bpm > 130
    return bool(beyond.any())


def alarms() -> None:
    for header in sorted(DATA.glob("alarms/*.hea")):
        print(f"{header.stem}: true {'True' in header.read_text()}, shown {alarm_shows(header)}")


if __name__ == "__main__":
    surgery(Path(sys.argv[1]) if sys.argv[1:] else None)
    for part in (noise, hum, rhythm, alarms):
        part()
