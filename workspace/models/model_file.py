"""A model as a skops file: a card in JSON, and arrays of numbers. Nothing in one is ever run."""

import hashlib
import io
import json
import zipfile
from collections.abc import Callable
from typing import Any

import msgspec
import numpy as np

from analysis.contour import coronary, regression
from analysis.core import InputError
from analysis.models.card import Fitted, ModelCard
from analysis.state import model as state

FORMAT = 1
SUFFIX = ".skops"
LARGEST_BYTES = 8 * 1024**2
LARGEST_NUMBER = 1e6
LONGEST_NAME = 80
#: For each kind of model, what builds one from its stored form and its id, or raises ValueError.
KINDS: dict[str, Callable[[Fitted, str], Any]] = {
    state.KIND: state.StateModel.from_fitted,
    regression.KIND: regression.FlowModel.from_fitted,
    coronary.KIND: coronary.CoronaryModel.from_fitted,
}
# skops itself trusts all of scikit-learn; a model of ours needs only these.
_ALLOWED = {
    ("DictNode", "builtins", "dict"),
    ("ListNode", "builtins", "list"),
    ("JsonNode", "builtins", "str"),
    ("TypeNode", "builtins", "str"),
    ("NdArrayNode", "numpy", "ndarray"),
}


def model_id(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def encode(fitted: Fitted) -> bytes:
    import skops.io

    head = msgspec.json.encode({"format": FORMAT, "card": fitted.card}).decode()
    arrays = {name: np.array(values, dtype=float) for name, values in fitted.arrays.items()}
    return skops.io.dumps({"hemoreview": head, "arrays": arrays}, compression=zipfile.ZIP_DEFLATED)


def decode(data: bytes, file_name: str) -> Any:
    """The model in a file, of whichever kind. It has a `card` and an `id`."""
    try:
        fitted = _fitted(data)
        if fitted.card.kind not in KINDS:
            raise ValueError("it is of a kind that this version doesn’t know")
        return KINDS[fitted.card.kind](fitted, model_id(data))
    except Exception as error:  # a damaged archive can raise anything
        cause = (
            str(error) if type(error) is ValueError else "it is damaged, or another kind of file"
        )
        raise InputError(
            f"‘{file_name}’ can't be used as a model: {cause[:120]}. Export the model again from "
            "the Research page, with this version of hemoreview or an earlier one."
        ) from error


def _fitted(data: bytes) -> Fitted:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if max(len(data), sum(part.file_size for part in archive.infolist())) > LARGEST_BYTES:
            raise ValueError("it is far larger than any model of ours")
        json.loads(archive.read("schema.json"), object_hook=_check_node)
    import skops.io

    stored = skops.io.loads(data, trusted=[])
    head = json.loads(stored["hemoreview"])
    if head["format"] > FORMAT:
        raise ValueError("it was made by a newer hemoreview")
    card = msgspec.convert(head["card"], ModelCard)
    _check_card(card)
    for values in stored["arrays"].values():
        if values.dtype != np.float64 or not (np.abs(values) <= LARGEST_NUMBER).all():
            raise ValueError("its numbers are out of range")
    return Fitted(card, stored["arrays"])


def _check_node(node: dict[str, Any]) -> dict[str, Any]:
    kind = tuple(node.get(key) for key in ("__loader__", "__module__", "__class__"))
    if any(kind) and kind not in _ALLOWED:
        raise ValueError("it holds objects that a hemoreview model never does, and was not opened")
    return node


def _check_card(card: ModelCard) -> None:
    size = len(card.classes)
    whole = 0 < len(card.name.strip()) <= LONGEST_NAME and len(card.class_counts) == size
    for evaluation in card.evaluations:
        table = evaluation.confusion
        whole &= bool(evaluation.scores) and [len(row) for row in table] in ([], [size] * size)
        curves = (*evaluation.roc, *evaluation.precision_recall, *evaluation.pairs)
        whole &= all(len(curve.x) == len(curve.y) for curve in curves)
    whole &= all(a.scores and set(a.features) <= set(card.features) for a in card.ablations)
    if not whole:
        raise ValueError("its card is incomplete")
