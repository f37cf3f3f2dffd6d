"""The starter that was fitted to real people. It answers pressure and tone separately."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import expit

from analysis.core.arrays import Bools, Floats
from analysis.core.wording import listing
from analysis.models.card import Evaluation, ModelCard
from analysis.pressure.features import FEATURE_TERMS
from analysis.pressure.population import MIXES, PLETH, Held, Population
from analysis.state.axes import DEAD_BAND_MMHG, DEAD_BAND_PCT
from analysis.state.features import POINTS
from analysis.state.model import KIND
from analysis.state.quadrants import BASELINE, READINGS
from analysis.state.suggestion import FEATURES, Suggestion

REAL_STARTER = "starter-2"
LEAST_TO_ANSWER = 0.6
CUFFED = "a cuff reading every 5 min"
_BANDS = np.array([DEAD_BAND_MMHG, DEAD_BAND_PCT])


def axis_chances(change: Floats, scale: Floats, band: Floats | float) -> Floats:
    """Down, same and up, along a new last axis. With no scale, nothing is known: a third each."""
    down, up = expit((-change - band) / scale), expit((change - band) / scale)
    found = np.stack([down, 1 - down - up, up], axis=-1)
    return np.where((np.isnan(scale) & np.isfinite(change))[..., None], 1 / 3, found)


@dataclass(frozen=True, eq=False)
class TrendModel:
    """As it reads one case. A row holds, for the case's features: their changes, their parts of
    the change in pressure, and of that in tone; then the two scales, and `in_distribution`.
    """

    card: ModelCard
    features: tuple[str, ...]
    inputs: tuple[str, ...]
    sees_tone: bool
    held: Held | None  # the scores that come nearest to this case,
    scored_with: tuple[str, ...]  # and the inputs that they were had with

    id: ClassVar[str] = REAL_STARTER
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

    def in_distribution(self, rows: Floats) -> Bools:
        return rows[:, -1] > 0.5

    def worth(self, rows: Floats, coalitions: Bools) -> Floats:
        """A feature outside the coalition stays at its baseline."""
        parts, scales = self._split(rows)
        changes = (parts @ coalitions.T).transpose(0, 2, 1)
        return _of_readings(axis_chances(changes, scales[:, None], _BANDS))

    @property
    def held_out(self) -> str:
        """How it did on other people with these inputs."""
        if (held := self.held) is None:
            return ""
        inputs = listing(self.scored_with)
        return (
            f"In {held.people} people it had not seen, from {inputs}: when MAP had moved over "
            f"10 mmHg, it gave the right direction {held.right:.0%} of the time, and the wrong "
            f"one {held.wrong:.0%}. When MAP was steady it claimed a move {held.false_moves:.0%} "
            "of the time."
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


def trend_model(population: Population, found: Suggestion) -> tuple[TrendModel, Floats]:
    """The model for a case's features, and its row for each step."""
    read = np.flatnonzero(np.isfinite(found.changes).any(axis=0))
    features = tuple(FEATURES[each] for each in read)
    parts = found.parts[:, :, read].reshape(len(found.parts), -1)
    # Too few people had PAT as well as pulse shape to be scored with both.
    scored = found.mix if population.mixes[found.mix].alone else PLETH
    model = TrendModel(
        real_starter_card(population),
        features,
        MIXES[found.mix],
        population.mixes[found.mix].tone is not None,
        population.mixes[scored].with_points if found.cuffed else population.mixes[scored].alone,
        (*MIXES[scored], *[CUFFED] * found.cuffed),
    )
    return model, np.column_stack(
        [found.changes[:, read], parts, found.scales, found.in_distribution]
    )


def real_starter_card(population: Population) -> ModelCard:
    evaluations = tuple(
        Evaluation(
            listing([*inputs, *extra]),
            f"The direction of pressure where MAP had moved over 10 mmHg, in {held.people} people, "
            f"each judged by a fit that had not seen them. False moves are those claimed where "
            f"MAP was within 3 mmHg. {mix.tone_scores * (not extra)}".strip(),
            {
                **({"AUROC": held.auroc} if held.auroc else {}),
                "Right (%)": 100 * held.right,
                "Wrong (%)": 100 * held.wrong,
                "False moves (%)": 100 * held.false_moves,
            },
        )
        for inputs, mix in zip(MIXES, population.mixes, strict=True)
        for held, extra in ((mix.alone, ()), (mix.with_points, (CUFFED,)))
        if held
    )
    return ModelCard(
        kind=KIND,
        name="Starter model 2",
        created=population.card.get("created", ""),
        simulated=False,
        features=(*FEATURE_TERMS, POINTS),
        data=population.card.get("data", ""),
        author="hemoreview",
        evaluations=evaluations,
        notes=tuple(population.card.get("notes", ())),
    )
