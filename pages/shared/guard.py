"""The door: every request passes here before any route or callback sees it."""

import ipaddress
from urllib.parse import urlsplit

import flask
from werkzeug.wrappers import Response

from pages import login
from pages.shared.context import current_workspace
from pages.shared.delivery import CODE_PATHS
from pages.shared.token import ask_for
from workspace.accounts.users import Account
from workspace.cases.case import local_author

# Dash and Plotly need inline scripts and styles; nothing may come from, or go to, another host.
POLICY = (
    "default-src 'self' data: blob: 'unsafe-inline' 'unsafe-eval'; frame-ancestors 'none'; "
    "base-uri 'none'; form-action 'self'"
)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def guard(server: flask.Flask, public: bool, token: str = "") -> None:
    """A public server asks for a login even after its last account is removed."""

    @server.before_request
    def admit() -> Response | None:
        request = flask.request
        _refuse_other_sites(request)
        if token and (answer := ask_for(token)):
            return answer
        if not (public or current_workspace().accounts.exist()):
            _refuse_other_machines(request)
            flask.g.account = Account(local_author().name, "admin")
            return None
        flask.g.account = account = login.logged_in()
        if account or request.endpoint == login.FORM:
            return None
        return login.challenge()

    @server.after_request
    def add_headers(response: flask.Response) -> flask.Response:
        response.headers["Content-Security-Policy"] = POLICY
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Referrer-Policy"] = "same-origin"
        if not flask.request.path.startswith(CODE_PATHS):
            response.headers["Cache-Control"] = "no-store"
        return response


def _refuse_other_sites(request: flask.Request) -> None:
    origin = request.headers.get("Origin")
    foreign = origin is not None and origin.partition("://")[2] != request.host
    # Another site may link to a page, but not load anything of ours into its own.
    embedded = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
    if foreign or (embedded and request.headers.get("Sec-Fetch-Dest") != "document"):
        flask.abort(403, "hemoreview answers only to its own pages.")


def _refuse_other_machines(request: flask.Request) -> None:
    # A hostile name that resolves to this machine would otherwise count as our own origin.
    named = urlsplit(f"//{request.host}").hostname or ""
    if not (is_loopback(named) and is_loopback(request.remote_addr or "")):
        flask.abort(403, "Without accounts, hemoreview answers only to localhost.")
