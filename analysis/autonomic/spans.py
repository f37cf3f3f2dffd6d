"""The autonomic figures of a span, each with the reason where it is blank."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.autonomic import baroreflex, variability
from analysis.autonomic.normal import Intervals, normal_intervals
from analysis.beats.types import Pattern
from analysis.core import Floats, Measure, Span, Unavailable
from analysis.core.measures import BLUE, GREEN, ORANGE, VIOLET
from analysis.core.source import Form
from analysis.core.wording import duration
from analysis.pressure.measured import Pressure
from analysis.table.beat_table import BeatTable

SHORTEST_S = 30.0
MOST_IRREGULAR = 0.1
LEAST_NORMAL, FEWEST_PAIRS = 0.5, 10
LANE_WINDOW_S, LANE_STEP_S, MOST_WINDOWS = 120.0, 10.0, 160
_ANY, _BEATS, _PRESSURE = (0, np.inf), "beats in a regular rhythm", "measured pressure of each beat"
_MEASURES = (
    Measure("sdnn_ms", "SDNN", "ms", GREEN, 1, _ANY, _BEATS,
            "The standard deviation of normal-to-normal intervals. It grows with the span.", 20),
    Measure("rmssd_ms", "RMSSD", "ms", GREEN, 1, _ANY, _BEATS,
            "The root mean square of the differences between successive normal intervals.", 15),
    Measure("pnn50_pct", "pNN50", "%", GREEN, 1, _ANY, _BEATS,
            "The share of successive normal intervals that differ by over 50 ms.", 10, lane=False),
    Measure("lf_ms2", "LF", "ms²", ORANGE, 0, _ANY, _BEATS,
            "The power of the intervals in 0.04–0.15 Hz.", 200),
    Measure("hf_ms2", "HF", "ms²", BLUE, 0, _ANY, _BEATS,
            "The power of the intervals in 0.15–0.4 Hz.", 200),
    Measure("lf_hf", "LF/HF", "", ORANGE, 2, _ANY, _BEATS,
            "LF over HF. Slow breathing moves its power into LF.", 2, lane=False),
    Measure("brs_ms_mmhg", "BRS", "ms/mmHg", VIOLET, 1, _ANY, _PRESSURE,
            "Baroreflex sensitivity: the mean slope of runs in which SBP and the interval rise or "
            "fall together, if they do so more than by chance.", 6),
    Measure("brs_lf_ms_mmhg", "BRS, LF", "ms/mmHg", VIOLET, 1, _ANY, _PRESSURE,
            "Baroreflex sensitivity: the gain from SBP to the interval in 0.04–0.15 Hz, where "
            "coherence is beyond chance.", 6),
)  # fmt: skip
SPAN_MEASURES = {measure.column: measure for measure in _MEASURES}


@dataclass(frozen=True, eq=False)
class Autonomic:
    """A case's normal intervals, from which any span's figures come."""

    table: BeatTable
    pressure: Pressure | None

    @cached_property
    def no_pressure(self) -> str:
        """Why there can be no baroreflex sensitivity; empty if there can."""
        if self.pressure and not self.pressure.measured:
            return "Needs measured pressure: an estimate from the pulse’s timing would be circular."
        if self.pressure and self.pressure.measured and self.pressure.source.form is not Form.TREND:
            return ""
        return "Needs each beat’s SBP, from a pressure waveform or a table of beats."

    @cached_property
    def intervals(self) -> Intervals:
        usable = self.pressure and not self.no_pressure
        return normal_intervals(
            self.table, self.pressure.sbp_mmhg if self.pressure and usable else None
        )

    @property
    def source(self) -> str:
        streams = self.table.streams
        by_pulse = not any(each.beats.from_ecg or each.beats.listed_in for each in streams)
        source = str(self.table.heart.source)
        return source + (", so this is pulse rate variability" if by_pulse else "")

    def of(self, start_s: float, end_s: float) -> "SpanFigures":
        return SpanFigures(self, start_s, end_s)

    def over_time(self, column: str, span: Span) -> tuple[Floats, Floats, str]:
        """The middles of 2 min windows, the figure in each, and the usual reason for a blank."""
        step_s = LANE_STEP_S * np.ceil((span[1] - span[0]) / MOST_WINDOWS / LANE_STEP_S)
        half_s = LANE_WINDOW_S / 2
        at_s = step_s * np.arange(span[0] // step_s, span[1] // step_s + 2)
        at_s = at_s[(at_s >= half_s) & (at_s <= self.table.duration_s - half_s)]
        found = [self.of(t - half_s, t + half_s).figures([column]) for t in at_s]
        reasons = [why[column] for _, why in found if why] or ["Needs 2 min of beats."]
        values = np.array([values[column] for values, _ in found])
        return at_s, values, max(reasons, key=reasons.count)


@dataclass(frozen=True, eq=False)
class SpanFigures:
    """Each part raises Unavailable where it can't be had."""

    case: Autonomic
    start_s: float
    end_s: float

    @property
    def length_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def left_out(self) -> int:
        """The intervals beside a premature, missed, extra, poor or excluded beat."""
        time_s = self.case.table.time_s
        beats = np.count_nonzero((time_s >= self.start_s) & (time_s <= self.end_s))
        return max(0, int(beats) - 1 - len(self.case.intervals.within(self.start_s, self.end_s)))

    @cached_property
    def intervals(self) -> Intervals:
        table = self.case.table
        pattern = table.heart.pattern[
            slice(*np.searchsorted(table.time_s, (self.start_s, self.end_s)))
        ]
        if self.length_s < SHORTEST_S - 0.01:
            raise Unavailable(f"Needs 30 s or more, and this lasts {duration(int(self.length_s))}.")
        if not len(pattern):
            raise Unavailable("There are no beats here.")
        if (irregular := np.mean(pattern == Pattern.IRREGULAR)) > MOST_IRREGULAR:
            raise Unavailable(f"The rhythm is irregular in {irregular:.0%} of these beats.")
        found = self.case.intervals.within(self.start_s, self.end_s)
        share = found.share_of(self.length_s)
        if share < LEAST_NORMAL or found.follows.sum() < FEWEST_PAIRS:
            raise Unavailable(
                f"Too few normal beats follow one another: they fill {share:.0%} of this span."
            )
        return found

    @property
    def with_pressure(self) -> Intervals:
        intervals = self.intervals
        if self.case.no_pressure:
            raise Unavailable(self.case.no_pressure)
        return intervals

    @cached_property
    def spectrum(self) -> variability.Spectrum:
        return variability.spectrum(self.intervals, self.length_s)

    @cached_property
    def runs(self) -> baroreflex.Runs:
        return baroreflex.find_runs(self.with_pressure)

    @cached_property
    def transfer(self) -> baroreflex.SpectralGain:
        return baroreflex.transfer(self.with_pressure, self.length_s)

    def figures(
        self, columns: Iterable[str] = SPAN_MEASURES
    ) -> tuple[dict[str, float], dict[str, str]]:
        """Each figure, and the reason for each that is NaN."""
        ways: dict[str, Callable[[], dict[str, float]]] = {
            "brs_ms_mmhg": lambda: {"brs_ms_mmhg": self.runs.sensitivity},
            "brs_lf_ms_mmhg": lambda: {"brs_lf_ms_mmhg": self.transfer.sensitivity},
            **dict.fromkeys(("lf_ms2", "hf_ms2", "lf_hf"), lambda: self.spectrum.figures),
        }
        values, reasons = {}, {}
        for column in columns:
            try:
                work = ways.get(column, lambda: variability.time_domain(self.intervals))
                values[column] = work()[column]
                if np.isnan(values[column]):
                    reasons[column] = "The intervals don’t vary."
            except Unavailable as reason:
                values[column], reasons[column] = np.nan, str(reason)
        return values, reasons
