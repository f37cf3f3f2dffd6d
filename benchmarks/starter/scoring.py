"""Score each person with coefficients that were fitted without them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from sklearn.metrics import roc_auc_score

from analysis.core.arrays import Floats, Ints
from analysis.core.edits import Span
from analysis.pressure.features import Features
from analysis.pressure.population import LATEST, READS, HeldOutScore, Population
from analysis.state.agreement import CLEARLY_MMHG, STEADY_MMHG
from analysis.state.axes import DEAD_BAND_MMHG, DEAD_BAND_PCT, DOWN, UP, beyond
from analysis.state.suggestion import suggest
from analysis.state.trend_model import trend_model
from benchmarks.starter.fitting import fit
from benchmarks.starter.people import Sitting

FOLDS = 10
FEWEST_PEOPLE = 10  # to quote a score
CUFF_EVERY_S = 300.0


def held_out_fits(people: Sequence[Sitting], fit: Callable = fit) -> dict:
    """By person."""
    names, fits = list(dict.fromkeys(each.person for each in people)), {}
    for out in (names[fold::FOLDS] for fold in range(FOLDS)):
        fits |= dict.fromkeys(out, fit([each for each in people if each.person not in out]))
    return fits


@dataclass(frozen=True, eq=False)
class Judged:
    """One entry per step with a measured change. One that was not judged counts as not right."""

    change: Floats
    lean: Floats  # the probability of up, less that of down
    trend: Ints

    @classmethod
    def pooled(cls, parts: Sequence["Judged"]) -> "Judged":
        return cls(*(np.concatenate([vars(p)[name] for p in parts]) for name in vars(parts[0])))

    def held(self, people: int, least: float = CLEARLY_MMHG) -> HeldOutScore:
        moved = np.abs(self.change) > least
        truly, trend = np.where(self.change[moved] > 0, UP, DOWN), self.trend[moved]
        auroc = None
        if len(set(truly)) > 1:
            auroc = round(roc_auc_score(truly == UP, np.nan_to_num(self.lean[moved])), 3)
        claimed = np.isin(self.trend[np.abs(self.change) <= STEADY_MMHG], (UP, DOWN))
        right, wrong, false_moves = (
            round(float(each.mean()), 3)
            for each in (trend == truly, trend == UP + DOWN - truly, claimed)
        )
        return HeldOutScore(people, right, wrong, auroc, false_moves)

    def at_false_moves(self, rate: float) -> "Judged":
        """With a move claimed beyond whatever size of `lean` gives that rate."""
        band = np.quantile(np.abs(self.lean[np.abs(self.change) <= STEADY_MMHG]), 1 - rate)
        return replace(self, trend=beyond(self.lean, band))


def step_answers(
    fitted: Population, sitting: Sitting, mix: int, baseline: Span, cuffs: bool = False
) -> tuple[Floats, Ints]:
    """Steps × axes × (down, same, up), and the trend on each axis; −1 where not judged."""
    features = Features(
        *(
            np.where(READS[mix], v, np.nan)
            for v in (sitting.features.values, sitting.features.quick)
        )
    )
    points = cuffs_of(sitting, baseline) if cuffs else ()
    model, rows = trend_model(LATEST, fitted, suggest(fitted, features, baseline, points))
    codes = model.codes(rows)
    return model.axes(rows), np.where(codes >= 0, np.divmod(codes, 4), -1).T


def cuffs_of(sitting: Sitting, baseline: Span, every_s: float = CUFF_EVERY_S) -> tuple:
    return sitting.cuffs(every_s, sum(baseline) / 2 % CUFF_EVERY_S)


def between(sitting: Sitting, points: Sequence, column: str) -> Floats:
    """A line through the points, each at the middle of its measurement."""
    at_s = [point.time_s - 15 for point in points]
    return np.interp(sitting.features.time_s, at_s, [getattr(point, column) for point in points])


def cuffs_alone(sitting: Sitting, baseline: Span, points: Sequence) -> Judged:
    change = sitting.change(sitting.map_mmhg, baseline)
    line = sitting.change(between(sitting, points, "map_mmhg"), baseline)
    known = np.isfinite(change)
    return Judged(change[known], line[known], beyond(line[known], DEAD_BAND_MMHG))


def judged(
    fits: dict[str, Population], people: Sequence[Sitting], mix: int, cuffs: bool, axis: int = 0
) -> Judged:
    parts = []
    for each in people:
        baseline = each.baseline
        axes, trends = step_answers(fits[each.person], each, mix, baseline, cuffs)
        change = each.change(each.tone if axis else each.map_mmhg, baseline)
        known, lean = np.isfinite(change), axes[:, axis, UP] - axes[:, axis, DOWN]
        parts.append(Judged(change[known], lean[known], trends[known, axis]))
    return Judged.pooled(parts)


def cold_pressor(
    fits: dict[str, Population], people: Sequence[Sitting], mix: int
) -> tuple[int, int, float, float]:
    """Against the rest before: the people with tone mostly up, of how many; and the share up in
    that rest, and in every rest."""
    mostly: dict[str, list[bool]] = {}
    own, every = [], []
    for each in people:
        for start_s, end_s, _ in (p for p in each.phases if p[2] == "cold pressor"):
            before = [rest for rest in each.baselines(0) if rest[0] < start_s][-1]
            tone = step_answers(fits[each.person], each, mix, before)[1][:, 1]

            def up(span: Span, tone: Ints = tone, features: Features = each.features) -> list[bool]:
                return (tone[features.during(span) & (tone >= 0)] == UP).tolist()

            mostly.setdefault(each.person, []).extend(up((start_s, end_s)))
            own += up(before)
            every += [step for rest in each.baselines(0) for step in up(rest)]
    count = sum(np.mean(steps) > 0.5 for steps in mostly.values())
    return int(count), len(mostly), float(np.mean(own)), float(np.mean(every))


def with_scores(
    fitted: Population, fits: dict[str, Population], having: Sequence[Sequence[Sitting]]
) -> Population:
    """`having` lists the recordings that have each mix."""
    mixes = []
    for number, (mix, people) in enumerate(zip(fitted.mixes, having, strict=True)):
        count = len({each.person for each in people})
        if count < FEWEST_PEOPLE:
            mixes.append(mix)
            continue
        alone, cuffed = (judged(fits, people, number, c).held(count) for c in (False, True))
        line = Judged.pooled([cuffs_alone(p, p.baseline, cuffs_of(p, p.baseline)) for p in people])
        cuffed = replace(cuffed, points_right=line.at_false_moves(cuffed.false_moves).held(0).right)
        words = ""
        if mix.tone and any(each.phases for each in people):
            up, of, _, resting = cold_pressor(fits, people, number)
            words = (
                f"Tone was mostly up in the cold pressor in {up} of {of} people, and for "
                f"{resting:.0%} of their time at rest."
            )
        elif mix.tone:
            tone = judged(fits, people, number, False, 1).held(count, DEAD_BAND_PCT)
            words = (
                f"Where SVR by pulse contour, which is weak evidence, had moved over 10%, tone was "
                f"right {tone.right:.0%} of the time and wrong {tone.wrong:.0%}."
            )
        mixes.append(replace(mix, alone=alone, with_points=cuffed, tone_scores=words))
    return replace(fitted, mixes=tuple(mixes))
