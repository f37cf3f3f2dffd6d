"""The app as `pipx install` leaves it: outside the checkout, from a wheel or a git URL."""

import shutil
import site
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.browser.driving import ROOT, Server, Tab

pytestmark = pytest.mark.install


def _run(*command, **more):
    done = subprocess.run(command, capture_output=True, text=True, **more)
    assert done.returncode == 0, done.stderr
    return done.stdout


def _wheel(folder):
    _run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT)
    return next(folder.glob("*.whl"))


def _git_url(folder):
    """A repository of the work tree as it stands, committed or not."""
    for name in _run(
        "git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=ROOT
    ).splitlines():
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    who = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for arguments in (("init",), ("add", "."), (*who, "commit", "-m", "Test")):
        _run("git", *arguments, cwd=folder)
    return f"git+{folder.as_uri()}"


@pytest.mark.parametrize("source", [_wheel, _git_url])
def test_an_installed_copy_serves_the_styled_app_and_analyses(browser, tmp_path, source):
    home = tmp_path / "installed"
    venv.create(home)
    paths = sysconfig.get_paths("venv", {"base": home, "platbase": home})
    # It borrows the libraries that are here already, and so needs no network.
    (Path(paths["purelib"]) / "libraries.pth").write_text("\n".join(site.getsitepackages()))
    python, hemoreview = (str(Path(paths["scripts"]) / name) for name in ("python", "hemoreview"))
    _run(
        python,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
        source(tmp_path / "source"),
    )

    assert Path(
        _run(python, "-c", "import analysis; print(analysis.__file__)", cwd=tmp_path)
    ).is_relative_to(home)
    script = (
        "import analysis, hemoreview, importlib.resources as r; "
        "assert hemoreview.read is analysis.read and hemoreview.plot; "
        "print(r.files(hemoreview) / 'py.typed', r.files(analysis) / 'py.typed', sep='\\n')"
    )
    for marker in map(Path, _run(python, "-c", script, cwd=tmp_path).splitlines()):
        assert marker.is_file()
        assert marker.is_relative_to(home)
    _run(hemoreview, "simulate", "--out", "made", "--minutes", "2", cwd=tmp_path)
    _run(hemoreview, "analyze", "made/sensor.hea", "--out", "out", cwd=tmp_path)
    assert len((tmp_path / "out" / "beats.csv").read_text().splitlines()) > 100

    with Server(tmp_path / "workspace", [hemoreview], demos=True, cwd=tmp_path) as server:
        tab = Tab(browser, server)
        tab.open("/", ".case-link")
        tab.page.locator(".case-link").first.click()
        tab.wait_for("#lanes .timeline")
        assert (
            tab.page.locator(".shell").evaluate("shell => getComputedStyle(shell).display")
            == "grid"
        )
        assert tab.problems == []
        tab.context.close()
