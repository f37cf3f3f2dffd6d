"""The head-up tilt test, from the tilt until the table is lowered.

Faints are classed after VASIS (Brignole et al. 2000, Europace 2:66), except that a mixed one takes
a larger fall in HR than its 10%, as in clinics. Postural tachycardia is the Heart Rhythm Society's
(Sheldon et al. 2015). These name patterns: a diagnosis takes symptoms too.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.core import MEASURES, Event, Floats, Role, Span, Trend
from analysis.core.wording import duration
from analysis.day.named_tests import RISING_S, TESTS
from analysis.day.overview import Day
from analysis.day.standing import SUPINE_S, WITHIN_S, orthostatic_fall
from analysis.protocol.marks import Marker, StandardTest, result
from analysis.series.choice import PULSE_RATE
from analysis.table.heart import heart_pauses


@dataclass(frozen=True)
class FaintRule:
    """Set on 124 tests, by `benchmarks.tilt_accuracy`."""

    least_map_fall: float = 0.28  # from upright, and from supine: lowering the hand steps it down
    least_hr_fall: float = 0.23  # from its peak, for a mixed faint


LONGEST_S, EARLY_S, AFTER_S = 3600.0, 600.0, 120.0
ONSET = 0.9  # of the upright pressure
SLOW_BPM, SLOW_FOR_S, PAUSE_S, AROUND_S = 40.0, 10, 3.0, 45.0
RISE_BPM, TEENAGE_RISE_BPM = 30.0, 40.0
LEAST_STEP = 12.0  # bpm and mmHg together, by which lowering the table undoes the tilt
LEAST_KNOWN = 0.8
FAINTS = ("cardioinhibitory", "mixed", "vasodepressor")
VITALS = ("sbp_mmhg", "dbp_mmhg", "map_mmhg", "hr_bpm")
_LACKING, _NO_FAINT = "Not measured at that time.", "No faint was found."
_FIGURES = {  # each one's label, unit, decimals, and reason for a blank
    "fall_s": ("Fall began, after tilting", "s", 0, _NO_FAINT),
    "lowest_map_mmhg": ("MAP, lowest", "mmHg", 0, _LACKING),
    "lowest_sbp_mmhg": ("SBP then", "mmHg", 0, "No good pulse."),
    "lowest_hr_bpm": ("HR, slowest beat", "bpm", 0, _LACKING),
    "hr_fall_pct": ("HR, fall from its peak", "%", 0, "Needs a faint, with HR."),
    "pause_s": ("Longest pause", "s", 1, "Needs beats."),
    "hr_rise_bpm": ("HR, rise within 10 min", "bpm", 0, "Needs HR, supine and upright."),
    "duration_s": ("Tilted for", "s", 0, ""),
    **{
        f"{pose}_{name}": (f"{MEASURES[name].label}, {pose}", MEASURES[name].unit, 0, _LACKING)
        for name in VITALS
        for pose in ("supine", "upright")
    },
}


def assess(
    day: Day, event: Event, until_s: float, age: float | None, rule: FaintRule
) -> StandardTest:
    """With no end marked, the tilt is read until `until_s` at most."""
    tilt = _Tilt(day, event, until_s, rule)
    response, text = tilt.response(age)
    pattern = f"The tilt showed {text}."
    fainted = response in (None, *FAINTS) and tilt.faint
    remarks = [f"{pattern[:-1]}: {tilt.faint_figures()}." if fainted else pattern]
    if tilt.rode_out and not tilt.faint:
        lowest = tilt.figures["lowest_map_mmhg"]
        remarks[0] += f" MAP did fall to {lowest:.0f}, but HR held and the tilt went on."
    if not tilt.faint and response and tilt.unknown_s > RISING_S:
        remarks[0] += f" Pressure is not known for {duration(tilt.unknown_s)} of it."
    if not tilt.marked_s:
        how = "at the lowest pressure" if tilt.faint else "where HR and pressure step back"
        how = f"it is put {how}" if tilt.ended else "none shows, so all that follows is read"
        remarks.append(f"The lowering of the table is not marked: {how}.")
    if tilt.recorded.count():
        remarks.append("Where there are no good beats, HR and pauses come from the recorded HR.")
    remarks.append("This names a pattern. A diagnosis takes the symptoms too.")
    end_s = max(min(tilt.lowered_s + AFTER_S, day.series.end_s), tilt.start_s + 1)
    results = tuple(
        result(f"tilt_{name}", label, tilt.figures.get(name, np.nan), unit, decimals, why)
        for name, (label, unit, decimals, why) in _FIGURES.items()
    )
    parts = tilt.marker.traces, tuple(tilt.marker.marks), results, tuple(remarks), response
    span = max(tilt.start_s - SUPINE_S, 0), end_s
    return StandardTest("tilt", TESTS["tilt"], event, span, *parts, pattern)


class _Tilt:
    """One tilt's marks and figures, from series with a value for each second."""

    def __init__(self, day: Day, event: Event, until_s: float, rule: FaintRule) -> None:
        self.day, self.rule = day, rule
        moved = day.edits.marks_of("tilt", event.time_s)
        self.start_s = start_s = moved.get("tilt", event.time_s)
        lasts = event.end_s is not None and event.end_s - start_s > RISING_S
        self.marked_s = moved.get("lowered", event.end_s if lasts else None)
        self.last_s = max(self.marked_s or min(until_s, start_s + LONGEST_S), start_s + 1)
        grid_s = np.arange(start_s - SUPINE_S, min(self.last_s + 300, start_s + 3 * LONGEST_S))
        self.vitals = vitals = {n: _each_second(day.series.of(n), grid_s) for n in VITALS}
        self.recorded = _recorded_rate(day, grid_s)
        rate, own = vitals["hr_bpm"], day.series.of("hr_bpm")
        if own and own.label == PULSE_RATE:  # weak pulses are missed, which halves it
            rate = rate.mask(rate < 0.6 * self.recorded)
        vitals["hr_bpm"] = rate.fillna(self.recorded)
        self.figures = {f"supine_{n}": v.loc[: start_s - 5].median() for n, v in vitals.items()}
        self.mean, self.rate = _level(vitals["map_mmhg"], 9), _level(vitals["hr_bpm"], 5)
        self.marker = Marker({"map": _known(self.mean), "hr": _known(self.rate)}, moved)
        self.marker.moment("tilt", "Tilted", start_s)
        self._measure_lowest(self._find_end())
        self._measure_upright()

    def _find_end(self) -> float:
        """Find the faint, if any, and the lowering. Return the time of the lowest pressure."""
        mean, rate, start_s, last_s = self.mean, self.rate, self.start_s, self.last_s
        time_s, least = mean.index, self.rule.least_map_fall
        # Pressure is often lowest while the table is on its way down.
        tilted = mean.where(
            (time_s >= start_s + 10) & (time_s <= last_s + 20 * bool(self.marked_s))
        )
        before, usual = _before(tilted), _before(rate.where(time_s >= start_s))
        supine = np.nan_to_num(self.figures["supine_map_mmhg"], nan=np.inf)
        depth = 1 - tilted / np.minimum(before, supine)
        stepped_s = self.marked_s or _lowering_s(mean.loc[:last_s], rate.loc[:last_s], start_s)
        # A faint ends the tilt. A fall that the heart rides out, with the table still up, is none.
        ridden = (rate > 0.8 * usual) & (_level(rate, 60).shift(-60) > 0.95 * usual)
        still_low = (_level(mean, 120).shift(-150) < ONSET * before) & (not self.marked_s)
        falls = depth.mask(ridden & (still_low | (time_s < stepped_s - AFTER_S)))
        final = falls[abs(time_s - stepped_s) < AFTER_S]
        nadir_s = self.marker.moved.get(
            "nadir", _highest_s(final if final.max() >= least else falls)
        )
        self.faint = _at(depth, nadir_s) >= least
        if self.faint and "nadir" not in self.marker.moved:  # a slow slide drags `before` down too
            low = tilted.loc[nadir_s : nadir_s + AFTER_S].dropna()
            nadir_s = _highest_s(-low[(low < ONSET * _at(before, nadir_s)).cummin()])
        found_s = nadir_s if self.faint else stepped_s
        self.ended, lowered_s = found_s <= last_s, self.marked_s or np.fmin(found_s, last_s)
        self.upright_s = self.lowered_s = self.marker.moment("lowered", "Lowered", lowered_s)
        self.figures["duration_s"] = lowered_s - start_s
        self.rode_out = depth[falls.isna()].loc[:lowered_s].max() >= least
        self.unknown_s = float(mean.loc[start_s:lowered_s].isna().sum())
        if not self.faint:
            return _highest_s(-tilted.loc[:lowered_s])
        held = tilted.loc[:nadir_s] >= ONSET * _at(before, nadir_s)
        onset_s, _ = self.marker.at("onset", "Fall", "map", held.index[held].max())
        self.upright_s = np.fmin(onset_s, nadir_s)
        self.figures["fall_s"] = self.upright_s - start_s
        return nadir_s

    def _measure_lowest(self, nadir_s: float) -> None:
        marker, rate, figures = self.marker, self.rate, self.figures
        nadir_s, figures["lowest_map_mmhg"] = marker.at("nadir", "Lowest", "map", nadir_s)
        levels = self.day.series.levels_if_any("map_mmhg")
        if levels and "nadir" not in marker.moved:  # so that the story has one lowest MAP
            steps = levels.values[abs(levels.time_s - nadir_s) <= AROUND_S]
            if np.isfinite(steps).any():
                figures["lowest_map_mmhg"] = np.nanmin(steps)
        figures["lowest_sbp_mmhg"] = _at(self.vitals["sbp_mmhg"], nadir_s)
        near = self.start_s + RISING_S, self.lowered_s
        if self.faint:
            near = nadir_s - AROUND_S, nadir_s + AROUND_S / 2
        _, slowest = marker.extreme("slowest", "Lowest", "hr", near, -1)
        figures["lowest_hr_bpm"] = slowest
        figures["pause_s"] = _longest_pause_s(self.day, near, self.recorded.where(rate < SLOW_BPM))
        self.slow_s = (rate.loc[near[0] : near[1]] < SLOW_BPM).sum()
        if self.faint:
            level = _level(rate, 15)
            peak_s = _highest_s(level.loc[max(nadir_s - 180, self.start_s) : nadir_s])
            peak = _at(level, marker.at("peak", "Peak", "hr", peak_s)[0])
            last = (
                slowest if "slowest" in marker.moved else rate.loc[nadir_s - 10 : nadir_s].median()
            )
            figures["hr_fall_pct"] = 100 * np.maximum(1 - last / peak, 0)

    def _measure_upright(self) -> None:
        early_s, rate = min(self.upright_s, self.start_s + EARLY_S), self.vitals["hr_bpm"]
        for name, values in self.vitals.items():
            self.figures[f"upright_{name}"] = values.loc[self.start_s + RISING_S : early_s].median()
        sustained = rate.loc[self.start_s : early_s].rolling(60, 45, center=True).median()
        rise_s, _ = self.marker.at("rise", "Sustained", "hr", _highest_s(sustained))
        self.figures["hr_rise_bpm"] = _at(_level(rate, 60), rise_s) - self.figures["supine_hr_bpm"]

    def response(self, age: float | None) -> tuple[str | None, str]:
        """Its name, where it can be named, and its words."""
        pressure, rise = self.day.standing_pressure, self.figures["hr_rise_bpm"]
        fall = orthostatic_fall(pressure, self.start_s, self.upright_s, tilted=True)
        fell = fall and fall.is_hypotension and all(t.source.measured for t in pressure.values())
        if self.faint and (not fell or self.figures["fall_s"] > WITHIN_S):
            return self._faint()
        if fell:
            return "orthostatic_hypotension", "orthostatic hypotension within 3 min"
        tilted = slice(self.start_s, self.lowered_s)
        known = min(each.loc[tilted].notna().mean() for each in (self.mean, self.rate))
        if not (known >= LEAST_KNOWN and fall and np.isfinite(rise)):
            return None, (
                "too little to name a response: that takes HR and continuous measured pressure, "
                "from before the tilt and through most of it"
            )
        if rise >= (TEENAGE_RISE_BPM if age and 12 <= age < 20 else RISE_BPM):
            words = f"HR rose {rise:.0f} bpm within 10 min, with no early hypotension or faint"
            return "postural_tachycardia", f"the pattern of postural tachycardia: {words}"
        lasted = duration(self.figures["duration_s"])
        return "none", f"no faint, early hypotension or postural tachycardia in {lasted}"

    def _faint(self) -> tuple[str | None, str]:
        figures, kind = self.figures, None
        if self.slow_s >= SLOW_FOR_S or figures["pause_s"] > PAUSE_S:
            kind = "cardioinhibitory"
        elif np.isfinite(hr_fall := figures["hr_fall_pct"] / 100):
            kind = "mixed" if hr_fall > self.rule.least_hr_fall else "vasodepressor"
        lasted = duration(figures["fall_s"])
        return kind, f"the pattern of a {kind or 'reflex'} faint after {lasted}"

    def faint_figures(self) -> str:
        text = f"MAP fell to {self.figures['lowest_map_mmhg']:.0f}"
        if (slowest := self.figures["lowest_hr_bpm"]) > 0:
            text += f", and the slowest beat was {slowest:.0f} bpm"
        if (pause_s := self.figures["pause_s"]) > PAUSE_S:
            text += f", with a pause of at least {pause_s:.1f} s"
        return text


