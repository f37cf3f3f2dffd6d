"""The last stage: each formula's value at each beat."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import partial

import numpy as np

from analysis.core.arrays import Floats
from analysis.core.derived import Derived, Unavailable
from analysis.core.edits import Formula
from analysis.core.filters import block_means
from analysis.core.measures import MEASURES
from analysis.core.recording import Series, Signal, Subject
from analysis.core.roles import Role
from analysis.core.trends import Trend, beat_durations_s, median, median_between
from analysis.errors import InputError
from analysis.formulas.definitions import checked, column_of, measure_of
from analysis.formulas.language import evaluate, mistake, parse
from analysis.table.beat_table import BeatTable
from analysis.table.streams import Stream

BLOCK_S = 0.05
DETAILS = {"age": "years", "height_cm": "cm", "weight_kg": "kg"}
# A waveform's mean over a beat is a measure only for these.
_MEANINGFUL = (Role.CVP, Role.FLOW_VELOCITY, Role.IGNORE, Role.HOLD_DOWN)


@dataclass(frozen=True)
class Term:
    """What a name in a formula stands for."""

    meaning: str
    unit: str
    values: Callable[[], Floats]  # raises Unavailable
    present: bool = True


def terms(table: BeatTable, subject: Subject) -> dict[str, Term]:
    """The measures, the subject's details, and the channels by their roles and their names."""
    found = {
        column: Term(m.label, m.unit, partial(_column, table, column), column in table.sources)
        for column, m in table.measures.items()
    }
    for name, unit in DETAILS.items():
        known = getattr(subject, name) is not None
        found[name] = Term("The subject’s", unit, partial(_detail, subject, name), known)
    for stream in table.streams:
        waves = stream.recording.signals_of(*_MEANINGFUL)
        channels: list[Signal | Series] = [*waves, *stream.recording.series]
        for channel in channels:
            words = stream.describe(channel.name)
            term = Term(
                words[0].upper() + words[1:], channel.unit, partial(_at, table, stream, channel)
            )
            for name in (column_of(channel.name), channel.role.value):
                if name[:1].isalpha() and name != Role.IGNORE:
                    found.setdefault(name, term)
    found.setdefault("cvp", Term("CVP", "mmHg", partial(_lacking, "a CVP channel"), False))
    return found


def check_names(formula: Formula, known: Sequence[str]) -> None:
    for name in parse(formula.expression).names():
        if name.text not in known:
            near = get_close_matches(name.text, known, 1, 0.7)
            near = near or [each for each in known if each.startswith(name.text + "_")]
            advice = f"Did you mean {near[0]}?" if near else "Use one such as hr_bpm or map_mmhg."
            problem = f"‘{name.text}’ is no measure, channel or earlier formula here. {advice}"
            raise mistake(formula.expression, name.at, problem)


def check_formulas(
    table: BeatTable, formulas: Sequence[Formula], subject: Subject, earlier: Sequence[Formula] = ()
) -> None:
    """Raises InputError where one names what the case could never have, as a slip would."""
    known = [
        name for name in terms(table, subject) if name in MEASURES or name not in table.measures
    ]
    known += [column_of(each.name) for each in earlier]
    for formula in formulas:
        check_names(formula, known)
        known.append(column_of(formula.name))


def add_formulas(table: BeatTable, formulas: Sequence[Formula], subject: Subject) -> None:
    for formula in formulas:
        try:
            checked(formula)
        except InputError as error:  # a later version may have taken its name for a measure
            table.warnings.append(f"The formula ‘{formula.name}’ is left out. {error}")
            continue
        column, known = column_of(formula.name), terms(table, subject)
        try:
            check_names(formula, list(known))
            values = _values(table, formula, known)
        except (InputError, Unavailable) as reason:
            table.define(measure_of(formula))
            table.add(Derived.missing([column], str(reason)))
            continue
        table.define(measure_of(formula, median(np.abs(values))))
        table.add(Derived.of(_source(table, formula), **{column: values}))


def _values(table: BeatTable, formula: Formula, known: dict[str, Term]) -> Floats:
    def in_baseline(values: Floats) -> float:
        if not table.baseline:
            raise Unavailable("The case has no baseline. Set one under Review.")
        return median_between(table.time_s, values, *table.baseline)

    tree = parse(formula.expression)
    used = {name: known[name].values() for name in dict.fromkeys(n.text for n in tree.names())}
    return evaluate(tree, used.__getitem__, in_baseline) + np.zeros(len(table.time_s))


def _source(table: BeatTable, formula: Formula) -> str:
    names = dict.fromkeys(node.text for node in parse(formula.expression).names())
    origins = (f"; {name}: {table.sources[name]}" for name in names if name in table.sources)
    return f"the formula {formula.expression}{''.join(origins)}"[:400]


def _column(table: BeatTable, column: str) -> Floats:
    if column not in table.sources:
        other = f" The reference’s is ref_{column}." if f"ref_{column}" in table.sources else ""
        raise Unavailable(f"There is no {column}.{other or ' ' + table.unavailable[column]}"[:400])
    return table[column]


def _detail(subject: Subject, name: str) -> Floats:
    value = getattr(subject, name)
    return _lacking(f"the subject’s {name}, under Files") if value is None else np.array(value)


def _lacking(what: str) -> Floats:
    raise Unavailable(f"Needs {what}.")


def _at(table: BeatTable, stream: Stream, channel: Signal | Series) -> Floats:
    """A trend at each beat; a waveform's mean from each beat to the next."""
    if isinstance(channel, Series):
        return stream.series_at(channel, table.time_s)
    time_s, values = block_means(channel, BLOCK_S)
    trend = Trend.of("", "", "", stream.to_sensor(time_s), values)
    return trend.means_over(table.time_s, table.time_s + beat_durations_s(table.time_s))
