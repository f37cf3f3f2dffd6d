"""What every subject shares. The types that they pass to one another are offered here."""

from analysis.core.arrays import Bools, Floats, Ints
from analysis.core.derived import Derived, Unavailable
from analysis.core.edits import Edits, Span
from analysis.core.measures import MEASURES, Measure
from analysis.core.memo import Memo, Progress
from analysis.core.recording import Event, Recording, Series, Signal
from analysis.core.roles import Role
from analysis.core.source import Source
from analysis.core.trends import Trend
from analysis.errors import InputError

__all__ = ["Bools", "Event", "Floats", "Ints", "Recording", "Role", "Series", "Signal", "Span"]
__all__ += ["MEASURES", "Derived", "Edits", "Measure", "Source", "Trend"]
__all__ += ["InputError", "Memo", "Progress", "Unavailable"]