def _each_second(trend: Trend | None, grid_s: Floats) -> pd.Series:
    sound = trend and trend.is_quick and (trend.source.measured or trend.unit == "bpm")
    values = trend.at(grid_s, max(3, 2.5 * trend.step_s)) if trend and sound else np.nan
    return pd.Series(values, grid_s, dtype=float)


def _recorded_rate(day: Day, grid_s: Floats) -> pd.Series:
    """A device's own HR, however slow: it goes on where the finger's pulse is lost."""
    trends = (stream.trend_of(Role.HR, "HR", "bpm") for stream in day.table.streams)
    trend = next(filter(None, trends), None)
    return _each_second(
        trend and trend.where(trend.values > 0).without(day.series.excluded), grid_s
    )


def _level(values: pd.Series, seconds: int) -> pd.Series:
    return values.rolling(seconds, seconds // 2, center=True).median()


def _before(values: pd.Series) -> pd.Series:
    """The level of the 4 min up to 45 s ago, when a quick fall had not begun."""
    return values.rolling(240, min_periods=10).median().shift(45)


def _known(values: pd.Series) -> tuple[Floats, Floats]:
    return values.dropna().index.to_numpy(), values.dropna().to_numpy()


def _highest_s(values: pd.Series) -> float:
    return float(values.idxmax()) if values.count() else np.nan


def _at(values: pd.Series, time_s: float) -> float:
    return float(values[abs(values.index - time_s) <= 1].median())


def _lowering_s(mean: pd.Series, rate: pd.Series, start_s: float) -> float:
    """Where HR steps down, and pressure steps back the way it came, and both stay.

    The first 3 min are passed over: the overshoot of both on tilting settles in the same way.
    """
    came = mean.loc[start_s + RISING_S : start_s + 90].median() - mean.loc[:start_s].median()
    steps = []
    for values in (rate, mean * (-1 if came < -LEAST_STEP else 1)):
        after = np.fmax(*(values[::-1].rolling(n, 30).mean()[::-1] for n in (45, 1200)))
        steps.append((values.rolling(45, 30).mean() - after).fillna(0))
    step = (steps[0] + steps[1].clip(lower=0)).loc[start_s + WITHIN_S :]
    return _highest_s(step[step >= LEAST_STEP])


def _longest_pause_s(day: Day, span: Span, slow_bpm: pd.Series) -> float:
    """Between beats, or else the interval that a recorded rate stands for."""
    table, pauses = day.table, heart_pauses(day.table.streams, day.memo)
    timed_s = table.clean(table.heart.interval_s)[slice(*np.searchsorted(table.time_s, span))]
    still_s = [p.end_s - p.start_s for p in pauses if span[0] <= p.start_s <= span[1]]
    stated_s = 60 / _level(slow_bpm, 3).loc[span[0] : span[1]].min()
    return float(np.fmax.reduce([*timed_s, *still_s, stated_s]))
