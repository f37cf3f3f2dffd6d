"""The 24 h pressure report: means, dipping, morning surge, load and variability."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from analysis.core import Bools, Floats, Trend
from analysis.core.clock import CaseClock
from analysis.core.spans import inside
from analysis.core.wording import count, duration, listing
from analysis.day.sleep import DAY_S, Sleep

# The European Society of Hypertension's limits for mean SBP and DBP, and its fewest readings.
THRESHOLDS_MMHG = {"day": (135, 85), "night": (120, 70), "whole": (130, 80)}
FEWEST_READINGS = {"day": 20, "night": 7}
LEAST_HOURS_COVERED = 17  # 70% of a day
SHORTEST_S = 6 * 3600.0
BLOCK_S = 600.0
SURGE_WINDOW_S = 2 * 3600.0
DIP_CLASSES = ((0, "riser"), (10, "non-dipper"), (20, "dipper"), (np.inf, "extreme dipper"))
COLUMNS = ("sbp_mmhg", "dbp_mmhg", "map_mmhg", "hr_bpm")


@dataclass(frozen=True)
class Period:
    """Plain means of the readings. Load is the share at or over the limit that held at the time."""

    readings: int
    sbp_mmhg: float
    dbp_mmhg: float
    map_mmhg: float
    hr_bpm: float
    sbp_sd_mmhg: float
    dbp_sd_mmhg: float
    sbp_arv_mmhg: float  # average real variability: the mean step between neighbouring readings
    dbp_arv_mmhg: float
    sbp_load_pct: float
    dbp_load_pct: float


@dataclass(frozen=True, eq=False)
class Ambulatory:
    source: str
    night_source: str | None
    periods: dict[str, Period]  # "day", "night" and "whole"
    sbp_dip_pct: float
    dbp_dip_pct: float
    morning_surge_mmhg: float  # the two hours after waking, less the night's trough
    prewaking_surge_mmhg: float  # less the two hours before waking
    hourly: pd.DataFrame  # a row per hour of the day, in the order first met
    shortfalls: tuple[str, ...]

    @property
    def dipping(self) -> str | None:
        return next((name for limit, name in DIP_CLASSES if self.sbp_dip_pct < limit), None)

    def is_raised(self, period: str) -> bool | None:
        found, (sbp, dbp) = self.periods[period], THRESHOLDS_MMHG[period]
        return found.sbp_mmhg >= sbp or found.dbp_mmhg >= dbp if found.readings else None

    @property
    def sufficiency(self) -> str:
        if self.shortfalls:
            return f"Too little for a firm reading: {listing(self.shortfalls)}."
        return "There were enough readings."

    def summary(self) -> dict[str, Any]:
        entries: dict[str, Any] = {"source": self.source, "night_source": self.night_source}
        for name, period in self.periods.items():
            entries |= {f"{name}_{key}": value for key, value in vars(period).items()}
            entries[f"{name}_raised"] = self.is_raised(name)
        return entries | {
            "sbp_dip_pct": self.sbp_dip_pct,
            "dbp_dip_pct": self.dbp_dip_pct,
            "dipping": self.dipping,
            "morning_surge_mmhg": self.morning_surge_mmhg,
            "prewaking_surge_mmhg": self.prewaking_surge_mmhg,
            "enough_readings": not self.shortfalls,
            "note": self.sufficiency,
            "hourly": self.hourly.to_dict("records"),
        }


def cuff_table(cuff: Mapping[str, Trend], hr: Trend | None) -> pd.DataFrame:
    """A row per reading."""
    time_s = cuff["sbp_mmhg"].time_s
    rate = hr.means_over(time_s - 30, time_s + 1) if hr else np.nan
    columns = {name: trend.values for name, trend in cuff.items()}
    return pd.DataFrame({"time_s": time_s, **columns, "hr_bpm": rate})


def block_table(trends: Mapping[str, Trend]) -> pd.DataFrame:
    """Continuous pressure as ten-minute means, so that a fast heart doesn't count for more."""
    sbp = trends["sbp_mmhg"]
    edges_s = np.arange(sbp.time_s[0], sbp.time_s[-1] + BLOCK_S, BLOCK_S)
    fewest = 30 if sbp.is_quick else 1
    columns = {n: trends[n].means(edges_s, fewest) if n in trends else np.nan for n in COLUMNS}
    table = pd.DataFrame({"time_s": edges_s[:-1] + BLOCK_S / 2, **columns})
    return table.dropna(subset=["sbp_mmhg", "dbp_mmhg"], ignore_index=True)


