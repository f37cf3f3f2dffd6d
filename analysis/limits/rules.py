"""The usual limits, and limits as people write them."""

import math
import re
from collections.abc import Mapping, Sequence

from analysis.core import MEASURES, Bools, Floats, InputError, Measure
from analysis.core.edits import Limit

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
_WRITTEN = re.compile(
    r"(?P<name>.+?)\s*(?P<side>[<>]|\bunder\b|\bover\b)\s*(?P<value>-?\d+(?:[.,]\d+)?)"
    r"\s*(?P<unit>.*?)\s*(?P<share>(?:of)?\s*baseline)?",
    re.I,
)


def limitable(measures: Mapping[str, Measure] = MEASURES) -> dict[str, Measure]:
    """A pressure is called by the sensor's column, whichever device measured it."""
    pressures = {name: measures[name] for name in ("map_mmhg", "sbp_mmhg", "dbp_mmhg")}
    return pressures | {name: measure for name, measure in measures.items() if measure.lane}


def parse_limit(written: str, measures: Mapping[str, Measure] = MEASURES) -> Limit:
    """As in "map_mmhg<60", "HR > 110 bpm" or "MAP < 80%", which is a share of the baseline."""
    found = _WRITTEN.fullmatch(written.strip())
    if not found:
        raise InputError(
            f"‘{written}’ is not a limit. Write a measure, < or >, and a number, as in "
            "'map_mmhg<60'; or 'map_mmhg<80%' for a share of the baseline."
        )
    names = {
        n.casefold(): column for column, m in limitable(measures).items() for n in (column, m.label)
    }
    if (column := names.get(found["name"].casefold())) is None:
        raise InputError(
            f"‘{found['name']}’ is not a measure that can have a limit. Use one of "
            f"{', '.join(limitable(measures))}."
        )
    unit, own = found["unit"], measures[column].unit
    if unit.casefold() not in (("%",) if found["share"] else ("", "%", own.casefold())):
        raise InputError(f"Give the limit ‘{written}’ in {own}, or in % of baseline.")
    share = bool(found["share"]) or unit == "%" != own
    under = found["side"].lower() in ("<", "under")
    value = float(found["value"].replace(",", "."))
    return checked(Limit(column, "under" if under else "over", value, share), measures)


def checked(limit: Limit, measures: Mapping[str, Measure] = MEASURES) -> Limit:
    measure = measures[limit.measure]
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


def is_beyond(limit: Limit, values: Floats) -> Bools:
    return values < limit.value if limit.side == "under" else values > limit.value


def limit_words(limit: Limit) -> str:
    """Such as "MAP under 65", which `parse_limit` reads back."""
    share = "% of baseline" if limit.of_baseline else ""
    return f"{label_of(limit)} {limit.side} {limit.value:g}{share}"


def label_of(limit: Limit) -> str:
    """A formula goes by its column."""
    return MEASURES[limit.measure].label if limit.measure in MEASURES else limit.measure
