"""Respiration rate on the BIDMC records (Pimentel et al. 2017), against their marked breaths.

python -m benchmarks.respiration_accuracy
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import analysis
from analysis import pipeline
from analysis.core.edits import Edits
from analysis.core.roles import Role
from analysis.core.trends import median
from tests.real_data import real_data

WINDOW_S = 60.0
RATE_HZ = 125.0
LEAST_ANSWERED = 0.5  # of a window's beats
INPUTS = {
    "ECG and PPG": (Role.ECG, Role.PPG),
    "ECG alone": (Role.ECG,),
    "PPG alone": (Role.PPG,),
    "Respiration channel": (Role.ECG, Role.RESP),
}


def marked_rate(marks: pd.DataFrame, start_s: float) -> float:
    """The mean of the two markers' rates."""
    rates = []
    for column in marks:
        at_s = pd.to_numeric(marks[column], errors="coerce").dropna().to_numpy() / RATE_HZ
        inside = at_s[(at_s >= start_s) & (at_s < start_s + WINDOW_S)]
        if len(inside) > 1:
            rates.append(60 / np.diff(inside).mean())
    return float(np.mean(rates)) if rates else np.nan


def windows(path: Path, roles: tuple[Role, ...]) -> np.ndarray:
    """Our rate and the marked one, a row for each minute of a record."""
    recording = analysis.read(path)
    results = pipeline.run(replace(recording, signals=recording.signals_of(*roles)), {}, Edits())
    marks = pd.read_csv(path.with_name(path.name.replace("Signals", "Breaths")))
    rows = []
    for start_s in np.arange(0, results.duration_s - WINDOW_S + 1, WINDOW_S):
        inside = (results.time_s >= start_s) & (results.time_s < start_s + WINDOW_S)
        ours = results.column("resp_per_min")[inside]
        answered = np.isfinite(ours).sum() >= LEAST_ANSWERED * len(ours)
        rows.append((median(ours) if answered else np.nan, marked_rate(marks, start_s)))
    return np.array(rows)


def score(rows: np.ndarray) -> tuple[float, float]:
    """The mean absolute error, and the share of windows answered."""
    errors = np.abs(rows[:, 0] - rows[:, 1])[np.isfinite(rows[:, 1])]
    answered = np.isfinite(errors)
    return float(errors[answered].mean()) if answered.any() else np.nan, float(answered.mean())


def main() -> None:
    paths = sorted((real_data() / "bidmc").glob("*_Signals.csv"))
    for name, roles in INPUTS.items():
        found = [windows(path, roles) for path in paths]
        rows = np.vstack(found)
        mae, answered = score(rows)
        print(f"{name}: MAE {mae:.2f} /min, in {answered:.0%} of {len(rows)} windows")
        print("  by record:", "  ".join("{:.1f} ({:.0%})".format(*score(each)) for each in found))
    usual = np.nanmedian(rows[:, 1])
    print(f"Always {usual:.0f} /min: MAE {np.nanmean(np.abs(rows[:, 1] - usual)):.2f} /min")


if __name__ == "__main__":
    main()
