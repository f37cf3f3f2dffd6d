"""The day's methods against known answers: `python -m benchmarks.day_accuracy [HOURS] [SEEDS]`."""

import sys
import warnings
from pathlib import Path

import numpy as np

import analysis
from analysis import pipeline
from analysis.core.edits import DayEdits, Edits
from analysis.core.spans import inside
from analysis.core.trends import nearest
from analysis.day.posture import POSTURES
from analysis.pipeline.results import Results
from analysis.simulation.day import SimulatedDay, simulate_day
from tests.real_data import real_data

NEAR_S = 15.0
FIRST_SEED = 100  # not the demo's day, which the limits were set on


def analysed(path: Path, day: DayEdits | None = None) -> Results:
    return pipeline.run(analysis.read(path), {}, Edits(day=day or DayEdits()))


def against_mne(path: Path, factor: float = 6.0) -> dict[str, tuple[float, float]]:
    """The correlation with MNE-Python's conversion, and the scale, for each channel."""
    import mne
    from mne.preprocessing.nirs import beer_lambert_law, optical_density

    with warnings.catch_warnings(action="ignore"), mne.use_log_level("error"):
        theirs = beer_lambert_law(
            optical_density(mne.io.read_raw_snirf(path, preload=True)), factor
        )
    recording, scores = analysis.read(path), {}
    brain = pipeline.run(recording, {}, Edits()).day.brain
    for pair in brain.pairs if brain else ():
        edits = Edits(day=DayEdits(nirs_pair=pair.name, path_length_factor=factor))
        table = pipeline.run(recording, {}, edits).day.tables()["cerebral"]
        for column, kind in (("o2hb_um", "hbo"), ("hhb_um", "hbr")):
            name = f"{pair.name.partition(',')[0].replace('-', '_')} {kind}"
            expected, ours = 1e6 * theirs.get_data(name)[0], table[column].to_numpy()
            scores[name] = np.corrcoef(expected, ours)[0, 1], np.polyfit(expected, ours, 1)[0]
    return scores


def against_truth(made: SimulatedDay, results: Results) -> dict[str, float]:
    day, routine = results.day, made.routine
    assert day.brain and day.posture
    scores = {}
    truth = dict(zip(("o2hb_um", "hhb_um"), made.cerebral_um, strict=True))
    for column, true_um in (truth | {"hbt_um": made.cerebral_um.sum(axis=0)}).items():
        with_scalp, without = (
            np.nanstd(day.brain.trends(each)[column].at(made.grid_s) - true_um)
            for each in (day.brain.cerebral.slow_deep, day.brain.cerebral.slow_brain)
        )
        scores[f"{column} error cut %"] = 100 * (1 - without / with_scalp)
    named = np.array(POSTURES)[day.posture.code]
    scores["posture right %"] = 100 * np.mean(named == routine.at("posture", day.posture.time_s))
    apart_s = np.abs(day.posture.stand_ups_s[:, None] - routine.stand_ups_s)
    scores["stand-ups missed"] = (apart_s.min(axis=0, initial=np.inf) > NEAR_S).sum()
    scores["stand-ups false"] = (apart_s.min(axis=1) > NEAR_S).sum()
    asleep = inside(made.grid_s, day.sleep.spans if day.sleep else ())
    scores["sleep right %"] = 100 * np.mean(asleep == routine.at("asleep", made.grid_s))
    faints = [abs(s.time_s - routine.faint_s) < NEAR_S for s in day.spells if s.near_faint]
    scores["near-faint found"], scores["near-faints false"] = sum(faints), faints.count(False)
    marked = inside(np.mean(made.motion, axis=1), day.brain.motion)
    scores["jolts marked %"] = 100 * marked.mean()
    beat = nearest(made.truth.time_s, results.time_s)
    for column in ("pat_ms", "sbp_mmhg"):
        errors = results.column(column) - getattr(made.truth, column)[beat]
        scores[f"{column} error SD"] = np.nanstd(errors)
    return {name: float(score) for name, score in scores.items()}


def main(hours: float = 24.0, seeds: float = 5) -> None:
    data = real_data()
    regulation = analysed(data / "autoregulation/carnet_sample.csv").day.autoregulation
    for band, found in regulation.transfers["mcav_l"].bands.items() if regulation else ():
        print(f"CARNet {band}: {found.gain:.4f}, {found.phase_deg:.2f}°, {found.coherence:.4f}")
    for path in sorted((data / "ambulatory").glob("*.csv")):
        if report := analysed(path).day.ambulatory:
            print(f"{path.name}: SBP dip {report.sbp_dip_pct:.2f}%")
    r, scale = np.transpose(list(against_mne(data / "formats/snirf/neuro_run01.snirf").values()))
    print(f"MNE-Python: r from {r.min():.5f}, scale {scale.min():.4f} to {scale.max():.4f}")
    for seed in range(FIRST_SEED, FIRST_SEED + int(seeds)):
        made = simulate_day(seed, hours)
        scores = against_truth(made, pipeline.run(made.sensor, {}, Edits()))
        print(f"Simulated day {seed}:", ", ".join(f"{k} {v:.1f}" for k, v in scores.items()))


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
