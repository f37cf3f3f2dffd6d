"""Pauses in the heartbeat."""

from collections.abc import Iterator

import numpy as np

from analysis.core.wording import count
from analysis.findings.finding import Evidence, Finding

PAUSE_S = 3.0


def find(case: Evidence) -> Iterator[Finding]:
    beats = case.table.sensor.beats
    long = np.flatnonzero((beats.interval_s >= PAUSE_S) & (case.table["excluded"] == ""))
    if len(long) and beats.from_ecg:
        worst = long[beats.interval_s[long].argmax()]
        end_s, length_s = float(beats.time_s[worst]), float(beats.interval_s[worst])
        text = f"{count(len(long), 'pause')} with no QRS found, the longest {length_s:.1f} s."
        yield Finding("rhythm", text, end_s - length_s, end_s)
