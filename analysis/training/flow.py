"""Train Fang's regression on cases with a reference CO, and judge it on subjects it never saw."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analysis.agreement.comparisons import ZONES
from analysis.agreement.pooled import pool
from analysis.agreement.statistics import Z_95, concordance, paired_changes
from analysis.contour import regression
from analysis.contour.output import NO_PRESSURE, Flow
from analysis.contour.points import window_of
from analysis.contour.regression import BEAT_FEATURES, BODY, KIND, FlowModel
from analysis.core import Floats, InputError, Ints, Progress, Unavailable
from analysis.core.memo import silent
from analysis.core.recording import Subject
from analysis.core.wording import count, listing
from analysis.models.card import SIMULATED_NOTE, Curve, Evaluation, ModelCard
from analysis.table.beat_table import BeatTable
from analysis.table.monitor import monitor_trend

BIN_S = 20.0
FEWEST_BEATS = 5  # in a bin
FEWEST_SUBJECTS, FEW_SUBJECTS = 3, 20
# A body is one observation for each subject, however many beats they have, so it is shrunk more.
BEAT_PENALTY, BODY_PENALTY = 0.02, 3.0
DOTS_A_SUBJECT = 40
PERCENTAGE_ERROR = "Percentage error (%)"


@dataclass(frozen=True, eq=False)
class Samples:
    """One case's medians over each 20 s that has a known CO."""

    time_s: Floats
    rows: Floats
    co_l_min: Floats
    body: dict[str, float]
    subject: str = ""
    simulated: bool = False


def samples_of(table: BeatTable, flow: Flow | None, subject: Subject) -> Samples:
    """From a monitor's trend, else the CO points. Raises Unavailable."""
    if flow is None:
        raise Unavailable(NO_PRESSURE)
    rows, time_s = regression.beat_rows(flow.inputs.contour), table.time_s
    trend = monitor_trend(table, "co_l_min")
    known = trend.nearest(time_s) if trend else np.full(len(time_s), np.nan)
    for point in flow.chosen.used:
        inside = slice(*np.searchsorted(time_s, window_of(point)))
        known[inside] = np.nan_to_num(known[inside], nan=point.co_l_min)
    joined = np.column_stack([time_s, known, rows])
    whole = table.usable & np.isfinite(joined).all(axis=1) & (known > 0)
    bins = pd.DataFrame(joined[whole]).groupby(time_s[whole] // BIN_S)
    medians = bins.median()[bins.size() >= FEWEST_BEATS].to_numpy()
    if not len(medians):
        raise Unavailable("Needs a reference CO or a CO point, on good beats.")
    body = regression.body_of(subject)
    return Samples(medians[:, 0], medians[:, 2:], medians[:, 1], body, "", table.simulated)


def train(name: str, cases: Sequence[Samples], progress: Progress = silent) -> FlowModel:
    names, of_case = np.unique([case.subject for case in cases], return_inverse=True)
    if len(names) < FEWEST_SUBJECTS:
        raise InputError(
            f"These cases have {count(len(names), 'subject')} with a pressure waveform and a "
            f"reference CO, and it takes at least {FEWEST_SUBJECTS}. Cases with the same subject "
            "code count as one."
        )
    body = [detail for detail in BODY if all(detail in case.body for case in cases)]
    rows = np.vstack([regression.with_body(c.rows, [c.body[each] for each in body]) for c in cases])
    known = np.concatenate([case.co_l_min for case in cases])
    subject = np.repeat(of_case, [len(case.co_l_min) for case in cases])
    simulated = sum(case.simulated for case in cases)
    card = ModelCard(
        kind=KIND,
        name=name,
        created="",
        simulated=bool(simulated),
        features=(*BEAT_FEATURES, *body),
        data=(
            f"{count(len(rows), 'median')} of {BIN_S:g} s from {count(len(names), 'subject')} in "
            f"{count(len(cases), 'case')} ({simulated or 'none'} simulated), with CO from "
            f"{known.min():.1f} to {known.max():.1f} L/min."
        ),
        notes=_cautions(len(names), bool(simulated), body),
    )
    ours, constant = np.empty((2, len(rows)))
    for each in range(len(names)):
        progress(each / len(names), f"Leaving out subject {each + 1} of {len(names)}")
        out = subject == each
        ours[out] = _fit(card, rows[~out], known[~out], subject[~out]).of_rows(rows[out], False)
        constant[out] = np.average(known[~out], weights=1 / np.bincount(subject)[subject[~out]])
    how = (
        "Each subject is judged by a model that never saw them, with no CO point of their own. "
        "The accepted limit of percentage error is 30%."
    )
    dots = tuple(_dots(k, known[subject == k], ours[subject == k]) for k in range(len(names)))
    evaluations = (
        Evaluation("Leave one subject out", how, _scores(cases, subject, ours), pairs=dots),
        Evaluation("A constant: the others’ mean CO", "", _scores(cases, subject, constant)),
    )
    return _fit(replace(card, evaluations=evaluations), rows, known, subject)


def _fit(card: ModelCard, rows: Floats, co_l_min: Floats, subject: Ints) -> FlowModel:
    """Each subject counts once."""
    weight, logs = 1 / np.bincount(subject)[subject], np.log(co_l_min)
    mean, level = np.average(rows, axis=0, weights=weight), np.average(logs, weights=weight)
    scale = np.maximum(np.sqrt(np.average((rows - mean) ** 2, axis=0, weights=weight)), 0.05)
    z = (rows - mean) / scale
    penalty = np.where(np.arange(z.shape[1]) < len(BEAT_FEATURES), BEAT_PENALTY, BODY_PENALTY)
    weighted = z.T * weight
    slopes = np.linalg.solve(weighted @ z + np.diag(penalty), weighted @ (logs - level)) / scale
    return FlowModel(card, np.append(slopes, level - mean @ slopes), rows.min(0), rows.max(0))


def _scores(cases: Sequence[Samples], subject: Ints, values: Floats) -> dict[str, float]:
    known = np.concatenate([case.co_l_min for case in cases])
    errors = values - known
    bias, sd = float(errors.mean()), float(errors.std(ddof=1))
    if len(errors) > subject.max() + 1:
        sd = pool([errors[subject == each] for each in np.unique(subject)]).sd
    scores = {
        PERCENTAGE_ERROR: 100 * Z_95 * sd / float(known.mean()),
        "Bias (L/min)": bias,
        "SD (L/min)": sd,
    }
    own = np.split(values, np.cumsum([len(case.co_l_min) for case in cases])[:-1])
    changes = [paired_changes(c.time_s, v, c.co_l_min) for c, v in zip(cases, own, strict=True)]
    ours, theirs = np.hstack([np.array(each) for each in changes])
    agreeing_pct, counted = concordance(ours, theirs, ZONES["co_l_min"])
    if counted:
        scores["Concordance (%)"] = agreeing_pct
    return scores


def _dots(index: int, known: Floats, ours: Floats) -> Curve:
    x, y = (tuple(v[:: len(v) // DOTS_A_SUBJECT + 1].round(2).tolist()) for v in (known, ours))
    return Curve(f"Subject {index + 1}", x, y, 0.0)


def _cautions(subjects: int, simulated: bool, body: Sequence[str]) -> tuple[str, ...]:
    notes = []
    if simulated:
        notes.append(SIMULATED_NOTE)
    if subjects < FEW_SUBJECTS:
        notes.append(f"With only {subjects} subjects, the scores are rough.")
    if lacking := [name for name in BODY if name not in body]:
        notes.append(f"It does without {listing(lacking)}, which some of its cases lack.")
    return tuple(notes)
