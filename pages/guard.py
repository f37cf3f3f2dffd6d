"""Keep other web pages from driving the app, and the app's pages from reaching out."""

import ipaddress
from urllib.parse import urlsplit

import flask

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


def guard(server: flask.Flask) -> None:
    @server.before_request
    def refuse_strangers() -> None:
        request = flask.request
        # A hostile name that resolves to this machine would otherwise count as our own origin.
        if not is_loopback(urlsplit(f"//{request.host}").hostname or ""):
            flask.abort(403, "hemoreview answers only to localhost.")
        origin = request.headers.get("Origin")
        if origin is not None and urlsplit(origin).netloc != request.host:
            flask.abort(403, "hemoreview answers only to its own pages.")

    @server.after_request
    def add_headers(response: flask.Response) -> flask.Response:
        response.headers["Content-Security-Policy"] = POLICY
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Referrer-Policy"] = "same-origin"
        return response
