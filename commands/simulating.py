"""`hemoreview simulate`: write a recording with known truth."""

from pathlib import Path

from analysis.core import InputError
from analysis.simulation.day import simulate_day
from analysis.simulation.files import write_session
from analysis.simulation.physiology import Phase
from analysis.simulation.session import FOUR_STIMULI, Scenario, Session, simulate

MINUTES = (1, 1440)


def simulate_files(out: Path, seed: int, minutes: float | None = None, day: bool = False) -> None:
    """The four stimuli, or else a day. With no `minutes`, each has its usual length."""
    hours = 24 if minutes is None else minutes / 60
    files = write_session(simulate_day(seed, hours) if day else _stimuli(seed, minutes), out)
    print(f"Wrote simulated recordings to {out}.")
    for label, paths in (("Sensor", files.sensor), ("Reference", files.reference)):
        if paths:
            print(f"{label}: {', '.join(path.name for path in paths)}")
    print(f"Truth: {files.truth.name}")


def _stimuli(seed: int, minutes: float | None) -> Session:
    if minutes is not None and not MINUTES[0] <= minutes <= MINUTES[1]:
        raise InputError(f"--minutes must be from {MINUTES[0]} to {MINUTES[1]}.")
    stretch = 1 if minutes is None else 60 * minutes / Scenario().duration_s
    phases = tuple(Phase(phase.state, phase.duration_s * stretch) for phase in FOUR_STIMULI)
    return simulate(Scenario(phases, seed))
