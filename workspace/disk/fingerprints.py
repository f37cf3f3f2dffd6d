"""Hashes of a stage's inputs and of the code, under which its result is cached."""

import hashlib
from dataclasses import fields, is_dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

import analysis
from analysis.core import Signal

_LIBRARIES = ("numpy", "scipy", "pandas", "scikit-learn")
# Large results are frozen and compared by identity, so each need be hashed only once.
_known: WeakKeyDictionary[Any, str] = WeakKeyDictionary()


@cache
def code_version() -> str:
    digest = hashlib.sha256(repr([version(name) for name in _LIBRARIES]).encode())
    for path in sorted(Path(analysis.__file__).parent.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def fingerprint(value: Any) -> str:
    if value is None or isinstance(value, str | int | float | np.generic):
        return repr(value.item() if isinstance(value, np.generic) else value)
    if isinstance(value, np.ndarray):
        if value.dtype == object:
            return _hash(repr(value.tolist()).encode())
        return f"{value.dtype}{value.shape}{_hash(np.ascontiguousarray(value).reshape(-1).data)}"
    if isinstance(value, dict):
        return fingerprint(list(value.items()))
    if isinstance(value, tuple | list):
        return _hash(",".join(map(fingerprint, value)).encode())
    if is_dataclass(value):
        if type(value).__eq__ is not object.__eq__:
            return _of_fields(value)
        if value not in _known:
            _known[value] = _of_fields(value)
        return _known[value]
    if hasattr(value, "isoformat"):
        return str(value.isoformat())
    raise TypeError(f"A stage can't be cached on an argument of type {type(value).__name__}.")


def _of_fields(value: Any) -> str:
    parts = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, Signal):
        del parts["role_reason"], parts["levels"]
        if value.digest:
            parts["samples"] = len(value.samples)
    elif parts.get("digest"):
        parts = {"digest": parts["digest"]}
    return fingerprint([type(value).__name__, *parts.values()])


def _hash(data: bytes | memoryview) -> str:
    return hashlib.sha256(data).hexdigest()[:32]
