"""Assemble the beat table, so that every blank column has its reason and every value its source."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property, partial

import numpy as np
import pandas as pd

from analysis.beats.types import FAULT_LABELS, LINE_ARTEFACTS, SEEN, Fault, PoorSpan, taken
from analysis.core import MEASURES, Bools, Derived, Floats, Ints, Measure, Source, Span
from analysis.core.edits import ExcludedSpan
from analysis.core.source import Basis, Form
from analysis.core.trends import median_between
from analysis.table.heart import RHYTHMS, best_heart, timer_of
from analysis.table.streams import Stream

NO_BEATS = (
    "No heartbeats were found. It takes a few seconds of ECG or pulse wave: check the channels "
    "under Files."
)
TEXT_COLUMNS = {
    "state": "The classifier's state, or uncertain.",
    "measured_state": "The same, from the measured changes in MAP and SVR.",
    "excluded": "Empty, or why the beat is left out.",
    "pulse_quality": "Empty, or what is wrong with this beat's pulse in each channel.",
    "rhythm": "regular, ectopy or irregular; empty where too few beats could be timed.",
    "pressure_trend": "MAP since the baseline, by the classifier: up, same, down, or empty.",
    "tone_trend": "The same, for vascular tone.",
    "measured_pressure_trend": "up or down where MAP has moved over 5 mmHg, else same.",
    "measured_tone_trend": "up or down where SVR has moved over 10%, else same.",
}
AS_LISTED = Source("as the table of beats gives it", Basis.MEASURED, form=Form.LISTED)
MOST_CUT_OFF = 0.2
_LABELS = np.array([FAULT_LABELS[fault] for fault in Fault], dtype=object)


class BeatTable:
    """One row per heartbeat, which each stage adds to. Times are on the sensor's clock."""

    def __init__(self, streams: tuple[Stream, ...], excluded: Sequence[ExcludedSpan]) -> None:
        sensor, beats = streams[0], streams[0].beats
        self.streams, self.sensor, self.references = streams, sensor, streams[1:]
        self.duration_s = max(sensor.recording.end_s, 1.0)
        self.simulated = any(stream.recording.simulated for stream in streams)
        self.baseline: Span | None = None
        self.time_s = beats.time_s
        self.measures = dict(MEASURES)  # and the case's formulas, once they are added
        self.sources: dict[str, Source] = {}  # column -> where it came from
        self.unavailable: dict[str, str] = {}  # column -> why it is blank, and what would help
        self.warnings: list[str] = []
        self.calibrating_spans: dict[str, tuple[Span, ...]] = {}  # fitted to a reference there
        self._columns = defaultdict(partial(np.full, len(beats), np.nan), time_s=self.time_s)
        self.heart = best_heart(streams)
        self._text = {
            "excluded": _LABELS[_fault(streams)],
            "pulse_quality": _pulse_quality(streams),
        }
        self.included = np.ones(len(beats), dtype=bool)  # not excluded by the user
        for span in excluded:
            inside = (self.time_s >= span.start_s) & (self.time_s <= span.end_s)
            self.included &= ~inside
            self._text["excluded"][inside] = span.reason or "excluded"
        self.usable = self.included & beats.good  # as the sensor sees it

        self.add(Derived(unavailable={n: f"Needs {m.needs}." for n, m in MEASURES.items()}))
        words = f"R peak to the upstroke of ‘{beats.pat_channel}’"
        arrival = Source(words, Basis.MEASURED, channel=beats.pat_channel or "")
        self.add(
            Derived.of(timer_of(sensor), hr_bpm=beats.hr_bpm, interval_ms=1000 * beats.interval_s)
            | Derived.of(AS_LISTED if beats.listed_in else arrival, pat_ms=beats.pat_ms)
            | Derived(unavailable=beats.unavailable, warnings=tuple(_cut_off(streams)))
        )
        if self.heart.pattern.any():
            self.add_text(
                "rhythm", RHYTHMS[self.heart.pattern], f"the intervals of {self.heart.source}"
            )
        else:
            self.add_text("rhythm", None, "Needs a dozen beats in a row that can be timed.")

    def __getitem__(self, name: str) -> Floats:
        is_number = name in self.measures or name == "time_s"
        return self._columns[name] if is_number else self._text[name]

    @cached_property
    def trusted(self) -> Bools:
        """The beats that some device saw well, and that the user left in."""
        return self._text["excluded"] == ""

    def baseline_value(self, name: str) -> float:
        return median_between(self.time_s, self[name], *self.baseline) if self.baseline else np.nan

    def steady_measures(self) -> dict[str, Floats]:
        """HR, PAT less any sawtooth, and MW delay: what the baseline and the state are read in."""
        pat_ms = self.clean(self.sensor.beats.steady_pat_ms)
        return {"hr_bpm": self["hr_bpm"], "pat_ms": pat_ms, "mw_delay_ms": self["mw_delay_ms"]}

    def clean(self, values: Floats) -> Floats:
        """Blank the beats that the user excluded."""
        return np.where(self.included, values, np.nan)

    def add(self, derived: Derived) -> None:
        self.warnings += derived.warnings
        self.calibrating_spans |= derived.calibrating_spans
        self.unavailable |= derived.unavailable
        for name, values in derived.columns.items():
            measure, source = self.measures[name], derived.sources[name]
            low, high = measure.plausible
            self._columns[name] = self.clean(
                np.where((values >= low) & (values <= high), values, np.nan)
            )
            self.sources.pop(name, None)
            if np.isfinite(self._columns[name]).any():
                self.sources[name] = source
                self.unavailable.pop(name, None)
            elif name not in derived.unavailable:
                self.unavailable[name] = (
                    f"No beat gave a trustworthy value ({source}). It needs {measure.needs}."
                    if len(self.time_s)
                    else NO_BEATS
                )

    def define(self, measure: Measure) -> None:
        self.measures[measure.column] = measure
        self._columns[measure.column] = np.full(len(self.time_s), np.nan)

    def add_text(self, name: str, states: np.ndarray | None, source_or_reason: str) -> None:
        if states is None:
            self.unavailable[name] = source_or_reason
        else:
            self.sources[name] = Source(source_or_reason)
        self._text[name] = np.where(self.included, "" if states is None else states, "").astype(
            object
        )

    @cached_property
    def poor_spans(self) -> tuple[PoorSpan, ...]:
        """Of the channels that the beat table is read from."""
        spans = []
        for stream in self.streams:
            beats, r_peaks = stream.beats, stream.detections.r_peaks
            used = {beats.pressure_channel}
            found = list(r_peaks.poor_spans) if r_peaks and stream is self.sensor else []
            if stream is self.sensor:
                used |= {beats.pat_channel, beats.timing_channel, *beats.stand_ins}
            found += [span for span in stream.detections.poor_spans if span.channel in used]
            spans += [PoorSpan(each.channel, *stream.span_of(each), each.fault) for each in found]
        return tuple(sorted(spans, key=lambda span: span.start_s))

    @property
    def line_artefacts(self) -> tuple[PoorSpan, ...]:
        """The named spans of the arterial lines, which no statistic or finding reads."""
        lines = {stream.beats.pressure_channel for stream in self.streams}
        return tuple(s for s in self.poor_spans if s.channel in lines and s.fault in LINE_ARTEFACTS)

    def frame(self) -> pd.DataFrame:
        text = {name: pd.Series(self._text[name], dtype=object) for name in TEXT_COLUMNS}
        own = {name: self._columns[name] for name in ("time_s", *MEASURES)}
        return pd.DataFrame(own | text | self._columns, copy=False)


