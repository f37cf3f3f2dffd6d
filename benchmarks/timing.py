"""Time what a user waits for, in the browser, and watch a server's memory."""

import statistics
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import psutil

from tests.browser.driving import Server, Tab

# From the action until the plot holds the server's new figure and a frame has been painted.
_UNTIL_REDRAWN = """async (plot, action) => {
    const before = plot.data;
    const started = performance.now();
    const drawn = new Promise((done) => {
        const check = () => {
            if (plot.data === before) return;
            plot.removeListener("plotly_afterplot", check);
            done();
        };
        plot.on("plotly_afterplot", check);
    });
    new Function(action)();
    await drawn;
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    return performance.now() - started;
}"""


def redraw_ms(tab: Tab, graph: str, action: str) -> float:
    """`action` is the JavaScript that a gesture ends in."""
    taken = tab.plot(graph, _UNTIL_REDRAWN, action)
    tab.settle()
    return taken


def move_point_ms(tab: Tab, graph: str, store: str, moves: int = 9) -> list[float]:
    handles = next(lane["handles"] for lane in tab.lanes(graph) if lane["title"] == "BP")
    point = handles[len(handles) // 4]
    gesture = f"kind: 'move', tool: 'zoom', id: '{point['id']}', x: {point['x']}"
    return [
        redraw_ms(tab, graph, f"hemo.send('{store}', {{{gesture}, y: {point['y'] + by}}})")
        for by in range(1, moves + 1)
    ]


def until_idle(server: Server) -> None:
    """Wait until the server and its workers have done their imports, or whatever else."""
    parent, used = psutil.Process(server.process.pid), -1.0
    while True:
        with suppress(psutil.Error):
            before, family = used, (parent, *parent.children(recursive=True))
            used = sum(sum(process.cpu_times()[:2]) for process in family)
            if abs(used - before) < 0.05:
                return
        time.sleep(2.5)  # longer than the server waits before warming up


def spread(values: Sequence[float], unit: str = "ms") -> str:
    return f"median {statistics.median(values):.0f} {unit}, worst {max(values):.0f} {unit}"


@dataclass
class Peak:
    """In MiB: the most that any one process held, and all of them together."""

    one: float = 0.0
    all: float = 0.0


@contextmanager
def peak_memory(pid: int) -> Iterator[Peak]:
    """Resident memory of a process and its children, mapped files included."""
    peak, stop, parent = Peak(), threading.Event(), psutil.Process(pid)

    def watch() -> None:
        while not stop.wait(0.1):
            with suppress(psutil.Error):
                held = [
                    p.memory_info().rss / 2**20 for p in (parent, *parent.children(recursive=True))
                ]
                peak.one, peak.all = max(peak.one, *held), max(peak.all, sum(held))

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield peak
    finally:
        stop.set()
        watcher.join()
