"""Where each file's 0 s falls when their wall clocks are dated, undated or absent."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from analysis.core import Recording
from analysis.readers.limits import DAY_S

NEAR_S = 60


@dataclass(frozen=True)
class Placement:
    offsets_s: tuple[float, ...]
    clock: datetime | None  # the wall clock at an offset of 0 s
    dated: bool
    warnings: tuple[str, ...]


def extent_s(recording: Recording) -> tuple[float, float]:
    """The first and last moment of anything in it."""
    times_s = [event.time_s for event in recording.events]
    for channel in recording.channels:
        times_s += [channel.end_s - channel.duration_s, channel.end_s]
    return min(times_s, default=0.0), max(times_s, default=0.0)


def place(recordings: Sequence[Recording]) -> Placement:
    """Files with no wall clock count from the 0 s of the earliest waveform that has one."""
    leading = [one for one in recordings if one.signals] or list(recordings)
    clocks = [(not one.dated, one.clock_start, one) for one in leading if one.clock_start]
    if not clocks:
        return _without_clock(recordings, max(extent_s(one)[1] for one in leading))
    _, clock, anchor = min(clocks, key=lambda entry: entry[:2])
    low_s, high_s = extent_s(anchor)
    dated = anchor.dated
    if not dated and (lender := next((r for r in recordings if r.clock_start and r.dated), None)):
        assert lender.clock_start
        offset_s = (lender.clock_start - clock).total_seconds()
        whole_days_s = offset_s - _nearest_day(offset_s, lender, low_s, high_s)
        clock, dated = clock + timedelta(days=round(whole_days_s / DAY_S)), True
    offsets_s, warnings = [], []
    for one in recordings:
        offset_s = (one.clock_start - clock).total_seconds() if one.clock_start else 0.0
        if one is anchor:
            offset_s = 0.0
        elif one.clock_start and not one.dated:
            offset_s = _nearest_day(offset_s, one, low_s, high_s)
            elapsed_s = _since_midnight_s(one.clock_start)
            if (
                _apart_s(offset_s, one, low_s, high_s)
                > NEAR_S
                >= _apart_s(elapsed_s, one, low_s, high_s)
            ):
                offset_s = elapsed_s
                warnings.append(_as_elapsed(one))
        elif one.signals and not one.clock_start:
            warnings.append(
                f"‘{one.name}’ has no wall clock, so its 0 s was put at the start of "
                f"‘{anchor.name}’. If they did not start together, mark one as the reference."
            )
        offsets_s.append(offset_s)
    return Placement(tuple(offsets_s), clock, dated, tuple(warnings))


def _without_clock(recordings: Sequence[Recording], end_s: float) -> Placement:
    start_s = min((s.start_s for one in recordings for s in one.signals), default=0.0)
    offsets_s, warnings = [], []
    for one in recordings:
        offset_s = 0.0
        if one.clock_start:
            offset_s = _since_midnight_s(one.clock_start)
            if not one.dated and _apart_s(offset_s, one, start_s, end_s) <= NEAR_S:
                warnings.append(_as_elapsed(one))
            else:
                offset_s = start_s
                warnings.append(
                    f"‘{one.name}’ has clock times, but the waveforms have no wall clock to place "
                    "them by. Its first row was put at their start, which may be wrong: give its "
                    "times in seconds from the start of the recording."
                )
        offsets_s.append(offset_s)
    return Placement(tuple(offsets_s), None, True, tuple(warnings))


def _as_elapsed(recording: Recording) -> str:
    return f"The times in ‘{recording.name}’ were taken as time since the recording began."


def _since_midnight_s(clock: datetime) -> float:
    return (clock - clock.replace(hour=0, minute=0, second=0, microsecond=0)).total_seconds()


def _apart_s(offset_s: float, recording: Recording, low_s: float, high_s: float) -> float:
    """How far the recording, so placed, lies from a span; negative by as much as they overlap."""
    first_s, last_s = extent_s(recording)
    return max(first_s + offset_s, low_s) - min(last_s + offset_s, high_s)


def _nearest_day(offset_s: float, recording: Recording, low_s: float, high_s: float) -> float:
    """The offset, moved by whole days to overlap the span most; the earliest of equals."""
    choices_s = [offset_s % DAY_S + day * DAY_S for day in range(-2, 8)]
    return min(choices_s, key=lambda choice_s: round(_apart_s(choice_s, recording, low_s, high_s)))
