"""A case zip and a model file, cut short and altered: each opens, or is refused in words.

A zip's checksums would stop nearly every change to its bytes, so most changes are made to what
is inside, which is then packed and hashed again.
"""

import hashlib
import io
import json
import random
import zipfile
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from analysis.readers.recognising.archives import CASE_MANIFEST, is_case_zip
from tests.bounded import outcomes_within_bounds
from workspace.cases.case import Author
from workspace.cases.case_zip import import_zip
from workspace.cases.store import Workspace
from workspace.models import model_file

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
STORED = ROOT / "tests" / "stored" / "format-1"
ODD = (None, -1, 0, 1e300, -1e300, 2**63, "", "x" * 300, "../..", "\0", [], {}, True, [[]] * 3)


def _altered_bytes(data, rng):
    at = rng.choice([rng.randrange(len(data)), rng.randrange(min(len(data), 130))])
    at = rng.choice([at, len(data) - 1 - at])
    noise = rng.choice([rng.randbytes(rng.randint(1, 4)), b"\xff" * 4, b"\0" * 4, b"9" * 12])
    return data[:at] + rng.choice([b"", noise + data[at + len(noise) :], noise + data[at:]])


def _altered_json(data, rng):
    places, tree = [], json.loads(data)

    def gather(node):
        for key in node if isinstance(node, dict) else range(len(node)):
            places.append((node, key))
            if isinstance(node[key], dict | list):
                gather(node[key])

    gather(tree)
    node, key = rng.choice(places)
    if rng.random() < 0.2:
        del node[key]
    else:
        node[key] = rng.choice(ODD)
    return json.dumps(tree).encode()


def _mutant(data, rng):
    if rng.random() < 0.4:
        return _altered_bytes(data, rng)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    texts = [name for name in files if name.endswith(".json")]
    if rng.random() < 0.7:
        name = rng.choice([texts[0], max(texts), max(texts)])
        files[name] = _altered_json(files[name], rng)
    else:
        name = rng.choice([each for each in files if not each.startswith("uploads")])
        files[name] = _altered_bytes(files[name], rng)
    if CASE_MANIFEST in files and name != CASE_MANIFEST:
        manifest, digest = json.loads(files[CASE_MANIFEST]), hashlib.sha256(files[name]).hexdigest()
        manifest["files"][name] = {"sha256": digest, "size": len(files[name])}
        files[CASE_MANIFEST] = json.dumps(manifest).encode()
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def _open_case(data, workspace):
    path = workspace.root / "sent.zip"
    path.write_bytes(data)
    is_case_zip(path)
    case_id = import_zip(workspace, path, Author("me"))
    history = workspace.history(case_id)
    workspace.results(case_id, history.get().case)
    history.undo(history.get().number, Author("me"))


def _open_model(data, workspace):
    model = model_file.decode(data, "sent.skops")
    assert np.isfinite(model.probabilities(np.zeros((1, len(model.card.features))))).all()


KINDS = {
    "case": (STORED / "case.zip", _open_case, 150),
    "model": (next((STORED / "workspace" / "models").iterdir()), _open_model, 400),
}


def attempts(kind, folder):
    path, open_it, count = KINDS[kind]
    workspace = Workspace(Path(folder))
    for seed in range(count):
        yield kind, partial(open_it, _mutant(path.read_bytes(), random.Random(seed)), workspace)


@pytest.mark.parametrize("kind", KINDS)
def test_a_mutated_file_opens_or_is_refused_within_bounds_of_time_and_memory(kind, tmp_path):
    outcomes = outcomes_within_bounds("tests.workspace.test_mutations", kind, tmp_path)
    assert set(outcomes[kind]) == {"opened", "refused"}
