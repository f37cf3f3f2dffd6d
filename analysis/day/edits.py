"""What the user can overrule on the Day page. Cases store these: a field is never renamed."""

from dataclasses import dataclass


@dataclass(frozen=True)
class DayEdits:
    pass
