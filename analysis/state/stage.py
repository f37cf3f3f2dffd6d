"""The state stage: the classifier's state, the measured one, and their explanations."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.core.arrays import Floats
from analysis.core.derived import Unavailable
from analysis.core.edits import Edits, Span, StateLabel
from analysis.core.memo import Memo
from analysis.pressure.measured import Pressure
from analysis.state.agreement import StateAgreement, compare_states
from analysis.state.classify import Classification, classify, feature_changes
from analysis.state.episodes import Episodes, find_episodes
from analysis.state.labels import labelled_episodes
from analysis.state.measured import MeasuredState, measure_state, own_svr
from analysis.state.model import STARTER, StateModel
from analysis.state.shapley import Explanation, Survey, explain, survey
from analysis.table.beat_table import BeatTable

SURVEYED_BEATS = 240


@dataclass(frozen=True, eq=False)
class States:
    table: BeatTable
    memo: Memo
    labels: tuple[StateLabel, ...]
    changes: dict[str, Floats]  # each feature that the case has, less its baseline
    classification: Classification | None
    measured: MeasuredState | None

    def explain_beat(self, beat: int) -> Explanation | None:
        found = self.classification
        if found is None or not found.state[beat]:
            return None
        return self.memo(explain, found.model, found.changes[[beat]], (found.state[beat],))[0]

    @cached_property
    def episodes(self) -> Episodes:
        return find_episodes(self.table.time_s, self.table["state"])

    @cached_property
    def measured_episodes(self) -> Episodes:
        return find_episodes(self.table.time_s, self.table["measured_state"])

    @cached_property
    def label_episodes(self) -> Episodes:
        return labelled_episodes(self.table.time_s, self.labels)

    @cached_property
    def agreement(self) -> StateAgreement | None:
        return compare_states(self.table.time_s, self.table["state"], self.table["measured_state"])

    def explain_episode(self, episode: int) -> Explanation | None:
        """Of its median features."""
        found, episodes = self.classification, self.episodes
        if found is None:
            return None
        row = np.median(found.changes[episodes.of_beat == episode], axis=0, keepdims=True)
        return self.memo(explain, found.model, row, (episodes.state[episode],))[0]

    def shapley_survey(self, span: Span) -> Survey | None:
        found = self.classification
        inside = (self.table.time_s >= span[0]) & (self.table.time_s <= span[1])
        beats = np.flatnonzero(inside & (self.table["state"] != ""))
        if found is None or not len(beats):
            return None
        beats = beats[:: len(beats) // SURVEYED_BEATS + 1]
        return self.memo(survey, found.model, found.changes[beats], beats)


def add_state(
    table: BeatTable, pressure: Pressure | None, model: StateModel | None, edits: Edits, memo: Memo
) -> States:
    baseline, features = table.baseline, table.steady_measures()
    changes = feature_changes(table.time_s, features, baseline, memo) if baseline else {}
    found = _classify(table, changes, edits.state_model, model, memo)
    return States(table, memo, edits.labels, changes, found, _measure_state(table, pressure, memo))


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
        table.add_text("state", None, str(reason))
        return None
    table.add_text("state", found.state, f"{found.model.name}. {found.caveat}".strip())
    return found


def _measure_state(table: BeatTable, pressure: Pressure | None, memo: Memo) -> MeasuredState | None:
    reason = "Needs a pressure waveform, on the sensor or a reference."
    if pressure and pressure.measured and (baseline := table.baseline):
        contour = (table["svr_dyn_s_cm5"], "its pulse contour")
        svr, origin = own_svr(table.streams, table.time_s, baseline) or contour
        map_mmhg = table.clean(pressure.map_mmhg)
        found = memo(measure_state, table.time_s, map_mmhg, table.clean(svr), baseline)
        if (found.state != "").any():
            source = f"the signs of the changes in MAP ({pressure.source}) and SVR (from {origin})"
            table.add_text("measured_state", found.state, source)
            return found
        reason = "The baseline holds no good pressure beats. Set another under Review."
    table.add_text("measured_state", None, reason)
    return None
