"""The tilt test against the clinic's diagnoses: `python -m benchmarks.tilt_accuracy`.

The two thresholds are set on the odd-numbered files and scored on the even, and the reverse.
"""

from pathlib import Path

import numpy as np
import pandas as pd

import analysis
from analysis import pipeline
from analysis.core.edits import Edits
from analysis.protocol.tilt import FaintRule, assess
from tests.real_data import DATA

FAINTS = ("vasodepressor", "mixed", "cardioinhibitory")
DIAGNOSES = {"control": "none", "pots": "postural_tachycardia"}
MAP_FALLS = np.arange(0.2, 0.401, 0.01)
RECORDED_AFTER_S = 120.0  # every faint is about this long before its file ends


def read(path: Path) -> dict[str, object]:
    """The response at each threshold of pressure, with every faint that is not slow as mixed."""
    results = pipeline.run(analysis.read(path, path.with_name("events.csv")), {}, Edits())
    shipped, (group, number) = results.tests[0], path.stem.split("_")
    tests = [
        assess(results.day, shipped.event, results.duration_s, None, FaintRule(fall, -1))
        for fall in MAP_FALLS
    ]
    lowered_s = next(mark.time_s for mark in shipped.marks if mark.name == "lowered")
    return {
        "name": path.stem,
        "odd": int(number) % 2,
        "clinic": DIAGNOSES.get(group, group),
        "shipped": shipped.response or "unnamed",
        "responses": np.array([test.response or "unnamed" for test in tests]),
        "hr_fall": next(r.value for r in tests[0].results if r.column == "tilt_hr_fall_pct") / 100,
        "lowered_s": lowered_s - (results.duration_s - RECORDED_AFTER_S),
    }


def responses(table: pd.DataFrame, step: int, hr_fall: float) -> pd.Series:
    found = table["responses"].str[step]
    return found.mask((found == "mixed") & (table["hr_fall"] <= hr_fall), "vasodepressor")


def fitted(table: pd.DataFrame) -> tuple[int, float]:
    """For MAP, the middle of the values that do best. For HR, midway between the two types."""
    fainted = table["clinic"].isin(FAINTS)
    right = [(responses(table, i, 0).isin(FAINTS) == fainted).sum() for i in range(len(MAP_FALLS))]
    step = int(np.median(np.flatnonzero(right == np.max(right))))
    return step, table.groupby("clinic")["hr_fall"].median()[["mixed", "vasodepressor"]].mean()


def score(name: str, table: pd.DataFrame, found: pd.Series) -> None:
    right, faint = found == table["clinic"], found.isin(FAINTS) == table["clinic"].isin(FAINTS)
    print(f"{name}: diagnosis {right.mean():.1%}, faint or not {faint.mean():.1%} of {len(found)}")


if __name__ == "__main__":
    table = pd.DataFrame(map(read, sorted(DATA.glob("tilt/*.hea")))).set_index("name")
    for odd, half in table.groupby("odd"):
        step, hr_fall = fitted(table.drop(half.index))
        table.loc[half.index, "held_out"] = found = responses(half, step, hr_fall)
        score(f"Odd {odd}, at {MAP_FALLS[step]:.2f} and {hr_fall:.2f}", half, found)
    score("Held out", table, table["held_out"])
    print(pd.crosstab(table["clinic"], table["held_out"]).to_string())
    print(table.loc[table["held_out"] != table["clinic"], "held_out"].to_string())
    step, hr_fall = fitted(table)
    score(
        f"As shipped (best on all: {MAP_FALLS[step]:.2f}, {hr_fall:.2f})", table, table["shipped"]
    )
    off_s = table.loc[~table["shipped"].isin(FAINTS), "lowered_s"]
    print(
        f"With no faint, of {len(off_s)}: lowering within 30 s in {(off_s.abs() <= 30).sum()}, "
        f"not found in {(off_s > RECORDED_AFTER_S - 1).sum()}, early in {(off_s < -30).sum()}"
    )
