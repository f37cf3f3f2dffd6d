"""A folder of models, each named for its content and never modified. The workspace has one, and
so has each case that has chosen a model."""

import re
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from analysis.core import InputError
from workspace.disk.atomic import PRIVATE_FOLDER, remove, write_atomic
from workspace.models import model_file


class ModelStore:
    def __init__(self, owner: Path) -> None:
        """`owner` is the workspace's folder, or a case's."""
        self._folder = owner / "models"

    def add(self, data: bytes, file_name: str = "the model") -> Any:
        """Store a model file, once it is found sound, and return the model."""
        model = model_file.decode(data, file_name)
        self._folder.mkdir(PRIVATE_FOLDER, exist_ok=True)
        write_atomic(self._path(model.id), data)
        return model

    def data(self, id: str) -> bytes:
        try:
            data = self._path(id).read_bytes()
        except OSError:
            data = b""
        if model_file.model_id(data) != id:
            raise InputError("That model has been removed or damaged. Choose or import another.")
        return data

    def get(self, id: str) -> Any:
        return _decoded(self.data(id))

    def all(self, kind: str | None = None) -> list[Any]:
        """The sound models, newest first."""
        found = []
        for path in self._folder.glob(f"*{model_file.SUFFIX}"):
            with suppress(InputError):
                found.append(self.get(path.stem))
        found = [model for model in found if kind in (None, model.card.kind)]
        return sorted(found, key=lambda model: model.card.created, reverse=True)

    def remove(self, id: str) -> None:
        remove(self._path(id))

    def _path(self, id: str) -> Path:
        if not re.fullmatch(r"[0-9a-f]{16}", id):
            raise InputError("There is no such model. Choose one under Research.")
        return self._folder / f"{id}{model_file.SUFFIX}"


@lru_cache(maxsize=64)
def _decoded(data: bytes) -> Any:
    return model_file.decode(data, "the stored model")
