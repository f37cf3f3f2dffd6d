"""The analysis of a case, stage by stage. The browser and the command line both call it.

Slow stages go through the memo, so an edit recomputes only what lies after it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

import numpy as np

from analysis.beats.types import Fault
from analysis.contour.coronary import CoronaryModel
from analysis.contour.regression import FlowModel
from analysis.contour.stage import add_contour
from analysis.core import Edits, Memo, Progress, Recording, Span
from analysis.core.memo import no_memo, silent
from analysis.core.recording import Subject
from analysis.formulas.stage import add_formulas
from analysis.limits.rules import USUAL, is_beyond
from analysis.measures import add_measures
from analysis.pipeline.results import Results
from analysis.pressure.population import suggested_map_mmhg
from analysis.pressure.stage import Pressures, add_pressure
from analysis.series.choice import Trends
from analysis.state.model import StateModel
from analysis.state.stage import add_state
from analysis.table.baseline import find_baseline
from analysis.table.beat_table import BeatTable
from analysis.table.clocks import build_streams


def run(
    sensor_recording: Recording,
    reference_recordings: Mapping[str, Recording],
    edits: Edits,
    memo: Memo = no_memo,
    progress: Progress = silent,
    state_model: StateModel | None = None,
    flow_model: FlowModel | None = None,
    coronary_model: CoronaryModel | None = None,
) -> Results:
    """The models are those that the edits name, except for the starters."""
    streams = build_streams(sensor_recording, reference_recordings, edits, memo, progress)
    subject = _subject([edits.subject, *(stream.recording.subject for stream in streams)])
    table = BeatTable(streams, edits.excluded)
    progress(0.7, "Measuring and calibrating")
    add_measures(table, edits, memo)
    pressures = add_pressure(table, edits, memo)
    table.baseline = edits.baseline or _quiet_period(table, pressures, memo)
    contours = add_contour(table, pressures, subject, flow_model, edits, memo)
    progress(0.85, "Classifying")
    trends = Trends(table, pressures, contours.venous, subject, edits.excluded, memo)
    states = add_state(trends, state_model, edits, memo)
    add_formulas(table, edits.formulas, subject)
    return Results(edits, memo, subject, table, pressures, contours, trends, states, coronary_model)


def _quiet_period(table: BeatTable, pressures: Pressures, memo: Memo) -> Span | None:
    """Of the sensor's beats alone: the classifier must not see the reference through it."""
    own, features = table.sensor.beats.fault != Fault.UNSEEN, pressures.features
    columns, shape = table.steady_measures(), suggested_map_mmhg(features)
    if pressures.sensor and pressures.sensor.measured:
        columns["dbp_mmhg"] = table.clean(pressures.sensor.dbp_mmhg)
    # In a protocol, rest that is beyond a limit is still a better baseline than a stimulus.
    phased = any(event.end_s for event in table.sensor.recording.events)
    abnormal = np.any([is_beyond(rule, table[rule.measure][own]) for rule in USUAL], axis=0)
    time_s, columns = table.time_s[own], {name: values[own] for name, values in columns.items()}
    return memo(
        find_baseline, time_s, columns, features.on_beats(time_s, shape), abnormal & (not phased)
    )


def _subject(sources: Sequence[Subject]) -> Subject:
    """Each detail from the first source that has it."""
    details = {
        k: v for source in reversed(sources) for k, v in asdict(source).items() if v is not None
    }
    return Subject(**details)
