"""A finding, and the evidence that findings are read from."""

from dataclasses import dataclass

from analysis.contour.stage import Contours
from analysis.core.arrays import Floats
from analysis.core.measures import MEASURES
from analysis.core.memo import Memo
from analysis.day.overview import Day
from analysis.pressure.stage import Pressures
from analysis.state.stage import States
from analysis.table.beat_table import BeatTable


@dataclass(frozen=True)
class Finding:
    """A sentence, and the span to look at."""

    kind: str  # "limit", "change", "state", "rhythm" or "signal"
    text: str
    start_s: float
    end_s: float


@dataclass(frozen=True, eq=False)
class Evidence:
    table: BeatTable
    pressures: Pressures
    contours: Contours
    states: States
    day: Day
    memo: Memo

    def best(self, name: str) -> tuple[Floats, str]:
        """A measure from its best source, and what to call it."""
        label, best = MEASURES[name].label, self.pressures.best
        if name == "hr_bpm":
            return self.table.clean(self.table.heart.hr_bpm), label
        if not name.endswith("_mmhg") or best is None:
            return self.table[name], label
        prefix = self.pressures.best_prefix
        origin = "Reference " if prefix else "" if best.measured else "Estimated "
        return self.table[prefix + name], origin + label
