"""Which NIRS channels belong together, and which pairs see the brain and the scalp."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from analysis.core import Signal, Unavailable
from analysis.day.extinction import RANGE_NM, absorption_per_mm_um

LONGEST_SHORT_MM = 15.0
# Wavelengths this alike can't tell the two haemoglobins apart. 785 with 830 nm gives about 10.
WORST_CONDITION = 100.0
LOOKS = 2000


@dataclass(frozen=True)
class OptodePair:
    """One source and detector, at two or more wavelengths."""

    name: str
    distance_mm: float
    signals: tuple[Signal, ...]

    @property
    def is_short(self) -> bool:
        return self.distance_mm <= LONGEST_SHORT_MM

    @property
    def is_lit(self) -> bool:
        looks = (s.samples[:: len(s.samples) // LOOKS + 1] for s in self.signals)
        return all(len(np.unique(look[look > 0])) > 1 for look in looks)


def find_pairs(signals: Sequence[Signal]) -> tuple[OptodePair, ...]:
    """Channels pair by their names less the wavelength; failing that, by their distance."""
    described = [
        s for s in signals if s.distance_mm and RANGE_NM[0] <= (s.wavelength_nm or 0) <= RANGE_NM[1]
    ]
    named = _grouped((_stem(s), s) for s in described)
    alone = _grouped(("", group[0]) for group in named.values() if len(group) == 1)
    pairs = tuple(
        OptodePair(f"{stem}, {mm:g} mm" if stem else f"{mm:g} mm", mm, tuple(group))
        for (stem, mm), group in (*named.items(), *alone.items())
        if _separable([signal.wavelength_nm or 0 for signal in group])
    )
    if not pairs:
        raise Unavailable(
            f"Haemoglobin needs two well-separated wavelengths from {RANGE_NM[0]} to "
            f"{RANGE_NM[1]} nm at one distance from the source. Give each NIRS channel its "
            "wavelength and distance under Files."
        )
    return pairs


def choose_pairs(
    pairs: Sequence[OptodePair], asked: str | None
) -> tuple[OptodePair, OptodePair | None]:
    """The pair asked for, or else the widest; and a short one, of the same source if any is."""
    lit = [pair for pair in pairs if pair.is_lit]
    if not lit:
        raise Unavailable(
            "Every NIRS pair has a channel that is flat, or not above zero, so it is not raw "
            "light intensity. Check the channels under Files."
        )
    deep = max(lit, key=lambda pair: (pair.name == asked, pair.distance_mm))
    short = [pair for pair in lit if pair.is_short and not deep.is_short]
    source = deep.name.partition("-")[0]
    return deep, max(short, key=lambda pair: pair.name.partition("-")[0] == source, default=None)


def _stem(signal: Signal) -> str:
    numbers = rf"(?<!\d){signal.wavelength_nm:g}(?!\d)[ _]?(?:nm)?|[\d.]+[ _]?mm|f?nirs"
    return re.sub(numbers, "", signal.name, flags=re.I).strip(" _-,()")


def _grouped(named: Iterable[tuple[str, Signal]]) -> dict[tuple[str, float], list[Signal]]:
    groups = defaultdict(list)
    for stem, signal in named:
        groups[stem, signal.distance_mm or 0.0].append(signal)
    return groups


def _separable(wavelengths_nm: Sequence[float]) -> bool:
    if not 2 <= len(wavelengths_nm) == len(set(wavelengths_nm)):
        return False
    return bool(np.linalg.cond(absorption_per_mm_um(wavelengths_nm)) < WORST_CONDITION)
