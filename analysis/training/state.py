"""Train the state classifier on a site's labelled cases, and judge it honestly.

Franklin et al. (2023) train on the first 20% of each label and test on the rest. That shares
subjects between the two, so leave-one-subject-out always stands beside it.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from analysis.core import Bools, Floats, InputError, Ints, Progress
from analysis.core.memo import silent
from analysis.core.wording import count, listing
from analysis.models.card import SIMULATED_NOTE, Ablation, Evaluation, ModelCard
from analysis.models.scoring import evaluate_classes
from analysis.state.distributions import Group
from analysis.state.features import INPUTS, TRAINABLE
from analysis.state.machine import fit_machine
from analysis.state.model import KIND, RESOLUTION, StateModel, fit_model
from analysis.state.quadrants import FEATURES, STATES, state_label

# Neighbouring beats are near copies, and the fit's cost grows with the square of its rows.
FITTED_ROWS = 1500
FEWEST_BEATS = 30  # of a state, to learn it
FEWEST_FITTED = 6
FEWEST_SUBJECTS = 2
FEW_SUBJECTS = 10
TRAINING_SHARE = 0.2
ABLATION_FOLDS = 8
ABLATION_ROWS = 20_000
BY_SUBJECT, PAPER_SPLIT = "Leave one subject out", "The paper’s 20/80 split"


@dataclass(frozen=True, eq=False)
class LabelledCase:
    """The labelled beats of one case, in time order."""

    name: str
    subject: str
    simulated: bool
    changes: dict[str, Floats]  # each feature that it has
    states: Ints  # into STATES
    measured: bool = False  # whether the labels are its measured state


@dataclass(frozen=True, eq=False)
class _Rows:
    """All the cases' beats, in order of subject and time."""

    features: tuple[str, ...]
    classes: tuple[str, ...]
    rows: Floats
    truth: Ints
    subject: Ints
    case: Ints

    def some(self, beats: Bools | Ints | slice) -> "_Rows":
        parts = {name: getattr(self, name)[beats] for name in ("rows", "truth", "subject", "case")}
        return replace(self, **parts)

    def only(self, features: tuple[str, ...]) -> "_Rows":
        columns = [self.features.index(name) for name in features]
        return replace(self, features=features, rows=self.rows[:, columns])

    def thinned(self) -> "_Rows":
        """As many beats of each class, and in it of each subject, as far as there are."""
        kept = []
        for k in np.unique(self.truth):
            own = np.flatnonzero(self.truth == k)
            so_far = np.cumsum(1 / np.bincount(self.subject[own])[self.subject[own]])
            wanted = FITTED_ROWS // len(self.classes)
            spaced = np.searchsorted(so_far, (np.arange(wanted) + 0.5) / wanted * so_far[-1])
            kept.append(own[np.unique(spaced)])
        return self.some(np.sort(np.concatenate(kept)))


def shared_features(cases: Sequence[LabelledCase]) -> tuple[str, ...]:
    """Where there is MW delay, only the paper's."""
    shared = tuple(name for name in TRAINABLE if all(name in case.changes for case in cases))
    return tuple(name for name in shared if name in FEATURES) if "mw_delay_ms" in shared else shared


