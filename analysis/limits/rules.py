"""The usual limits, and limits as people write them."""

import math
import re
from collections.abc import Sequence

from analysis.core.edits import Limit
from analysis.core.errors import InputError
from analysis.core.measures import MEASURES

USUAL = (
    Limit("map_mmhg", "under", 65),
    Limit("map_mmhg", "under", 55),
    Limit("sbp_mmhg", "over", 160),
    Limit("hr_bpm", "under", 45),
    Limit("hr_bpm", "over", 120),
    Limit("spo2_pct", "under", 90),
)
MOST = 24
LARGEST_SHARE_PCT = 500
#: A pressure is called by the sensor's column, whichever device measured it.
LIMITABLE = (
    *("map_mmhg", "sbp_mmhg", "dbp_mmhg"),
    *(column for column, measure in MEASURES.items() if measure.lane),
)
_WRITTEN = re.compile(
    r"(?P<name>.+?)\s*(?P<side>[<>]|\bunder\b|\bover\b)\s*(?P<value>-?\d+(?:[.,]\d+)?)"
    r"\s*(?P<unit>.*?)\s*(?P<share>(?:of)?\s*baseline)?",
    re.I,
)


def parse_limit(written: str) -> Limit:
    """As in "map_mmhg<60", "HR > 110 bpm" or "MAP < 80%", which is a share of the baseline."""
    found = _WRITTEN.fullmatch(written.strip())
    if not found:
        raise InputError(
            f"‘{written}’ is not a limit. Write a measure, < or >, and a number, as in "
            "'map_mmhg<60'; or 'map_mmhg<80%' for a share of the baseline."
        )
    names = {n.casefold(): column for column in LIMITABLE for n in (column, MEASURES[column].label)}
    if (column := names.get(found["name"].casefold())) is None:
        raise InputError(
            f"‘{found['name']}’ is not a measure that can have a limit. Use one of "
            f"{', '.join(LIMITABLE)}."
        )
    unit, own = found["unit"], MEASURES[column].unit
    if unit.casefold() not in (("%",) if found["share"] else ("", "%", own.casefold())):
        raise InputError(f"Give the limit ‘{written}’ in {own}, or in % of baseline.")
    share = bool(found["share"]) or unit == "%" != own
    under = found["side"].lower() in ("<", "under")
    value = float(found["value"].replace(",", "."))
    return checked(Limit(column, "under" if under else "over", value, share))


def checked(limit: Limit) -> Limit:
    measure = MEASURES[limit.measure]
    low, high = (1, LARGEST_SHARE_PCT) if limit.of_baseline else measure.plausible
    if not (math.isfinite(limit.value) and low <= limit.value <= high):
        unit = "% of baseline" if limit.of_baseline else f" {measure.unit}"
        raise InputError(f"A limit on {measure.label} must be from {low:g} to {high:g}{unit}.")
    return limit


def overlaid(limits: Sequence[Limit], given: Sequence[Limit]) -> tuple[Limit, ...]:
    """Those given take the place of any on the same side of the same measure."""
    taken = {(each.measure, each.side) for each in given}
    kept = (each for each in limits if (each.measure, each.side) not in taken)
    return tuple(dict.fromkeys([*given, *kept]))


def limit_words(limit: Limit) -> str:
    """Such as "MAP under 65", which `parse_limit` reads back."""
    share = "% of baseline" * limit.of_baseline
    return f"{MEASURES[limit.measure].label} {limit.side} {limit.value:g}{share}"
