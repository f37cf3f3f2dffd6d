"""How much of a case each measure covers, and why not the rest."""

from dataclasses import dataclass

import numpy as np

from analysis.beats.types import FAULT_LABELS, Pattern
from analysis.core.arrays import Bools, Floats
from analysis.table.beat_table import BeatTable

BIN_S = 5.0
NEED_A_REGULAR_RHYTHM = ("ppv_pct", "svv_pct")
LEAST_NAMED = 0.005


@dataclass(frozen=True)
class Coverage:
    """Shares of the sensor's recording, from 0 to 1."""

    share: float
    lost: dict[str, float]  # by reason, the largest first

    @property
    def brief(self) -> str:
        """With the chief reason alone."""
        why = [reason for reason, share in self.lost.items() if share >= LEAST_NAMED]
        rest = f"; rest: {'mostly ' * (len(why) > 1)}{why[0].rpartition('’: ')[2]}" if why else ""
        return f"{self.share:.0%} covered{rest}"

    @property
    def text(self) -> str:
        reasons = [f"{why} {share:.0%}" for why, share in self.lost.items() if share >= LEAST_NAMED]
        return f"Covers {self.share:.0%} of the time" + (f" ({'; '.join(reasons)})" * bool(reasons))


def coverage(table: BeatTable, column: str) -> Coverage:
    """In 5 s steps: one is covered if any beat in it has a value."""
    middle_s = (np.arange(max(round(table.duration_s / BIN_S), 1)) + 0.5) * BIN_S

    step = (table.time_s / BIN_S).astype(int).clip(0, len(middle_s) - 1)

    def holding(rows: Bools) -> Bools:
        found = np.zeros(len(middle_s), dtype=bool)
        found[step[rows]] = True
        return found

    left = ~holding(np.isfinite(table[column]))
    share, lost = 1 - float(left.mean()), dict[str, float]()

    def blame(reason: str, where: Bools | slice) -> None:
        if count := int(left[where].sum()):
            lost[reason] = lost.get(reason, 0.0) + count / len(left)
            left[where] = False

    blame("excluded by the reviewer", holding(~table.included))
    if column in NEED_A_REGULAR_RHYTHM:
        blame("irregular rhythm", holding(table.heart.pattern > Pattern.REGULAR))
    source = table.sources.get(column, "")
    for stream in (s for s in table.references if f"the {s.name}’s" in source):
        ends_s: Floats = stream.to_sensor(np.array([0.0, stream.recording.end_s]))
        blame(
            f"outside the {stream.name}’s recording",
            (middle_s < ends_s[0]) | (middle_s > ends_s[1]),
        )
    # The channels that its source names are asked first.
    for span in sorted(table.poor_spans, key=lambda span: f"‘{span.channel}’" not in source):
        near = slice(*np.searchsorted(middle_s, [span.start_s - BIN_S / 2, span.end_s + BIN_S / 2]))
        blame(f"‘{span.channel}’: {FAULT_LABELS[span.fault]}", near)
    blame("no beats", ~holding(np.ones(len(table.time_s), dtype=bool)))
    blame("no trustworthy value", slice(None))
    return Coverage(share, dict(sorted(lost.items(), key=lambda item: -item[1])))
