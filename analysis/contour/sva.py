"""SVA, the diastolic share of a beat's area (Qiu et al. 2024, doi:10.1038/s41528-024-00307-1)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from analysis.beats.ecg.st_interval import BIN_S, st_intervals
from analysis.contour.features import NO_WAVEFORM, Contour, phases_s
from analysis.core import Derived, Floats, Memo, Unavailable
from analysis.core.trends import median, sample_nearest
from analysis.pressure.measured import Pressure
from analysis.table.streams import Stream, Wave

#: The column of each route, the most direct first.
ROUTES = {
    "sva_area_pct": "By area",
    "sva_pulse_pct": "By pulse timing",
    "sva_ecg_pct": "By ECG timing",
}
USUAL_DBP_MMHG, USUAL_MAP_MMHG = 80.0, 80 + 40 / 3
# A less direct route is taken when a better one has under this share of its beats.
LEAST_COVERAGE = 0.4
# A pulse that outlasts its heartbeat, or falls short, by this share has a missed or a false end.
CYCLE_MISMATCH = 0.15


@dataclass(frozen=True, eq=False)
class Route:
    """One entry per beat."""

    sva_pct: Floats
    systole_s: Floats
    source: str
    wave: str


@dataclass(frozen=True, eq=False)
class Sva:
    routes: dict[str, Route]  # by column
    reasons: dict[str, str]  # why each of the others doesn't apply
    chosen: str | None
    tried: tuple[str, ...]  # the routes whose signal the case has

    def derived(self) -> Derived:
        found = Derived(unavailable=self.reasons)
        for column, route in self.routes.items():
            found |= Derived.of(route.source, **{column: route.sva_pct})
        if self.chosen is None:
            unclear = [text for column, text in self.reasons.items() if column in self.tried]
            reason = " ".join(unclear) or "Needs a pressure waveform, a PPG or an ECG."
            return found | Derived.missing(["sva_pct"], reason)
        route = self.routes[self.chosen]
        return found | Derived.of(route.source, sva_pct=route.sva_pct)

    def ejection_time(self) -> Derived:
        """LVET from the most direct wave that has a notch."""
        if self.chosen is None or self.chosen == "sva_ecg_pct":
            return Derived()
        route = self.routes[self.chosen]
        return Derived.of(f"foot to notch of {route.wave}", lvet_ms=1000 * route.systole_s)


def sva_by_area_pct(systolic_area: Floats, diastolic_area: Floats) -> Floats:
    """Equation 2."""
    return 100 * diastolic_area / (systolic_area + diastolic_area)


def delta(dbp_mmhg: Floats | float, map_mmhg: Floats | float) -> Floats:
    """κ·DBP/MAP. The paper gives no κ; ours follows from an exponential diastolic decay."""
    sound = np.greater(dbp_mmhg, 0) & np.greater(map_mmhg, dbp_mmhg)
    ratio = np.where(sound, dbp_mmhg, np.nan) / map_mmhg
    return (ratio - 1) / np.log(ratio)


def sva_by_timing_pct(systole_s: Floats, cycle_s: Floats, delta: Floats) -> Floats:
    """Equation 3."""
    return 100 * delta * (1 - systole_s / cycle_s)


def find_sva(sensor: Stream, contour: Contour | None, pulse: Wave | None, memo: Memo) -> Sva:
    factor, assumed = _delta_of(contour.pressure if contour else None)

    interval_s = contour.interval_s if contour else sensor.beats.interval_s

    def timed(systole_s: Floats, cycle_s: Floats, wave: str) -> Route:
        sva_pct = sva_by_timing_pct(systole_s, cycle_s, factor)
        return Route(sva_pct, systole_s, f"by timing, from {wave}{assumed}", wave)

    def whole(systole_s: Floats, diastole_s: Floats) -> Floats:
        cycle_s = systole_s + diastole_s
        mismatch = np.abs(cycle_s / np.roll(interval_s, -1) - 1)
        return np.where(mismatch > CYCLE_MISMATCH, np.nan, cycle_s)

    def by_area() -> Route:
        if contour is None:
            raise Unavailable(NO_WAVEFORM)
        sva_pct = sva_by_area_pct(*contour.areas_mmhg_s)
        sva_pct[np.isnan(whole(*contour.phases_s))] = np.nan
        label = contour.waveform.label
        return Route(sva_pct, contour.phases_s[0], f"by area, from {label}", label)

    def by_pulse() -> Route:
        if pulse is None:
            raise Unavailable("Needs a PPG.")
        systole_s, diastole_s = phases_s(pulse)
        return timed(systole_s, whole(systole_s, diastole_s), pulse.label)

    routes, reasons = {}, {}
    ways: tuple[Callable[[], Route], ...] = (
        by_area,
        by_pulse,
        lambda: timed(*_ecg_timing(sensor, memo)),
    )
    for column, way in zip(ROUTES, ways, strict=True):
        try:
            routes[column] = way()
        except Unavailable as reason:
            reasons[column] = str(reason)
    beats = {column: np.isfinite(route.sva_pct).sum() for column, route in routes.items()}
    enough = (column for column in beats if beats[column] > LEAST_COVERAGE * max(beats.values()))
    signals = contour and contour.wave, pulse, sensor.beats.from_ecg
    tried = tuple(column for column, has in zip(ROUTES, signals, strict=True) if has)
    return Sva(routes, reasons, next(enough, None), tried)


def _delta_of(pressure: Pressure | None) -> tuple[Floats, str]:
    """Of each beat. It varies little, so a beat with no pressure takes the case's median."""
    own = delta(pressure.dbp_mmhg, pressure.map_mmhg) if pressure else np.empty(0)
    if np.isnan(usual := median(own)):
        return delta(USUAL_DBP_MMHG, USUAL_MAP_MMHG), ", taking the pressure to be 120/80"
    return np.where(np.isfinite(own), own, usual), ""


def _ecg_timing(sensor: Stream, memo: Memo) -> tuple[Floats, Floats, str]:
    """Systole, the cycle and their source, from the first lead whose T wave is mostly clear."""
    beats, r_peaks = sensor.beats, sensor.detections.r_peaks
    if r_peaks is None or not beats.from_ecg:
        raise Unavailable("Needs an ECG on the sensor.")
    # The cycle that a beat starts is the next beat's interval.
    cycle_s = np.where(
        beats.marked & np.roll(beats.marked, -1), np.roll(beats.interval_s, -1), np.nan
    )
    for lead in r_peaks.leads:
        found = memo(st_intervals, sensor.recording.signal(lead), r_peaks)
        st_s = found.t_end_s - found.qrs_end_s
        clear = np.isfinite(st_s)
        if clear.sum() > LEAST_COVERAGE * len(clear):
            systole_s = sample_nearest(found.time_s[clear], st_s[clear], beats.time_s, BIN_S)
            return systole_s, cycle_s, f"the ST interval of {sensor.describe(lead)}"
    raise Unavailable("Needs 10 s of ECG with a clear T wave.")
