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
from benchmarks.timing import move_point_ms, peak_memory, redraw_ms, spread, until_idle
from tests.browser.driving import Server, Tab, chromium
from tests.serving.client import Client, said

DAY_S = 86_400
ZOOMS = 12  # each followed by a pan
SPIKE_AT, SPIKE_MV = 12_345_677, 5.0
PEOPLE = 10
PAUSE_S = 1.0  # between one person's zooms, on average
RAW_LANES = "?lanes=bp,hr_bpm,raw_ecg,raw_ppg,raw_pressure"
_DRAWN = """() => ["overview", "lanes", "strip"].every(
    (id) => document.querySelector(`#${id} .timeline .trace`)
) && performance.now()"""
_ANSWERS = """() => performance.getEntriesByType("resource")
    .filter((entry) => entry.name.includes("_dash-update"))
    .map((entry) => [entry.duration, entry.transferSize])"""
_TALLEST = """(plot) => {
    const lane = plot.layout.meta.timeline.lanes.findIndex((each) => each.title === "ECG");
    const axis = `y${lane + 2}`;
    const lines = plot._fullData.filter((trace) => trace.yaxis === axis && trace.mode === "lines");
    return Math.max(...lines.flatMap((trace) => [...trace.y].filter(Number.isFinite)));
}"""

Files = tuple[Path, ...]


def random_span(chance: random.Random, duration_s: float = DAY_S) -> list[float]:
    """Any scale from ten seconds to the whole case is as likely."""
    width_s = 10 * (0.95 * duration_s / 10) ** chance.random()
    start_s = chance.uniform(0, duration_s - width_s)
    return [round(start_s, 2), round(start_s + width_s, 2)]


def write_days(folder: Path) -> tuple[Files, Files, Files]:
    """A tenth of a day, a day with a spike in its ECG, and a day with no sample in common."""
    tenth = write_session(simulate_day(0, 2.4), folder / "tenth").sensor
    made = simulate_day(1)
    made.sensor.signal("ECG").samples[SPIKE_AT] = SPIKE_MV
    day = write_session(made, folder / "day").sensor
    for signal in made.sensor.signals:
        signal.samples[:] *= 1.01
    return tenth, day, write_session(made, folder / "other").sensor


def analyse(tab: Tab, files: Files) -> None:
    tab.upload(files)
    tab.page.click("#create")
    tab.page.wait_for_function(_DRAWN, polling=100, timeout=600_000)


def upload_to_review(tab: Tab, files: Files) -> float:
    tab.open("/")
    until_idle(tab.server)
    with peak_memory(tab.server.process.pid) as peak:
        started = time.perf_counter()
        analyse(tab, files)
        taken_s = time.perf_counter() - started
    print(f"  From the files to the review page: {taken_s:.1f} s")
    print(f"  Memory of the server and its workers together: {peak.all:.0f} MiB")
    tab.settle()
    until_idle(tab.server)
    return taken_s


def reopening(tab: Tab, path: str) -> None:
    def opened_ms() -> float:
        tab.page.goto("about:blank")
        tab.page.goto(tab.server.url + path, wait_until="commit")
        drawn_ms = tab.page.wait_for_function(_DRAWN).json_value()
        tab.settle()
        return drawn_ms

    print("  Reopening:", spread([opened_ms() for _ in range(7)]))
    tab.page.goto("about:blank")
    tab.server.restart()
    until_idle(tab.server)
    print(f"  Reopening after a restart of the server: {opened_ms():.0f} ms")


def zooming(tab: Tab, name: str, duration_s: float) -> None:
    """Widths step evenly, by ratio, from ten seconds to nearly the whole case."""
    chance, taken = random.Random(0), []
    tab.page.evaluate("performance.clearResourceTimings()")
    for width_s in np.geomspace(10, 0.95 * duration_s, ZOOMS).tolist():
        for start_s in (chance.uniform(0, duration_s - width_s) for _ in range(2)):
            taken.append(redraw_ms(tab, "lanes", f"hemo.view.show({start_s}, {start_s + width_s})"))
    waits_ms, sizes = np.transpose(tab.page.evaluate(_ANSWERS))
    print(
        f"  Zoom or pan, {name}: {spread(taken)}; the server's part {np.median(waits_ms):.0f} ms; "
        f"at most {sizes.max() / 1000:.0f} kB"
    )


def crowd(tab: Tab, path: str, files: Files) -> None:
    """Ten clients ask for what a zoom asks for, while another day is uploaded and analysed."""
    done = threading.Event()

    def browse(seed: int) -> list[float]:
        client, chance, taken = Client(tab.server), random.Random(seed), []
        client.open(path)
        while not done.wait(chance.uniform(0, 2 * PAUSE_S)):
            started = time.perf_counter()
            answers = client.set("span", "data", random_span(chance))
            fine = {answer.status_code for answer in answers} == {200} and not said(answers)
            taken.append(1000 * (time.perf_counter() - started) if fine else np.nan)
        return taken

    tab.open("/")
    with ThreadPoolExecutor(PEOPLE) as pool:
        people = pool.map(browse, range(PEOPLE))
        try:
            analyse(tab, files)
        finally:
            done.set()
        taken = np.concatenate(list(people))
    print(
        f"  {PEOPLE} people during an analysis: {np.isnan(taken).sum()} errors in {len(taken)} "
        f"zooms, 95% answered within {np.nanpercentile(taken, 95):.0f} ms"
    )


def main() -> None:
    with TemporaryDirectory() as scratch, chromium() as browser:
        tenth, day, other = write_days(Path(scratch))
        print("2.4 h")
        with Server(Path(scratch) / "short") as server:
            tab = Tab(browser, server)
            tenth_s = upload_to_review(tab, tenth)
            zooming(tab, "usual lanes", DAY_S / 10)
            tab.context.close()
        print("24 h")
        with Server(Path(scratch) / "long") as server:
            tab = Tab(browser, server)
            print(f"  That took {upload_to_review(tab, day) / tenth_s:.1f} times as long as 2.4 h")
            path = tab.page.url.partition("?")[0].removeprefix(server.url)
            reopening(tab, path)
            moves_ms = move_point_ms(tab, "lanes", "review-gesture")
            print("  Moving a calibration point:", spread(moves_ms))
            zooming(tab, "usual lanes", DAY_S)
            tab.open(path + RAW_LANES, "#lanes .timeline")
            tallest_mv = tab.plot("lanes", _TALLEST)
            print(f"  A one-sample spike of {SPIKE_MV:g} mV is drawn at {tallest_mv:.1f} mV")
            zooming(tab, "raw lanes", DAY_S)
            crowd(tab, path, other)


if __name__ == "__main__":
    main()
