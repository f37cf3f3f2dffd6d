"""The pressure lane: the sensor's pressure and its band, the reference's, and the points."""

from collections.abc import Sequence

import numpy as np

from analysis.core.arrays import Floats
from analysis.core.edits import Span
from analysis.core.measures import MEASURES, RED
from analysis.pipeline.results import Results
from analysis.pressure.measured import Pressure
from components.plots import traces
from components.plots.plotting import GREY, Trace, faded
from components.plots.timeline import Handle, Lane

POINT_COLOUR = "#f59f00"
FEW_POINTS = 30  # more are drawn smaller, so as not to hide the pressure
POINT_ROOM_MMHG = 6
EMPTY_RANGE_MMHG = (50.0, 150.0)
POINT_SYMBOLS = {"sbp_mmhg": "triangle-down", "dbp_mmhg": "triangle-up"}


def pressure_lane(results: Results, span: Span) -> Lane:
    """As the beat table has it."""
    own, reference = results.pressures.sensor, results.pressures.reference
    if not (own or reference or results.pressures.calibration.points):
        return Lane.missing("BP", results.unavailable["sbp_mmhg"])
    return _lane(results, span, own, reference, 2.0, ())


def calibration_lane(results: Results, span: Span, behind: Sequence[Trace]) -> Lane:
    """The estimate, even where the sensor also measures pressure."""
    return _lane(
        results,
        span,
        results.pressures.calibration.chosen.pressure,
        results.pressures.known,
        3.0,
        behind,
    )


def _lane(
    results: Results,
    span: Span,
    own: Pressure | None,
    reference: Pressure | None,
    weight: float,
    behind: Sequence[Trace],
) -> Lane:
    time_s, inside, chosen = (
        results.time_s,
        traces.visible(results.time_s, span),
        results.pressures.calibration.chosen,
    )
    drawn: list[Trace] = []
    shown: list[Floats] = []
    notes = [f"Red: {own.source}." if own else chosen.description]
    if own and own is chosen.pressure and chosen.band_mmhg:
        drawn.append(traces.band(time_s, *chosen.band_mmhg, span, faded(RED, 0.14)))
        notes = [f"Red: {own.source}, with its 95% band."]
    notes += [f"Grey: {reference.source}."] if reference else []
    notes += ["Violet: before this edit."] * bool(behind)
    drawn += behind
    for pressure, colour, prefix in ((reference, GREY, "ref_"), (own, RED, "")):
        for column in ("sbp_mmhg", "map_mmhg", "dbp_mmhg") if pressure else ():
            values, tip = (
                results.beat_table.clean(getattr(pressure, column)),
                traces.readout(MEASURES[prefix + column]),
            )
            drawn.append(
                traces.line(
                    time_s, values, span, colour, tip, width=0.7 if "map" in column else 1.3
                )
            )
            shown.append(values[inside])

    marks, handles = _points(results, span)
    low, high = EMPTY_RANGE_MMHG
    if any(np.isfinite(values).any() for values in shown):
        low, high = traces.fitted_range(shown, MEASURES["sbp_mmhg"].least_span)
    low = min([low, *(handle.y - POINT_ROOM_MMHG for handle in handles)])
    high = max([high, *(handle.y + POINT_ROOM_MMHG for handle in handles)])
    return Lane(
        "BP", "mmHg", drawn + marks, (low, high), RED, weight, " ".join(notes), handles=handles
    )


def _points(results: Results, span: Span) -> tuple[list[Trace], list[Handle]]:
    limits = MEASURES["dbp_mmhg"].plausible[0], MEASURES["sbp_mmhg"].plausible[1]
    reports = {
        i: r
        for i, r in enumerate(results.pressures.calibration.points)
        if span[0] <= r.point.time_s <= span[1]
    }
    marks, handles, size = [], [], 11 if len(reports) <= FEW_POINTS else 7
    for column, symbol in POINT_SYMBOLS.items():
        found = [
            Handle(
                f"{column}:{i}", r.point.time_s, float(np.clip(getattr(r.point, column), *limits))
            )
            for i, r in reports.items()
        ]
        style = {
            "symbol": [symbol if report.used else f"{symbol}-open" for report in reports.values()],
            "line": {"color": "#5c3c00", "width": [2.5 if r.flag else 1 for r in reports.values()]},
        }
        marks.append(
            traces.dots(
                [h.x for h in found], [h.y for h in found], POINT_COLOUR, size=size, **style
            )
        )
        handles += found
    return marks, handles
