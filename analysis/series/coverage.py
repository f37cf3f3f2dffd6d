"""How much of a case each measure covers, and why not the rest."""

from dataclasses import dataclass

import numpy as np

from analysis.beats.types import FAULT_LABELS, Pattern
from analysis.core import Bools, Floats, Source, Trend
from analysis.table.beat_table import BeatTable

BIN_S = 5.0
NO_BEATS = "no beats"
NEED_A_REGULAR_RHYTHM = ("ppv_pct", "svv_pct")
LEAST_NAMED = 0.005


@dataclass(frozen=True)
class Coverage:
    """Shares of the sensor's recording, from 0 to 1."""

    share: float
    lost: dict[str, float]  # by reason, the largest first
    chief: str  # the first of them, without its channel

    @property
    def brief(self) -> str:
        """With the chief reason alone."""
        named = sum(share >= LEAST_NAMED for share in self.lost.values())
        rest = f"; rest: {'mostly ' if named > 1 else ''}{self.chief}" if named else ""
        return f"{self.share:.0%} covered{rest}"

    @property
    def text(self) -> str:
        reasons = [f"{why} {share:.0%}" for why, share in self.lost.items() if share >= LEAST_NAMED]
        return f"Covers {self.share:.0%} of the time" + (
            f" ({'; '.join(reasons)})" if reasons else ""
        )


def coverage(table: BeatTable, column: str, trend: Trend | None) -> Coverage:
    """In 5 s steps: one is covered if it has a value, or lies between two of a slow trend."""
    middle_s = (np.arange(max(round(table.duration_s / BIN_S), 1)) + 0.5) * BIN_S

    step = (table.time_s / BIN_S).astype(int).clip(0, len(middle_s) - 1)

    def holding(rows: Bools) -> Bools:
        found = np.zeros(len(middle_s), dtype=bool)
        found[step[rows]] = True
        return found

    left, source = np.ones(len(middle_s), dtype=bool), trend.source if trend else Source("")
    if trend:
        left[(trend.time_s / BIN_S).astype(int).clip(0, len(middle_s) - 1)] = False
        left &= np.isnan(trend.at(middle_s)) | (trend.step_s < BIN_S)
    share, lost = 1 - float(left.mean()), dict[str, float]()

    briefly: dict[str, str] = {}

    def blame(why: str, where: Bools | slice, channel: str = "") -> None:
        if count := int(left[where].sum()):
            briefly[reason := f"‘{channel}’: {why}" if channel else why] = why
            lost[reason] = lost.get(reason, 0.0) + count / len(left)
            left[where] = False

    blame("excluded by the reviewer", holding(~table.included))
    if column in NEED_A_REGULAR_RHYTHM:
        blame("irregular rhythm", holding(table.heart.pattern > Pattern.REGULAR))
    for stream in (s for s in table.references if s.name == source.device):
        ends_s: Floats = stream.to_sensor(np.array([0.0, stream.recording.end_s]))
        blame(
            f"outside the {stream.name}’s recording",
            (middle_s < ends_s[0]) | (middle_s > ends_s[1]),
        )
    # Its own channel is asked first.
    for span in sorted(table.poor_spans, key=lambda span: span.channel != source.channel):
        near = slice(*np.searchsorted(middle_s, [span.start_s - BIN_S / 2, span.end_s + BIN_S / 2]))
        blame(FAULT_LABELS[span.fault], near, span.channel)
    blame(NO_BEATS, ~holding(np.ones(len(table.time_s), dtype=bool)))
    blame("no trustworthy value", slice(None))
    lost = dict(sorted(lost.items(), key=lambda item: -item[1]))
    return Coverage(share, lost, next((briefly[reason] for reason in lost), ""))
