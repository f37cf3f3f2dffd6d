"""What the user can overrule on the Day page. Cases store these: a field is never renamed."""

from dataclasses import dataclass
from typing import Literal

from analysis.recording import Event

Span = tuple[float, float]


@dataclass(frozen=True)
class DayEdits:
    """Times are seconds on the sensor's clock. None leaves a choice to the analysis."""

    sleep: tuple[Span, ...] | None = None
    upright_s: float | None = None  # a moment at which the person was upright
    events: tuple[Event, ...] = ()
    autoregulation_span: Span | None = None
    nirs_pair: str | None = None
    path_length_factor: float = 6.0
    dark_offset: float = 0.0  # what a NIRS detector reads with its source off
    ambulatory_source: Literal["beats", "cuff"] | None = None
