"""One phase against another. A person counts once, however many pairs and sessions they have."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from analysis.cohort.summary import CaseRow, Metric, Part
from analysis.cohort.table import details, tidy
from analysis.core import Floats, InputError
from analysis.core.wording import count, listing
from analysis.protocol.phases import BASELINE, last_before, same_name

PAIRINGS = {"before": "The last one before it", "all": "The mean of all of them"}
DIFFERENCE_COLUMNS = {
    "measure": Metric("Measure", "", 0, "Its column."),
    "unit": Metric("Unit", "", 0, "Of the means, the change and its interval."),
    "people": Metric(
        "People", "", 0, "Those with both values. Each one’s pairs are averaged first."
    ),
    "mean_against": Metric("Against", "", 0, "The mean of the people in the phase compared with."),
    "mean": Metric("Mean", "", 0, "The mean of the people in the phase."),
    "change": Metric("Change", "", 0, "The mean of each person’s change."),
    "sd": Metric("SD", "", 0, "The standard deviation of the people’s changes."),
    "ci_low": Metric("From", "", 0, "The lower end of the change’s 95% interval, by Student’s t."),
    "ci_high": Metric("To", "", 0, "Its upper end. Neither allows for testing many measures."),
}


@dataclass(frozen=True, eq=False)
class PhasePair:
    entry: CaseRow
    phase: Part
    against: Part


@dataclass(frozen=True, eq=False)
class Contrast:
    phase: str
    against: str
    pairs: tuple[PhasePair, ...]
    left_out: tuple[str, ...]  # in sentences

    @property
    def entries(self) -> list[CaseRow]:
        return list(dict.fromkeys(pair.entry for pair in self.pairs))

    def people(self, measure: str) -> pd.DataFrame:
        """A row for each: their name, and their means "against" and "value"."""
        rows = [
            (p.entry.person, p.entry.id, p.entry.subject_code or p.entry.name, before, after)
            for p in self.pairs
            if (before := p.against.values.get(measure)) is not None
            and (after := p.phase.values.get(measure)) is not None
        ]
        table = pd.DataFrame(rows, columns=["person", "case", "name", "against", "value"])
        table = table.astype({"against": float, "value": float})
        how = {"name": "first", "against": "mean", "value": "mean"}
        return table.groupby(["person", "case"]).agg(how).groupby("person").agg(how)

    def differences(self, measures: dict[str, Metric]) -> pd.DataFrame:
        rows = []
        for name, column in measures.items():
            if len(people := self.people(name)):
                changes = (people["value"] - people["against"]).to_numpy()
                mean, sd, reach = (each[0] for each in mean_with_interval(changes[:, None]))
                figures = *people[["against", "value"]].mean(), mean, sd, mean - reach, mean + reach
                rounded = np.round(figures, column.decimals + 3)
                rows.append((name, column.unit, len(people), *rounded))
        return pd.DataFrame(rows, columns=list(DIFFERENCE_COLUMNS))

    def table(self, measures: dict[str, Metric]) -> pd.DataFrame:
        rows = []
        for pair in self.pairs:
            (start_s, end_s), names = pair.phase.span, (pair.phase.name, pair.against.name)
            row = details(pair.entry) | dict(zip(("phase", "against"), names, strict=True))
            for name in measures:
                before, after = (
                    part.values.get(name, np.nan) for part in (pair.against, pair.phase)
                )
                row |= {f"{name}_against": before, name: after, f"{name}_change": after - before}
            rows.append(row | {"start_s": start_s, "end_s": end_s})
        return tidy(rows, pair_columns(measures))


def pair_columns(measures: dict[str, Metric]) -> dict[str, Metric]:
    columns = {}
    for name, own in measures.items():
        before = f"As {name}, in the phase that it is compared with."
        columns[f"{name}_against"] = replace(own, label=f"{own.label}, against", meaning=before)
        columns[name] = own
        change = f"{name} less {name}_against."
        columns[f"{name}_change"] = replace(own, label=f"Δ {own.label}", meaning=change)
    return columns


def mean_with_interval(rows: Floats) -> tuple[Floats, Floats, Floats]:
    """Down each column, which may have blanks: the mean, the SD, and half its 95% interval."""
    table = pd.DataFrame(rows)
    people, sd = table.count().to_numpy(), table.std().to_numpy()
    reach = stdtrit(np.maximum(people - 1, 1), 0.975) * sd / np.sqrt(np.maximum(people, 1))
    return table.mean().to_numpy(), sd, reach


def phase_names(entries: Iterable[CaseRow]) -> dict[str, int]:
    """Each with the number of cases that have it, the commonest first."""
    cases, spelling = Counter[str](), dict[str, str]()
    for entry in entries:
        own = {same_name(part.name): part.name for part in entry.summary.phases}
        cases.update(own.keys())
        spelling = own | spelling
    return {spelling[name]: number for name, number in cases.most_common()}


def real_if_any(entries: Sequence[CaseRow]) -> tuple[list[CaseRow], tuple[str, ...]]:
    """Simulated cases are never averaged with people."""
    real = [entry for entry in entries if not entry.summary.simulated]
    if not real or len(real) == len(entries):
        return list(entries), ()
    return real, (f"Left out as simulated: {count(len(entries) - len(real), 'case')}.",)


def compare(
    entries: Sequence[CaseRow], phase: str, against: str, pairing: str = "before"
) -> Contrast:
    known = phase_names(entries)
    for name in (phase, against)[: 1 if against == BASELINE else 2]:
        if same_name(name) not in map(same_name, known):
            listed = f"The phases are: {', '.join(known)}." if known else "None has any phase."
            raise InputError(f"No case has a phase ‘{name}’. {listed}"[:600])
    if same_name(phase) == same_name(against):
        raise InputError("A phase can't be compared with itself. Choose two.")
    found = {entry: _pairs(entry, phase, against, pairing) for entry in entries}
    kept, left_out = real_if_any([entry for entry, pairs in found.items() if pairs])
    if lacking := [f"‘{entry.name}’" for entry, pairs in found.items() if not pairs]:
        names = listing(lacking if len(lacking) < 6 else [*lacking[:4], f"{len(lacking) - 4} more"])
        order = " before it" if pairing == "before" and against != BASELINE else ""
        left_out += (f"Without ‘{phase}’, or ‘{against}’{order}: {names}.",)
    return Contrast(phase, against, tuple(p for entry in kept for p in found[entry]), left_out)


def _pairs(entry: CaseRow, phase: str, against: str, pairing: str) -> list[PhasePair]:
    parts = entry.summary.phases
    own = [row for row, part in enumerate(parts) if same_name(part.name) == same_name(phase)]
    if against == BASELINE:
        return [
            PhasePair(entry, parts[row], quiet) for row in own if (quiet := entry.summary.baseline)
        ]
    if pairing == "before":
        befores = last_before([part.name for part in parts], against)
        return [
            PhasePair(entry, parts[row], parts[befores[row]]) for row in own if befores[row] >= 0
        ]
    if not (others := [part for part in parts if same_name(part.name) == same_name(against)]):
        return []
    names = {name for part in others for name in part.values}
    means = {n: float(np.mean([p.values[n] for p in others if n in p.values])) for n in names}
    return [PhasePair(entry, parts[row], replace(others[0], values=means)) for row in own]
