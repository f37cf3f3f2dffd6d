"""Tables of beats with known answers."""

import numpy as np
import pandas as pd

import analysis
from analysis import pipeline
from analysis.core.edits import DayEdits, Edits


def beat_table(seconds, interval_ms, sbp_mmhg):
    """Each is a function of a beat's time. The interval is the one that the beat begins."""
    time_s = [0.0]
    while time_s[-1] < seconds:
        time_s.append(time_s[-1] + interval_ms(time_s[-1]) / 1000)
    sbp = np.array([sbp_mmhg(t) for t in time_s])
    return pd.DataFrame(
        {
            "Time (s)": np.round(time_s, 5),
            "RR (ms)": np.diff(time_s, prepend=np.nan) * 1000,
            "SBP (mmHg)": sbp,
            "DBP (mmHg)": sbp - 45,
        }
    )


def analysed(folder, table, *events, day=None, **edits):
    table.to_csv(folder / "beats.csv", index=False)
    edits = Edits(day=day or DayEdits(events=events), **edits)
    return pipeline.run(analysis.read(folder / "beats.csv"), {}, edits)


def wave(size, frequency_hz):
    return lambda time_s: size * np.sin(2 * np.pi * frequency_hz * time_s)
