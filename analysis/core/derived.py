"""What each step of the analysis adds to the beat table, with where it came from."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from analysis.core.arrays import Floats
from analysis.core.source import Source


class Unavailable(Exception):
    """A measure can't be computed. The message says why, and what would supply it."""


@dataclass(frozen=True, eq=False)
class Derived:
    """Columns of the beat table. `sources` and `unavailable` are keyed by column."""

    columns: dict[str, Floats] = field(default_factory=dict)
    sources: dict[str, Source] = field(default_factory=dict)
    unavailable: dict[str, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    # Where a column was fitted to known values. Agreement leaves these spans out.
    calibrating_spans: dict[str, tuple[tuple[float, float], ...]] = field(default_factory=dict)

    @classmethod
    def of(cls, source: Source | str, **columns: Floats) -> "Derived":
        return cls(columns, dict.fromkeys(columns, Source.of(source)))

    @classmethod
    def missing(cls, columns: Iterable[str], reason: str) -> "Derived":
        return cls(unavailable=dict.fromkeys(columns, reason))

    def __or__(self, other: "Derived") -> "Derived":
        return Derived(
            self.columns | other.columns,
            self.sources | other.sources,
            self.unavailable | other.unavailable,
            self.warnings + other.warnings,
            self.calibrating_spans | other.calibrating_spans,
        )
