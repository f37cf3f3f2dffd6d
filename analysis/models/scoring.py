"""Scores and curves of a classifier's held-out probabilities."""

import numpy as np

from analysis.core import Bools, Floats, Ints
from analysis.models.card import OVERALL, Curve, Evaluation

CURVE_POINTS = 120
AUROC, PRECISION, BALANCED = "Micro AUROC", "Average precision", "Balanced accuracy"


def curves(name: str, positive: Bools, score: Floats) -> tuple[Curve, Curve]:
    """The ROC and the precision–recall curve. The areas are those of the unthinned curves."""
    from sklearn import metrics

    false_rate, true_rate, _ = metrics.roc_curve(positive, score)
    precision, recall, _ = metrics.precision_recall_curve(positive, score)
    return (
        _thinned(name, false_rate, true_rate, np.trapezoid(true_rate, false_rate)),
        _thinned(name, recall[::-1], precision[::-1], -np.diff(recall) @ precision[:-1]),
    )


def _thinned(name: str, x: Floats, y: Floats, area: object) -> Curve:
    along = np.append(0, np.cumsum(np.hypot(np.diff(x), np.diff(y))))
    kept = np.unique(np.searchsorted(along, np.linspace(0, along[-1], CURVE_POINTS)))
    x, y = (values[kept].round(4) for values in (x, y))
    return Curve(name, tuple(x.tolist()), tuple(y.tolist()), float(np.asarray(area)))


def evaluate_classes(
    name: str, description: str, classes: tuple[str, ...], truth: Ints, probabilities: Floats
) -> Evaluation:
    """Each class against the rest, and all of those pooled (the micro-average)."""
    size = len(classes)
    positive = truth[:, None] == np.arange(size)
    drawn = [curves(OVERALL, positive.ravel(), probabilities.ravel())]
    drawn += [
        curves(each, positive[:, k], probabilities[:, k])
        for k, each in enumerate(classes)
        if 0 < positive[:, k].sum() < len(truth)
    ]
    cells = np.bincount(truth * size + probabilities.argmax(axis=1), minlength=size**2)
    confusion = cells.reshape(size, size)
    totals = confusion.sum(axis=1)
    recalls = confusion.diagonal()[totals > 0] / totals[totals > 0]
    roc, precision_recall = zip(*drawn, strict=True)
    scores = {
        AUROC: roc[0].area,
        PRECISION: precision_recall[0].area,
        BALANCED: float(recalls.mean()),
    }
    table = tuple(map(tuple, confusion.tolist()))
    return Evaluation(name, description, scores, roc, precision_recall, table)
