"""A 1 GB file through a real browser: the server's memory meanwhile, beside it at rest."""

import hashlib
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.timing import peak_memory, until_idle
from tests.browser.driving import Server, Tab, chromium

MEGABYTES = 1024


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def main() -> None:
    with TemporaryDirectory() as scratch, Server(Path(scratch) / "workspace") as server:
        path, rng = Path(scratch) / "large.dat", np.random.default_rng(0)
        with path.open("wb") as file:
            for _ in range(MEGABYTES):
                file.write(rng.bytes(2**20))
        with chromium() as browser:
            tab = Tab(browser, server)
            tab.open("/")
            until_idle(server)
            with peak_memory(server.process.pid) as at_rest:
                time.sleep(0.5)
            started = time.perf_counter()
            with peak_memory(server.process.pid) as during:
                tab.upload([path])
            taken_s = time.perf_counter() - started
        whole = sha256(next(server.workspace.rglob(path.name))) == sha256(path)
        print(f"{MEGABYTES} MB in {taken_s:.0f} s; arrived {'whole' if whole else 'DAMAGED'}")
        print(
            f"Server memory: {at_rest.one:.0f} MiB at rest, at most {during.one:.0f} MiB during it"
        )


if __name__ == "__main__":
    main()
