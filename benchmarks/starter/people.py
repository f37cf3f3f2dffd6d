"""The real recordings, as steps of features beside what was measured."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analysis.core.arrays import Floats
from analysis.core.edits import CalibrationPoint, Edits, Span
from analysis.core.memo import Memo, no_memo
from analysis.core.recording import Recording
from analysis.core.roles import Role
from analysis.core.trends import binned_medians, median_between
from analysis.pipeline import run
from analysis.pipeline.results import Results
from analysis.pressure.features import STEP_S, Features
from analysis.pressure.population import fingerprints
from analysis.readers import read
from benchmarks.artefact_accuracy import ONE_CLOCK, operations
from benchmarks.beat_accuracy import DATA
from benchmarks.pressure_accuracy import BIDMC_WITH_A_LINE

BASELINE_STEPS = 30
# In the laboratory, the protocol labels tone. The number only has to lie beyond the dead band.
TONE_OF_PHASE = {"rest": 0.0, "cold pressor": 20.0, "after exercise": -20.0}
PRESSURES = (Role.SBP, Role.DBP, Role.MAP)


@dataclass(frozen=True, eq=False)
class Sitting:
    """One recording. Its arrays have an entry per step."""

    source: str
    name: str
    person: str
    features: Features
    pressures: Floats  # SBP, DBP and MAP
    tone: Floats  # 100 ln SVR by pulse contour, or the protocol's label
    automatic: Span  # the baseline that the app chooses
    fingerprints: tuple[str, ...]
    phases: tuple[tuple[float, float, str], ...] = ()

    @property
    def map_mmhg(self) -> Floats:
        return self.pressures[2]

    def baselines(self, every_s: float = np.inf) -> list[Span]:
        """The first five clean minutes, and more after so long. In the laboratory, the rests."""
        if self.phases:
            rests = [(a, b) for a, b, name in self.phases if name == "rest"]
            return rests if np.isfinite(every_s) else rests[:1]
        clean = np.isfinite(self.map_mmhg + self.features.values[:, -1])
        full = np.convolve(clean, np.ones(BASELINE_STEPS), "valid")
        starts_s = STEP_S * np.flatnonzero(full >= 0.9 * full.max())
        _, firsts = np.unique((starts_s - starts_s[0]) // every_s, return_index=True)
        return [(at_s, at_s + STEP_S * BASELINE_STEPS) for at_s in starts_s[firsts].tolist()]

    @property
    def baseline(self) -> Span:
        """The one that it is scored against: the app's own, or in the laboratory the first rest."""
        return self.baselines()[0] if self.phases else self.automatic

    def change(self, values: Floats, baseline: Span) -> Floats:
        return values - median_between(self.features.time_s, values, *baseline)

    def cuffs(self, every_s: float, first_s: float) -> tuple[CalibrationPoint, ...]:
        """What a perfect cuff would read: the line's median over the 30 s before each stamp."""
        time_s, points = self.features.time_s, []
        for at_s in np.arange(first_s, time_s[-1], every_s).tolist():
            sbp, dbp, mean = (median_between(time_s, v, at_s - 30, at_s) for v in self.pressures)
            if dbp + 5 < sbp and dbp < mean < sbp:
                points.append(CalibrationPoint(at_s, sbp, dbp, mean, "cuff"))
        return tuple(points)


def in_steps(results: Results, values: Floats) -> Floats:
    return binned_medians(results.time_s, values, STEP_S, len(results.pressures.features.values))


def sitting_of(source: str, name: str, results: Results) -> Sitting:
    known = results.pressures.known
    assert known is not None
    pressures = [in_steps(results, v) for v in (known.sbp_mmhg, known.dbp_mmhg, known.map_mmhg)]
    tone = 100 * np.log(in_steps(results, results.column("svr_dyn_s_cm5")))
    found = results.pressures.features, np.array(pressures), tone, results.baseline
    return Sitting(
        source, name, f"{source} {name}", *found, tuple(fingerprints(results.sensor.recording))
    )


def pleth_and_line(number: str) -> tuple[Recording, Recording]:
    pleth, line = (read(DATA / "surgery" / f"{kind}_{number}.hea") for kind in ("pleth", "art"))
    return pleth, line


def without_pressure(table: Recording) -> Recording:
    return replace(table, series=tuple(s for s in table.series if s.role not in PRESSURES))


def sittings(memo: Memo = no_memo) -> Iterator[Sitting]:
    for number in operations():
        pleth, line = pleth_and_line(number)
        yield sitting_of("surgery", number, run(pleth, {"reference": line}, ONE_CLOCK, memo))
    sensor, line = (read(DATA / "theatre" / name) for name in ("sensor.hea", "reference_abp.csv"))
    yield sitting_of("theatre", "theatre", run(sensor, {"reference": line}, Edits(), memo))
    for number in BIDMC_WITH_A_LINE:
        record = read(DATA / "bidmc" / f"bidmc_{number}_Signals.csv")
        yield sitting_of("bidmc", number, run(record, {}, Edits(), memo))
    yield from laboratory(sorted(path.stem[-3:] for path in DATA.glob("stress/beats_*.csv")))


def laboratory(names: Sequence[str]) -> Iterator[Sitting]:
    for name in names:
        path = DATA / "stress" / f"beats_{name}.csv"
        found = sitting_of("stress", name, run(read(path), {}, Edits()))
        phases = tuple(pd.read_csv(path.with_stem(f"phases_{name}")).itertuples(False, None))
        tone = np.full(len(found.tone), np.nan)
        for start_s, end_s, phase in phases:
            tone[found.features.during((start_s, end_s))] = TONE_OF_PHASE.get(phase, np.nan)
        person = "stress 008" if name == "801" else found.person
        yield replace(found, person=person, tone=tone, phases=phases)
