"""`hemoreview simulate`: write a recording with known truth."""

from pathlib import Path

from analysis.errors import InputError
from analysis.simulation.files import write_session
from analysis.simulation.physiology import Phase
from analysis.simulation.session import FOUR_STIMULI, Protocol, simulate

MINUTES = (1, 1440)


def simulate_files(out: Path, seed: int, minutes: float) -> None:
    if not MINUTES[0] <= minutes <= MINUTES[1]:
        raise InputError(f"--minutes must be from {MINUTES[0]} to {MINUTES[1]}.")
    stretch = 60 * minutes / Protocol().duration_s
    phases = tuple(Phase(phase.state, phase.duration_s * stretch) for phase in FOUR_STIMULI)
    files = write_session(simulate(Protocol(phases, seed)), out)
    print(f"Wrote simulated recordings to {out}.")
    for label, paths in (("Sensor", files.sensor), ("Reference", files.reference)):
        print(f"{label}: {', '.join(path.name for path in paths)}")
    print(f"Truth: {files.truth.name}")
