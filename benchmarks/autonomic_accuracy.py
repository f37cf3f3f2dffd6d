"""HRV and baroreflex against known answers and NeuroKit2, and how often a Valsalva is guessed."""

import warnings
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import neurokit2
import numpy as np
import pandas as pd

import analysis
from analysis import pipeline
from analysis.autonomic import baroreflex
from analysis.autonomic.normal import Intervals
from analysis.autonomic.spans import SpanFigures
from analysis.core.arrays import Floats
from analysis.core.derived import Unavailable
from analysis.core.edits import Edits
from analysis.core.recording import Event
from analysis.protocol.standard_tests import LONGEST_SEARCHED_S, strain_in
from tests.made_beats import REFLEXES, analysed, known_answers, normal_runs, reflex
from tests.real_data import DATA


def made(folder: Path) -> None:
    errors: dict[str, list[float]] = {}
    for gain, frequency_hz, noise, seconds in REFLEXES:
        table = reflex(gain, frequency_hz, noise, seconds)
        row = analysed(folder, table, Event(0, "rest", seconds)).phases.table().iloc[0]
        for column, known in known_answers(gain, frequency_hz).items():
            errors.setdefault(column, []).append(abs(row[column] / known - 1))
    print("Made tables, worst:", ", ".join(f"{c} {max(e):.1%}" for c, e in errors.items()))


def against_neurokit(folder: Path) -> None:
    sessions = (
        pipeline.run(analysis.read(path, str(path).replace("beats_", "phases_")), {}, Edits())
        for path in sorted((DATA / "stress").glob("beats_*.csv"))
    )
    runs = (analysed(folder, table).autonomic for table in normal_runs(DATA / "mitdb"))
    for name, spans in (
        ("stress", [each.autonomic.of(*span) for each in sessions for span in each.phases.spans]),
        ("mitdb", [each.of(*each.table.time_s[[0, -1]]) for each in runs]),
    ):
        errors = []
        for span in spans:
            ours, blank = span.figures(("sdnn_ms", "rmssd_ms"))
            if not blank:
                theirs = neurokit2.hrv_time(
                    {"RRI": span.intervals.ms, "RRI_Time": span.intervals.end_s}
                )
                errors.append(np.abs(list(ours.values()) / theirs[["HRV_SDNN", "HRV_RMSSD"]] - 1))
        print(f"{name}: {len(errors)} of {len(spans)} spans agree within {np.max(errors):.3%}")


def real_spans(folder: str, length_s: float | None) -> list[list[SpanFigures]]:
    """Each person's phases, or else spans of this length, that have normal intervals."""
    people: dict[str, list[SpanFigures]] = {}
    for path in sorted([*DATA.glob(f"{folder}/beats_*.csv"), *DATA.glob(f"{folder}/*.hea")]):
        phases = [] if length_s else [str(path).replace("beats_", "phases_")]
        results = pipeline.run(analysis.read(path, *phases), {}, Edits())
        edges_s = np.arange(0, results.duration_s, length_s or np.inf)
        spans = (results.autonomic.of(*s) for s in results.phases.spans or pairwise(edges_s))
        own = people.setdefault(path.stem.replace("801", "008"), [])
        own += [span for span in spans if not span.figures(["rmssd_ms"])[1]]
    return list(people.values())


def given(intervals: Intervals, length_s: float) -> list[float]:
    """Whether there is a BRS by runs, and one in LF. NaN where there can be no spectrum."""
    found = []
    for method in (baroreflex.find_runs, lambda each: baroreflex.transfer(each, length_s)):
        outcome = np.nan
        with suppress(Unavailable):
            worked, outcome = method(intervals), 0.0
            outcome = float(np.isfinite(worked.sensitivity))
        found.append(outcome)
    return found


def beyond_chance(folder: str, length_s: float | None = None) -> tuple[Floats, Floats]:
    """What is `given` for each span with its own pressures, and with five other people's."""
    people, rng = real_spans(folder, length_s), np.random.default_rng(0)
    own, swapped = [], []
    for number, spans in enumerate(people):
        others = [each for theirs in people[:number] + people[number + 1 :] for each in theirs]
        for span in spans:
            own.append(given(span.intervals, span.length_s))
            for other in rng.choice(len(others), 5):
                theirs = others[other].intervals.sbp_mmhg
                theirs = np.resize(theirs[np.isfinite(theirs)], len(span.intervals))
                swapped.append(given(replace(span.intervals, sbp_mmhg=theirs), span.length_s))
    return np.array(own), np.array(swapped)


def miscounted(folder: Path) -> None:
    """One beat in 50 is dropped from, or added to, the cardiologists' normal runs."""
    rng, errors = np.random.default_rng(0), []
    for table in normal_runs(DATA / "mitdb"):
        time_s = table["Time (s)"].to_numpy()
        at = np.arange(10, len(time_s) - 10, 50)
        false_s = (
            time_s[at[1::2]] + rng.uniform(0.3, 0.7, len(at[1::2])) * np.diff(time_s)[at[1::2]]
        )
        spoilt_s = np.union1d(np.delete(time_s, at[::2]), false_s)
        spoilt = pd.DataFrame({"Time (s)": spoilt_s[1:], "RR (ms)": 1000 * np.diff(spoilt_s)})
        cases = [analysed(folder, each) for each in (table, spoilt)]
        rmssd = [each.autonomic.of(*time_s[[0, -1]]).figures()[0]["rmssd_ms"] for each in cases]
        counts = [each.sensor.beats.miscounted for each in cases]
        errors.append([len(time_s), len(at), *counts, abs(rmssd[1] / rmssd[0] - 1)])
    beats, made, false, found = np.sum(errors, axis=0)[:4]
    print(f"{found - false:.0f} of {made:.0f} found; {false:.0f} in {beats:.0f} untouched beats;")
    print("RMSSD's error, median and worst:", np.nanquantile(np.array(errors)[:, 4], [0.5, 1]))


def valsalva() -> None:
    for path in sorted((DATA / "valsalva").glob("*.mat")):
        (test,) = pipeline.run(analysis.read(path), {}, Edits()).tests
        print(path.stem, ", ".join(f"{each.label} {each.value:.3g}" for each in test.results))
    found = []
    for path in (*sorted(DATA.glob("surgery/art_*.hea")), *sorted(DATA.glob("alarms/*.hea"))):
        results = pipeline.run(analysis.read(path), {}, Edits())
        for at_s in np.arange(0, results.duration_s, LONGEST_SEARCHED_S):
            found.append(
                strain_in(results.day, results.autonomic, (at_s, at_s + LONGEST_SEARCHED_S))
            )
    print(f"A strain is guessed in {sum(map(bool, found))} of {len(found)} stretches of patients")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with TemporaryDirectory() as scratch:
        made(Path(scratch))
        against_neurokit(Path(scratch))
        miscounted(Path(scratch))
    for case in (("stress", None), ("tilt", 120), ("tilt", 300)):
        for whose, found in zip(("own", "others'"), beyond_chance(*case), strict=True):
            shares, counts = np.nanmean(found, axis=0).round(3), np.isfinite(found).sum(axis=0)
            print(*case, f"with {whose} pressures: BRS by runs and in LF in {shares} of {counts}")
    valsalva()
