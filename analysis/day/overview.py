"""Everything about a case that is not per beat. Each part is worked out when first asked for."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

import numpy as np
import pandas as pd

from analysis.core import Event, Memo, Role, Trend, Unavailable
from analysis.core.clock import CaseClock
from analysis.core.edits import DayEdits
from analysis.core.source import Form
from analysis.day import ambulatory, buttons, sleep, vitals
from analysis.day.ambulatory import Ambulatory
from analysis.day.autoregulation import Autoregulation, assess_autoregulation
from analysis.day.brain import Brain, read_brain
from analysis.day.correlation_index import CorrelationIndex, correlation_index
from analysis.day.named_tests import RISING_S, named_tests
from analysis.day.posture import Movement, Posture, find_posture, read_movement
from analysis.day.responses import Response, respond
from analysis.day.sleep import Sleep
from analysis.day.spells import Spell, find_spells
from analysis.day.standing import INITIAL_S, STOOD_UP, WITHIN_S, OrthostaticFall, orthostatic_fall
from analysis.series.choice import Trends
from analysis.series.pressure import PRESSURES
from analysis.table.beat_table import BeatTable
from analysis.table.events import case_events
from analysis.table.streams import first_series

T = TypeVar("T")
BEATS_PREFERRED_SHARE = 0.7  # of the hours that the cuff covers


@dataclass(frozen=True, eq=False)
class Day:
    """A part that can't be computed is None, and `why_no` then gives the reason."""

    series: Trends
    edits: DayEdits
    memo: Memo
    _reasons: dict[str, str] = field(default_factory=dict)

    @property
    def table(self) -> BeatTable:
        return self.series.table

    def why_no(self, part: str) -> str | None:
        return None if getattr(self, part) else self._reasons[part]

    def _attempt(self, part: str, work: Callable[[], T]) -> T | None:
        try:
            return work()
        except Unavailable as reason:
            self._reasons[part] = str(reason)
            return None

    def has(self, *roles: Role) -> bool:
        return any(c.role in roles for s in self.table.streams for c in s.recording.channels)

    @property
    def has_content(self) -> bool:
        """Whether there is something to review even without beats."""
        return self.has(Role.NIRS, Role.ACCEL) or bool(self.cuff or self.trends)

    @property
    def has_pressure(self) -> bool:
        return bool(self.cuff or self.vitals.keys() & PRESSURES.keys())

    def prepare(self) -> None:
        """Run every slow stage, so that the memo holds them."""
        _ = self.events, self.brain, self.flows

    def _kept(self, trends: dict[str, Trend]) -> dict[str, Trend]:
        spans = self.series.excluded
        return {name: kept for name, trend in trends.items() if (kept := trend.without(spans))}

    @property
    def cuff(self) -> dict[str, Trend]:
        return self.series.cuff

    @cached_property
    def vitals(self) -> dict[str, Trend]:
        """HR, and pressure unless only a cuff gives it."""
        found = {
            name: self.series.of(name) for name in ("sbp_mmhg", "dbp_mmhg", "map_mmhg", "hr_bpm")
        }
        return {n: t for n, t in found.items() if t and t.source.form is not Form.READINGS}

    @property
    def rate(self) -> Trend | None:
        return self.vitals.get("hr_bpm")

    @cached_property
    def nirs_rate(self) -> Trend | None:
        return vitals.nirs_rate(self.table.streams)

    @cached_property
    def flows(self) -> dict[str, Trend]:
        return self._kept(vitals.flow_velocities(self.table.streams, self.memo))

    @cached_property
    def brain(self) -> Brain | None:
        return self._attempt("brain", lambda: read_brain(self.table.streams, self.edits, self.memo))

    @cached_property
    def haemoglobin(self) -> dict[str, Trend]:
        return self._kept(self.brain.trends(self.brain.cerebral.slow_brain)) if self.brain else {}

    @property
    def trends(self) -> dict[str, Trend]:
        """By column, or for flow velocity by channel."""
        return self.flows | self.vitals | self.haemoglobin

    @cached_property
    def movement(self) -> Movement | None:
        return self._attempt("movement", lambda: read_movement(self.table.streams, self.memo))

    @cached_property
    def posture(self) -> Posture | None:
        return self._attempt("posture", self._posture)

    def _posture(self) -> Posture:
        if not self.movement:
            raise Unavailable(self._reasons["movement"])
        return self.memo(find_posture, self.movement, self.edits.upright_s)

    @cached_property
    def presses(self) -> tuple[Event, ...]:
        return buttons.channel_presses(self.table.streams, self.memo)

    @cached_property
    def button_presses(self) -> tuple[Event, ...]:
        """Of button channels, and those that a file lists as events."""
        return (*self.presses, *filter(buttons.names_a_press, self.all_events))

    @cached_property
    def events(self) -> tuple[Event, ...]:
        """Those found or typed."""
        rises_s = self.posture.stand_ups_s.tolist() if self.posture else []
        return (*(Event(at_s, STOOD_UP) for at_s in rises_s), *self.presses, *self.edits.events)

    @cached_property
    def all_events(self) -> tuple[Event, ...]:
        return case_events(self.table.streams, self.events, self.edits.dropped_events)

    @property
    def _clock(self) -> CaseClock:
        recording = self.table.sensor.recording
        return CaseClock(recording.clock_start, self.table.duration_s, recording.clock_change)

    @cached_property
    def sleep(self) -> Sleep | None:
        table = self.table
        if self.edits.sleep is not None:
            return Sleep(self.edits.sleep, "set by hand")
        found = None
        if flag := first_series(table.streams, Role.WAKE):
            time_s = flag[0].to_sensor(flag[1].time_s)
            awake = Trend.of("Awake", "", f"the ‘{flag[1].name}’ column", time_s, flag[1].values)
            found = sleep.from_wake_flag(awake)
        found = found or sleep.from_diary(self.all_events, table.duration_s)
        found = found or (sleep.from_posture(self.posture) if self.posture else None)
        if not found and self._clock.start and table.duration_s >= ambulatory.SHORTEST_S:
            found = sleep.from_clock(self._clock)
        return found

    @cached_property
    def readings(self) -> dict[str, pd.DataFrame]:
        """What the ambulatory report can be made from: "beats", "cuff", both or neither."""
        found = {}
        if {"sbp_mmhg", "dbp_mmhg"} <= self.vitals.keys():
            found["beats"] = ambulatory.block_table(self.vitals)
        if self.cuff:
            found["cuff"] = ambulatory.cuff_table(self.cuff, self.vitals.get("hr_bpm"))
        return {name: table for name, table in found.items() if len(table)}

    @cached_property
    def reading_source(self) -> str:
        if self.edits.ambulatory_source and self.edits.ambulatory_source in self.readings:
            return self.edits.ambulatory_source
        hours = {name: (t["time_s"] // 3600).nunique() for name, t in self.readings.items()}
        enough = hours.get("beats", -1) >= BEATS_PREFERRED_SHARE * hours.get("cuff", 0)
        return "beats" if enough else "cuff"

    @cached_property
    def ambulatory(self) -> Ambulatory | None:
        return self._attempt("ambulatory", self._ambulatory)

    def _ambulatory(self) -> Ambulatory:
        stated = self.sleep and self.sleep.stated
        if not ((stated or self.table.duration_s >= ambulatory.SHORTEST_S) and self.readings):
            raise Unavailable(
                "Needs cuff readings or continuous systolic and diastolic pressure, over 6 h or "
                "more or with a span marked as sleep."
            )
        source = "cuff readings"
        if self.reading_source == "beats":
            source = f"10 min means of pressure {self.vitals['sbp_mmhg'].source}"
        return ambulatory.assess(
            self.readings[self.reading_source], source, self.sleep, self._clock
        )

    @cached_property
    def _dynamics(self) -> tuple[Trend, dict[str, Trend]] | None:
        """Mean pressure, and what may follow it."""
        outputs = {n: t for n, t in (self.flows | self.haemoglobin).items() if t.is_quick}
        if outputs and (felt := vitals.felt_pressure(self.table, self.series.pressures)):
            flows = {n: vitals.over_beats(t, felt) for n, t in outputs.items()}
            return felt.trend, {name: trend for name, trend in flows.items() if trend}
        best, mean = self.series.pressures.best, self.vitals.get("map_mmhg")
        measured = best is None or best.measured
        return (mean, outputs) if outputs and mean and mean.is_quick and measured else None

    @cached_property
    def autoregulation(self) -> Autoregulation | None:
        return self._attempt("autoregulation", self._autoregulation)

    def _autoregulation(self) -> Autoregulation:
        if not (self.flows or self.haemoglobin):
            raise Unavailable("Needs NIRS or cerebral flow velocity, with continuous pressure.")
        if not (self._dynamics and self._dynamics[1]):
            raise Unavailable(
                "Needs mean pressure every few seconds at the same time, from an arterial line, a "
                "finger cuff or calibrated tonometry. Cuff readings and PAT are too slow."
            )
        events_s = [event.time_s for event in self.all_events]
        return assess_autoregulation(*self._dynamics, self.edits.autoregulation_span, events_s)

    @cached_property
    def indices(self) -> dict[str, CorrelationIndex]:
        """By output: Mx for each flow velocity, and HVx for total haemoglobin."""
        if self._dynamics is None:
            return {}
        pressure, outputs = self._dynamics
        names = dict.fromkeys(self.flows, "Mx") | {"hbt_um": "HVx"}
        found = {
            c: correlation_index(n, pressure, outputs[c]) for c, n in names.items() if c in outputs
        }
        return {column: index for column, index in found.items() if index}

    def _upright_until_s(self, time_s: float) -> float:
        return self.posture.upright_until_s(time_s) if self.posture else np.inf

    @cached_property
    def named_tests(self) -> list[tuple[str, Event]]:
        return named_tests(self.all_events, self.edits.event_meanings)

    @property
    def stand_ups(self) -> list[Event]:
        """Those that the accelerometer showed, and those that an event names. A tilt is one."""
        found = [event for kind, event in self.named_tests if kind in ("standing", "tilt")]
        lasts_s = [-np.inf, *(event.time_s for event in found)]
        return [e for e, at_s in zip(found, lasts_s, strict=False) if e.time_s - at_s > RISING_S]

    @cached_property
    def orthostatic_changes(self) -> tuple[OrthostaticFall, ...]:
        """Of each stand-up that has pressure before and after it."""
        return tuple(filter(None, map(self.change_on, self.stand_ups)))

    @property
    def standing_pressure(self) -> dict[str, Trend]:
        return self.vitals if "sbp_mmhg" in self.vitals else self.cuff

    def upright_span(self, stand_up: Event) -> tuple[float, float]:
        time_s = self.edits.marks_of("standing", stand_up.time_s).get("stand", stand_up.time_s)
        # A span of a few seconds is the rising itself.
        lasts = stand_up.end_s is not None and stand_up.end_s - time_s > INITIAL_S
        until_s = stand_up.end_s if stand_up.end_s and lasts else np.inf
        return time_s, min(time_s + WITHIN_S, until_s, self._upright_until_s(stand_up.time_s))

    def change_on(self, stand_up: Event) -> OrthostaticFall | None:
        moved = self.edits.marks_of("standing", stand_up.time_s)
        span, tilted = self.upright_span(stand_up), ("tilt", stand_up) in self.named_tests
        return orthostatic_fall(self.standing_pressure, *span, moved, tilted)

    @property
    def orthostatic_falls(self) -> tuple[OrthostaticFall, ...]:
        """Orthostatic hypotension, sustained or initial."""
        return tuple(f for f in self.orthostatic_changes if f.is_hypotension or f.is_initial)

    @cached_property
    def spells(self) -> tuple[Spell, ...]:
        trends = self.vitals | self.haemoglobin
        return find_spells(trends, self.all_events, self.button_presses, self.posture)

    def responses(self, name: str, after_s: float) -> dict[str, Response]:
        """To the events of a name, each followed until the next; a stand-up, while it lasts."""
        starts_s = [event.time_s for event in self.all_events if event.text == name]
        if not starts_s:
            return {}
        ends_s = [
            min(at_s + after_s, next_s, self._upright_until_s(at_s) if name == STOOD_UP else np.inf)
            for at_s, next_s in zip(starts_s, [*starts_s[1:], np.inf], strict=True)
        ]
        trends = self.vitals | self.haemoglobin | self.flows
        found = {c: respond(t, starts_s, ends_s) for c, t in trends.items() if t.is_quick}
        return {column: response for column, response in found.items() if response.count}

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"cerebral": self.brain.table()} if self.brain else {}
