"""Loading a large plain CSV, beside `pandas.read_csv`. Run: python -m benchmarks.csv_load"""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from analysis.readers import read

ROWS = (500_000, 5_000_000)
RATE_HZ = 250
REPEATS = 5
MOST_AGAINST_PANDAS = 1.5
MOST_FOR_TEN_TIMES = 12


def write_table(path: Path, rows: int) -> None:
    rng = np.random.default_rng(0)
    columns = {
        "Time (s)": (np.arange(rows) / RATE_HZ).round(3),
        "ECG (mV)": rng.normal(0, 0.3, rows).round(4),
        "PPG": rng.normal(500, 50, rows).round(2),
        "ABP (mmHg)": rng.normal(90, 15, rows).round(2),
    }
    pyarrow.csv.write_csv(pa.table(columns), path)


def seconds(load: Callable[[Path], object], path: Path) -> tuple[float, float]:
    """On the clock, and of processor time: Arrow parses on every core, and pandas on one."""
    started, used = time.perf_counter(), time.process_time()
    load(path)
    return time.perf_counter() - started, time.process_time() - used


def main() -> int:
    ours_s, ratios = [], []
    with tempfile.TemporaryDirectory() as folder:
        for rows in ROWS:
            path = Path(folder, f"{rows}.csv")
            write_table(path, rows)
            runs = [[seconds(load, path) for load in (read, pd.read_csv)] for _ in range(REPEATS)]
            ours, theirs = np.min(runs, axis=0)
            ours_s.append(ours[0])
            ratios.append(ours[0] / theirs[0])
            print(
                f"{rows:>9,} rows, {path.stat().st_size / 1e6:3.0f} MB: read {ours[0]:.3f} s, "
                f"pandas {theirs[0]:.3f} s, ratio {ratios[-1]:.2f} "
                f"(processor time {ours[1] / theirs[1]:.2f})"
            )
    growth = ours_s[1] / ours_s[0]
    print(f"Ten times the size takes {growth:.1f} times as long.")
    return int(ratios[-1] > MOST_AGAINST_PANDAS or growth > MOST_FOR_TEN_TIMES)


if __name__ == "__main__":
    raise SystemExit(main())
