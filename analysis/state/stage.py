"""The state stage: the classifier's answers, the measured ones, and their explanations."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.core import Derived, Edits, Floats, Memo, Span, Unavailable
from analysis.core.edits import StateLabel
from analysis.core.spans import inside
from analysis.core.trends import any_within
from analysis.pressure.features import STEP_S
from analysis.pressure.population import LATEST, fingerprints, shipped
from analysis.pressure.stage import Pressures
from analysis.series.choice import Trends
from analysis.state.agreement import StateAgreement, compare_states
from analysis.state.axes import DOWN, UP, Answers
from analysis.state.classify import (
    NO_BASELINE,
    Classification,
    classify,
    classify_trends,
    paper_changes,
    pulse_changes,
)
from analysis.state.features import POINTS
from analysis.state.labels import labelled_runs
from analysis.state.measured import MeasuredState, measure_state
from analysis.state.model import STARTER, StateModel
from analysis.state.shapley import Explanation, Survey, explain, survey
from analysis.state.starters import SHIPPED, model_named
from analysis.state.state_runs import StateRuns, find_state_runs
from analysis.table.beat_table import BeatTable

SURVEYED_BEATS = 240
CHANCES = ("p_pressure_down", "p_pressure_up")


@dataclass(frozen=True, eq=False)
class States:
    table: BeatTable
    memo: Memo
    labels: tuple[StateLabel, ...]
    excluded: Sequence[Span]
    changes: dict[str, Floats]  # each feature that a model could be trained on, less its baseline
    classification: Classification | None
    measured: MeasuredState | None

    def explain_beat(self, beat: int) -> Explanation | None:
        found = self.classification
        if found is None or not found.reading[beat]:
            return None
        row = found.rows[[found.row_of_beat[beat]]]
        return self.memo(explain, found.model, row, (found.reading[beat],))[0]

    def _runs(self, found: Classification | MeasuredState | None) -> StateRuns:
        names = np.where(self.table.included, found.answers.reading if found else "", "")
        return find_state_runs(self.table.time_s, names.astype(object))

    @cached_property
    def runs(self) -> StateRuns:
        """Runs of one reading: a state, or the one axis that moved."""
        return self._runs(self.classification)

    @cached_property
    def runs_in_time(self) -> StateRuns:
        """State runs, which cuff readings continue through spans that have no good beats."""
        found, time_s = self.classification, self.table.time_s
        if found is None or found.step_codes is None or POINTS not in found.model.features:
            return self.runs
        answered = (found.answers.codes >= 0) & self.table.included
        time_s, at_s = time_s[answered], np.arange(0, STEP_S * len(found.step_codes), 2.0)
        at_s = at_s[~any_within(time_s, at_s, STEP_S / 2) & ~inside(at_s, self.excluded)]
        between = found.step_codes[(at_s // STEP_S).astype(int)]
        codes = np.append(found.answers.codes[answered], between)
        order = np.argsort(at_s := np.append(time_s, at_s))
        return find_state_runs(at_s[order], Answers(codes[order]).reading)

    @cached_property
    def in_fit(self) -> bool:
        """Whether the classifier is a starter that was fitted to this very recording."""
        if self.classification is None or isinstance(self.classification.model, StateModel):
            return False
        return bool({*fingerprints(self.table.sensor.recording)} & {*shipped(LATEST).recordings})

    @property
    def measured_title(self) -> str:
        """The measured state's name on a page. With an estimated SVR, only half is measured."""
        source = self.measured.svr_source if self.measured else None
        return "From BP" if source and not source.measured else "Measured"

    @cached_property
    def measured_runs(self) -> StateRuns:
        return self._runs(self.measured)

    @cached_property
    def label_runs(self) -> StateRuns:
        return labelled_runs(self.table.time_s, self.labels)

    @cached_property
    def agreement(self) -> StateAgreement | None:
        if self.classification is None or self.measured is None:
            return None
        return compare_states(self.table.time_s, self.classification.answers, self.measured)

    def median_rows(self, runs: StateRuns) -> Floats:
        assert self.classification is not None
        return runs.medians(self.classification.on_beats(self.classification.rows))

    @cached_property
    def run_rows(self) -> Floats:
        return self.median_rows(self.runs)

    def explain_run(self, run: int) -> Explanation | None:
        """Explain a state run by its median features."""
        if (found := self.classification) is None:
            return None
        reading = (self.runs.state[run],)
        return self.memo(explain, found.model, self.run_rows[[run]], reading)[0]

    def shapley_survey(self, span: Span) -> Survey | None:
        found = self.classification
        beats = np.flatnonzero(inside(self.table.time_s, [span]) & (self.table["state"] != ""))
        if found is None or not len(beats):
            return None
        most = SURVEYED_BEATS
        if isinstance(found.model, StateModel):  # each further feature doubles its work
            most = max(most >> max(len(found.model.features) - 4, 0), 40)
        beats = beats[:: len(beats) // most + 1]
        return self.memo(survey, found.model, found.rows[found.row_of_beat[beats]], beats)


def add_state(trends: Trends, model: StateModel | None, edits: Edits, memo: Memo) -> States:
    table, changes = trends.table, {}
    if baseline := table.baseline:
        changes = paper_changes(table.time_s, table.steady_measures(), baseline, memo)
        changes |= pulse_changes(table.time_s, trends.pressures.features, baseline)
    found = None
    try:
        found = _classify(table, trends.pressures, changes, edits.state_model, model, memo)
    except Unavailable as reason:
        _add_answers(table, "", None, str(reason))
        table.add(Derived.missing(CHANCES, str(reason)))
    if found:
        source = f"{found.model.name}. {found.caveat}".strip()
        _add_answers(table, "", found.answers, source)
        chances = found.on_beats(found.row_axes[:, 0, [DOWN, UP]]).clip(0, 1).T
        table.add(Derived.of(source, **dict(zip(CHANCES, chances, strict=True))))
    return States(
        table, memo, edits.labels, trends.excluded, changes, found, _measure(trends, memo)
    )


def _add_answers(table: BeatTable, prefix: str, answers: Answers | None, words: str) -> None:
    table.add_text(f"{prefix}state", answers.state if answers else None, words)
    table.add_text(f"{prefix}pressure_trend", answers.pressure if answers else None, words)
    table.add_text(f"{prefix}tone_trend", answers.tone if answers else None, words)


def _classify(
    table: BeatTable,
    pressures: Pressures,
    changes: dict[str, Floats],
    named: str,
    model: StateModel | None,
    memo: Memo,
) -> Classification:
    if not len(table.time_s):
        raise Unavailable("Needs heartbeats, from an ECG or a pulse wave.")
    named = model_named(named, changes, table.simulated)
    if model is None and named not in SHIPPED:
        raise Unavailable(
            "The model that this case was reviewed with is missing, damaged or from a newer "
            "hemoreview. Choose a model under State."
        )
    if table.baseline is None:
        raise Unavailable(NO_BASELINE)
    if model or named == STARTER:
        return classify(table.time_s, changes, table.usable, memo, model)
    return classify_trends(named, table, pressures, table.baseline, memo)


def _measure(trends: Trends, memo: Memo) -> MeasuredState | None:
    reason = "Needs measured pressure: a waveform or a table of beats, in any file."
    table, pressure, svr = trends.table, trends.pressures.best, trends.of("svr_dyn_s_cm5")
    if pressure and pressure.measured and (baseline := table.baseline):
        values = trends.on_beats("map_mmhg"), trends.on_beats("svr_dyn_s_cm5")
        found = memo(measure_state, table.time_s, *values, baseline, svr.source if svr else None)
        if (found.answers.codes >= 0).any():
            source = f"the changes in MAP ({pressure.source}) and in SVR ({found.svr_origin})"
            _add_answers(table, "measured_", found.answers, source)
            return found
        reason = "The baseline holds no good pressure beats. Set another under Review."
    _add_answers(table, "measured_", None, reason)
    return None
