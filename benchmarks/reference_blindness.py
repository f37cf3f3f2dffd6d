"""What a reference must not change, in every operation: python -m benchmarks.reference_blindness"""

import re

import numpy as np

import analysis
from analysis.core.edits import CalibrationPoint, Edits
from analysis.core.recording import Recording
from analysis.pipeline import run
from analysis.pipeline.results import Results
from analysis.series.pressure import PRESSURES
from benchmarks.artefact_accuracy import ONE_CLOCK, operations
from benchmarks.beat_accuracy import DATA

SENSORS_OWN = (
    "hr_bpm", "sbp_mmhg", "dbp_mmhg", "map_mmhg", "sbp_low_mmhg", "ppg_amplitude_pct",
    "p_pressure_up", "p_pressure_down", "state", "pressure_trend", "tone_trend",
)  # fmt: skip
POINTS = tuple(CalibrationPoint(at_s, 110 + at_s / 200, 60) for at_s in (600.0, 1500.0, 2400.0))


def changed_by_the_reference(pleth: Recording, line: Recording, points: tuple = ()) -> list[str]:
    """The sensor's columns that differ on any of its good beats, with an automatic baseline."""
    alone = run(pleth, {}, Edits(calibration_points=points))
    edits = Edits(calibration_points=points, alignments=ONE_CLOCK.alignments)
    beside = run(pleth, {"reference": line}, edits)

    def same(column: str) -> bool:
        one, other = (each.column(column)[each.usable] for each in (alone, beside))
        if one.dtype == object or one.shape != other.shape:
            return np.array_equal(one, other)
        return np.allclose(one, other, rtol=1e-9, equal_nan=True)

    return ["baseline"] * (alone.baseline != beside.baseline) + [
        column for column in SENSORS_OWN if not same(column)
    ]


def of_pressure(results: Results) -> list[tuple]:
    """Each finding's span and figures, up to where it turns to a cause."""
    return [
        (f.topic, f.start_s, f.end_s, re.split(r", at [\d:]+", f.text)[0])
        for f in results.findings
        if f.topic.partition("-")[0] in PRESSURES or f.kind == "collapse"
    ]


if __name__ == "__main__":
    for number in operations():
        paths = [DATA / "surgery" / f"{kind}_{number}.hea" for kind in ("pleth", "art")]
        pleth, line = map(analysis.read, paths)
        changed = changed_by_the_reference(pleth, line) + changed_by_the_reference(
            pleth, line, POINTS
        )
        both = run(analysis.read(*paths), {}, Edits()), run(pleth, {"reference": line}, ONE_CLOCK)
        alike = of_pressure(both[0]) == of_pressure(both[1])
        print(
            f"{number}: changed by the reference: {changed or 'nothing'}; findings alike: {alike}"
        )
