"""No one gets in who shouldn't, on a real server."""

import copy
import json
import os
import re
import subprocess

import pytest

import app
from pages.shared.routing import CASE_PAGES
from tests.browser.driving import HEMOREVIEW, Server
from tests.serving.client import Client, said
from workspace.accounts.users import ROLES, Accounts
from workspace.cases.store import Workspace

PASSWORD = "a long enough password"
# What each kind of control sends when it is used. Buttons and choices are worked out.
GESTURES = [
    {"kind": "move", "tool": "zoom", "id": "sbp_mmhg:0", "x": 50, "y": 140, "lane": 0},
    {"kind": "shift", "tool": "shift", "by": 1.0, "lane": 1},
    *(
        {"kind": "span", "tool": tool, "from": 20, "to": 90, "lane": 0}
        for tool in ("baseline", "exclude", "line", "label", "sleep", "note")
    ),
]
TYPED = {"TextInput": "60", "Textarea": "60 120/80", "NumberInput": 5}
CELLS = {
    "cellValueChanged": [
        [{"rowId": "0", "colId": "sbp_mmhg", "data": {"id": "0", "sbp_mmhg": 150}}]
    ],
    "cellClicked": [{"rowId": "0", "colId": "remove"}],
}


@pytest.fixture(scope="module")
def server(tmp_path_factory, add_case):
    folder = tmp_path_factory.mktemp("shared") / "workspace"
    case_id = add_case(folder)
    for role in ROLES:
        Accounts(folder / "accounts").add(role, role, PASSWORD)
    with Server(folder) as started:
        started.case_id = case_id
        yield started


def _as(server, name):
    client = Client(server)
    assert client.log_in(name, PASSWORD).status_code == 303
    return client


def _stored(server):
    files = (p for p in server.workspace.rglob("*") if p.is_file())
    kept = (p for p in files if p.relative_to(server.workspace).parts[0] not in ("cache", "audit"))
    return {path: (path.stat().st_size, path.stat().st_mtime_ns) for path in kept}


def _routes(server):
    workspace = Workspace(server.workspace)
    rules = app.create_app(workspace, None).server.url_map.iter_rules()
    fillers = {"token": "0" * 32, "case_id": server.case_id}
    return [
        (method, re.sub(r"<(?:\w+:)?(\w+)>", lambda found: fillers.get(found[1], "x"), rule.rule))
        for rule in rules
        for method in rule.methods - {"OPTIONS"}
    ]


def _uses(props, prop):
    if prop.startswith("n_"):
        return [1]
    if prop == "value":
        options = [
            each["value"] if isinstance(each, dict) else each
            for each in props.get("data", []) or []
        ]
        return [each for each in options if each != props.get("value")][:1] or [
            props.get("value") or "x"
        ]
    if prop == "checked":
        return [not props.get("checked")]
    return CELLS.get(prop) or (
        GESTURES if props.get(prop) is None and prop == "data" else [props.get(prop)]
    )


def _leads(admin, path, case_id):
    """Where the page just laid out leads: its links, and the other choices of its tabs."""
    page = path.partition("?")[0]
    for key, props in admin.props.items():
        if key.endswith("-tab") and props.get("component") == "SegmentedControl":
            others = (each["value"] for each in props["data"] if each["value"] != props["value"])
            yield from (f"{page}?tab={tab}" for tab in others if "tab=" not in path)
    for link in admin.links:
        found = re.sub(r"/case/\w+", "/case/{id}", link).replace(case_id, "{id}")
        page, _, query = found.partition("?")
        if page.startswith("/") and not page.startswith(("/export", "/download")):
            yield found if page == "/meeting" and "&" not in query else page


def _lay_out(admin, path):
    """A page with its plots and tables drawn, and something typed in each empty field."""
    admin.open(path)
    drawn = {"root.children"}
    for _ in range(2):
        for callback in filter(admin.is_on_page, admin.callbacks):
            if not callback["prevent_initial_call"] and callback["output"] not in drawn:
                drawn.add(callback["output"])
                admin.call(callback)
    for props in admin.props.values():
        props.update(children=None, figure=None)
        if props.get("component") in TYPED and not props.get("value"):
            props["value"] = TYPED[props["component"]]


