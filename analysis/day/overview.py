"""Everything about a case that is not per beat."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from analysis.recording import Event

if TYPE_CHECKING:
    from analysis.findings import Finding
    from analysis.results import Results


@dataclass(frozen=True, eq=False)
class Day:
    results: "Results"

    @property
    def events(self) -> tuple[Event, ...]:
        """Those found or typed; `Results.events` adds the files' own."""
        return ()

    @property
    def has_content(self) -> bool:
        """Whether there is something to review even without beats."""
        return False

    def findings(self) -> "tuple[Finding, ...]":
        return ()

    def summary(self) -> dict[str, Any]:
        """Entries of summary.json. Those of "sources" and "unavailable" join the beat table's."""
        return {}

    def tables(self) -> dict[str, pd.DataFrame]:
        return {}
