"""SBP from five evenly spaced points of an arterial line that is otherwise hidden from the fit."""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import analysis
from analysis import pipeline
from analysis.agreement.comparisons import CARRIED, INTERPOLATED, Comparison, comparisons
from analysis.edits import Edits
from analysis.pressure.from_reference import evenly_spaced, reference_points
from analysis.results import Results
from analysis.roles import Role

BIDMC_WITH_A_LINE = ("04", "07", "09", "23", "41")


def hidden_line_case(data: Path, name: str) -> Results:
    """A recording whose arterial line is only its reference."""
    if name == "theatre":
        sensor = analysis.read(data / "theatre" / "sensor.hea")
        reference = analysis.read(data / "theatre" / "reference_abp.csv")
        return pipeline.run(sensor, {"reference": reference}, Edits())
    sensor = analysis.read(data / "bidmc" / f"bidmc_{name}_Signals.csv")
    lines = tuple(signal.name for signal in sensor.signals_of(Role.ABP))
    return pipeline.run(sensor, {}, Edits(reference_channels=lines))


def five_point_comparison(
    case: Results, source: str = "reference", count: int = 5
) -> tuple[str, Comparison]:
    assert case.reference_pressure is not None
    moments = evenly_spaced(case.time_s, case.reference_pressure, count)
    points = reference_points(case.time_s, case.reference_pressure, moments)
    edits = replace(case.edits, calibration_points=tuple(replace(p, source=source) for p in points))
    sensor = case.sensor.recording
    references = {stream.name: stream.recording for stream in case.references}
    if edits.reference_channels:
        sensor = replace(sensor, signals=sensor.signals + references.popitem()[1].signals)
    results = pipeline.run(sensor, references, edits)
    return results.calibration.chosen.method.name, comparisons(results)["sbp_mmhg"]


def main(data: Path) -> None:
    cases = {name: hidden_line_case(data, name) for name in ("theatre", *BIDMC_WITH_A_LINE)}
    for source in ("reference", "cuff"):
        print(f"\nPoints entered as {source} points. SBP mean absolute error, mmHg:")
        print("recording  method  ours  interpolated  carried  in band")
        inside, pairs = [], []
        for name, case in cases.items():
            method, found = five_point_comparison(case, source)
            baselines = found.baseline_scores
            print(
                f"{name:9}  {method:6}  {found.scores.mae:4.1f}  "
                f"{baselines[INTERPOLATED].mae:12.1f}  "
                f"{baselines[CARRIED].mae:7.1f}  {found.inside_band_pct:6.1f}%"
            )
            inside.append(found.inside_band_pct)
            pairs.append(found.scores.pairs)
        print(f"All beats inside the 95% band: {np.average(inside, weights=pairs):.1f}%")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "../shared/data"))
