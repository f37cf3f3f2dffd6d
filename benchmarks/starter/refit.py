"""Fit the starter again, from the real recordings: python -m benchmarks.starter.refit"""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, replace
from datetime import date
from pathlib import Path

from analysis.pressure import population
from benchmarks.starter.fitting import fit, has
from benchmarks.starter.people import Sitting, sittings
from benchmarks.starter.scoring import FOLDS, held_out_fits, with_scores

SOURCES = {
    "surgery": "under anaesthesia (Lee et al. 2022, VitalDB)",
    "stress": "in a laboratory protocol (J. Zhu)",
    "bidmc": "in intensive care (Pimentel et al. 2017)",
    "theatre": "more in surgery (J. Enevoldsen)",
}
NOTES = (
    f"People were held out in {FOLDS} groups. Scores are of 10 s steps against the automatic "
    "baseline, or the first rest. A step with no answer counts as not right.",
    "Pulse shape was learnt from bedside monitors’ finger pleths. Another sensor may differ.",
    "No recording has a sound measure of tone. It was learnt from the cold pressor, rest and the "
    "recovery from exercise; with pulse shape, from SVR by pulse contour.",
    "The cuff readings in its scores were taken from the line: a real cuff’s error comes on top.",
    "Only six people had both PAT and pulse shape: too few to score it with both.",
)


def refitted(people: Sequence[Sitting]) -> population.Population:
    having = [[p for p in people if has(p, mix)] for mix in range(len(population.MIXES))]
    counts = Counter(source for source, _ in {(each.source, each.person) for each in people})
    data = "; ".join(f"{counts[source]} {words}" for source, words in SOURCES.items())
    card = {"created": date.today().isoformat(), "data": f"Real people: {data}.", "notes": NOTES}
    recordings = tuple(sorted({code for each in people for code in each.fingerprints}))
    scored = with_scores(fit(people), held_out_fits(people), having)
    return replace(scored, card=card, recordings=recordings)


def write(fitted: population.Population) -> None:
    text = json.dumps(asdict(fitted), indent=1, ensure_ascii=False)
    Path(population.__file__).with_name(f"{population.LATEST}.json").write_text(
        text + "\n", encoding="utf-8"
    )


if __name__ == "__main__":
    write(refitted(list(sittings())))
