"""Opening an HDF5 file (SNIRF, MATLAB v7.3) so that it can reach nothing outside itself."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import h5py

from analysis.core import InputError
from analysis.readers import limits

DEFLATE_RATIO = 1100
FREE_BYTES = 1 << 20


@contextmanager
def open_hdf5(path: Path) -> Iterator[h5py.File]:
    with h5py.File(path, "r", locking=False) as file:
        links: list[tuple[str, object]] = []
        file.visititems_links(lambda name, link: links.append((name, link)))
        # Before anything is opened by name, since that follows links.
        if any(isinstance(link, h5py.ExternalLink) for _, link in links):
            raise _reaches_outside(path)
        items = (file[name] for name, link in links if isinstance(link, h5py.HardLink))
        values = claimed_bytes = 0
        for dataset in (item for item in items if isinstance(item, h5py.Dataset)):
            if dataset.external or dataset.is_virtual:
                raise _reaches_outside(path)
            values += dataset.size or 0
            claimed_bytes += (dataset.size or 0) * dataset.dtype.itemsize
        limits.check_samples(path.name, values)
        if claimed_bytes > FREE_BYTES + DEFLATE_RATIO * path.stat().st_size:
            raise InputError(f"‘{path.name}’ claims more data than it holds. Export it again.")
        yield file


def _reaches_outside(path: Path) -> InputError:
    return InputError(
        f"‘{path.name}’ links to data in other files, which are never opened. "
        "Save it again with all its data inside."
    )
