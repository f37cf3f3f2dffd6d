"""Simulated subjects who differ: at rest, in how strongly they respond, and in their recordings."""

import numpy as np

from analysis.simulation.physiology import Phase
from analysis.simulation.session import Scenario
from analysis.state.quadrants import BASELINE, STATES


def cohort_protocols(subjects: int, seed: int = 0, stimulus_s: float = 150.0) -> list[Scenario]:
    """Each rests, then meets the four stimuli in an order of their own, resting after each."""
    rng = np.random.default_rng(seed)
    stimuli = [name for name in STATES if name != BASELINE]
    protocols = []
    for _ in range(subjects):
        phases = [Phase(BASELINE, 2 * stimulus_s)]
        for state in rng.permutation(stimuli):
            lasting_s = round(stimulus_s * rng.uniform(0.7, 1.3))
            phases += [Phase(str(state), lasting_s), Phase(BASELINE, round(0.6 * stimulus_s))]
        protocols.append(
            Scenario(
                tuple(phases),
                seed=int(rng.integers(2**31)),
                noise=float(rng.uniform(0.7, 3.0)),
                motion_bursts_per_hour=float(rng.uniform(5, 30)),
                individuality=1.0,
            )
        )
    return protocols
