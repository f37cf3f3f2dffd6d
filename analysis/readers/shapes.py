"""A role suggested by the waveform."""

from analysis.readers.draft import Trace
from analysis.readers.names import Choice


def role_from_shape(trace: Trace, rate_hz: float) -> Choice | None:
    return None