def _walk(server, actor):
    """Lay out each page as an admin, then use every control on it as `actor`.

    Pages and tabs are found by following links, so a new one is walked without being listed.

    Returns the callbacks that were reached, and those of them that changed what is stored.
    """
    admin, reached, wrote = _as(server, "admin"), set(), set()
    paths = ["/", "/meeting?cases={id}", "/case/{id}/review?episode=first-0"]
    for path in paths:  # which grows as pages are found
        case_id = server.copy_case(server.case_id)
        _lay_out(admin, path.format(id=case_id))
        paths += [each for each in dict.fromkeys(_leads(admin, path, case_id)) if each not in paths]
        before = _stored(server)
        for callback in filter(admin.is_on_page, admin.callbacks):
            if callback["output"] in reached:
                continue
            reached.add(callback["output"])
            for key, prop in admin.inputs_of(callback)[:3]:
                for value in _uses(admin.props[key], prop):
                    actor.props = copy.deepcopy(admin.props)
                    actor.props[key][prop] = value
                    actor.call(callback, f"{key}.{prop}")
            if before != (before := _stored(server)):
                wrote.add(callback["output"])
        # Were its folder to go while it is being analysed, that would count as an erasure.
        for revision in sorted((server.workspace / "cases" / case_id).glob("revisions/0*"))[1:]:
            revision.unlink()
    assert {f"/case/{{id}}/{page.slug}" for page in CASE_PAGES} | {"/admin"} <= set(paths)
    return reached, wrote


def test_logged_out_every_route_and_callback_is_refused(server):
    stranger = Client(server)
    routes = [route for route in _routes(server) if route[1] != "/login"]
    assert {("PUT", "/upload/" + "0" * 32), ("POST", "/_dash-update-component")} <= set(routes)
    for method, path in routes:
        response = stranger.request(method, path)
        assert response.status_code == 401 or response.headers["Location"].startswith("/login"), (
            path
        )
    admin = _as(server, "admin")
    admin.open(f"/case/{server.case_id}/review")
    for callback in admin.callbacks:
        assert (
            stranger.request(
                "POST", "/_dash-update-component", json=admin.payload(callback)
            ).status_code
            == 401
        )


def test_a_viewer_can_change_nothing_by_any_callback_or_route(server):
    viewer = _as(server, "viewer")
    reached, wrote = _walk(server, viewer)
    assert wrote == set()
    before = _stored(server)
    for callback in viewer.callbacks:
        if callback["output"] not in reached:  # its controls appear only in other circumstances
            viewer.props = {"case": {"data": {"id": server.case_id, "revision": 1, "tab": ""}}}
            first = callback["inputs"][0]
            key = first["id"].replace('["ALL"]', "0")
            viewer.props[key] = viewer.props.get(key) or {first["property"]: 1}
            viewer.call(callback, f"{key}.{first['property']}")
    for method, path in _routes(server):
        if method not in ("GET", "HEAD") and not path.startswith(
            ("/log", "/_dash", "/export/plot")
        ):
            assert viewer.request(
                method, path, params={"name": "a", "size": 1, "offset": 0}, data=b"x"
            ).status_code in (403, 404), path
    assert _stored(server) == before
    assert len(reached) > 0.7 * len(viewer.callbacks)


def test_a_viewer_may_export_results_but_not_the_original_files(server):
    viewer, editor = _as(server, "viewer"), _as(server, "editor")
    assert viewer.request("GET", f"/export/{server.case_id}/csv").content.startswith(b"PK")
    assert viewer.request("GET", f"/export/{server.case_id}/zip").status_code == 403
    assert editor.request("GET", f"/export/{server.case_id}/zip").content.startswith(b"PK")
    log = "".join(path.read_text() for path in (server.workspace / "audit").iterdir())
    entries = [json.loads(line) for line in log.splitlines()]
    exported = [(each["who"], each["detail"]) for each in entries if each["did"] == "exported"]
    assert exported[-2:] == [("viewer", "csv"), ("editor", "zip")]


def test_the_same_walk_as_an_editor_does_change_things(server):
    assert len(_walk(server, _as(server, "editor"))[1]) >= 25
    assert [each.role for each in Accounts(server.workspace / "accounts").all()] == [
        "admin",
        "editor",
        "viewer",
    ]


def test_only_an_admin_reads_the_audit_log_which_names_who_did_what(server):
    editor, admin = _as(server, "editor"), _as(server, "admin")
    case_id = server.copy_case(server.case_id)
    editor.open(f"/case/{case_id}/calibrate")
    editor.set("bp-method", "value", "pat")
    assert "takes an admin" in editor.open("/admin").text
    admin.open("/admin")
    editor.props = admin.props
    assert "takes an admin" in said(editor.set("audit-search", "value", case_id))[0]
    assert all(
        words in admin.set("audit-search", "value", case_id)[0].text
        for words in ("editor", "viewed", "changed")
    )


def test_guessing_is_throttled_and_logging_out_ends_the_session(server):
    Accounts(server.workspace / "accounts").add("guessed", "viewer", PASSWORD)
    client = _as(server, "guessed")
    cookies = client.http.cookies.copy()
    client.request("POST", "/logout")
    assert client.request("GET", "/_dash-layout", cookies=cookies).status_code == 401
    assert [client.log_in("guessed", "wrong").status_code for _ in range(6)] == [401] * 5 + [429]
    assert client.log_in("guessed", PASSWORD).status_code == 429
    Accounts(server.workspace / "accounts").remove("guessed")


