"""`hemoreview --help`, and a first and a later `./run` to its first page, beside a bare Python."""

import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Browser

from benchmarks.timing import spread, until_idle
from tests.browser.driving import HEMOREVIEW, ROOT, Server, Tab, chromium

RUNS = 3


def command_ms(*command: str) -> float:
    started = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return 1000 * (time.perf_counter() - started)


def fresh_run_s(scratch: Path, browser: Browser) -> float:
    """In a new clone, with nothing in any installer's cache."""
    subprocess.run(["git", "clone", "--quiet", ROOT, scratch / "clone"], check=True)
    cold = {"UV_CACHE_DIR": str(scratch / "uv"), "PIP_NO_CACHE_DIR": "1"}
    started, command = time.perf_counter(), [str(scratch / "clone" / "run")]
    with Server(scratch / "first", command, demos=True, env=cold) as server:
        tab = Tab(browser, server)
        tab.page.goto(server.url)
        tab.page.locator(".case-link").first.wait_for()
        return time.perf_counter() - started


def main() -> None:
    print(
        "python -c pass:", spread([command_ms(sys.executable, "-c", "pass") for _ in range(RUNS)])
    )
    print("hemoreview --help:", spread([command_ms(*HEMOREVIEW, "--help") for _ in range(RUNS)]))
    taken = []
    with TemporaryDirectory() as scratch, chromium() as browser:
        print(f"A fresh ./run, to the list of cases: {fresh_run_s(Path(scratch), browser):.0f} s")
        for _ in range(1 + RUNS):
            started = time.perf_counter()
            with Server(Path(scratch) / "workspace", [str(ROOT / "run")], demos=True) as server:
                tab = Tab(browser, server)
                tab.page.goto(server.url)
                tab.page.locator(".case-link").first.wait_for()
                taken.append(1000 * (time.perf_counter() - started))
                tab.context.close()
                until_idle(server)  # the first time, it analyses the demo cases
    print("A later ./run, to the list of cases:", spread(taken[1:]))


if __name__ == "__main__":
    main()
