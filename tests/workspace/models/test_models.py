import io
import pickle
import zipfile
from dataclasses import replace

import numpy as np
import pytest
import skops.io
from sklearn.preprocessing import StandardScaler

from analysis.errors import InputError
from analysis.models.card import Fitted
from analysis.state.model import starter_model
from workspace.models import model_file
from workspace.models.case_models import copy_into_case
from workspace.models.library import ModelStore

FITTED = starter_model(("hr_bpm", "pat_ms")).to_fitted()


def encoded(arrays=(), **card):
    return model_file.encode(Fitted(replace(FITTED.card, **card), FITTED.arrays | dict(arrays)))


def zipped(name, data):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, data)
    return buffer.getvalue()


def test_a_stored_model_gives_the_same_answers_and_card(workspace):
    store = ModelStore(workspace.root)
    loaded, original = store.get(store.add(encoded()).id), starter_model(("hr_bpm", "pat_ms"))
    rows = np.random.default_rng(0).normal(0, 20, (50, 2))
    np.testing.assert_allclose(loaded.probabilities(rows), original.probabilities(rows))
    assert loaded.card == original.card


BAD = {
    "empty": (lambda: b"", "damaged"),
    "cut short": (lambda: encoded()[:-200], "damaged"),
    "a pickle": (lambda: pickle.dumps({"a": 1}), "damaged"),
    "another archive": (lambda: zipped("notes.txt", "hello"), "damaged"),
    "huge": (lambda: zipped("schema.json", " " * 10**7), "far larger"),
    "an estimator": (lambda: skops.io.dumps(StandardScaler()), "was not opened"),
    "a function": (lambda: skops.io.dumps({"hemoreview": np.sqrt}), "was not opened"),
    "another kind": (lambda: encoded(kind="weather"), "of a kind"),
    "unknown features": (lambda: encoded(features=("hr_bpm", "iq")), "names features"),
    "wrong shapes": (lambda: encoded({"mean": np.zeros(3)}), "don’t match"),
    "not numbers": (lambda: encoded({"mean": np.full(2, np.nan)}), "out of range"),
    "no name": (lambda: encoded(name=" "), "incomplete"),
}


@pytest.mark.parametrize("kind", BAD)
def test_a_bad_model_file_is_refused_by_name_and_not_kept(workspace, kind):
    make, cause = BAD[kind]
    with pytest.raises(InputError, match=f"‘sent.skops’.*{cause}"):
        ModelStore(workspace.root).add(make(), "sent.skops")
    assert not list(workspace.root.rglob("*.skops"))


def test_a_newer_format_is_refused(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(model_file, "FORMAT", model_file.FORMAT + 1)
        data = encoded()
    with pytest.raises(InputError, match="newer hemoreview"):
        model_file.decode(data, "sent.skops")


def test_a_case_keeps_its_model_after_the_workspace_loses_it(workspace, case_id):
    store = ModelStore(workspace.root)
    model = store.add(encoded(name="Ours"))
    copy_into_case(workspace.root, workspace.folder(case_id), model.id)
    store.remove(model.id)
    case = workspace.history(case_id).get().case.edited(state_model=model.id)
    assert workspace.results(case_id, case).states.classification.model.name == "Ours"


def test_a_missing_model_is_never_replaced_by_another(workspace, case_id):
    case = workspace.history(case_id).get().case.edited(state_model="0" * 16)
    results = workspace.results(case_id, case)
    assert results.states.classification is None
    assert "missing" in results.unavailable["state"]
