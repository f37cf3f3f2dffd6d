"""One clock's recording with its beats, and its channels laid over the sensor's beats."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from analysis.alignment import Alignment, Rhythm
from analysis.beats.listed import on_beats
from analysis.beats.types import Beats, Detections, LineFault, PoorSpan, Pulses, per_beat, taken
from analysis.core import Floats, Ints, Recording, Role, Series, Signal, Source, Span, Trend
from analysis.core.filters import block_means
from analysis.core.source import SENSOR, Basis, Form
from analysis.core.trends import median, sample_nearest

TREND_BLOCK_S = 0.25
REFERENCE = "reference"
SAME_CLOCK = "same-clock reference"  # channels of the sensor's files that serve as a reference


@dataclass(frozen=True, eq=False)
class Stream:
    """The sensor, or one reference."""

    name: str
    recording: Recording
    detections: Detections
    beats: Beats
    rhythm: Rhythm | None = None  # only where there is something to align
    alignment: Alignment | None = None  # None for the sensor
    beat_of_row: Ints = field(default_factory=lambda: np.empty(0, int))  # −1 where it saw none

    @property
    def clock(self) -> str:
        """What its files are marked as."""
        return SENSOR if self.name == SAME_CLOCK else self.name

    def to_sensor(self, time_s: Floats) -> Floats:
        return self.alignment.to_sensor(time_s) if self.alignment else time_s

    def from_sensor(self, time_s: Floats) -> Floats:
        return self.alignment.to_reference(time_s) if self.alignment else time_s

    def describe(self, channel: str) -> str:
        return f"the {self.name}’s ‘{channel}’"

    def measuring(self, channel: str, form: Form) -> Source:
        return Source(
            f"measured by {self.describe(channel)}", Basis.MEASURED, self.name, channel, form
        )

    def span_of(self, poor: PoorSpan | LineFault) -> Span:
        """On the sensor's clock."""
        start_s, end_s = self.to_sensor(np.array([poor.start_s, poor.end_s])).tolist()
        return start_s, end_s

    def trend_of(self, role: Role, label: str, unit: str) -> Trend | None:
        """Its first channel of a role that a monitor keeps a running value of."""
        for series in (each for each in self.recording.series_of(role) if len(each.time_s)):
            form = Form.LISTED if series.per_beat and self.beats.listed_in else Form.TREND
            source = self.measuring(series.name, form)
            return Trend.of(label, unit, source, self.to_sensor(series.time_s), series.values)
        for signal in self.recording.signals_of(role):
            time_s, values = block_means(signal, TREND_BLOCK_S)
            return Trend.of(
                label, unit, self.measuring(signal.name, Form.TREND), self.to_sensor(time_s), values
            )
        return None

    def on_rows(self, values: np.ndarray, blank: float = np.nan) -> np.ndarray:
        """One value for each of its beats, laid over the rows of the beat table."""
        return taken(values, self.beat_of_row, blank)

    def series_at(self, series: Series, time_s: Floats) -> Floats:
        """A trend's value at each row, given their times; NaN where it has none near."""
        if series.per_beat and self.beats.listed_in:
            return self.on_rows(on_beats(series, self.beats.time_s))
        step_s = median(np.diff(series.time_s)) if len(series.time_s) > 1 else 0.0
        within_s = min(max(1.5 * step_s, 1.5), 60.0)
        return sample_nearest(self.to_sensor(series.time_s), series.values, time_s, within_s)


@dataclass(frozen=True, eq=False)
class Wave:
    """A pulsatile channel of any stream, with the pulse that belongs to each row."""

    stream: Stream
    signal: Signal
    pulses: Pulses
    index: Ints

    @property
    def label(self) -> str:
        return self.stream.describe(self.signal.name)

    def per_beat(self, values: Floats) -> Floats:
        return per_beat(self.pulses, self.index, values)


def wave_of(stream: Stream, channel: str | None) -> Wave | None:
    if channel is None or channel not in stream.detections.pulses:
        return None
    index = stream.on_rows(stream.beats.pulse_index[channel], -1)
    return Wave(stream, stream.recording.signal(channel), stream.detections.pulses[channel], index)


def best_wave(sensor: Stream, role: Role) -> Wave | None:
    """The sensor's channel of a role that has the most good signal."""
    names = [
        s.name for s in sensor.recording.signals_of(role) if s.name in sensor.detections.pulses
    ]
    return wave_of(sensor, max(names, key=sensor.detections.good_share.__getitem__, default=None))


def optical_wave(sensor: Stream) -> Wave | None:
    """The PPG that PAT is read from, or else the best."""
    return wave_of(sensor, sensor.beats.pat_channel) or best_wave(sensor, Role.PPG)


def first_series(streams: Sequence[Stream], role: Role) -> tuple[Stream, Series] | None:
    found = ((s, series) for s in streams for series in s.recording.series_of(role))
    return next((pair for pair in found if len(pair[1].time_s)), None)
