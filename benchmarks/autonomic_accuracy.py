"""HRV and baroreflex against known answers and NeuroKit2, and how often a Valsalva is guessed."""

import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import neurokit2
import numpy as np

import analysis
from analysis import pipeline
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
    valsalva()