def train(
    name: str,
    cases: Sequence[LabelledCase],
    features: Sequence[str] = (),
    progress: Progress = silent,
) -> StateModel:
    """With no features named, those that every case has. The caller dates and signs the card."""
    beats, notes = _gather(cases, features)
    subjects = np.unique(beats.subject)
    held_out = np.empty((len(beats.rows), len(beats.classes)))
    for done, subject in enumerate(subjects):
        progress(0.5 * done / len(subjects), f"Leaving out subject {done + 1} of {len(subjects)}")
        out = beats.subject == subject
        held_out[out] = _predict(beats.some(~out), beats.rows[out])
    how = f"Each of the {len(subjects)} subjects is judged by a model that never saw them."
    evaluations = (
        evaluate_classes(BY_SUBJECT, how, beats.classes, beats.truth, held_out),
        _paper_split(beats),
    )
    used = [cases[i] for i in np.unique(beats.case)]
    card = ModelCard(
        kind=KIND,
        name=name,
        created="",
        simulated=any(case.simulated for case in used),
        features=beats.features,
        data=_describe(used, len(beats.rows), len(subjects)),
        classes=beats.classes,
        class_counts=tuple(np.bincount(beats.truth).tolist()),
        evaluations=evaluations,
        ablations=tuple(_ablations(beats, progress)),
        ablation_method=(
            f"Subjects are left out in {min(len(subjects), ABLATION_FOLDS)} groups, the same for "
            "each row."
        ),
        notes=(*notes, *_cautions(beats, used)),
    )
    fitted = beats.thinned()
    return fit_model(card, fitted.rows, fitted.truth)


def _gather(cases: Sequence[LabelledCase], wanted: Sequence[str]) -> tuple[_Rows, list[str]]:
    if not cases:
        raise InputError(
            "No case has labels. Label some spans under a case’s State page, or use cases with a "
            "pressure waveform, whose measured state serves as labels."
        )
    features = tuple(name for name in TRAINABLE if name in wanted) or shared_features(cases)
    if not features:
        raise InputError("These cases have no feature in common. Leave out those with no beats.")
    for feature in features:
        if lacking := [f"‘{case.name}’" for case in cases if feature not in case.changes]:
            raise InputError(
                f"There is no {INPUTS[feature].label} in {listing(lacking)}. Leave out that "
                "feature, or those cases."
            )
    subject_of = np.unique([case.subject for case in cases], return_inverse=True)[1]
    case = np.repeat(np.arange(len(cases)), [len(each.states) for each in cases])
    rows = np.vstack([np.column_stack([each.changes[f] for f in features]) for each in cases])
    states = np.concatenate([each.states for each in cases])
    whole, names = np.isfinite(rows).all(axis=1), list(STATES)
    totals = np.bincount(states[whole], minlength=len(names))
    learnt = np.flatnonzero(totals >= FEWEST_BEATS)
    if len(learnt) < 2:
        only = f"Only {state_label(names[learnt[0]])}" if len(learnt) else "No state"
        raise InputError(
            f"{only} is labelled on {FEWEST_BEATS} good beats or more, and a classifier needs two "
            "states to tell apart. Label another under a case’s State page, or add cases."
        )
    kept = np.flatnonzero(whole & np.isin(states, learnt))
    beats = _Rows(
        features,
        tuple(names[k] for k in learnt),
        rows.astype(float),
        np.searchsorted(learnt, states),
        subject_of[case],
        case,
    ).some(kept[np.argsort(subject_of[case[kept]], kind="stable")])
    if len(np.unique(beats.subject)) < FEWEST_SUBJECTS:
        raise InputError(
            "All the labelled beats are from one subject, so nothing would show how the model does "
            f"on anyone else. It takes at least {FEWEST_SUBJECTS} subjects. Cases with the same "
            "subject code count as one."
        )
    notes = []
    if unknown := [state_label(name) for name in names if name not in beats.classes]:
        notes.append(f"It can never say {listing(unknown)}: too few beats had that label.")
    return beats, notes


def _predict(training: _Rows, rows: Floats) -> Floats:
    """Probabilities of every class; 0 for one that the training beats lack."""
    training = training.thinned()
    totals = np.bincount(training.truth, minlength=len(training.classes))
    present = np.flatnonzero(totals >= FEWEST_FITTED)
    found = np.zeros((len(rows), len(totals)))
    if len(present) < 2:
        found[:, totals.argmax()] = 1
        return found
    training = training.some(np.isin(training.truth, present))
    resolution = np.array([RESOLUTION[name] for name in training.features])
    machine = fit_machine(training.rows, np.searchsorted(present, training.truth), resolution)
    found[:, present] = machine.predict_proba(rows)[0]
    return found


