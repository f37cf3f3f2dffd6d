"""Call a running server's callbacks as its pages would, without a browser."""

import json
import secrets

import requests


def _key(id):
    return json.dumps(id, sort_keys=True, separators=(",", ":")) if isinstance(id, dict) else id


def _split(output):
    """The (id, property) pairs in a callback's name."""
    names = output[2:-2].split("...") if output.startswith("..") else [output]
    return [tuple(name.rsplit(".", 1)) for name in names]


class Client:
    """`props` holds the properties of the components on the page last opened, by id."""

    def __init__(self, server):
        self.server, self.http = server, requests.Session()
        self.http.trust_env = False
        self.tab, self.props, self._callbacks = secrets.token_hex(4), {}, None
        self.links = []

    def request(self, method, path, **more):
        return self.http.request(
            method, self.server.url + path, allow_redirects=False, timeout=120, **more
        )

    def log_in(self, name, password):
        return self.request("POST", "/login", data={"name": name, "password": password})

    @property
    def callbacks(self):
        if self._callbacks is None:
            found = self.request("GET", "/_dash-dependencies").json()
            self._callbacks = [each for each in found if not each["clientside_function"]]
        return self._callbacks

    def open(self, path):
        path, _, search = path.partition("?")
        self.props, self.links = {"route": {}, "root": {}}, []
        return self.set("route", "data", {"path": path, "search": search, "tab": self.tab})[0]

    def set(self, id, prop, value, only=""):
        """Set a property, and run the callbacks that take it and whose output has `only`."""
        self.props[_key(id)][prop] = value
        due = [
            c
            for c in self.callbacks
            if only in c["output"] and (_key(id), prop) in self.inputs_of(c)
        ]
        return [self.call(each, f"{_key(id)}.{prop}") for each in due if self.is_on_page(each)]

    def inputs_of(self, callback):
        return [
            (key, each["property"])
            for each in callback["inputs"]
            for key in self._matches(each["id"])
        ]

    def is_on_page(self, callback):
        outputs = [] if callback.get("no_output") else [id for id, _ in _split(callback["output"])]
        ids = [each["id"] for each in callback["inputs"]] + outputs
        return all(id.startswith("{") or id in self.props for id in ids) and bool(
            self.inputs_of(callback)
        )

    def call(self, callback, changed=None):
        response = self.request(
            "POST", "/_dash-update-component", json=self.payload(callback, changed)
        )
        if response.status_code == 200:
            answer = response.json()
            for id, props in (answer.get("response", {}) | answer.get("sideUpdate", {})).items():
                self.props.setdefault(id, {}).update(props)
                self._collect(props)
        return response

    def payload(self, callback, changed=None):
        def spec(id, prop, with_value=True):
            found = [
                {"id": json.loads(key) if key.startswith("{") else key, "property": prop}
                | ({"value": self.props.get(key, {}).get(prop)} if with_value else {})
                for key in self._matches(id)
            ]
            return (
                found
                if id.startswith("{") and '["ALL"]' in id
                else found[0]
                if found
                else {"id": id, "property": prop}
            )

        outputs = (
            []
            if callback.get("no_output")
            else [spec(*pair, False) for pair in _split(callback["output"])]
        )
        return {
            "output": callback["output"],
            "outputs": outputs[0]
            if outputs and not callback["output"].startswith("..")
            else outputs,
            "inputs": [spec(each["id"], each["property"]) for each in callback["inputs"]],
            "state": [spec(each["id"], each["property"]) for each in callback["state"]],
            "changedPropIds": [changed] if changed else [],
        }

    def upload(self, name, data, size=None, offset=0):
        query = {"name": name, "size": size or len(data), "offset": offset}
        return self.request(
            "PUT", f"/upload/{self.props['draft']['data']['token']}", params=query, data=data
        )

    def _matches(self, id):
        if not id.startswith("{"):
            return [id]
        pattern = json.loads(id)
        ids = {key: json.loads(key) for key in self.props if key.startswith("{")}
        return [
            key
            for key, each in ids.items()
            if each.keys() == pattern.keys()
            and all(isinstance(v, list) or each[k] == v for k, v in pattern.items())
        ]

    def _collect(self, tree):
        if isinstance(tree, list):
            for branch in tree:
                self._collect(branch)
        elif isinstance(tree, dict):
            if "namespace" in tree and "id" in tree.get("props", {}):
                self.props[_key(tree["props"]["id"])] = dict(tree["props"], component=tree["type"])
            if isinstance(tree.get("href"), str):
                self.links.append(tree["href"])
            for name, branch in tree.items():
                if name != "figure":
                    self._collect(branch)


def said(responses):
    """The notifications in some answers."""
    answers = (each.json() for each in responses if each.status_code == 200)
    sent = (answer.get("sideUpdate", {}).get("notifications", {}) for answer in answers)
    return [note["message"] for each in sent for note in each.get("sendNotifications", [])]
