"""Tables of beats with known answers."""

import numpy as np
import pandas as pd
import wfdb

import analysis
from analysis import pipeline
from analysis.core.edits import DayEdits, Edits

#: The gain in ms/mmHg, the frequency, the noise, and the length in seconds.
REFLEXES = [(8, 0.1, 0, 300), (15, 0.06, 0, 120), (5, 0.13, 0, 900), (10, 0.1, 0.5, 300)]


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


def reflex(gain, frequency_hz=0.1, noise=0.0, seconds=300):
    swing, rng = wave(6, frequency_hz), np.random.default_rng(1)
    return beat_table(
        seconds,
        lambda t: 850 + gain * swing(t) + rng.normal(0, 5 * noise),
        lambda t: 120 + swing(t) + rng.normal(0, noise / 2),
    )


def known_answers(gain, frequency_hz):
    size_ms = 6 * gain
    return {
        "sbp_mmhg": 120,
        "map_mmhg": 90,
        "hr_bpm": 60_000 / 850,
        "sdnn_ms": size_ms / np.sqrt(2),
        "rmssd_ms": np.sqrt(2) * size_ms * np.sin(np.pi * frequency_hz * 0.85),
        "lf_ms2": size_ms**2 / 2,
        "brs_ms_mmhg": gain,
        "brs_lf_ms_mmhg": gain,
    }


def normal_runs(folder):
    """A table for each run of over 100 beats that the cardiologists labelled normal."""
    for path in sorted(folder.glob("*.atr")):
        marks = wfdb.rdann(str(path.with_suffix("")), "atr")
        labels = pd.Series(marks.symbol, marks.sample / marks.fs)
        normal = labels[~labels.isin(list('+~|"x[]'))] == "N"
        for _, run in normal[normal].groupby((~normal).cumsum()):
            if len(run) > 100:
                time_s = run.index.to_numpy()
                yield pd.DataFrame({"Time (s)": time_s[1:], "RR (ms)": np.diff(time_s) * 1000})
