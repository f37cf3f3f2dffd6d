"""A real server, a real browser, and the gestures of a user."""

import os
import re
import secrets
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).resolve().parents[2]
HEMOREVIEW = (sys.executable, str(ROOT / "cli.py"))
PATIENCE_MS = 60_000
CHROMIUM_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--enable-unsafe-swiftshader",
]
expect.set_options(timeout=PATIENCE_MS / 2)


class Server:
    """`hemoreview serve` on a free loopback port."""

    def __init__(
        self, workspace, command=HEMOREVIEW, demos=False, flags=(), cwd=None, env=None, port=0
    ):
        self.workspace = Path(workspace)
        self.workspace.mkdir(parents=True, exist_ok=True)
        if not demos:
            (self.workspace / "demos-added").touch()
        self._command = [*command, "serve", "--no-browser", "--workspace", str(workspace), *flags]
        self._cwd, self._env = cwd, os.environ | (env or {})
        self.log = self.workspace.with_name(f"{self.workspace.name}.log")
        self.start(port)

    def start(self, port=0):
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                [*self._command, "--port", str(port)],
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
                cwd=self._cwd,
                env=self._env,
            )
        self.greeting = self.process.stdout.readline()
        found = re.search(r"http://\S+:(\d+)", self.greeting)
        assert found, self.log.read_text()
        self.url, self.port = found[0], int(found[1])

    def stop(self):
        self.process.terminate()
        self.process.wait(30)
        self.process.stdout.close()

    def restart(self):
        self.stop()
        self.start(self.port)

    def import_case(self, *arguments):
        command = [*HEMOREVIEW, "import", *map(str, arguments), "--workspace", str(self.workspace)]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def copy_case(self, case_id):
        copy = secrets.token_hex(5)
        shutil.copytree(self.workspace / "cases" / case_id, self.workspace / "cases" / copy)
        return copy

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()


def theatre_arguments(data):
    folder = data / "theatre"
    return [
        folder / "sensor.hea",
        *("--reference", folder / "reference_abp.csv"),
        *("--reference", folder / "reference_trends.csv"),
        *("--cuff", folder / "cuff.csv"),
        *("--events", folder / "events.csv"),
    ]


def every_path(case):
    """Each page and tab, of the workspace and of the case at that URL."""
    from pages import cohort, day, protocol, pulse, state
    from pages.shared.routing import CASE_PAGES

    tabs = {page.PAGE.slug: page.TABS.tabs for page in (state, pulse, day, protocol)}
    own = [f"{case}/{p.slug}?tab={t}" for p in CASE_PAGES for t in tabs.get(p.slug, [""])]
    return ["/", *(f"/cohort?tab={each}" for each in cohort.TABS), *own]


