"""Making phases: from markers, from state labels, and from a saved protocol."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from analysis.core import Event, InputError
from analysis.core.edits import DayEdits, StateLabel
from analysis.state.quadrants import STATES, state_label

SHORTEST_S = 1.0


@dataclass(frozen=True)
class Protocol:
    """Workspaces store these. Its phases count from the start of the first."""

    name: str
    phases: tuple[Event, ...]

    @classmethod
    def of(cls, name: str, phases: Sequence[Event]) -> "Protocol":
        return cls(name, _shifted(phases, -phases[0].time_s))

    def laid_at(self, anchor_s: float, end_s: float) -> tuple[Event, ...]:
        """Cut short where the recording ends."""
        laid = (replace(e, end_s=min(e.end_s or 0, end_s)) for e in _shifted(self.phases, anchor_s))
        return _lasting(laid)


def _shifted(phases: Iterable[Event], by_s: float) -> tuple[Event, ...]:
    return tuple(
        Event(round(e.time_s + by_s, 2), e.text, round((e.end_s or 0) + by_s, 2)) for e in phases
    )


def _lasting(phases: Iterable[Event]) -> tuple[Event, ...]:
    return tuple(each for each in phases if (each.end_s or 0) - each.time_s >= SHORTEST_S)


def from_markers(markers: Sequence[Event], end_s: float) -> dict[Event, Event]:
    """Each marker's phase, which lasts until the next of them, or until the recording ends."""
    ends_s = [*(marker.time_s for marker in markers[1:]), round(end_s, 2)]
    made = {m: replace(m, end_s=until_s) for m, until_s in zip(markers, ends_s, strict=False)}
    return {marker: phase for marker, phase in made.items() if _lasting([phase])}


def from_labels(labels: Iterable[StateLabel]) -> tuple[Event, ...]:
    known = (label for label in labels if label.state in STATES)
    return _lasting(Event(each.start_s, state_label(each.state), each.end_s) for each in known)


def with_events(edits: DayEdits, added: Iterable[Event], gone: Iterable[Event] = ()) -> DayEdits:
    """A typed event that goes is deleted; any other is set aside, since files never change."""
    added, gone = tuple(added), tuple(gone)
    if any(each.end_s is not None and not _lasting([each]) for each in added):
        raise InputError("A phase must last a second or more. Nothing was changed.")
    kept = (event for event in edits.events if event not in gone)
    dropped = (*edits.dropped_events, *(event for event in gone if event not in edits.events))
    return replace(
        edits,
        events=tuple(dict.fromkeys((*kept, *(e for e in added if e not in dropped)))),
        dropped_events=tuple(dict.fromkeys(event for event in dropped if event not in added)),
    )