def early_beats(case: Ints, truth: Ints) -> Bools:
    """The first fifth, in time, of each label in each case."""
    group = case * len(STATES) + truth
    order, sizes = np.argsort(group, kind="stable"), np.bincount(group)
    place = np.empty(len(group), dtype=int)
    place[order] = np.arange(len(group)) - (sizes.cumsum() - sizes)[group[order]]
    return place < np.round(TRAINING_SHARE * sizes[group])


def _paper_split(beats: _Rows) -> Evaluation:
    early = early_beats(beats.case, beats.truth)
    found = _predict(beats.some(early), beats.rows[~early])
    how = (
        "Trained on the first 20% of each label in each case, and tested on the rest. The same "
        "subjects are on both sides, so this says little about a new patient."
    )
    return evaluate_classes(PAPER_SPLIT, how, beats.classes, beats.truth[~early], found)


def _ablations(beats: _Rows, progress: Callable[[float, str], None]) -> Iterator[Ablation]:
    beats = beats.some(slice(None, None, len(beats.rows) // ABLATION_ROWS + 1))
    fold = np.unique(beats.subject, return_inverse=True)[1] % ABLATION_FOLDS
    most = len(beats.features)
    sizes = (most, most - 1, 1) if most > len(FEATURES) else range(most, 0, -1)
    subsets = [subset for size in sizes for subset in combinations(beats.features, size)]
    for done, subset in enumerate(subsets):
        labels = listing([INPUTS[name].label for name in subset])
        progress(0.55 + 0.45 * done / len(subsets), f"Trying {labels}")
        fewer, found = beats.only(subset), np.empty((len(fold), len(beats.classes)))
        for out in (fold == each for each in np.unique(fold)):
            found[out] = _predict(fewer.some(~out), fewer.rows[out]) if not out.all() else 0
        yield Ablation(subset, evaluate_classes("", "", beats.classes, beats.truth, found).scores)


def _describe(cases: Sequence[LabelledCase], beats: int, subjects: int) -> str:
    simulated, measured = (sum(getattr(c, key) for c in cases) for key in ("simulated", "measured"))
    numbers = {"the measured state": measured, "saved labels": len(cases) - measured}
    origins = [f"{origin} in {count(n, 'case')}" for origin, n in numbers.items() if n]
    return (
        f"{count(beats, 'beat')} from {count(subjects, 'subject')} in {count(len(cases), 'case')} "
        f"({simulated or 'none'} simulated). Labels: {listing(origins)}."
    )


def _cautions(beats: _Rows, cases: Sequence[LabelledCase]) -> Iterator[str]:
    if any(case.simulated for case in cases):
        yield SIMULATED_NOTE
    if (subjects := len(np.unique(beats.subject))) < FEW_SUBJECTS:
        yield f"With only {subjects} subjects, the scores are rough."
    if "hr_bpm" in beats.features and any(case.measured for case in cases):
        yield (
            "Where measured SVR came from the pulse contour, HR is part of its formula: a model "
            "that reads HR scores better on tone than it deserves."
        )
    lone = [
        state_label(name)
        for k, name in enumerate(beats.classes)
        if len(np.unique(beats.subject[beats.truth == k])) == 1
    ]
    if lone:
        yield f"Only one subject shows {listing(lone)}, so leaving them out always misses it."


def subject_groups(cases: Sequence[LabelledCase], feature: str) -> list[Group]:
    """A feature's values under each label, with one median for each subject."""
    groups = []
    for code, state in enumerate(STATES):
        by_subject: dict[str, list[Floats]] = {}
        for case in (each for each in cases if feature in each.changes):
            values = case.changes[feature][case.states == code]
            by_subject.setdefault(case.subject, []).append(values[np.isfinite(values)])
        if own := [values for values in map(np.concatenate, by_subject.values()) if len(values)]:
            groups.append(Group(state, np.concatenate(own), np.array([*map(np.median, own)])))
    return groups
