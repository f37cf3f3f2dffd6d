"""Everything that one analysis of a case found."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from analysis.arrays import Floats
from analysis.beats.types import PoorSpan
from analysis.coronary import CoronaryModel
from analysis.day.overview import Day
from analysis.derived import Unavailable
from analysis.edits import CoPoint, Edits, Span
from analysis.flow.line import LineFault, line_faults
from analysis.flow.output import Flow
from analysis.memo import Memo
from analysis.pressure.calibration import Calibration
from analysis.pressure.measured import Pressure
from analysis.recording import Event, Subject
from analysis.state.agreement import StateAgreement, compare_states
from analysis.state.classify import Classification
from analysis.state.episodes import Episodes, find_episodes
from analysis.state.labels import labelled_episodes
from analysis.state.measured import MeasuredState
from analysis.state.shapley import Explanation, Survey, explain, survey
from analysis.stiffness import Rest, at_rest
from analysis.streams import Stream
from analysis.sva import Sva
from analysis.trends import median_between, nearest

# The cursor belongs to no beat when the closest is further off than this.
NEAREST_BEAT_S = 3.0
SURVEYED_BEATS = 240


@dataclass(frozen=True)
class Caveat:
    """What must be said wherever the case is shown, and the page that can put it right."""

    title: str
    text: str
    page: str | None = None


@dataclass(frozen=True, eq=False)
class Results:
    """Times are seconds from the start of the sensor's recording."""

    sensor: Stream
    references: tuple[Stream, ...]
    edits: Edits
    memo: Memo
    subject: Subject
    table: pd.DataFrame  # the beat table
    included: np.ndarray  # per beat: not excluded by the user
    usable: np.ndarray  # per beat: good, and not excluded
    sources: dict[str, str]  # column -> where it came from
    unavailable: dict[str, str]  # column -> why it is blank, and what would supply it
    warnings: tuple[str, ...]
    baseline: Span | None
    calibration: Calibration
    sensor_pressure: Pressure | None
    reference_pressure: Pressure | None
    best_pressure: Pressure | None  # measured if there is any, else the estimate
    co_points: tuple[CoPoint, ...]
    flow: Flow | None
    sva: Sva
    regular: np.ndarray  # per beat: good, and in a steady rhythm
    coronary_model: CoronaryModel | None
    calibrating_spans: dict[str, tuple[Span, ...]]  # column -> where it was fitted to a reference
    feature_changes: dict[str, Floats]  # each feature that the case has, less its baseline
    classification: Classification | None
    measured_state: MeasuredState | None

    @property
    def streams(self) -> tuple[Stream, ...]:
        return (self.sensor, *self.references)

    @property
    def time_s(self) -> Floats:
        return self.sensor.beats.time_s

    @property
    def duration_s(self) -> float:
        return max(self.sensor.recording.end_s, 1.0)

    @property
    def simulated(self) -> bool:
        return any(stream.recording.simulated for stream in self.streams)

    @property
    def known_pressure(self) -> Pressure | None:
        """The measured pressure that an estimate can be judged against."""
        own = self.sensor_pressure
        return self.reference_pressure or (own if own and own.measured else None)

    @property
    def best_pressure_prefix(self) -> str:
        """What the best pressure's columns start with."""
        return (
            "ref_" if self.best_pressure and self.best_pressure is self.reference_pressure else ""
        )

    def column(self, name: str) -> Floats:
        return self.table[name].to_numpy()

    def kept(self, values: Floats) -> Floats:
        """Blank the beats that the user excluded."""
        return np.where(self.included, values, np.nan)

    def baseline_value(self, name: str) -> float:
        if self.baseline is None:
            return np.nan
        return median_between(self.time_s, self.column(name), *self.baseline)

    def beat_at(self, time_s: float) -> int | None:
        if not len(self.time_s):
            return None
        beat = int(nearest(self.time_s, np.array([time_s]))[0])
        return beat if abs(self.time_s[beat] - time_s) <= NEAREST_BEAT_S else None

    def explain_beat(self, beat: int) -> Explanation | None:
        found = self.classification
        if found is None or not found.state[beat]:
            return None
        return self.memo(explain, found.model, found.changes[[beat]], (found.state[beat],))[0]

    @cached_property
    def episodes(self) -> Episodes:
        return find_episodes(self.time_s, self.table["state"].to_numpy())

    @cached_property
    def measured_episodes(self) -> Episodes:
        return find_episodes(self.time_s, self.table["measured_state"].to_numpy())

    @cached_property
    def label_episodes(self) -> Episodes:
        return labelled_episodes(self.time_s, self.edits.labels)

    @cached_property
    def state_agreement(self) -> StateAgreement | None:
        return compare_states(self.time_s, self.column("state"), self.column("measured_state"))

    def explain_episode(self, episode: int) -> Explanation | None:
        """Of its median features."""
        found, episodes = self.classification, self.episodes
        if found is None:
            return None
        row = np.median(found.changes[episodes.of_beat == episode], axis=0, keepdims=True)
        return self.memo(explain, found.model, row, (episodes.state[episode],))[0]

    def shapley_survey(self, span: Span) -> Survey | None:
        found = self.classification
        inside = (self.time_s >= span[0]) & (self.time_s <= span[1])
        beats = np.flatnonzero(inside & (self.column("state") != ""))
        if found is None or not len(beats):
            return None
        beats = beats[:: len(beats) // SURVEYED_BEATS + 1]
        return self.memo(survey, found.model, found.changes[beats], beats)

    @cached_property
    def rest(self) -> Rest | str:
        """The values that stiffness is read from, or why there are none."""
        try:
            return at_rest(self)
        except Unavailable as reason:
            return str(reason)

    @cached_property
    def line_faults(self) -> tuple[LineFault, ...]:
        """Where the arterial line behind the contour measures looks damped or ringing."""
        wave = self.best_pressure.wave if self.best_pressure else None
        if wave is None:
            return ()
        return tuple(
            LineFault(f.kind, *wave.stream.to_sensor(np.array([f.start_s, f.end_s])).tolist())
            for f in self.memo(line_faults, wave.signal, wave.pulses)
        )

    @cached_property
    def day(self) -> Day:
        return Day(self)

    @cached_property
    def events(self) -> tuple[Event, ...]:
        events = list(self.day.events)
        for stream in self.streams:
            for event in stream.recording.events:
                span = np.array([event.time_s, np.nan if event.end_s is None else event.end_s])
                start_s, end_s = stream.to_sensor(span).tolist()
                events.append(Event(start_s, event.text, None if event.end_s is None else end_s))
        return tuple(sorted(events, key=lambda event: event.time_s))

    @cached_property
    def poor_spans(self) -> tuple[PoorSpan, ...]:
        """Of the channels that the beat table is read from."""
        spans = []
        for stream in self.streams:
            beats, r_peaks = stream.beats, stream.detections.r_peaks
            used = {beats.pressure_channel}
            found = list(r_peaks.poor_spans) if r_peaks and stream is self.sensor else []
            if stream is self.sensor:
                used |= {beats.pat_channel, beats.timing_channel}
            found += [span for span in stream.detections.poor_spans if span.channel in used]
            for span in found:
                start_s, end_s = stream.to_sensor(np.array([span.start_s, span.end_s])).tolist()
                spans.append(PoorSpan(span.channel, start_s, end_s, span.fault))
        return tuple(sorted(spans, key=lambda span: span.start_s))

    @cached_property
    def caveats(self) -> tuple[Caveat, ...]:
        caveats = []
        if self.simulated:
            caveats.append(Caveat("Simulated", "These data are simulated, not from a person."))
        for stream in self.references:
            if stream.alignment and not stream.alignment.confident:
                text = (
                    f"The {stream.name} could not be confidently aligned with the sensor, so "
                    "whatever comes from it may be at the wrong time."
                )
                caveats.append(Caveat("Alignment uncertain", text, "align"))
        return tuple(caveats)
