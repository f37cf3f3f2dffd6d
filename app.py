"""Creates the Dash app and serves it. `python app.py` is `hemoreview serve`."""

import logging
import signal
import sys
import threading
import webbrowser
from pathlib import Path
from typing import Any

from dash import Dash, _dash_renderer
from waitress.server import create_server

from analysis.errors import InputError
from analysis.state.model import starter_model
from pages import routing, uploads
from pages.guard import guard, is_loopback
from workspace.demos import add_demos_once
from workspace.drafts import discard_stale
from workspace.jobs import Jobs
from workspace.preparation import preparation
from workspace.store import Workspace

THREADS = 12
LARGEST_REQUEST_BYTES = 32 * 1024**2  # uploads come in chunks


def create_app(workspace: Workspace, jobs: Jobs) -> Dash:
    _dash_renderer._set_react_version("19.2.4")  # Mantine needs it, and Dash has no public way
    app = Dash(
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
    app.server.config.update(WORKSPACE=workspace, JOBS=jobs)
    app.server.register_blueprint(uploads.routes)
    guard(app.server)
    return app


def serve(folder: Path, host: str, port: int, open_browser: bool) -> None:
    if not is_loopback(host):
        raise InputError(
            f"hemoreview has no login, so it won't listen on ‘{host}’. Leave out --host."
        )
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(name)s: %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    workspace = Workspace(folder)
    jobs = Jobs(workspace.root)
    server = _listen(create_app(workspace, jobs), host, port)
    discard_stale(workspace.root / "incoming")
    for case_id in add_demos_once(workspace):
        jobs.start(preparation(workspace, case_id, workspace.history(case_id).get()))

    port = getattr(server, "effective_port", None) or server.effective_listen[0][1]
    url = f"http://{f'[{host}]' if ':' in host else host}:{port}/"
    print(
        f"hemoreview is at {url} (Ctrl+C stops it). Cases are kept in {workspace.root}", flush=True
    )
    threading.Thread(
        target=_warm_up, args=(jobs, url if open_browser else None), daemon=True
    ).start()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    try:
        server.run()
    finally:
        jobs.close()


def _listen(app: Dash, host: str, port: int) -> Any:
    try:
        return create_server(
            app.server,
            host=host,
            port=port,
            threads=THREADS,
            max_request_body_size=LARGEST_REQUEST_BYTES,
        )
    except OSError as error:
        raise InputError(
            f"Can't listen on port {port} ({error.strerror}). If hemoreview is running already, "
            "use that one; else choose another port with --port."
        ) from error


def _warm_up(jobs: Jobs, url: str | None) -> None:
    """Do the slow imports while the user is still looking at the first page."""
    if url:
        webbrowser.open(url)
    starter_model()
    jobs.warm_up()


if __name__ == "__main__":
    import cli

    sys.argv.insert(1, "serve")
    cli.main()
