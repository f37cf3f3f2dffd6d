"""A formula's name, its column, and its description as a measure."""

import math
import re
from collections.abc import Sequence

from analysis.autonomic.spans import SPAN_MEASURES
from analysis.core import MEASURES, InputError, Measure
from analysis.core.edits import Formula
from analysis.core.measures import TEAL
from analysis.formulas.language import BASELINE, FUNCTIONS, parse
from analysis.table.beat_table import TEXT_COLUMNS

MOST = 24
LONGEST_NAME, LONGEST_UNIT = 40, 20
LARGEST = 1e15
#: Beside measures, the tables that a formula's column joins have these.
_TAKEN = {
    *(*MEASURES, *TEXT_COLUMNS, *SPAN_MEASURES, *FUNCTIONS, BASELINE),
    *("time_s", "start_s", "end_s", "duration_s", "phase", "against", "beats", "good_pct", "id"),
    *("case", "case_id", "subject", "tags", "age", "sex", "height_cm", "weight_kg", "simulated"),
    *("status", "unavailable", "bp", "o2hb_um", "hhb_um", "hbt_um", "pressure_source"),
    "tilt_response",
    *("cerebral", "flow_velocity", "index", "posture", "activity"),  # lanes
}
_WRITTEN = re.compile(r"([^=(\[]*)(?:[(\[]([^=]*)[)\]])?\s*=(.*)", re.DOTALL)


def column_of(name: str) -> str:
    """How a formula or a channel is called in a formula, and in a table."""
    return re.sub(r"\W+", "_", name.casefold()).strip("_")


def measure_of(formula: Formula, size: float = 1.0) -> Measure:
    """Shown to suit values of about this size."""
    size = size if size > 0 else 1.0
    return Measure(
        column_of(formula.name),
        formula.name,
        formula.unit,
        TEAL,
        min(max(2 - math.floor(math.log10(size)), 0), 8),
        (-LARGEST, LARGEST),
        "beats that have all of its measures, and arithmetic that has an answer",
        f"Defined by the user as {formula.expression}.",
        least_span=0.2 * size,
    )


def measures_with(formulas: Sequence[Formula]) -> dict[str, Measure]:
    return MEASURES | {measure.column: measure for measure in map(measure_of, formulas)}


def checked(formula: Formula) -> Formula:
    """Tidied, or else an InputError. Whether a case has its measures is another matter."""
    name, unit = (" ".join(text.split()) for text in (formula.name, formula.unit))
    column = column_of(name)
    if not (column[:1].isalpha() and name.isprintable() and len(name) <= LONGEST_NAME):
        raise InputError(
            f"‘{name[:LONGEST_NAME]}’ can't be a formula’s name. Begin it with a letter, and keep "
            f"it to {LONGEST_NAME} characters."
        )
    if column in _TAKEN or column.endswith(("_change", "_against")):
        raise InputError(f"‘{name}’ is the name of a column already. Give the formula another.")
    if len(unit) > LONGEST_UNIT or not unit.isprintable():
        raise InputError(f"Keep the unit of ‘{name}’ to {LONGEST_UNIT} plain characters.")
    parse(formula.expression)
    return Formula(name, " ".join(formula.expression.split()), unit)


def parse_formula(written: str) -> Formula:
    """As in "RPP [mmHg·bpm] = hr_bpm * sbp_mmhg"; the unit may be left out."""
    if not (found := _WRITTEN.fullmatch(written)):
        raise InputError(
            f"‘{written[:80]}’ is not a formula. Write NAME[UNIT]=EXPRESSION, as in "
            "'rpp[mmHg/min]=hr_bpm*sbp_mmhg'."
        )
    return checked(Formula(found[1], found[3].strip(), found[2] or ""))


def with_formulas(formulas: Sequence[Formula], added: Sequence[Formula]) -> tuple[Formula, ...]:
    """Each added one takes the place of any with its name."""
    merged = {column_of(each.name): each for each in (*formulas, *added)}
    if len(merged) > MOST:
        raise InputError(f"A case can have {MOST} formulas. Delete one first.")
    return tuple(merged.values())
