"""OpenSignals HDF5 files: a group for each device, with its raw channels."""

from pathlib import Path
from typing import Any

import h5py
import numpy as np

from analysis.readers.devices.opensignals import sensor_trace, start_of
from analysis.readers.draft import Draft
from analysis.readers.formats import snirf
from analysis.readers.formats.hdf5 import open_hdf5
from analysis.readers.options import ReadOptions


def load(path: Path, options: ReadOptions) -> list[Draft]:
    with open_hdf5(path) as file:
        drafts = [_device(group) for group in file.values() if "sampling rate" in group.attrs]
    return drafts or snirf.load(path, options)


def _device(group: h5py.Group) -> Draft:
    device, traces = _attributes(group), []
    for name, dataset in group["raw"].items():
        if name != "nSeq":
            own = _attributes(dataset)
            values = np.ravel(dataset[()]).astype(np.float32)
            traces.append(
                sensor_trace(own.get("label", name), own.get("sensor", ""), values, device)
            )
    return Draft(tuple(traces), clock_start=start_of(device))


def _attributes(item: h5py.HLObject) -> dict[str, Any]:
    pairs = item.attrs.items()
    return {key: v.decode(errors="replace") if isinstance(v, bytes) else v for key, v in pairs}
