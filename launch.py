"""Sets up `.venv` beside this file, then runs hemoreview in it. `run` and `run.cmd` call this.

With no arguments it serves the app. `launch.py --set-up FILE...` only installs those requirements.
It uses the standard library alone, since nothing else is installed yet.
"""

import ast
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

HOME = Path(__file__).resolve().parent
VENV = HOME / ".venv"
TOOLS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = TOOLS / ("python.exe" if os.name == "nt" else "python")
PIP = (PYTHON, "-m", "pip", "--disable-pip-version-check")
# uv reads none of pip's settings, and a hospital's mirror or certificate is usually set there.
FOR_UV = {
    "index-url": "UV_DEFAULT_INDEX",
    "extra-index-url": "UV_EXTRA_INDEX_URL",
    "find-links": "UV_FIND_LINKS",
    "cert": "SSL_CERT_FILE",
    "proxy": "ALL_PROXY",
    "no-index": "UV_OFFLINE",
}


def say(words: str) -> None:
    print(words, file=sys.stderr, flush=True)


def succeeds(*command: str | Path, env: dict[str, str] | None = None) -> bool:
    """Its progress goes to stderr, since stdout is for hemoreview's own output."""
    try:
        return subprocess.run(command, stdout=sys.stderr, env=env).returncode == 0
    except OSError:
        return False


def make_environment() -> None:
    if PYTHON.exists() and succeeds(PYTHON, "-c", ""):
        return
    say("Making a Python environment in .venv")  # or anew, if its Python has been removed
    uv = shutil.which("uv")
    if not (
        succeeds(sys.executable, "-m", "venv", "--clear", VENV)
        or (uv and succeeds(uv, "venv", "--clear", "--seed", "--python", sys.executable, VENV))
    ):
        shutil.rmtree(VENV, ignore_errors=True)
        say(
            f"No environment could be made in ‘{VENV}’. Check that you can write there. On Debian "
            "and Ubuntu, install python3-venv."
        )
        sys.exit(2)


def find_uv() -> str | None:
    """It installs several times faster than pip, even when pip has to fetch it first."""
    found = shutil.which("uv") or shutil.which("uv", path=TOOLS)
    if not found:
        say("Fetching the installer, uv")
        succeeds(*PIP, "install", "--quiet", "--retries", "1", "--only-binary", ":all:", "uv")
    return found or shutil.which("uv", path=TOOLS)


def pip_settings() -> dict[str, str]:
    """Under uv's names. pip lists those of the environment, which win, as ":env:"."""
    lines = subprocess.run([*PIP, "config", "list"], capture_output=True, text=True).stdout
    # As pip does, look past an index that has only other versions than the pinned one.
    settings = {"UV_INDEX_STRATEGY": "unsafe-first-match"}
    for line in sorted(lines.splitlines(), key=lambda line: line.startswith(":env:")):
        key, _, value = line.partition("=")
        section, _, name = key.partition(".")
        if section in ("global", "install", ":env:") and name in FOR_UV:
            settings[FOR_UV[name]] = ("," if name == "find-links" else " ").join(
                ast.literal_eval(value).split()
            )
    return settings


def install(name: str) -> None:
    """A requirements file, unless it is unchanged since it last was."""
    wanted, stamp = HOME / name, VENV / name
    if stamp.exists() and stamp.read_bytes() == wanted.read_bytes():
        return
    started, uv = time.monotonic(), find_uv()
    say(f"Installing {name} into .venv. This happens once.")
    env = {**pip_settings(), **os.environ}
    if not (uv and succeeds(uv, "pip", "install", "--python", PYTHON, "-r", wanted, env=env)):
        say("Installing with pip, which takes a minute or two.")
        if not succeeds(*PIP, "install", "-r", wanted):
            say("The libraries could not be installed; the cause is above. Check the network.")
            sys.exit(2)
    shutil.copyfile(wanted, stamp)
    say(f"Installed in {time.monotonic() - started:.0f} s. The first start takes a little longer.")


def main(arguments: list[str]) -> int:
    only_set_up = arguments[:1] == ["--set-up"]
    make_environment()
    for name in arguments[1:] if only_set_up else ["requirements.txt"]:
        install(name)
    if only_set_up:
        return 0
    # uv compiles nothing as it installs. With this set, as in many containers, each start would.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    command = [str(PYTHON), str(HOME / "cli.py"), *(arguments or ["serve"])]
    if os.name != "nt":
        os.execv(PYTHON, command)
    return subprocess.call(command)  # on Windows, exec would hand the console back at once


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
