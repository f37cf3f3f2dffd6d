"""The RBF support vector machine of Franklin et al. (2023, doi:10.1038/s41551-023-01098-y).

scikit-learn fits it, and it is then kept as plain arrays, so that a stored model gives the same
answer after any upgrade. There are two departures from the paper, which takes a majority vote.
The pairs' decisions are coupled into probabilities (Price et al. 1995), with one sharpness fitted
on held-out rows. And a class loses its probability, evenly to all, beyond the region that its
training rows fill: a support vector machine is otherwise sure of itself far from any data.
"""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy.special import expit

from analysis.core import Floats, Ints

PENALTY = 3.0
CALIBRATION_FOLDS = 3
SHARPNESSES = np.geomspace(0.05, 8, 40)
# A class's region lies within both an ellipsoid and a box that hold this share of its rows.
REGION_SHARE = 0.99
# In radii of the region: where a row keeps half its probability, and how gradually it fades.
HALF_MEMBERSHIP, FADE = 1.2, 0.06
_BATCH = 4096


@dataclass(frozen=True, eq=False)
class Svm:
    mean: Floats  # per feature
    scale: Floats
    support: Floats  # standardised support vectors
    weights: Floats  # support vectors × pairs of classes; positive favours a pair's first
    intercepts: Floats  # per pair
    sharpness: Floats  # one number
    centres: Floats  # classes × features
    whitening: Floats  # classes × features × features: takes each class's ellipsoid to a unit ball
    reach: Floats  # classes × features: half the width of each class's box

    def decisions(self, rows: Floats) -> Floats:
        """Return the one-against-one decision values, as rows × pairs of classes."""
        z, gamma = (rows - self.mean) / self.scale, 1 / len(self.mean)
        # −γ‖z − s‖² as one product of matrices.
        left = np.column_stack([z, np.square(z).sum(axis=1), np.ones(len(z))])
        lengths = np.square(self.support).sum(axis=1)
        right = gamma * np.vstack([2 * self.support.T, -np.ones(len(lengths)), -lengths])
        found = np.empty((len(z), len(self.intercepts)))
        for at in range(0, len(z), _BATCH):
            kernel = left[at : at + _BATCH] @ right
            found[at : at + _BATCH] = np.exp(kernel, out=kernel) @ self.weights
        return found + self.intercepts

    def predict_proba(self, rows: Floats) -> tuple[Floats, Floats]:
        """Return probabilities (rows × classes), and how far each row is in distribution."""
        classes = len(self.centres)
        coupled = _coupled(self.sharpness * self.decisions(rows), classes)
        offsets = rows - self.centres[:, None]
        radius = np.maximum(
            np.linalg.norm(offsets @ self.whitening, axis=2),
            np.abs(offsets / self.reach[:, None]).max(axis=2),
        ).T
        kept = coupled * expit((HALF_MEMBERSHIP - radius) / FADE)
        membership = kept.sum(axis=1)
        return kept + (1 - membership[:, None]) / classes, membership


def _coupled(log_odds: Floats, classes: int) -> Floats:
    first, second = np.eye(classes)[np.transpose(list(combinations(range(classes), 2)))]
    odds = np.exp(log_odds.clip(-50, 50))
    chances = 1 / (1 + (1 / odds) @ first + odds @ second)
    return chances / chances.sum(axis=1, keepdims=True)


def fit_machine(rows: Floats, classes: Ints, resolution: Floats) -> Svm:
    """`classes` count from 0, each with a few rows, in order of subject and time.

    `resolution` is the natural spread of each feature: no region is narrower than that.
    """
    count = int(classes.max()) + 1
    regions = zip(*(_region(rows[classes == k], resolution) for k in range(count)), strict=True)
    mean, scale = rows.mean(axis=0), np.maximum(rows.std(axis=0), resolution)
    z = (rows - mean) / scale
    support, weights, intercepts = _fit_pairs(z, classes)
    machine = Svm(mean, scale, support, weights, intercepts, np.ones(1), *map(np.array, regions))
    # Each fold is an unbroken third of each class, so it is not judged by its own neighbours.
    fold = np.empty(len(rows), dtype=int)
    for k in range(count):
        own = np.flatnonzero(classes == k)
        fold[own] = CALIBRATION_FOLDS * np.arange(len(own)) // len(own)
    held_out = np.empty((len(rows), len(intercepts)))
    for out in (fold == each for each in range(CALIBRATION_FOLDS)):
        support, weights, intercepts = _fit_pairs(z[~out], classes[~out])
        rest = replace(machine, support=support, weights=weights, intercepts=intercepts)
        held_out[out] = rest.decisions(rows[out])
    balance = 1 / np.bincount(classes)[classes]
    losses = [
        -balance @ np.log(_coupled(each * held_out, count)[np.arange(len(rows)), classes])
        for each in SHARPNESSES
    ]
    return replace(machine, sharpness=SHARPNESSES[[np.argmin(losses)]])


def _fit_pairs(z: Floats, classes: Ints) -> tuple[Floats, Floats, Floats]:
    from sklearn.svm import SVC

    fitted = SVC(C=PENALTY, gamma=1 / z.shape[1], class_weight="balanced").fit(z, classes)
    owner, count = classes[fitted.support_], len(fitted.classes_)
    coefficients = fitted.dual_coef_
    weights = np.column_stack(
        [
            (owner == i) * coefficients[j - 1] + (owner == j) * coefficients[i]
            for i, j in combinations(range(count), 2)
        ]
    )
    sign = -1 if count == 2 else 1  # scikit-learn turns the decision round for two classes
    return fitted.support_vectors_, sign * weights, sign * fitted.intercept_


def _region(rows: Floats, resolution: Floats) -> tuple[Floats, Floats, Floats]:
    centre = rows.mean(axis=0)
    spread = np.atleast_2d(np.cov(rows.T)) + np.diag(np.square(resolution))
    whitening = np.linalg.cholesky(np.linalg.inv(spread))
    radius = np.quantile(np.linalg.norm((rows - centre) @ whitening, axis=1), REGION_SHARE)
    reach = np.quantile(np.abs(rows - centre), REGION_SHARE, axis=0)
    return centre, whitening / max(radius, 2.0), np.maximum(reach, 2 * resolution)
