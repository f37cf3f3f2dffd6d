"""Cardiac output from the pulse contour, scaled to litres, and what follows from it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.contour import formulas
from analysis.contour.methods import AUTO, DEFAULT, METHODS, CoInputs, CoMethod
from analysis.contour.points import problem_with, window_of
from analysis.contour.venous import Venous
from analysis.core import Bools, Derived, Floats, Source, Span, Unavailable
from analysis.core.edits import CoPoint
from analysis.core.recording import Subject
from analysis.core.source import Basis, Form
from analysis.core.trends import median, median_between
from analysis.core.wording import count
from analysis.pressure.calibration import Z_95

INDEXED = ("ci_l_min_m2", "svi_ml_m2")
COLUMNS = ("co_l_min", "sv_ml", "svr_dyn_s_cm5", "cpo_w", *INDEXED)
BAND_COLUMNS = ("co_low_l_min", "co_high_l_min")
NO_BAND = "Needs a CO point, and the Liljestrand–Zander method: the error of no other is known."
# The SD of ln CO, and what each unit of its change since the point adds: fitted to thermodilution.
LOG_SD, LOG_SD_PER_CHANGE = 0.187, 0.6
NO_PRESSURE = "Needs a pressure waveform, or a calibration point under Calibrate."
USUAL_CI_L_MIN_M2 = 3.0
USUAL_CO_L_MIN = 5.0
# Another method replaces the default only if this many points show it to err this much less.
FEWEST_TO_CHOOSE, CLEARLY_BETTER = 3, 0.75


@dataclass(frozen=True, eq=False)
class CoAttempt:
    """What one method makes of the case."""

    method: CoMethod
    source: Source  # with no CO, its words say why
    co_l_min: Floats | None = None
    used: tuple[CoPoint, ...] = ()
    left_out_l_min: tuple[float, ...] = ()  # each used point's error when the others predict it
    band_l_min: tuple[Floats, Floats] | None = None

    @property
    def left_out_mae_l_min(self) -> float:
        return float(np.abs(self.left_out_l_min).mean()) if self.left_out_l_min else np.nan


@dataclass(frozen=True, eq=False)
class Flow:
    inputs: CoInputs
    attempts: tuple[CoAttempt, ...]
    chosen: CoAttempt
    why: str

    def derived(self, venous: Venous) -> Derived:
        co, source, contour = self.chosen.co_l_min, self.chosen.source, self.inputs.contour
        if co is None:
            return Derived.missing(COLUMNS, f"{self.chosen.method.label}: {source}")
        fitted = {"co_l_min": tuple(map(window_of, self.chosen.used))}
        known = contour.hr_bpm, contour.pressure.map_mmhg, venous, self.inputs.subject
        band = Derived.missing(BAND_COLUMNS, NO_BAND)
        if edges := self.chosen.band_l_min:
            band = Derived.of(source, **dict(zip(BAND_COLUMNS, edges, strict=True)))
        return from_output(co, source, *known) | band | Derived(calibrating_spans=fitted)


def band_l_min(co_l_min: Floats, at_points_l_min: Floats) -> tuple[Floats, Floats]:
    """Return the 95% band of an estimate, which widens as it moves away from the known CO."""
    reach = np.exp(Z_95 * np.hypot(LOG_SD, LOG_SD_PER_CHANGE * np.log(co_l_min / at_points_l_min)))
    return co_l_min / reach, co_l_min * reach


def from_output(
    co: Floats, source: Source, hr_bpm: Floats, map_mmhg: Floats, venous: Venous, subject: Subject
) -> Derived:
    """Cardiac output, and all that follows from it."""
    sv = formulas.stroke_volume_ml(co, hr_bpm)
    svr = formulas.svr_dyn_s_cm5(map_mmhg, venous.rap_mmhg, co)
    indexed = Derived.missing(INDEXED, "Needs the subject’s height and weight, under Files.")
    if area_m2 := formulas.surface_of_m2(subject):
        words = source.noting(f"; BSA {area_m2:.2f} m²")
        indexed = Derived.of(words, ci_l_min_m2=co / area_m2, svi_ml_m2=sv / area_m2)
    return (
        Derived.of(source, co_l_min=co, sv_ml=sv, cpo_w=formulas.cardiac_power_w(map_mmhg, co))
        | Derived.of(source.noting(f"; RAP {venous.source}"), svr_dyn_s_cm5=svr)
        | indexed
    )


def fit_flow(
    inputs: CoInputs,
    time_s: Floats,
    included: Bools,
    points: Sequence[CoPoint],
    baseline: Span | None,
    requested: str,
) -> Flow:
    """Scale every method by the points, and choose one."""
    sound = sorted((p for p in points if p.enabled and not problem_with(p)), key=lambda p: p.time_s)
    attempts = {
        name: _attempt(method, inputs, time_s, included, sound, baseline)
        for name, method in METHODS.items()
    }
    chosen, why = attempts[DEFAULT], f"The default: comparing takes {FEWEST_TO_CHOOSE} CO points."
    if requested != AUTO and requested in attempts:
        chosen, why = attempts[requested], "Chosen by hand."
    elif len(chosen.used) >= FEWEST_TO_CHOOSE:
        rivals = [each for each in attempts.values() if each.used == chosen.used]
        best = min(rivals, key=lambda each: each.left_out_mae_l_min)
        why = "The default: no other method predicts the points clearly better."
        if best.left_out_mae_l_min < CLEARLY_BETTER * chosen.left_out_mae_l_min:
            chosen, why = best, "It best predicts each point from the others."
    return Flow(inputs, tuple(attempts.values()), chosen, why)


def _attempt(
    method: CoMethod,
    inputs: CoInputs,
    time_s: Floats,
    included: Bools,
    points: Sequence[CoPoint],
    baseline: Span | None,
) -> CoAttempt:
    try:
        relative = method.relative(inputs)
    except Unavailable as reason:
        return CoAttempt(method, Source(str(reason)))
    relative = np.where(relative > 0, relative, np.nan)
    kept = np.where(included, relative, np.nan)
    levels = np.array([median_between(time_s, kept, *window_of(point)) for point in points])
    used = tuple(p for p, level in zip(points, levels, strict=True) if level > 0)
    left_out: tuple[float, ...] = ()
    band = None
    scale: Floats | float
    if used:
        at_s, known = np.transpose([(p.time_s, p.co_l_min) for p in used])
        logs = np.log(known / levels[levels > 0])
        scale = np.exp(np.interp(time_s, at_s, logs))
        scaling = f"scaled to {count(len(used), 'CO point')}"
        left_out = _left_out_l_min(at_s, logs, known)
        if method.name == DEFAULT:
            band = band_l_min(scale * relative, np.interp(time_s, at_s, known))
    elif method.in_litres:
        scale, scaling = 1.0, "not calibrated on this subject"
    else:
        scale, scaling = _usual_scale(inputs, time_s, kept, baseline)
    pressure, name = inputs.contour.pressure, method.label
    if method.in_litres and inputs.model:
        name += f" (‘{inputs.model.card.name}’, trained on {inputs.model.card.trained_on})"
    detail = f"; {name} on pressure {pressure.source}"
    if not inputs.contour.felt:
        detail += ": an estimate of an estimate"
    basis = Basis.ESTIMATED if used or method.in_litres else Basis.UNCALIBRATED
    source = replace(pressure.source, words=scaling, basis=basis, form=Form.WAVEFORM, detail=detail)
    return CoAttempt(method, source, scale * relative, used, left_out, band)


def _left_out_l_min(at_s: Floats, logs: Floats, known: Floats) -> tuple[float, ...]:
    if len(at_s) < 2:
        return ()
    others = [np.interp(at_s[i], np.delete(at_s, i), np.delete(logs, i)) for i in range(len(at_s))]
    return tuple((known * np.expm1(others - logs)).tolist())


def _usual_scale(
    inputs: CoInputs, time_s: Floats, relative: Floats, baseline: Span | None
) -> tuple[float, str]:
    resting = median_between(time_s, relative, *baseline) if baseline else np.nan
    if np.isnan(resting):
        resting = median(relative)
    usual, words = USUAL_CO_L_MIN, f"{USUAL_CO_L_MIN:g} L/min"
    if area_m2 := formulas.surface_of_m2(inputs.subject):
        usual, words = USUAL_CI_L_MIN_M2 * area_m2, "CO for this body size"
    return usual / resting, f"uncalibrated: read the trend (the baseline is set to a usual {words})"
