"""The starters that were fitted to real people. They answer pressure and tone separately."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import expit

from analysis.core import Bools, Floats, Ints
from analysis.core.wording import listing
from analysis.models.card import Evaluation, ModelCard
from analysis.pressure import population
from analysis.pressure.features import FEATURE_TERMS
from analysis.pressure.population import MIXES, HeldOutScore
from analysis.state.axes import DEAD_BAND_MMHG, DEAD_BAND_PCT, SAME, UNKNOWN, likeliest
from analysis.state.features import POINTS
from analysis.state.model import KIND
from analysis.state.quadrants import BASELINE, READINGS
from analysis.state.suggestion import FEATURES, Suggestion

LEAST_TO_ANSWER = 0.6
# Inputs that found fewer of other people's moves than this can't vouch that there was none.
LEAST_SENSITIVITY = 0.1
CUFFED, CUFFED_SHARE = "a cuff reading every 5 min", 0.8
_BANDS = np.array([DEAD_BAND_MMHG, DEAD_BAND_PCT])


def axis_chances(change: Floats, scale: Floats, band: Floats | float) -> Floats:
    """The probabilities of down, same and up, along a new last axis."""
    down, up = expit((-change - band) / scale), expit((change - band) / scale)
    return np.stack([down, 1 - down - up, up], axis=-1)


@dataclass(frozen=True, eq=False)
class TrendModel:
    """A starter, set up for one case. A row holds the features' changes, their parts of
    the change in pressure, and of that in tone; then the two scales, and `in_distribution`.
    """

    id: str
    card: ModelCard
    features: tuple[str, ...]
    inputs: tuple[str, ...]
    mix: population.Mix
    cuffed: bool  # whether it has a point about every 5 min, or more often

    method: ClassVar[str] = "a linear model of pressure and of tone"
    start: ClassVar[str] = "with no change"  # what the base value is
    #: They overlap: a quadrant is part of each of its axes.
    classes: ClassVar[tuple[str, ...]] = tuple(READINGS)

    @property
    def name(self) -> str:
        return self.card.name

    @property
    def simulated(self) -> bool:
        return self.card.simulated

    def _split(self, rows: Floats) -> tuple[Floats, Floats]:
        count = len(self.features)
        return rows[:, count:-3].reshape(-1, 2, count), rows[:, -3:-1]

    def axes(self, rows: Floats) -> Floats:
        parts, scales = self._split(rows)
        return axis_chances(parts.sum(axis=2), scales, _BANDS)

    def probabilities(self, rows: Floats) -> Floats:
        return _of_readings(self.axes(rows))

    @property
    def sees_pressure(self) -> bool:
        alone = self.mix.alone
        return POINTS in self.features or alone is None or alone.right >= LEAST_SENSITIVITY

    @property
    def held(self) -> HeldOutScore | None:
        return self.mix.with_points if self.cuffed else self.mix.alone

    def codes(self, rows: Floats) -> Ints:
        """Each row's answers, as `Answers` holds them."""
        axes, strange = self.axes(rows), ~self.in_distribution(rows)
        codes = likeliest(axes, LEAST_TO_ANSWER)
        pressure, tone = np.divmod(codes, 4)
        if not self.cuffed:
            pressure[(pressure != SAME) & (axes[:, 0].max(axis=1) < self.mix.pressure.least)] = (
                UNKNOWN
            )
        tone[strange] = UNKNOWN
        if POINTS not in self.features:
            pressure[strange | ((pressure == SAME) & (not self.sees_pressure))] = UNKNOWN
        return np.where(codes < 0, -1, 4 * pressure + tone)

    def in_distribution(self, rows: Floats) -> Bools:
        return rows[:, -1] > 0.5

    def coalition_values(self, rows: Floats, coalitions: Bools) -> Floats:
        """Return each coalition's probabilities. An absent feature stays at its baseline."""
        parts, scales = self._split(rows)
        changes = (parts @ coalitions.T).transpose(0, 2, 1)
        return _of_readings(axis_chances(changes, scales[:, None], _BANDS))

    @property
    def held_out(self) -> str:
        """A sentence on its held-out scores with these inputs."""
        inputs = listing([*self.inputs, CUFFED] if self.cuffed else self.inputs)
        if (held := self.held) is None:
            return f"It has no score from {inputs}: too few of its people had them all."
        alone = f" (the cuffs alone: {held.points_right:.0%})" if held.points_right else ""
        return (
            f"In {held.people} other people, from {inputs}, it caught {held.right:.0%} of the "
            f"changes in MAP over 10 mmHg{alone}, reversed {held.wrong:.1%}, and called "
            f"{held.false_moves:.0%} of steady time a change."
        )


def _of_readings(axes: Floats) -> Floats:
    def chance(axis: int, sign: int) -> Floats | float:
        return axes[..., axis, 1 + sign] if sign else 1.0

    return np.stack(
        [
            axes[..., 0, 1] if s.name == BASELINE else chance(0, s.bp_sign) * chance(1, s.svr_sign)
            for s in READINGS.values()
        ],
        axis=-1,
    )


def trend_model(
    name: str, fitted: population.Population, found: Suggestion
) -> tuple[TrendModel, Floats]:
    """Return the model for a case's features, and its input row for each step."""
    read = np.flatnonzero(np.isfinite(found.changes).any(axis=0))
    parts = found.parts[:, :, read].reshape(len(found.parts), -1)
    features, mix = tuple(FEATURES[i] for i in read), fitted.mixes[found.mix]
    cuffed = bool(found.near_point.mean() > CUFFED_SHARE)
    rows = np.column_stack([found.changes[:, read], parts, found.scales, found.in_distribution])
    return TrendModel(name, real_starter_card(name), features, MIXES[found.mix], mix, cuffed), rows


def real_starter_card(name: str) -> ModelCard:
    fitted = population.shipped(name)
    evaluations = tuple(
        Evaluation(
            listing([*inputs, *extra]),
            f"The direction of pressure where MAP had moved over 10 mmHg, in {held.people} people, "
            f"each judged by a fit that had not seen them. False moves are those claimed where "
            f"MAP was within 3 mmHg. {'' if extra else mix.tone_scores}".strip(),
            {
                **({"AUROC": held.auroc} if held.auroc else {}),
                "Right (%)": 100 * held.right,
                **({"Cuffs alone (%)": 100 * held.points_right} if held.points_right else {}),
                "Wrong (%)": 100 * held.wrong,
                "False moves (%)": 100 * held.false_moves,
            },
        )
        for inputs, mix in zip(MIXES, fitted.mixes, strict=True)
        for held, extra in ((mix.alone, ()), (mix.with_points, (CUFFED,)))
        if held
    )
    return ModelCard(
        kind=KIND,
        name=name.replace("starter-", "Starter model "),
        created=fitted.card.get("created", ""),
        simulated=False,
        features=(*FEATURE_TERMS, POINTS),
        data=fitted.card.get("data", ""),
        author="hemoreview",
        evaluations=evaluations,
        notes=tuple(fitted.card.get("notes", ())),
    )
