"""The launcher's choices, with stand-ins for the installers so that nothing is fetched."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
pytestmark = pytest.mark.skipif(os.name == "nt", reason="the stand-ins are shell scripts")


@pytest.fixture
def clone(tmp_path):
    home = tmp_path / "a clone"
    (home / ".venv" / "bin").mkdir(parents=True)
    for name in ("run", "launch.py"):
        shutil.copy(ROOT / name, home)
    (home / "requirements.txt").write_text("one==1\n")
    (home / "cli.py").write_text("import sys; print(sys.argv[1:])")
    scripts = {
        "python": f"""case "$*" in
            *"config list") echo "global.index-url='file:///mirror'";;
            "-m pip"*) echo pip >> "{home}/calls"; exit $PIP_FAILS;;
            *) exec "{sys.executable}" "$@";; esac""",
        "uv": f'echo "uv $UV_DEFAULT_INDEX" >> "{home}/calls"; echo progress\n'
        "case $UV_INDEX_STRATEGY in *-match) exit $UV_FAILS;; *) exit 1;; esac",
    }
    for name, script in scripts.items():
        (home / ".venv" / "bin" / name).write_text(f"#!/bin/sh\n{script}\n")
        (home / ".venv" / "bin" / name).chmod(0o755)
    return home


def _run(home, *arguments, uv_fails=0, pip_fails=0):
    path = f"{home / '.venv' / 'bin'}{os.pathsep}{os.environ['PATH']}"
    env = {"PATH": path, "UV_FAILS": str(uv_fails), "PIP_FAILS": str(pip_fails)}
    (home / "calls").write_text("")
    done = subprocess.run([home / "run", *arguments], capture_output=True, text=True, env=env)
    return done.returncode, done.stdout.strip(), (home / "calls").read_text().splitlines()


def test_it_installs_once_from_pips_mirror_and_again_when_the_requirements_change(clone):
    assert _run(clone) == (0, "['serve']", ["uv file:///mirror"])
    assert _run(clone, "inspect", "a b.csv") == (0, "['inspect', 'a b.csv']", [])
    (clone / "requirements.txt").write_text("one==2\n")
    assert _run(clone)[2] == ["uv file:///mirror"]


def test_pip_takes_over_when_uv_fails_and_a_failed_install_is_tried_again(clone):
    assert _run(clone, uv_fails=1, pip_fails=1)[:2] == (2, "")
    assert _run(clone, uv_fails=1) == (0, "['serve']", ["uv file:///mirror", "pip"])


def test_the_windows_launcher_has_the_line_ends_that_cmd_needs():
    script = (ROOT / "run.cmd").read_bytes()
    assert script.count(b"\n") == script.count(b"\r\n")
    assert b'"%~dp0launch.py" %*' in script
