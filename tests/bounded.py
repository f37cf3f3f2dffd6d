"""Trying damaged input in a child process, under a cap on memory and time."""

import faulthandler
import json
import subprocess
import sys
from collections import Counter, defaultdict
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from analysis.errors import InputError

MEMORY_BYTES, SECONDS_EACH = 3 * 1024**3, 30


def outcomes_within_bounds(module, *arguments):
    """Runs each call that the module's `attempts(*arguments)` yields with the name of its kind.

    By kind, how many "opened", were "refused" with an InputError, or raised anything else.
    """
    command = [sys.executable, "-m", "tests.bounded", module, *arguments]
    done = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[1])
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def _try_all(module, *arguments):
    with suppress(ImportError, ValueError):  # only Linux can cap memory
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
    outcomes = defaultdict(Counter)
    for kind, attempt in import_module(module).attempts(*arguments):
        faulthandler.dump_traceback_later(SECONDS_EACH, exit=True)
        try:
            attempt()
            outcome = "opened"
        except InputError as error:
            # A reader words its running out of memory as a refusal, which would hide the cap.
            outcome = "out of memory" if "more memory than" in str(error) else "refused"
        except Exception as error:
            outcome = f"try {outcomes[kind].total()}: {error!r}"
        outcomes[kind][outcome] += 1
    print(json.dumps(outcomes))


if __name__ == "__main__":
    _try_all(*sys.argv[1:])
