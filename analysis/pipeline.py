"""The analysis of a case, stage by stage. The browser and the command line both call it.

detect -> measure beats -> align -> calibrate -> derive -> classify

Slow stages go through the memo, so an edit recomputes only what lies after it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

import numpy as np

from analysis.baseline import find_baseline
from analysis.beat_table import BeatTable
from analysis.clocks import Progress, build_streams
from analysis.coronary import CoronaryModel
from analysis.derived import Derived, Unavailable
from analysis.edits import Edits, Span
from analysis.flow import methods, output
from analysis.flow.contour import Contour
from analysis.flow.points import co_points_in
from analysis.flow.regression import FlowModel
from analysis.flow.variation import derive_variation, regular_beats
from analysis.flow.venous import venous_pressure
from analysis.heart_sounds import derive_heart_sounds
from analysis.memo import Memo, no_memo
from analysis.mw_delay import derive_mw_delay
from analysis.pressure.calibration import BAND_COLUMNS, calibrate
from analysis.pressure.measured import Pressure, measured_pressure
from analysis.pressure.methods.protocol import Inputs
from analysis.pressure.points import cuff_points
from analysis.recording import Recording, Subject
from analysis.respiration import derive_respiration
from analysis.results import Results
from analysis.roles import Role
from analysis.spo2 import derive_spo2
from analysis.state.classify import Classification, classify, feature_changes
from analysis.state.measured import MeasuredState, measure_state, own_svr
from analysis.state.model import STARTER, StateModel
from analysis.state.quadrants import FEATURES
from analysis.streams import Stream, best_wave, wave_of
from analysis.sva import find_sva


def run(
    sensor_recording: Recording,
    reference_recordings: Mapping[str, Recording],
    edits: Edits,
    memo: Memo = no_memo,
    progress: Progress = lambda share, doing: None,
    state_model: StateModel | None = None,
    flow_model: FlowModel | None = None,
    coronary_model: CoronaryModel | None = None,
) -> Results:
    """The models are those that the edits name, except for the starter."""
    streams = build_streams(sensor_recording, reference_recordings, edits, memo, progress)
    sensor, *references = streams
    subject = _subject([edits.subject, *(stream.recording.subject for stream in streams)])

    progress(0.7, "Measuring and calibrating")
    table = BeatTable(sensor, edits.excluded)
    table.add(derive_mw_delay(sensor, memo))
    table.add(derive_heart_sounds(sensor, memo))
    table.add(derive_respiration(sensor, memo))
    table.add(derive_spo2(sensor, edits.spo2_points, table.included, memo))
    points = cuff_points(streams) if edits.calibration_points is None else edits.calibration_points
    calibration = calibrate(Inputs(sensor, table.usable, memo), points, edits.bp_method)
    own = measured_pressure(sensor, sensor)
    reference = next(filter(None, (measured_pressure(r, sensor) for r in references)), None)
    if own:
        table.add(own.derived() | Derived.missing(BAND_COLUMNS, "Pressure is measured."))
    else:
        table.add(calibration.derived())
    if reference:
        table.add(reference.derived("ref_"))
    measured = sorted(filter(None, (own, reference)), key=lambda pressure: pressure.wave is None)
    best = measured[0] if measured else calibration.chosen.pressure

    features = {name: table[name] for name in FEATURES}
    features["pat_ms"] = table.clean(sensor.beats.steady_pat_ms)
    steady = dict(features)
    if measured:
        steady["dbp_mmhg"] = table.clean(measured[0].dbp_mmhg)
    baseline = edits.baseline or memo(find_baseline, table.time_s, steady)
    pulse = wave_of(sensor, sensor.beats.pat_channel, sensor) or best_wave(sensor, Role.PPG)
    tonometry = best_wave(sensor, Role.TONOMETRY)
    contour = None
    if best:
        felt = best.measured or calibration.chosen.method.feels_pressure
        wave = best.wave or tonometry
        contour = Contour(best, table["hr_bpm"], sensor.beats.interval_s, wave, felt)
    sva = find_sva(sensor, contour, pulse or tonometry, memo)
    table.add(sva.derived())
    co_points = co_points_in(streams, table.time_s) if edits.co_points is None else edits.co_points
    regular = memo(regular_beats, sensor.beats.interval_s, sensor.beats.good)
    venous = venous_pressure(streams, table.time_s, edits.rap_mmhg, memo)
    table.add(venous.derived)
    flow = None
    if contour and len(table.time_s):
        inputs = methods.Inputs(contour, subject, flow_model)
        flow = output.fit_flow(
            inputs, table.time_s, table.included, co_points, baseline, edits.co_method
        )
        table.add(contour.derived() | flow.derived(venous))
        table.add(derive_variation(contour, table["resp_per_min"], regular, memo))
    else:
        table.add(Derived.missing(output.COLUMNS, output.NO_PRESSURE))

    progress(0.85, "Classifying")
    changes = feature_changes(table.time_s, features, baseline, memo) if baseline else {}
    classification = _classify(table, changes, edits.state_model, state_model, memo)
    measured_state = _measure_state(table, best, streams, baseline, memo)
    return Results(
        sensor=sensor,
        references=tuple(references),
        edits=edits,
        memo=memo,
        subject=subject,
        table=table.frame(),
        included=table.included,
        usable=table.usable,
        sources=table.sources,
        unavailable=table.unavailable,
        warnings=_warnings(streams, table.warnings),
        baseline=baseline,
        calibration=calibration,
        sensor_pressure=own or calibration.chosen.pressure,
        reference_pressure=reference,
        best_pressure=best,
        co_points=co_points,
        flow=flow,
        sva=sva,
        regular=regular,
        coronary_model=coronary_model,
        calibrating_spans=table.calibrating_spans,
        feature_changes=changes,
        classification=classification,
        measured_state=measured_state,
    )


def _subject(sources: Sequence[Subject]) -> Subject:
    """Each detail from the first source that has it."""
    details = {
        k: v for source in reversed(sources) for k, v in asdict(source).items() if v is not None
    }
    return Subject(**details)


def _classify(
    table: BeatTable,
    changes: Mapping[str, np.ndarray],
    named: str,
    model: StateModel | None,
    memo: Memo,
) -> Classification | None:
    try:
        if not len(table.time_s):
            raise Unavailable("Needs heartbeats, from an ECG or a pulse wave.")
        if model is None and named != STARTER:
            raise Unavailable(
                "The model that this case was reviewed with is missing, damaged or from a newer "
                "hemoreview. Choose a model under State."
            )
        found = classify(table.time_s, changes, table.usable, memo, model)
    except Unavailable as reason:
        table.add_states("state", None, str(reason))
        return None
    table.add_states("state", found.state, f"{found.model.name}. {found.caveat}".strip())
    return found


def _measure_state(
    table: BeatTable,
    pressure: Pressure | None,
    streams: Sequence[Stream],
    baseline: Span | None,
    memo: Memo,
) -> MeasuredState | None:
    reason = "Needs a pressure waveform, on the sensor or a reference."
    if pressure and pressure.measured and baseline:
        contour = (table["svr_dyn_s_cm5"], "its pulse contour")
        svr, origin = own_svr(streams, table.time_s, baseline) or contour
        map_mmhg = table.clean(pressure.map_mmhg)
        found = memo(measure_state, table.time_s, map_mmhg, table.clean(svr), baseline)
        if (found.state != "").any():
            source = f"the signs of the changes in MAP ({pressure.source}) and SVR (from {origin})"
            table.add_states("measured_state", found.state, source)
            return found
        reason = "The baseline holds no good pressure beats. Set another under Review."
    table.add_states("measured_state", None, reason)
    return None


def _warnings(streams: Sequence[Stream], own: Sequence[str]) -> tuple[str, ...]:
    warnings: list[str] = []
    for stream in streams:
        warnings += stream.recording.warnings + stream.detections.warnings
        if stream.alignment is None:
            warnings += stream.beats.warnings
        elif not stream.alignment.confident:
            warnings.append(
                f"The {stream.name} is not confidently aligned. {stream.alignment.note}"
            )
    return tuple(dict.fromkeys([*warnings, *own]))