def test_the_cookie_is_guarded_and_a_login_leads_only_to_our_own_pages(server):
    form = {"name": "viewer", "password": PASSWORD}
    for wanted, led_to in (
        ("/cohort?tab=a", "/cohort?tab=a"),
        ("//elsewhere.invalid", "/"),
        ("/\\elsewhere.invalid", "/"),
    ):
        answer = Client(server).request(
            "POST",
            "/login",
            params={"next": wanted},
            data=form,
            headers={"X-Forwarded-Proto": "https"},
        )
        assert answer.headers["Location"] == led_to
    assert all(
        flag in answer.headers["Set-Cookie"] for flag in ("HttpOnly", "SameSite=Lax", "Secure")
    )


def test_without_accounts_only_this_machines_own_pages_are_answered(tmp_path):
    with Server(tmp_path / "workspace") as server:
        client = Client(server)
        assert (
            client.request("GET", "/_dash-layout", headers={"Origin": server.url}).status_code
            == 200
        )
        for headers in (
            {"Host": "elsewhere.invalid"},
            {"Origin": "http://elsewhere.invalid"},
            {"Origin": "null"},
            {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "script"},
            {"X-Forwarded-For": "192.0.2.1"},
        ):
            assert client.request("GET", "/_dash-layout", headers=headers).status_code == 403


def test_it_will_not_listen_beyond_loopback_without_accounts(tmp_path):
    command = [*HEMOREVIEW, "serve", "--host", "0.0.0.0", "--no-browser", "--workspace", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode == 2
    assert "hemoreview user add" in done.stderr


@pytest.mark.skipif(os.name == "nt", reason="Windows has no permission bits")
def test_the_commands_keep_passwords_hashed_and_files_private(tmp_path):
    folder = tmp_path / "workspace"
    (tmp_path / "cuff.csv").write_text("Time (s),SBP,DBP\n10,120,80\n")
    for arguments in (
        ["user", "add", "nurse", "--role", "viewer"],
        ["import", tmp_path / "cuff.csv"],
    ):
        subprocess.run(
            [*HEMOREVIEW, *arguments, "--workspace", folder],
            input=PASSWORD,
            text=True,
            check=True,
            capture_output=True,
        )
    assert Accounts(folder / "accounts").check("nurse", PASSWORD).role == "viewer"
    assert PASSWORD not in (folder / "accounts" / "nurse.json").read_text()
    assert [path for path in (folder, *folder.rglob("*")) if path.stat().st_mode & 0o077] == []


def test_a_link_checker_locks_nobody_out(server):
    checker = Client(server)
    assert {checker.request("HEAD", "/login").status_code for _ in range(40)} == {200}
    assert checker.log_in("viewer", PASSWORD).status_code == 303


@pytest.mark.parametrize("harm", ["unreadable", "a file", "a dead link"])
def test_accounts_that_cannot_be_read_let_nobody_in(tmp_path, monkeypatch, harm):
    workspace = Workspace(tmp_path / "workspace")
    client = app.create_app(workspace, None).server.test_client()
    assert client.get("/_dash-layout").status_code == 200
    folder = workspace.root / "accounts"
    if harm == "a file":
        folder.touch()
    elif harm == "a dead link":
        folder.symlink_to(tmp_path / "unmounted")
    else:  # injected, since permissions don't bind root

        def refusing(listing):
            def listed(path="."):
                if str(path) == str(folder):
                    raise PermissionError(13, "Permission denied")
                return listing(path)

            return listed

        workspace.accounts.add("ada", "admin", PASSWORD)
        for name in ("scandir", "listdir"):
            monkeypatch.setattr(os, name, refusing(getattr(os, name)))
    assert client.get("/_dash-layout").status_code == 401


def test_with_a_token_only_its_holder_gets_in(tmp_path):
    with Server(tmp_path / "workspace", flags=["--token"]) as server:
        server.case_id, stranger, owner = "0" * 10, Client(server), Client(server)
        token = re.search(r"\?token=(\w{32,}) ", server.greeting)[1]
        for method, path in _routes(server):
            assert stranger.request(method, path, params={"token": "é"}).status_code == 401, path
        answer = owner.request("GET", "/cohort", params={"tab": "train", "token": token})
        assert answer.headers["Location"] == "/cohort?tab=train"
        assert "New case" in owner.open("/").text
        by_header = {"Authorization": f"token {token}"}
        assert stranger.request("GET", "/_dash-layout", headers=by_header).status_code == 200


def test_only_an_admin_erases_a_case_and_only_once_it_is_confirmed(server):
    case_id = server.copy_case(server.case_id)
    for name, typed, gone in (("editor", "erase", 0), ("admin", "", 0), ("admin", "erase", 1)):
        client = _as(server, name)
        client.open("/")
        client.props["erase-target"]["data"] = case_id
        client.props["erase-typed"]["value"] = typed
        client.set("erase-go", "n_clicks", 1)
        assert (server.workspace / "cases" / case_id).exists() != gone