@contextmanager
def chromium(profile=None):
    """With a folder for its profile, its first context keeps compiled scripts there."""
    names = (os.environ.get("CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    with sync_playwright() as playwright:
        kind, options = playwright.chromium, {"executable_path": path, "args": CHROMIUM_FLAGS}
        context = profile and kind.launch_persistent_context(profile, **options)
        browser = context.browser if context else kind.launch(**options)
        yield browser
        (context or browser).close()


class Tab:
    """A browser tab that notes every console error, failed callback and outside request."""

    def __init__(self, browser, server, size=(1366, 768), context=None, **options):
        self.context = context or browser.new_context(**options)
        self.server, self.page = server, self.context.new_page()
        self.page.set_viewport_size({"width": size[0], "height": size[1]})
        self.problems, self._pending = [], set()
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.on("console", lambda m: m.type == "error" and self.problems.append(m.text))
        self.page.on("pageerror", lambda error: self.problems.append(str(error)))
        self.page.on("request", self._started)
        self.page.on("requestfinished", lambda request: self._pending.discard(request))
        self.page.on("requestfailed", lambda request: self._pending.discard(request))

    def _started(self, request):
        if not request.url.startswith((self.server.url, "data:", "blob:")):
            self.problems.append(f"outside request: {request.url}")
        if "_dash-update" in request.url:
            self._pending.add(request)

    def open(self, path, ready="main > *"):
        self._pending.clear()
        self.page.goto(self.server.url + path)
        self.wait_for(ready)

    def wait_for(self, selector):
        self.page.locator(selector).first.wait_for()
        self.settle()

    def settle(self):
        """Wait until no callback has been under way for a moment."""
        quiet = 0
        for _ in range(PATIENCE_MS // 50):
            busy = self._pending or self.page.locator("._dash-loading-callback, #job-bar").count()
            quiet = 0 if busy else quiet + 1
            if quiet == 6:
                return
            self.page.wait_for_timeout(50)
        raise TimeoutError("The page never came to rest.")

    def click(self, text, within="body"):
        shown = self.page.locator(within).get_by_text(text, exact=True).locator("visible=true")
        shown.first.click()
        self.settle()

    def go(self, title):
        self.page.locator("nav").get_by_role("link", name=title, exact=True).click()
        self.settle()

    def follow(self, path):
        """As a link within the app does, which is quicker than loading the app again."""
        script = """(href) => {
            const link = Object.assign(document.createElement("a"), { href, className: "route" });
            document.body.appendChild(link).click();
            link.remove();
        }"""
        with self.page.expect_response(re.compile("_dash-update")):
            self.page.evaluate(script, path)
        self.settle()

    def moment(self):
        """Where Review shows the cursor's time."""
        return self.page.locator("#values th").first

    def choose(self, selector, option):
        self.page.locator(selector).click()
        self.page.get_by_role("option", name=option, exact=True).click()
        self.settle()

    def press(self, key):
        self.page.keyboard.press(key)
        self.settle()

    def upload(self, paths):
        with self.page.expect_file_chooser() as chooser:
            self.page.locator(".drop-zone").click()
        chooser.value.set_files(paths)
        self.wait_for("#draft-finish")

    def drop(self, paths):
        """Drag files in from the desktop."""
        box = self.page.locator(".drop-zone").bounding_box()
        files = {"items": [], "files": [str(path) for path in paths], "dragOperationsMask": 1}
        devtools = self.context.new_cdp_session(self.page)
        for step in ("dragEnter", "dragOver", "drop"):
            event = {"type": step, "x": box["x"] + 50, "y": box["y"] + 50, "data": files}
            devtools.send("Input.dispatchDragEvent", event)
        self.wait_for("#draft-finish")

    def plot(self, graph, script, argument=None):
        """Evaluate a JavaScript function of a graph's plot."""
        return self.page.locator(f"#{graph} .js-plotly-plot").evaluate(script, argument)

    def lanes(self, graph):
        return self.plot(graph, "plot => plot.layout.meta.timeline.lanes")

    def trace(self, graph, label):
        """The times and values drawn for the trace that the tooltip calls `label`; None if none."""
        script = """(plot, label) => {
            const trace = plot._fullData.find((each) => each.meta?.label === label);
            return trace ? [[...trace.x], [...trace.y]] : null;
        }"""
        return self.plot(graph, script, label)

    def pixel(self, graph, lane, time_s, value=None):
        """Where a time and a value, or else the middle of the lane titled `lane`, is on screen."""
        script = """(plot, [title, time, value]) => {
            plot.scrollIntoView({ block: "nearest" });
            const g = hemo.geometry(plot), box = plot.getBoundingClientRect();
            const lane = g.meta.lanes.findIndex((each) => each.title === title);
            const [low, high] = plot._fullLayout[`yaxis${lane + 2}`].range;
            return [box.left + g.left(time), box.top + g.top(lane, value ?? (low + high) / 2)];
        }"""
        return self.plot(graph, script, [lane, time_s, value])

    def click_at(self, graph, lane, time_s, value=None):
        self.page.mouse.click(*self.pixel(graph, lane, time_s, value))
        self.settle()

    def drag(self, graph, lane, start, end):
        """`start` and `end` are each a time, or a time and a value."""
        start, end = (
            self.pixel(graph, lane, *(p if isinstance(p, tuple) else (p,))) for p in (start, end)
        )
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=4)
        self.page.mouse.up()
        self.settle()
