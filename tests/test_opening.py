"""The way from a token to an open browser."""

from pathlib import Path
from urllib.parse import unquote

import flask

import app
from pages.shared.token import ask_for
from workspace.cases.store import Workspace

TOKEN = "a" * 24


def test_the_cookie_lets_in_but_is_not_the_token():
    server = flask.Flask(__name__)
    server.before_request(lambda: ask_for(TOKEN))
    server.get("/")(lambda: "in")
    browser = server.test_client()
    cookie = browser.get(f"/?token={TOKEN}").headers["Set-Cookie"]
    assert TOKEN not in cookie
    assert browser.get("/").text == "in"
    value = cookie.partition("=")[2].partition(";")[0]
    assert server.test_client().get(f"/?token={value}").status_code == 401


def test_a_snap_browser_is_sent_to_no_hidden_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    (tmp_path / "snap").mkdir()
    workspace = Workspace(tmp_path / ".local" / "hemoreview")
    page = Path(unquote(app._private_link(workspace, "http://127.0.0.1/?token=x")[7:]))
    assert not any(part.startswith(".") for part in page.relative_to(tmp_path).parts)
    assert "token=x" in page.read_text()
    assert not page.stat().st_mode & 0o077
