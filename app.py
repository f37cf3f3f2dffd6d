"""Creates the Dash app and serves it. `python app.py` is `hemoreview serve`."""

import atexit
import gc
import logging
import os
import re
import secrets
import signal
import sys
import threading
import time
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from dash import Dash, _dash_renderer
from waitress.server import create_server

from analysis.errors import InputError
from analysis.state.model import starter_model
from commands.options import Serving, workspace_folder
from commands.running import grouped, plain_typer, run
from pages import login
from pages.present import downloads
from pages.shared import delivery, routing, uploads
from pages.shared import token as token_door
from pages.shared.guard import guard, is_loopback
from workspace.accounts.sessions import Sessions
from workspace.cases.dossiers import Dossiers
from workspace.cases.drafts import discard_stale
from workspace.cases.erasure import finish_erasures
from workspace.cases.store import Workspace
from workspace.jobs.board import Jobs
from workspace.jobs.celery_jobs import open_jobs
from workspace.jobs.demos import add_demos_once
from workspace.jobs.preparation import preparation

THREADS = 12
FIRST_PAGE_S = 2.0  # left to the first page, before the slow imports take the cores
TIDY_EVERY_S = 3600
LARGEST_REQUEST_BYTES = 32 * 1024**2  # uploads come in chunks


def create_app(workspace: Workspace, jobs: Jobs, public: bool = False, token: str = "") -> Dash:
    _dash_renderer._set_react_version("19.2.4")  # Mantine needs it, and Dash has no public way
    app = delivery.App(
        __name__,
        assets_folder=str(Path(__file__).parent / "assets"),
        title="hemoreview",
        update_title=None,
        suppress_callback_exceptions=True,
        on_error=routing.report,
        enable_mcp=False,
    )
    app.index_string = app.index_string.replace("<html>", '<html lang="en">')
    app.layout = routing.layout()
    app.server.config.update(WORKSPACE=workspace, JOBS=jobs, SESSIONS=Sessions(workspace.accounts))
    app.server.config["DOSSIERS"] = Dossiers(workspace)
    for module in (downloads, login, uploads):
        app.server.register_blueprint(module.routes)
    app.server.register_error_handler(InputError, routing.refuse)
    app.server.after_request(delivery.deliver)
    guard(app.server, public, token)
    return app


def serve(options: Serving) -> None:
    """Serve the app."""
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(name)s: %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    workspace, host = Workspace(workspace_folder(options.workspace)), options.host
    public = not is_loopback(host)
    if public and not workspace.accounts.exist():
        raise InputError(
            f"On ‘{host}’ other machines could reach the cases, so it takes accounts. Add one "
            "with `hemoreview user add NAME --role admin`, or leave out --host."
        )
    token = _token() if options.token else ""
    jobs = open_jobs(workspace.root)
    server = _listen(create_app(workspace, jobs, public, token), host, options.port)
    finish_erasures(workspace)
    threading.Thread(target=_keep_tidy, args=(workspace,), daemon=True).start()
    with suppress(OSError, InputError):  # a full disk must not keep the cases from being read
        for case_id in add_demos_once(workspace):
            jobs.start(preparation(workspace, case_id, workspace.history(case_id).get()))

    port = getattr(server, "effective_port", None) or server.effective_listen[0][1]
    url = f"http://{f'[{host}]' if ':' in host else host}:{port}/"
    url += f"?{urlencode({'token': token})}" if token else ""
    print(
        f"hemoreview is at {url} (Ctrl+C stops it). Cases are kept in {workspace.root}", flush=True
    )
    opening = options.browser and (_private_link(workspace, url) if token else url)
    threading.Thread(target=_warm_up, args=(jobs, opening or None), daemon=True).start()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    try:
        server.run()
    finally:
        jobs.close()


def _keep_tidy(workspace: Workspace) -> None:
    while True:
        discard_stale(workspace.root / "incoming")
        time.sleep(TIDY_EVERY_S)


def _token() -> str:
    token = os.environ.get(token_door.SETTING) or secrets.token_hex(24)
    if not re.fullmatch(rf"[\w-]{{{token_door.SHORTEST},}}", token, re.ASCII):
        raise InputError(
            f"{token_door.SETTING} must be {token_door.SHORTEST} or more letters and digits. Set "
            "a longer one, or unset it to have one made."
        )
    return token


def _private_link(workspace: Workspace, url: str) -> str:
    """A file that leads to the URL, since any user can read the command that opens a browser."""
    path = workspace.root / "cache" / "open.html"
    if (Path.home() / "snap").is_dir():  # a snap can read no hidden folder, and has its own /tmp
        path = Path.home() / f"hemoreview-{secrets.token_hex(4)}.html"
        atexit.register(path.unlink, missing_ok=True)
    path.unlink(missing_ok=True)
    path.touch(0o600, exist_ok=False)
    path.write_text(f'<meta http-equiv="refresh" content="0;url={url}">')
    return path.as_uri()


def _listen(app: Dash, host: str, port: int) -> Any:
    try:
        return create_server(
            app.server,
            host=host,
            port=port,
            threads=THREADS,
            asyncore_use_poll=True,  # select() fails on any descriptor past 1,024
            max_request_body_size=LARGEST_REQUEST_BYTES,
            # A reverse proxy on this machine says who is asking, and whether over TLS.
            trusted_proxy="::1" if host == "::1" else "127.0.0.1",
            trusted_proxy_headers={"x-forwarded-for", "x-forwarded-proto"},
        )
    except (OSError, ValueError) as error:
        raise InputError(
            f"Can't listen on {host}, port {port} ({getattr(error, 'strerror', error)}). If "
            "hemoreview is running already, "
            "use that one; else choose another port with --port."
        ) from error


def _warm_up(jobs: Jobs, url: str | None) -> None:
    """Do the slow imports while the user is still looking at the first page."""
    if url:
        webbrowser.open(url)
    time.sleep(FIRST_PAGE_S)
    starter_model()
    gc.freeze()  # or each full collection walks all the libraries' objects, and stalls a page
    jobs.warm_up()


if __name__ == "__main__":
    program = plain_typer()
    program.command()(grouped(serve))
    run(program)