def assess(table: pd.DataFrame, source: str, sleep: Sleep | None, clock: CaseClock) -> Ambulatory:
    """With no `sleep`, day and night are unknown."""
    time_s = table["time_s"].to_numpy()
    asleep = inside(time_s, sleep.spans if sleep else ())
    masks = {"day": ~asleep & bool(sleep), "night": asleep, "whole": np.ones(len(table), bool)}
    limits = np.where(asleep[:, None], THRESHOLDS_MMHG["night"], THRESHOLDS_MMHG["day"])
    periods = {name: _period(table, mask, limits) for name, mask in masks.items()}
    day, night = periods["day"], periods["night"]
    hourly = _hourly(table, clock)
    return Ambulatory(
        source,
        sleep.source if sleep else None,
        periods,
        100 * (1 - night.sbp_mmhg / day.sbp_mmhg),
        100 * (1 - night.dbp_mmhg / day.dbp_mmhg),
        *_surges(time_s, table["sbp_mmhg"].to_numpy(), sleep),
        hourly,
        _shortfalls(periods, len(hourly), float(np.ptp(time_s))),
    )


def _period(table: pd.DataFrame, mask: Bools, limits: Floats) -> Period:
    own, pressures = table[mask], table[["sbp_mmhg", "dbp_mmhg"]]
    neighbours = mask & np.append(False, mask[:-1])
    return Period(
        len(own),
        *own[list(COLUMNS)].astype(float).mean().tolist(),
        *pressures[mask].std().tolist(),
        *pressures.diff().abs()[neighbours].mean().tolist(),
        *(100 * (pressures >= limits)[mask].mean()).tolist(),
    )


def _mean(values: Floats) -> float:
    return float(values.mean()) if len(values) else np.nan


def _surges(time_s: Floats, sbp: Floats, sleep: Sleep | None) -> tuple[float, float]:
    """On waking from the longest sleep. The trough is the lowest reading and its neighbours."""
    if not (sleep and sleep.spans):
        return np.nan, np.nan
    start_s, wake_s = max(sleep.spans, key=lambda span: span[1] - span[0])
    night = (time_s >= start_s) & (time_s < wake_s)
    if not night.any():
        return np.nan, np.nan
    morning = _mean(sbp[(time_s >= wake_s) & (time_s < wake_s + SURGE_WINDOW_S)])
    lowest = int(sbp[night].argmin())
    trough = _mean(sbp[night][max(lowest - 1, 0) : lowest + 2])
    return morning - trough, morning - _mean(sbp[night & (time_s >= wake_s - SURGE_WINDOW_S)])


def _hourly(table: pd.DataFrame, clock: CaseClock) -> pd.DataFrame:
    shown_s = table["time_s"] + table["time_s"].map(clock.ahead_s) + clock.zero_s
    hour = (shown_s % DAY_S // 3600).astype(int).rename("hour")
    groups = table[list(COLUMNS)].groupby(hour, sort=False)
    return groups.mean().assign(readings=groups.size()).reset_index()


def _shortfalls(periods: Mapping[str, Period], hours: int, span_s: float) -> tuple[str, ...]:
    lacking = [
        f"{count(periods[name].readings, 'reading')} by {name} ({fewest} are asked for)"
        for name, fewest in FEWEST_READINGS.items()
        if periods[name].readings < fewest
    ]
    if hours < LEAST_HOURS_COVERED:
        lacking.append(f"readings in only {hours} of the 24 hours, over {duration(span_s)}")
    return tuple(lacking)
