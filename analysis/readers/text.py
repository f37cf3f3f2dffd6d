"""Delimited text."""

from pathlib import Path

import numpy as np
import pandas as pd

from analysis.errors import InputError
from analysis.readers.draft import Draft, Trace
from analysis.readers.options import ReadOptions
from analysis.recording import Event


def load(path: Path, options: ReadOptions) -> Draft:
    if path.suffix == ".dat":
        raise InputError(f"‘{path.name}’ needs its header, ‘{path.stem}.hea’. Add them together.")
    if path.name == "RR.txt":
        rr = np.array(path.read_text().split(), float)
        return Draft((Trace("RR", rr, "ms", time_s=np.cumsum(rr) / 1000),))
    table = pd.read_csv(path, comment="#", skipinitialspace=True)
    time_s = table.iloc[:, 0].to_numpy(float) / (1000 if "R" in table else 1)
    traces, events = [], []
    for name in table.columns[1:]:
        if table[name].dtype.kind in "if":
            traces.append(Trace(name, table[name].to_numpy(float), time_s=time_s))
        else:
            events += [Event(t, text) for t, text in zip(time_s, table[name], strict=True)]
    with path.open() as file:
        return Draft(tuple(traces), tuple(events), simulated="Simulated" in file.readline())
