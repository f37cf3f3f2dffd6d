"""The models that a case has chosen. It keeps its own copies, so nothing else can change it."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from analysis.contour import coronary, regression
from analysis.core import Edits, InputError
from analysis.state import model as state
from workspace.models.library import ModelStore

#: Each kind of model, by the field of Edits that names it, which is also `pipeline.run`'s keyword.
FIELDS = {"state_model": state.KIND, "flow_model": regression.KIND, "coronary_model": coronary.KIND}


def chosen_models(case_folder: Path, edits: Edits) -> dict[str, Any]:
    """Keyword arguments of `pipeline.run`. One that can't be read is left for it to report."""
    models = {}
    for field, kind in FIELDS.items():
        with suppress(InputError):
            model = ModelStore(case_folder).get(getattr(edits, field) or "")
            if model.card.kind == kind:
                models[field] = model
    return models


def models_for(root: Path, case_folder: Path, kind: str) -> dict[str, Any]:
    """What a case can choose from, by id: the workspace's models, and those that it has used."""
    stores = (ModelStore(root), ModelStore(case_folder))
    return {model.id: model for store in stores for model in store.all(kind)}


def copy_into_case(root: Path, case_folder: Path, id: str) -> None:
    """Do this before an edit names the model."""
    own = ModelStore(case_folder)
    try:
        own.data(id)
    except InputError:
        own.add(ModelStore(root).data(id))
