"""The variables of a MATLAB file, v4 to v7.3, as arrays and lists of text under dotted names."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from analysis.readers import limits

Variable = np.ndarray | list[str]
OBJECT = "#object"  # among the variables, where the file holds an instance of a class
DEEPEST = 6


def read_variables(path: Path) -> dict[str, Variable]:
    with path.open("rb") as file:
        head = file.read(520)
    if b"\x89HDF" in (head[:4], head[512:516]):
        from analysis.readers.formats.hdf5 import open_hdf5

        with open_hdf5(path) as root:
            return dict(_walk_hdf5(root, "", 0))
    from scipy.io import loadmat, whosmat

    with path.open("rb") as file:
        with suppress(TypeError):  # SciPy can't list a file that holds an object
            sizes = [np.prod(shape, dtype=float) for _, shape, _ in whosmat(file)]
            limits.check_samples(path.name, sum(sizes))
        file.seek(0)
        loaded = loadmat(file)
    return dict(
        pair for name, value in loaded.items() if name[:2] != "__" for pair in _walk(value, name, 0)
    )


def _walk(value: Any, name: str, depth: int) -> Iterator[tuple[str, Variable]]:
    if hasattr(value, "toarray") and np.prod(value.shape, dtype=float) <= limits.MAX_SHEET_CELLS:
        value = value.toarray()  # a sparse matrix
    if not isinstance(value, np.ndarray) or depth > DEEPEST or not value.size:
        return
    if type(value).__name__ == "MatlabOpaque":
        yield OBJECT, []
    elif value.dtype.kind in "fiub":
        yield name, value
    elif value.dtype.kind == "U":
        yield name, [str(text).strip() for text in value.ravel()]
    elif value.dtype.names and value.size <= limits.MAX_CHANNELS:
        for index, struct in enumerate(value.ravel(), 1):
            stem = name if value.size == 1 else f"{name}{index}"
            for field in value.dtype.names:
                yield from _walk(struct[field], f"{stem}.{field}", depth + 1)
    elif value.dtype.kind == "O":
        yield from _cells(
            name,
            [list(_walk(cell, f"{name}{i}", depth + 1)) for i, cell in enumerate(value.ravel(), 1)],
        )


def _walk_hdf5(item: Any, name: str, depth: int) -> Iterator[tuple[str, Variable]]:
    import h5py

    if depth > DEEPEST:
        return
    if isinstance(item, h5py.Group):
        for key in item:
            if not key.startswith("#"):
                yield from _walk_hdf5(item[key], f"{name}.{key}".lstrip("."), depth + 1)
    elif item.attrs.get("MATLAB_object_decode"):
        yield OBJECT, []
    elif item.attrs.get("MATLAB_empty") or not item.size:
        return
    elif item.attrs.get("MATLAB_class") in (b"char", "char"):
        yield name, ["".join(map(chr, row)).strip("\0 ") for row in np.atleast_2d(item[()].T)]
    elif item.dtype.kind in "fiub":
        yield name, np.atleast_2d(item[()].T)  # MATLAB stores columns first
    elif h5py.check_dtype(ref=item.dtype) and item.size <= limits.MAX_EVENTS and depth < 4:
        cells = enumerate(item[()].ravel(), 1)
        struct, _, field = name.rpartition(".")
        if struct and not any(_is_own_field(each) for each in item.parent.values()):
            for i, ref in cells:
                yield from _walk_hdf5(item.file[ref], f"{struct}{i}.{field}", depth + 1)
            return
        yield from _cells(
            name, [list(_walk_hdf5(item.file[ref], f"{name}{i}", depth + 2)) for i, ref in cells]
        )


def _is_own_field(item: Any) -> bool:
    """In an array of structs, each field is only a list of references, with no class."""
    return "MATLAB_class" in item.attrs or getattr(item, "dtype", None) != np.dtype(object)


def _cells(name: str, cells: list[list[tuple[str, Variable]]]) -> Iterator[tuple[str, Variable]]:
    """A cell array of text is one list; any other gives its cells one by one."""
    if all(isinstance(value, list) for cell in cells for _, value in cell):
        yield name, [str(cell[0][1][0]) if cell else "" for cell in cells]
    else:
        yield from (pair for cell in cells for pair in cell)
