"""A case's NIRS: the pairs that it has, and the haemoglobin of the one chosen."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.core import Memo, Role, Span, Trend, Unavailable
from analysis.core.edits import DayEdits
from analysis.core.spans import inside
from analysis.day.haemoglobin import NAMES, Cerebral, Haemoglobin, measure_cerebral, thinned
from analysis.day.optodes import OptodePair, choose_pairs, find_pairs
from analysis.table.streams import Stream


@dataclass(frozen=True, eq=False)
class Brain:
    stream: Stream
    pairs: tuple[OptodePair, ...]
    deep: OptodePair
    short: OptodePair | None
    path_length_factor: float
    cerebral: Cerebral

    @property
    def scalp_removed(self) -> bool:
        return self.cerebral.scalp_share is not None

    @property
    def source(self) -> str:
        scalp = "there is no short pair, so the scalp is not removed"
        if self.short and self.scalp_removed:
            scalp = f"with the scalp ({self.short.name}) removed"
        elif self.short:
            scalp = "the short pair has too little good signal, so the scalp is not removed"
        elif self.deep.is_short:
            scalp = "so short a pair sees the scalp, not the brain"
        return f"NIRS {self.deep.name}, path-length factor {self.path_length_factor:g}; {scalp}"

    @property
    def motion(self) -> tuple[Span, ...]:
        edges_s = self.stream.to_sensor(np.reshape(self.cerebral.motion, (-1, 2)))
        return tuple((start_s, end_s) for start_s, end_s in edges_s.tolist())

    def trends(self, haemoglobin: Haemoglobin) -> dict[str, Trend]:
        time_s = self.stream.to_sensor(haemoglobin.time_s)
        return {
            name: Trend.of(NAMES[name], "µM", self.source, time_s, values)
            for name, values in haemoglobin.columns().items()
        }

    def table(self) -> pd.DataFrame:
        """With the pulse left in, and motion marked but not removed."""
        brain = self.cerebral.brain
        columns = {name: v.astype(float).round(4) for name, v in brain.columns().items()}
        time_s = self.stream.to_sensor(brain.time_s).round(4)
        motion = inside(brain.time_s, self.cerebral.motion).astype(np.int8)
        return pd.DataFrame({"time_s": time_s, **columns, "motion": motion})


def read_brain(streams: Sequence[Stream], edits: DayEdits, memo: Memo) -> Brain:
    stream = next((s for s in streams if s.recording.signals_of(Role.NIRS)), None)
    if stream is None:
        raise Unavailable("Needs NIRS light intensities, from a SNIRF file or a table.")
    pairs = find_pairs(stream.recording.signals_of(Role.NIRS))
    deep, short = choose_pairs(pairs, edits.nirs_pair)
    light = thinned(deep, memo), short and thinned(short, memo)
    cerebral = memo(measure_cerebral, *light, edits.path_length_factor, edits.dark_offset)
    return Brain(stream, pairs, deep, short, edits.path_length_factor, cerebral)
