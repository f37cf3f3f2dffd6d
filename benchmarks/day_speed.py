"""A simulated day of eight channels at 250 Hz, in the browser, beside a tenth of one."""

import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from analysis.simulation.day import simulate_day
from analysis.simulation.files import write_session
from benchmarks.timing import move_point_ms, peak_memory, redraw_ms, spread
from tests.browser.driving import Server, Tab, chromium
from tests.serving.client import Client, said

DAY_S = 86_400
PEOPLE = 10
PAUSE_S = 1.0  # between one person's zooms, on average
_DRAWN = """() => ["overview", "lanes", "strip"].every((id) => document.querySelector(`#${id} .timeline .trace`))
    && performance.now()"""


def random_span(chance: random.Random) -> list[float]:
    """Any scale from ten seconds to the whole day is as likely."""
    width_s = 10 * (0.95 * DAY_S / 10) ** chance.random()
    start_s = chance.uniform(0, DAY_S - width_s)
    return [round(start_s, 2), round(start_s + width_s, 2)]


def upload_to_review(tab: Tab, files: tuple[Path, ...]) -> float:
    tab.open("/")
    time.sleep(8)  # until the server has warmed up
    with peak_memory(tab.server.process.pid) as peak:
        started = time.perf_counter()
        tab.upload(files)
        tab.page.click("#create")
        tab.page.wait_for_function(_DRAWN, timeout=600_000)
        taken_s = time.perf_counter() - started
    print(f"  from the files to the review page: {taken_s:.1f} s")
    print(f"  memory: {peak.one:.0f} MiB in the largest process, {peak.all:.0f} MiB in all")
    return taken_s


def reopening(tab: Tab, url: str) -> None:
    def opened_ms() -> float:
        tab.page.goto(url)
        drawn_ms = tab.page.wait_for_function(_DRAWN).json_value()
        tab.settle()
        return drawn_ms

    print("  reopening:", spread([opened_ms() for _ in range(5)]))
    tab.page.goto("about:blank")
    tab.server.restart()
    time.sleep(8)
    print(f"  reopening after a restart: {opened_ms():.0f} ms")


def zooming(tab: Tab, url: str) -> None:
    sizes = []
    tab.page.on(
        "response",
        lambda r: "_dash-update" in r.url and sizes.append(int(r.headers.get("content-length", 0))),
    )
    for name, query in (
        ("usual lanes", ""),
        ("with the raw ECG", "?lanes=bp,hr_bpm,pat_ms,raw_ecg"),
    ):
        tab.open(url.removeprefix(tab.server.url) + query, "#lanes .timeline")
        sizes.clear()
        chance = random.Random(0)
        taken = [
            redraw_ms(tab, "lanes", f"hemo.view.show(...{random_span(chance)})") for _ in range(30)
        ]
        print(f"  zoom, {name}: {spread(taken)}; at most {max(sizes) / 1000:.0f} kB")


def crowd(tab: Tab, url: str, files: tuple[Path, ...]) -> None:
    """Ten clients ask for what a zoom asks for, while another day is uploaded and analysed."""
    done = threading.Event()

    def browse(seed: int) -> list[float]:
        client, chance, taken = Client(tab.server), random.Random(seed), []
        client.open(url.removeprefix(tab.server.url))
        while not done.wait(chance.uniform(0, 2 * PAUSE_S)):
            started = time.perf_counter()
            answers = client.set("span", "data", random_span(chance))
            fine = (
                answers
                and all(answer.status_code == 200 for answer in answers)
                and not said(answers)
            )
            taken.append(1000 * (time.perf_counter() - started) if fine else np.nan)
        return taken

    tab.open("/")
    with ThreadPoolExecutor(PEOPLE) as pool:
        people = pool.map(browse, range(PEOPLE))
        try:
            tab.upload(files)
            tab.page.click("#create")
            tab.page.wait_for_function(_DRAWN, timeout=600_000)
        finally:
            done.set()
        taken = np.concatenate(list(people))
    print(
        f"  {PEOPLE} people during an analysis: {len(taken)} zooms, {np.isnan(taken).sum()} "
        "errors, "
        f"95% answered within {np.nanpercentile(taken, 95):.0f} ms"
    )


def main() -> None:
    with TemporaryDirectory() as scratch, chromium() as browser:
        tenth, day, other = (
            write_session(simulate_day(seed, hours), Path(scratch) / f"files{seed}").sensor
            for seed, hours in enumerate((2.4, 24, 24))
        )
        print("2.4 h")
        with Server(Path(scratch) / "short") as server:
            tenth_s = upload_to_review(Tab(browser, server), tenth)
        print("24 h")
        with Server(Path(scratch) / "long") as server:
            tab = Tab(browser, server)
            print(f"  {upload_to_review(tab, day) / tenth_s:.1f} times as long as 2.4 h")
            url = tab.page.url.partition("?")[0]
            reopening(tab, url)
            print(
                "  moving a calibration point:",
                spread(move_point_ms(tab, "lanes", "review-gesture")),
            )
            zooming(tab, url)
            crowd(tab, url, other)


if __name__ == "__main__":
    main()
