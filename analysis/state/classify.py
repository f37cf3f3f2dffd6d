"""Each beat's pressure, tone and state, from its changes since the baseline."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.core import Bools, Floats, Ints, Memo, Span, Unavailable
from analysis.core.memo import no_memo
from analysis.core.trends import any_within, median_between, nearest, running_median
from analysis.core.wording import listing
from analysis.models.card import ModelCard
from analysis.pressure import population
from analysis.pressure.features import FEATURE_TERMS, STEP_S, Features
from analysis.pressure.stage import Pressures
from analysis.state.axes import UNKNOWN, Answers, likeliest, steady_answers
from analysis.state.features import INPUTS
from analysis.state.machine import Svm
from analysis.state.model import LEAST_MEMBERSHIP, StateModel, starter_model
from analysis.state.quadrants import FEATURES
from analysis.state.state_runs import steady_codes
from analysis.state.suggestion import LEAST_COVERAGE, shown_changes, suggest, term_changes
from analysis.state.trend_model import TrendModel, trend_model
from analysis.table.beat_table import BeatTable

SMOOTHING_S = 5.0
LEAST_PROBABILITY = 0.5
LEAST_LEAD = 0.1  # with two classes one always has half, so the winner must also lead the next
# Beats are judged, and remembered, in blocks: excluding a span then redoes only its own.
BLOCK_BEATS = 8192
NO_ANSWER = 4 * UNKNOWN + UNKNOWN
NO_BASELINE = "The baseline holds no good beats. Set another under Review."

Model = StateModel | TrendModel


@dataclass(frozen=True, eq=False)
class Classification:
    """A beat that was not judged has NaN, and empty answers."""

    model: Model
    rows: Floats  # what the model reads. The first columns are the changes in its features
    row_probabilities: Floats  # a column per class of the model
    row_axes: Floats  # rows × (pressure, tone) × (down, same, up)
    row_of_beat: Ints  # −1 for none
    answers: Answers
    step_codes: Ints | None = None  # of each 10 s, from a model that answers between beats too

    def on_beats(self, values: Floats) -> Floats:
        found = values[self.row_of_beat]
        found[self.row_of_beat < 0] = np.nan
        return found

    @cached_property
    def changes(self) -> Floats:
        return self.on_beats(self.rows[:, : len(self.model.features)])

    @cached_property
    def probabilities(self) -> Floats:
        return self.on_beats(self.row_probabilities)

    @cached_property
    def axes(self) -> Floats:
        return self.on_beats(self.row_axes)

    @cached_property
    def reading(self) -> np.ndarray:
        return self.answers.reading

    @property
    def caveat(self) -> str:
        model = self.model
        if isinstance(model, TrendModel):
            inputs = listing(model.inputs)
            if not model.sees_pressure:
                also = "" if model.mix.tone else ", and can’t see vascular tone"
                return f"With only {inputs}, it misses most changes in BP{also}. Add cuff readings."
            if not model.mix.tone:
                return f"With only {inputs}, it can’t see vascular tone."
            return "Vascular tone is less reliable than pressure."
        text = "Trained on simulation." if model.simulated else ""
        if set(model.features) <= {"hr_bpm", "pat_ms"}:
            used = listing([INPUTS[name].label for name in model.features])
            text += f" With only {used}, it sees vascular tone poorly."
        return text.strip()


def change_from(baseline: Span, time_s: Floats, values: Floats, window_s: float) -> Floats:
    """Return the running median, less the baseline's median."""
    return running_median(time_s, values, window_s) - median_between(time_s, values, *baseline)


def paper_changes(
    time_s: Floats, columns: Mapping[str, Floats], baseline: Span, memo: Memo
) -> dict[str, Floats]:
    """The change in each of the paper's features that the case has enough of."""
    changes = {
        name: memo(change_from, baseline, time_s, columns[name], SMOOTHING_S)
        for name in FEATURES
        if name in columns and np.isfinite(columns[name]).any()
    }
    coverage = {name: np.isfinite(values).mean() for name, values in changes.items()}
    least = LEAST_COVERAGE * max(coverage.values(), default=0.0)
    return {name: values for name, values in changes.items() if coverage[name] > least}


