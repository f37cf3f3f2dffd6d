"""Runs jobs: `python -m workspace.jobs.worker WORKSPACE`. It answers each line of stdin, a job,
with an empty line when that has ended."""

import gc
import logging
import sys
import threading
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import msgspec

from analysis.core import InputError
from workspace.cases.store import Workspace
from workspace.jobs.board import HEARTBEAT_S, Board, Job, JobState

SLOW_IMPORTS = ("scipy.signal", "sklearn.svm", "sklearn.calibration", "pyarrow.csv", "wfdb")
TASK_MODULES = ("workspace.", "commands.exporting")
log = logging.getLogger(__name__)


def run_job(workspace: Workspace, job: Job) -> None:
    board = Board(workspace.root)

    def progress(share: float, doing: str) -> None:
        if board.cancelled(job.key):
            raise InputError("Cancelled.")
        board.post(job.key, JobState("running", doing, share))

    def keep_beating() -> None:
        while not finished.wait(HEARTBEAT_S):
            board.beat(job.key)

    finished = threading.Event()
    threading.Thread(target=keep_beating, daemon=True).start()
    module, function = job.task.split(":")
    try:
        progress(0.0, "Starting")
        if not module.startswith(TASK_MODULES):
            raise InputError(f"‘{job.task}’ is not one of hemoreview’s jobs.")
        outcome = getattr(import_module(module), function)(workspace, progress, *job.arguments)
        status = JobState("done", outcome or "", 1.0)
    except InputError as error:
        status = JobState("cancelled" if board.cancelled(job.key) else "failed", str(error))
    except MemoryError:
        status = JobState("failed", "The server ran out of memory. Try a shorter recording.")
    except OSError as error:
        status = JobState("failed", f"The workspace could not be written ({error.strerror}).")
    except Exception as error:
        log.exception("The job %s failed.", job.task)
        status = JobState(
            "failed",
            f"hemoreview met a fault of its own ({type(error).__name__}); the server’s log has "
            "the details. The files and edits are safe.",
        )
    finished.set()
    board.abandon(job.key, status)


def import_slow_libraries() -> None:
    for name in SLOW_IMPORTS:
        import_module(name)


def serve(root: Path) -> None:
    """Ends when the server does, since stdin then closes."""
    answers, sys.stdout = sys.stdout, sys.stderr
    import_slow_libraries()
    gc.freeze()
    for order in sys.stdin.buffer:
        workspace = Workspace(root)
        run_job(workspace, msgspec.json.decode(order, type=Job))
        # Nothing of a case stays: it may be erased, and Windows deletes no file that is mapped.
        workspace.forget()
        workspace.cache.close()
        del workspace
        gc.collect()
        gc.freeze()  # whatever the job imported, which each collection would walk again
        print(file=answers, flush=True)


if __name__ == "__main__":
    with suppress(KeyboardInterrupt, BrokenPipeError):
        serve(Path(sys.argv[1]))