def _fault(streams: Sequence[Stream]) -> Ints:
    """The sensor's verdict, unless it saw the beat poorly and a reference saw it well."""
    fault = streams[0].beats.fault
    for stream in streams[1:]:
        theirs = stream.on_rows(stream.beats.fault, Fault.UNSEEN)
        stands = (fault == Fault.ECTOPIC) | ((fault == Fault.UNLIKE) & streams[0].beats.from_ecg)
        better = (theirs == Fault.NONE) | (np.isin(theirs, SEEN) & ~np.isin(fault, SEEN))
        fault = np.where(better & ~stands, theirs, fault)
    return fault


def _pulse_quality(streams: Sequence[Stream]) -> np.ndarray:
    text = np.full(len(streams[0].beats), "", dtype=object)
    for stream in streams:
        beats = stream.beats
        own = (beats.pat_channel, beats.timing_channel) if stream is streams[0] else ()
        for channel in dict.fromkeys(filter(None, (*own, beats.pressure_channel))):
            notes = np.array(
                [f"{channel}: {each}" for each in (*_LABELS, "no pulse")], dtype=object
            )
            index = stream.on_rows(beats.pulse_index[channel], -1)
            fault = taken(stream.detections.pulses[channel].fault, index, -1)
            bad = fault != Fault.NONE
            text[bad] = np.where(text[bad] == "", "", text[bad] + "; ") + notes[fault[bad]]
    return text


def _cut_off(streams: Sequence[Stream]) -> Iterator[str]:
    for stream in streams[1:]:
        good = np.flatnonzero(stream.beats.good)
        share = np.isin(good, stream.beat_of_row, invert=True).mean() if len(good) else 0.0
        if share > MOST_CUT_OFF:
            yield (
                f"{share:.0%} of the {stream.name}’s beats fall outside the sensor’s recording, "
                "and are left out. If they should not, check the alignment."
            )