def pulse_changes(time_s: Floats, features: Features, baseline: Span) -> dict[str, Floats]:
    """The change in the PPG's size, and in each group of its shape features."""
    fitted = population.shipped(population.EARLIER)
    steps = shown_changes(fitted, term_changes(features, baseline))
    return {
        name: features.on_beats(time_s, values)
        for name, values in zip(FEATURE_TERMS, steps.T, strict=True)
        if name not in FEATURES and np.isfinite(values).any()
    }


def classify_trends(
    name: str, table: BeatTable, pressures: Pressures, baseline: Span, memo: Memo
) -> Classification:
    """Classify with a starter fitted to real people. Cuff readings cover the sensor's gaps."""
    time_s, points = table.time_s, pressures.calibration.used_points
    fitted = population.shipped(name)
    suggestion = suggest(fitted, pressures.features, baseline, points)
    if np.isnan(suggestion.scales).all():
        raise Unavailable(NO_BASELINE)
    model, rows = trend_model(name, fitted, suggestion)
    step_codes, step = model.codes(rows), (time_s // STEP_S).astype(int).clip(0, len(rows) - 1)
    codes = memo(steady_codes, time_s, np.where(table.usable, step_codes[step], -1)).copy()
    if points:  # the other rows take no part in the vote, since a reference may have added them
        seen = np.flatnonzero(codes >= 0)
        beside = any_within(time_s[seen], time_s, STEP_S)
        bridged = np.flatnonzero(beside & table.trusted & (codes < 0) & (step_codes[step] >= 0))
        codes[bridged] = codes[seen[nearest(time_s[seen], time_s[bridged])]]
        codes = np.where(~beside & table.included, step_codes[step], codes)
    found = model.probabilities(rows), model.axes(rows), np.where(codes >= 0, step, -1)
    return Classification(model, rows, *found, Answers(codes), step_codes)


def classify(
    time_s: Floats,
    changes: Mapping[str, Floats],
    usable: Bools,
    memo: Memo = no_memo,
    model: StateModel | None = None,
) -> Classification:
    """Classify with the given SVM, or with the paper's on the features that the case has."""
    papers = tuple(name for name in FEATURES if name in changes)
    if not papers:
        raise Unavailable(NO_BASELINE)
    model = model or starter_model(papers)
    if problem := lacking_features(model.card, changes):
        raise Unavailable(problem)
    rows = np.column_stack([changes[name] for name in model.features])
    rows[~usable] = np.nan
    blocks = np.split(rows, range(BLOCK_BEATS, len(rows), BLOCK_BEATS))
    judged = [memo(predict_beats, model.machine, block) for block in blocks]
    probabilities, in_distribution = map(np.concatenate, zip(*judged, strict=True))
    axes = model.sum_to_axes(probabilities)
    codes = likeliest(axes, LEAST_PROBABILITY, LEAST_LEAD)
    codes[(codes >= 0) & ~in_distribution] = NO_ANSWER
    answers = memo(steady_answers, time_s, codes)
    row_of_beat = np.where(codes >= 0, np.arange(len(rows)), -1)
    return Classification(model, rows, probabilities, axes, row_of_beat, answers)


def lacking_features(card: ModelCard, present: Collection[str]) -> str:
    """Why a model can't read a case with these features; empty if it can."""
    lacking = [INPUTS[name].label for name in card.features if name not in present]
    if not lacking:
        return ""
    return (
        f"‘{card.name}’ needs {listing(lacking)}, which this case lacks. Choose another model "
        "under State, or train one without it under Research."
    )


def predict_beats(machine: Svm, rows: Floats) -> tuple[Floats, Bools]:
    """The probabilities, and whether each row is like those that the machine was trained on."""
    whole = np.isfinite(rows).all(axis=1)
    probabilities = np.full((len(rows), len(machine.centres)), np.nan)
    membership = np.zeros(len(rows))
    probabilities[whole], membership[whole] = machine.predict_proba(rows[whole])
    return probabilities, membership >= LEAST_MEMBERSHIP
