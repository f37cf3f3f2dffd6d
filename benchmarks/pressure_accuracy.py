"""SBP from five points of an arterial line that is otherwise hidden; and tonometry, simulated."""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import analysis
from analysis import pipeline
from analysis.agreement.comparisons import CARRIED, INTERPOLATED, Comparison
from analysis.core.arrays import Floats
from analysis.core.edits import Edits
from analysis.core.roles import Role
from analysis.core.trends import nearest
from analysis.pipeline.results import Results
from analysis.pressure.from_reference import evenly_spaced, reference_points
from analysis.simulation.physiology import Phase
from analysis.simulation.session import Scenario, simulate

BIDMC_WITH_A_LINE = ("04", "07", "09", "23", "41")
PEOPLE = 12
DRIFTING = Scenario(
    (
        Phase("baseline", 400),
        Phase("bp_down_svr_up", 300),
        Phase("baseline", 300),
        Phase("bp_up_svr_down", 200),
        Phase("baseline", 600),
    ),
    wavelengths_nm=(515,),
    tonometer="drifting",
    cuff_every_s=300,
)
SWEPT = Scenario(
    (Phase("baseline", 200), Phase("bp_up_svr_up", 100)), wavelengths_nm=(515,), tonometer="swept"
)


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
    assert case.pressures.reference is not None
    moments = evenly_spaced(case.time_s, case.pressures.reference, count)
    points = reference_points(case.time_s, case.pressures.reference, moments)
    edits = replace(case.edits, calibration_points=tuple(replace(p, source=source) for p in points))
    sensor = case.sensor.recording
    references = {stream.name: stream.recording for stream in case.references}
    if edits.reference_channels:
        sensor = replace(sensor, signals=sensor.signals + references.popitem()[1].signals)
    results = pipeline.run(sensor, references, edits)
    return results.pressures.calibration.chosen.method.name, results.agreement.comparisons[
        "sbp_mmhg"
    ]


def without_each_cuff_reading(data: Path) -> None:
    folder = data / "theatre"
    sensor = analysis.read(folder / "sensor.hea", folder / "cuff.csv")
    references = {"reference": analysis.read(folder / "reference_abp.csv")}
    points = pipeline.run(sensor, references, Edits()).pressures.calibration.used_points
    print("\nTheatre, with each cuff reading left out in turn:")
    for point in points:
        others = tuple(each for each in points if each != point)
        results = pipeline.run(sensor, references, Edits(calibration_points=others))
        method, found = results.pressures.calibration.chosen.method, results.agreement.comparisons
        print(f"{point.time_s:6.0f} s  {method.name}  {found['sbp_mmhg'].scores.mae:.1f}")


def simulated_errors(protocol: Scenario, method: str) -> Floats:
    """Rows of SBP and DBP errors against the simulator's truth, at the beats that have a value."""
    session = simulate(protocol)
    results = pipeline.run(session.sensor, {}, Edits(bp_method=method))
    beat = nearest(session.truth.time_s, results.time_s)
    errors = np.array(
        [results.column(c) - getattr(session.truth, c)[beat] for c in ("sbp_mmhg", "dbp_mmhg")]
    )
    return errors[:, np.isfinite(errors).all(axis=0)]


def on_simulation() -> None:
    print(f"\nSimulation, {PEOPLE} people:")
    for method in ("tonometry", "fused"):
        each = [
            np.abs(simulated_errors(replace(DRIFTING, seed=s), method)[0]).mean()
            for s in range(PEOPLE)
        ]
        print(
            f"{method}: SBP mean absolute error {np.mean(each):.1f} ({min(each):.1f} to "
            f"{max(each):.1f})"
        )
    errors = np.hstack(
        [simulated_errors(replace(SWEPT, seed=s), "oscillometric") for s in range(PEOPLE)]
    )
    for name, row in zip(("SBP", "DBP"), errors, strict=True):
        print(f"oscillometric: {name} {row.mean():+.1f} ± {row.std():.1f}")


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
    without_each_cuff_reading(data)
    on_simulation()


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "../shared/data"))
