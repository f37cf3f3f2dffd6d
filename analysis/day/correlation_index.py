"""Autoregulation as a trend: the moving correlation of 10 s means over 5 min (Mx, HVx)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.core import Floats, Trend

MEAN_S = 10.0
WINDOW = 30
FEWEST_MEANS = 24
SHORTEST_S = 900.0
BIN_MMHG = 5.0
LEAST_BIN_S = 300.0
LEAST_VARIATION = 1e-4


@dataclass(frozen=True, eq=False)
class CorrelationIndex:
    """Near 0, the brain holds steady while pressure moves; towards 1 it follows passively."""

    name: str
    trend: Trend
    map_mmhg: Floats  # the mean over each window

    def binned(self) -> pd.DataFrame:
        """Its mean and quartiles in each 5 mmHg of MAP that held for five minutes or more."""
        middle = (self.map_mmhg // BIN_MMHG + 0.5) * BIN_MMHG
        groups = pd.Series(self.trend.values).groupby(middle)
        table = pd.DataFrame(
            {
                "mean": groups.mean(),
                "lower_quartile": groups.quantile(0.25),
                "upper_quartile": groups.quantile(0.75),
                "duration_s": groups.size() * MEAN_S,
            }
        )
        return table[table["duration_s"] >= LEAST_BIN_S].rename_axis("map_mmhg").reset_index()


def correlation_index(name: str, pressure: Trend, output: Trend) -> CorrelationIndex | None:
    """None where the two share under a quarter of an hour."""
    start_s = max(pressure.time_s[0], output.time_s[0])
    edges_s = np.arange(start_s, min(pressure.time_s[-1], output.time_s[-1]), MEAN_S)
    if len(edges_s) * MEAN_S < SHORTEST_S:
        return None
    x, y = pressure.means(edges_s), output.means(edges_s)
    both = np.where(np.isfinite(x + y), 1, np.nan)
    first, second = (pd.Series(v * both) for v in (x, y))
    windows = [each.rolling(WINDOW, FEWEST_MEANS, center=True) for each in (first, second)]
    varies = (windows[0].std() > LEAST_VARIATION) & (windows[1].std() > LEAST_VARIATION)
    index = windows[0].corr(second).where(varies).to_numpy().clip(-1, 1)
    source = f"correlation of MAP with {output.label}, over 5 min"
    trend = Trend.of(name, "", source, edges_s[:-1], index)
    level = windows[0].mean().to_numpy()[np.isfinite(index)]
    return CorrelationIndex(name, trend, level) if trend else None
