"""Logging in and out. The form is plain HTML, so that nothing of the app is served before it."""

import re

import flask
from werkzeug.wrappers import Response

from analysis.core import InputError
from analysis.pipeline.outputs import NOTICE
from pages.shared.context import current_workspace
from workspace.accounts.sessions import Sessions, ThrottledError
from workspace.accounts.users import Account

COOKIE = "hemoreview_session"
FORM = "login.form"
LONGEST_FORM_BYTES = 4096
routes = flask.Blueprint("login", __name__)

_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>Log in · hemoreview</title>
<meta name="viewport" content="width=device-width"><link rel="icon" href="data:,">
<style>
:root { color-scheme: light dark; font: 15px sans-serif; }
form { display: grid; gap: 14px; width: 280px; margin: 20vh auto; }
label { display: grid; gap: 4px; }
input, button { padding: 8px; font: inherit; }
h1, p { margin: 0; } [role=alert] { color: #e03131; }
</style></head><body><form method="post"><h1>hemoreview</h1>
{% if problem %}<p role="alert">{{ problem }}</p>{% endif %}
<label>Name <input name="name" autocomplete="username" autofocus required></label>
<label>Password
<input name="password" type="password" autocomplete="current-password" required></label>
<button>Log in</button><small>{{ notice }}</small></form></body></html>"""


def _sessions() -> Sessions:
    return flask.current_app.config["SESSIONS"]


def logged_in() -> Account | None:
    return _sessions().account(flask.request.cookies.get(COOKIE, ""))


def challenge() -> Response:
    request = flask.request
    if request.method in ("GET", "HEAD") and not request.path.startswith(("/_", "/assets/")):
        return flask.redirect(flask.url_for(FORM, next=request.full_path.rstrip("?")))
    return flask.make_response(flask.jsonify(error="You are logged out. Log in again."), 401)


@routes.route("/login", methods=["GET", "POST"])
def form() -> Response | tuple[str, int]:
    request = flask.request
    if request.method != "POST":
        return _page("", 200)
    request.max_content_length = LONGEST_FORM_BYTES
    name, address = request.form.get("name", "").strip().lower(), request.remote_addr or ""
    workspace = current_workspace()
    try:
        token = _sessions().log_in(name, request.form.get("password", ""), address)
    except ThrottledError as error:
        return _page(str(error), 429)
    except InputError as error:
        # An unknown name may be a password typed in the wrong box.
        who = name if workspace.accounts.get(name) else "unknown"
        workspace.audit.record(who, "failed to log in", detail=address)
        return _page(str(error), 401)
    workspace.audit.record(name, "logged in", detail=address)
    wanted = request.args.get("next", "")
    response = flask.redirect(
        wanted if re.fullmatch(r"/\w[\w/?&=.,%+:-]*", wanted, re.A) else "/", 303
    )
    response.set_cookie(COOKIE, token, httponly=True, samesite="Lax", secure=request.is_secure)
    return response


@routes.post("/logout")
def log_out() -> Response:
    _sessions().log_out(flask.request.cookies.get(COOKIE, ""))
    response = flask.redirect(flask.url_for(FORM), 303)
    response.delete_cookie(COOKIE)
    return response


def _page(problem: str, status: int) -> tuple[str, int]:
    return flask.render_template_string(_PAGE, problem=problem, notice=NOTICE), status
