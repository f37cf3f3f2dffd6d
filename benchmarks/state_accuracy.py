"""MW delay and the classifier on simulation.

python -m benchmarks.state_accuracy
"""

from dataclasses import replace

import numpy as np

import analysis
from analysis import pipeline
from analysis.core.edits import Edits
from analysis.core.trends import median, nearest
from analysis.simulation import physiology, session
from analysis.simulation.session import Scenario, simulate
from analysis.state.quadrants import BASELINE, FEATURES, STATES
from analysis.training.state import LabelledCase, train
from tests.real_data import real_data
from tests.simulated_cohort import cohort_protocols

SUBJECTS = 20
WAVELENGTH_SETS = (
    (480, 515, 555, 590, 680, 900),
    (480, 515, 680, 900),
    (515, 590, 680, 900),
    (480, 555, 680),
    (515, 900),
    (515, 680),
)


def delay_sweep(wavelengths_nm: tuple[int, ...], duration_s: float = 600) -> np.ndarray:
    """True and measured MW delay of each beat, as it rises from 5 to 80 ms in noise and motion."""
    rng = np.random.default_rng(0)
    protocol = Scenario((physiology.Phase(BASELINE, duration_s),), 0, wavelengths_nm, noise=3)
    truth = physiology.circulation(physiology.draw_person(rng), protocol.phases, rng)
    truth = replace(truth, mw_delay_ms=5 + 75 * truth.time_s / duration_s)
    motion = tuple((at_s, at_s + 6) for at_s in np.arange(30, duration_s - 10, 60))
    signals = tuple(session.ppg_signals(truth, protocol, motion, rng))
    results = pipeline.run(analysis.Recording("sweep", signals), {}, Edits())
    true_ms = np.interp(results.time_s, truth.time_s, truth.mw_delay_ms)
    return np.array([true_ms, results.column("mw_delay_ms")])


def line_through(pairs: np.ndarray) -> tuple[float, float, float]:
    """The correlation, the slope and the share of beats that have a value."""
    known = np.isfinite(pairs[1])
    return np.corrcoef(pairs[:, known])[0, 1], np.polyfit(*pairs[:, known], 1)[0], known.mean()


def labelled_subject(protocol: Scenario) -> LabelledCase:
    """From waveforms to features, labelled by the protocol's clock, transitions and all."""
    made = simulate(protocol)
    results = pipeline.run(made.sensor, {}, Edits())
    names = made.truth.state[nearest(made.truth.time_s, results.time_s)][results.usable]
    changes = {name: results.states.changes[name][results.usable] for name in FEATURES}
    states = np.array([list(STATES).index(name) for name in names])
    return LabelledCase(str(protocol.seed), str(protocol.seed), True, changes, states)


def shuffled(cases: list[LabelledCase]) -> list[LabelledCase]:
    rng = np.random.default_rng(0)
    return [replace(case, states=rng.permutation(case.states)) for case in cases]


def main() -> None:
    print("MW delay on simulated mixtures, 5–80 ms")
    for wavelengths in WAVELENGTH_SETS:
        r, slope, share = line_through(delay_sweep(wavelengths))
        print(f"  {wavelengths}: r {r:.3f}, slope {slope:.2f}, on {share:.0%} of beats")

    print("MW delay on phone cameras")
    for folder in sorted((real_data() / "phone-rgb").iterdir()):
        results = pipeline.run(analysis.read(folder / "PPG.csv"), {}, Edits())
        delay_ms = results.column("mw_delay_ms")
        found = results.unavailable.get("mw_delay_ms") or (
            f"median {median(delay_ms):.0f} ms on {np.isfinite(delay_ms).mean():.0%} of beats"
        )
        print(f"  {folder.name}: {found}")

    cases = [labelled_subject(protocol) for protocol in cohort_protocols(SUBJECTS)]
    for title, each in (("Simulated cohort", cases), ("Labels shuffled", shuffled(cases))):
        card = train(title, each).card
        print(f"{title}: {card.data}")
        rows = [(e.name, e.scores) for e in card.evaluations]
        rows += [(", ".join(a.features), a.scores) for a in card.ablations if each is cases]
        for name, scores in rows:
            print(f"  {name}:", ", ".join(f"{key} {value:.3f}" for key, value in scores.items()))


if __name__ == "__main__":
    main()
