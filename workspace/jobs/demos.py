"""The simulated cases that a new workspace starts with, and the day that it can ask for."""

from pathlib import Path
from tempfile import TemporaryDirectory

from analysis import readers
from analysis.core.memo import Progress, part_of
from analysis.core.source import SENSOR
from analysis.simulation.day import simulate_day
from analysis.simulation.files import write_session
from analysis.simulation.physiology import Phase
from analysis.simulation.session import Scenario, Session, simulate
from analysis.state.quadrants import BASELINE
from analysis.table.streams import REFERENCE
from workspace.cases.case import Author, Case
from workspace.cases.store import Workspace
from workspace.jobs.board import Job

DEMOS = {
    "Four stimuli, six wavelengths (simulated)": Scenario(seed=1, scg=True, cuff_every_s=105),
    "Hypotension after surgery (simulated)": Scenario(
        phases=(
            Phase(BASELINE, 330),
            Phase("bp_down_svr_up", 300),
            Phase(BASELINE, 180),
            Phase("bp_down_svr_down", 150, "rewarming"),
            Phase(BASELINE, 120),
        ),
        seed=4,
        wavelengths_nm=(515, 900),
        offset_s=48.2,
        drift_ppm=-110,
    ),
}
DAY_NAME = "A day with a near-faint (simulated)"
DAY_JOB = Job("demo-day", f"{__name__}:add_day", ())
SIMULATING_SHARE = 0.45  # of the day's progress bar


def add_simulated_case(workspace: Workspace, name: str, session: Session) -> str:
    draft = workspace.draft()
    clocks: dict[str, str] = {}
    with TemporaryDirectory(dir=workspace.root / "incoming") as folder:
        files = write_session(session, Path(folder))
        for clock, paths in ((SENSOR, files.sensor), (REFERENCE, files.reference)):
            for record in readers.find_records(paths):
                clocks |= dict.fromkeys(draft.copy_in(record), clock)
    return workspace.create_case(Case(name, tags=("demo",)), draft, Author("hemoreview"), clocks)


def add_day(workspace: Workspace, progress: Progress, hours: int = 24) -> str:
    """Simulate a day and analyse it. Returns the case's id."""

    def simulating(share: float) -> None:
        progress(SIMULATING_SHARE * share, "Simulating the day")

    case_id = add_simulated_case(workspace, DAY_NAME, simulate_day(0, hours, simulating))
    workspace.prepare(
        case_id, workspace.history(case_id).get(), part_of(progress, SIMULATING_SHARE, 1)
    )
    return case_id


def add_demos_once(workspace: Workspace) -> list[str]:
    """The ids of the demo cases, if they were added just now."""
    marker = workspace.root / "demos-added"
    if marker.exists():
        return []
    ids = [add_simulated_case(workspace, name, simulate(each)) for name, each in DEMOS.items()]
    marker.touch()
    return ids
