"""How a feature is spread within each label, and whether it differs from baseline.

Franklin et al. (2023) test beats. Neighbouring beats are not independent, so the tests here take
one median for each state run or subject.
"""

from dataclasses import dataclass

import numpy as np

from analysis.core import Floats, Memo
from analysis.core.trends import running_median
from analysis.state.classify import SMOOTHING_S
from analysis.state.quadrants import BASELINE
from analysis.table.beat_table import BeatTable

FEWEST_MEDIANS = 3
FEWEST_FOR_T = 10  # with fewer medians than this, the t approximation is too liberal
PERMUTATIONS = 9999
MOST_LETTERS = 6
LEAST_DELAY_MS = 1.0


@dataclass(frozen=True, eq=False)
class Group:
    """One label's values of a feature."""

    state: str
    values: Floats  # of beats
    medians: Floats  # of runs or subjects
    spans: Floats | None = None  # each median's start and end, where they are runs


def letter_values(values: Floats) -> Floats:
    """The lower and upper fourths, eighths and so on, while some eight values lie beyond."""
    letters = int(np.clip(np.log2(len(values)) - 4, 1, MOST_LETTERS))
    tails = 0.5 ** np.arange(2, letters + 2)
    return np.quantile(values, np.column_stack([tails, 1 - tails]))


def _statistic(x: Floats, y: Floats, axis: int = -1) -> Floats:
    """Return the Brunner–Munzel statistic; a very large one for samples with no overlap."""
    from scipy.stats import rankdata

    nx, ny = x.shape[-1], y.shape[-1]
    ranks = rankdata(np.concatenate([x, y], axis=-1), axis=-1)
    rx, ry = ranks[..., :nx], ranks[..., nx:]
    sx, sy = ((r - rankdata(v, axis=-1)).var(axis=-1, ddof=1) for r, v in ((rx, x), (ry, y)))
    shift = nx * ny * (ry.mean(axis=-1) - rx.mean(axis=-1)) / (nx + ny)
    return shift / np.sqrt(np.maximum(nx * sx + ny * sy, 1e-12))


def brunner_munzel_p(x: Floats, y: Floats) -> float:
    """Two-sided; by permutation for small or separate samples. NaN with too few."""
    from scipy import stats

    fewest = min(len(x), len(y))
    if fewest < FEWEST_MEDIANS:
        return np.nan
    if fewest >= FEWEST_FOR_T and x.min() < y.max() and y.min() < x.max():
        return float(stats.brunnermunzel(x, y).pvalue)
    test = stats.permutation_test(
        (x, y), _statistic, vectorized=True, n_resamples=PERMUTATIONS, batch=1000, rng=0
    )
    return float(test.pvalue)


def against_baseline(groups: list[Group]) -> dict[str, float]:
    """The p value of each other label; NaN where there are too few medians."""
    rest = next((group.medians for group in groups if group.state == BASELINE), np.empty(0))
    return {g.state: brunner_munzel_p(rest, g.medians) for g in groups if g.state != BASELINE}


def log_fold_change(table: BeatTable, memo: Memo) -> Floats:
    """ln(MW delay / its baseline); NaN wherever either is too near zero, or below it."""
    time_s, delay_ms = table.time_s, table["mw_delay_ms"]
    resting_ms = table.baseline_value("mw_delay_ms")
    if not resting_ms >= LEAST_DELAY_MS:
        return np.full(len(time_s), np.nan)
    smooth_ms = memo(running_median, time_s, delay_ms, SMOOTHING_S)
    return np.log(np.where(smooth_ms >= LEAST_DELAY_MS, smooth_ms, np.nan) / resting_ms)
