"""The slow first stages: find each clock's beats, and align the references with the sensor."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from analysis.alignment import Alignment, align, rhythm_of
from analysis.beats.detection import detect, overruled, relabelled
from analysis.beats.measurement import measure_beats
from analysis.beats.types import Fault, PoorSpan
from analysis.core import Edits, Memo, Progress, Recording
from analysis.core.edits import BeatCorrections, LineVerdict
from analysis.core.source import SENSOR
from analysis.readers import in_one_zone
from analysis.table.shared_rows import on_shared_rows
from analysis.table.streams import SAME_CLOCK, Stream
from analysis.table.witnesses import second_opinion


def build_streams(
    sensor_recording: Recording,
    reference_recordings: Mapping[str, Recording],
    edits: Edits,
    memo: Memo,
    progress: Progress,
) -> tuple[Stream, ...]:
    """The sensor's first."""
    progress(0.0, "Finding the sensor’s beats")
    sensor_recording, *others = in_one_zone([sensor_recording, *reference_recordings.values()])
    reference_recordings = dict(zip(reference_recordings, others, strict=True))
    apart = sensor_recording.present_names(edits.reference_channels)
    sensor_recording, set_apart = _split(sensor_recording, apart)
    sensor = _stream(SENSOR, sensor_recording, edits.beat_corrections, memo)
    if reference_recordings:
        sensor = replace(sensor, rhythm=rhythm_of(sensor.recording, sensor.beats, memo))
    references = [_on_same_clock(set_apart, memo)] if set_apart.channels else []
    for name, recording in reference_recordings.items():
        progress(0.5, f"Aligning the {name}")
        references.append(_reference(name, recording, sensor, edits, memo))
    sensor, *references = (
        _witnessed(
            each,
            [sensor, *references],
            edits.beat_corrections if each is sensor else BeatCorrections(),
            memo,
        )
        for each in (sensor, *references)
    )
    if edits.line_verdicts:
        sensor = _overruled(sensor, edits.line_verdicts, edits.beat_corrections, memo)
        references = [
            _overruled(r, edits.line_verdicts, BeatCorrections(), memo) for r in references
        ]
    return on_shared_rows(sensor, references, edits.beat_corrections.removed_s, memo)


def _witnessed(
    stream: Stream, streams: Sequence[Stream], corrections: BeatCorrections, memo: Memo
) -> Stream:
    """With its line's stops judged by the rest of the case."""
    pulses = stream.detections.pulses.get(stream.beats.pressure_channel or "")
    if pulses is None or pulses.own_fault is None:
        return stream
    not_cuffs, blocked = second_opinion(streams, stream, pulses)
    detections, beats = relabelled(stream.detections, pulses, not_cuffs, blocked), stream.beats
    if not_cuffs:
        beats = memo(measure_beats, stream.recording, detections, corrections)
    return replace(stream, detections=detections, beats=beats)


def _overruled(
    stream: Stream, verdicts: Sequence[LineVerdict], corrections: BeatCorrections, memo: Memo
) -> Stream:
    """After alignment, which the verdicts' times depend on."""
    detections = stream.detections
    for each in verdicts:
        start_s, end_s = stream.from_sensor(np.array([each.start_s, each.end_s])).tolist()
        channel = each.channel or stream.beats.pressure_channel or ""
        fault = Fault.MARKED if each.artefact else Fault.NONE
        detections = overruled(detections, PoorSpan(channel, start_s, end_s, fault))
    if detections is stream.detections:
        return stream
    beats = memo(measure_beats, stream.recording, detections, corrections)
    return replace(stream, detections=detections, beats=beats)


def _split(recording: Recording, names: Sequence[str]) -> tuple[Recording, Recording]:
    """The recording without the channels named, and those channels alone."""
    kept, apart = (
        replace(
            recording,
            signals=tuple(s for s in recording.signals if (s.name in names) == named),
            series=tuple(s for s in recording.series if (s.name in names) == named),
        )
        for named in (False, True)
    )
    return kept if apart.channels else recording, replace(apart, events=(), warnings=())


def _on_same_clock(recording: Recording, memo: Memo) -> Stream:
    stream = _stream(SAME_CLOCK, recording, BeatCorrections(), memo)
    alignment = replace(Alignment.manual(0.0), note="It shares the sensor’s clock.")
    return replace(stream, rhythm=rhythm_of(recording, stream.beats, memo), alignment=alignment)


def _stream(name: str, recording: Recording, corrections: BeatCorrections, memo: Memo) -> Stream:
    detections = detect(recording, memo)
    return Stream(
        name, recording, detections, memo(measure_beats, recording, detections, corrections)
    )


def _reference(name: str, recording: Recording, sensor: Stream, edits: Edits, memo: Memo) -> Stream:
    stream = _stream(name, recording, BeatCorrections(), memo)
    rhythm = rhythm_of(recording, stream.beats, memo)
    choice = edits.alignment_of(name)
    if choice.method == "manual":
        alignment = Alignment.manual(choice.offset_s, choice.drift_ppm)
    else:
        alignment = memo(align, sensor.rhythm, rhythm, choice.method)
    return replace(stream, rhythm=rhythm, alignment=alignment)
