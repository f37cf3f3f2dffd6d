"""`serve --token`: a secret that only whoever started the server is shown, as in Jupyter."""

import secrets
from urllib.parse import urlencode

import flask
from werkzeug.wrappers import Response

SETTING = "HEMOREVIEW_TOKEN"
SHORTEST = 16
# A browser sends its cookies to every port, so this one ends with the server and is not the token.
_PASS = secrets.token_hex(24)
_REFUSAL = (
    "This hemoreview asks for its token. Open the whole address that it printed when it started, "
    "which ends in ?token=…"
)


def ask_for(token: str) -> Response | None:
    """None if the request may go on. A token in the address is traded for a cookie."""
    request = flask.request
    # A browser keeps one set of cookies for all ports, and a user may run several servers.
    cookie = f"hemoreview_token_{request.environ.get('SERVER_PORT', '')}"

    def right(given: str, wanted: str = token) -> bool:
        return secrets.compare_digest(given.encode(errors="replace"), wanted.encode())

    if request.method == "GET" and right(request.args.get("token", "")):
        rest = urlencode([each for each in request.args.items(multi=True) if each[0] != "token"])
        here = "/" + request.path.lstrip("/\\") + (f"?{rest}" if rest else "")
        response = flask.redirect(here, 303)
        response.set_cookie(cookie, _PASS, httponly=True, samesite="Lax", secure=request.is_secure)
        return response
    header = request.headers.get("Authorization", "").removeprefix("token ")
    if right(request.cookies.get(cookie, ""), _PASS) or right(header):
        return None
    if request.method == "GET" and not request.path.startswith("/_"):
        return flask.Response(_REFUSAL, 401, mimetype="text/plain")
    return flask.make_response(flask.jsonify(error=_REFUSAL), 401)
