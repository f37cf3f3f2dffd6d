"""From days and times of day to seconds that run on over midnight and a change of the clocks."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from analysis.core import Floats
from analysis.readers.draft import NO_DATE
from analysis.readers.limits import DAY_S

HOUR_S = 3600
UNSET_FOR_S = 14 * DAY_S
EPOCH = datetime(1970, 1, 1)
#: (month, days): a Sunday among them starts summer time in America, Europe, New Zealand, Australia.
_SPRING_SUNDAYS = ((3, range(8, 15)), (3, range(25, 32)), (9, range(24, 31)), (10, range(1, 8)))
_AUTUMN_SUNDAYS = ((11, range(1, 8)), (10, range(25, 32)), (4, range(1, 8)))


@dataclass(frozen=True, eq=False)
class Timeline:
    """The time of each row, in the file's order; NaN where it can't be read, -inf if left out."""

    time_s: Floats
    clock_start: datetime | None = None
    dated: bool = True
    warnings: tuple[str, ...] = ()
    utc_offset_s: float | None = None
    change: tuple[float, float] | None = None  # when the clock was changed, and by how much


def wall_timeline(
    file: str, days: Floats | None, seconds: Floats, zone_s: Floats | None = None
) -> Timeline:
    dated = days is not None
    first_day = float(np.nanmin(days)) if days is not None else 0.0
    wall_s = seconds if days is None else (days - first_day) * DAY_S + seconds
    rows = np.flatnonzero(np.isfinite(wall_s))
    steps_s = np.diff(wall_s[rows])
    one_day = bool(np.nanmax(wall_s) <= DAY_S)
    if one_day:
        steps_s = (steps_s + DAY_S / 2) % DAY_S - DAY_S / 2
    if (steps_s < 0).sum() > (steps_s > 0).sum():
        rows = rows[::-1]
    run_s = wall_s[rows]
    steps_s = np.diff(run_s, prepend=run_s[0])
    # A date that stays the same over midnight is the day on which the recording began.
    if one_day and (not dated or (len(rows) > 3 and (steps_s < 0).sum() == 1)):
        run_s = run_s + DAY_S * np.cumsum(steps_s < -DAY_S / 2)
    origin = EPOCH + timedelta(days=first_day) if dated else NO_DATE
    warnings, offset_s, shown_s = [], None, run_s
    if zone_s is not None and np.isfinite(zone_s[rows]).all():
        zones_s = zone_s[rows]
        offset_s = float(zones_s[np.argmin(run_s - zones_s)])
        run_s = run_s - (zones_s - offset_s)
    else:
        for row, by_s in _clock_changes(run_s, origin if dated else None):
            moment = origin + timedelta(seconds=float(run_s[row - 1]))
            run_s = run_s + by_s * (np.arange(len(rows)) >= row)
            warnings.append(
                f"The clock in ‘{file}’ goes {'back' if by_s > 0 else 'forward'} an hour after "
                f"{moment:%H:%M}, which was taken as a daylight-saving change: time runs on."
            )
    start_s = float(run_s.min())
    time_s = np.full(len(wall_s), np.nan)
    time_s[rows] = np.round(run_s - start_s, 6)
    if not dated and start_s == 0:
        return Timeline(time_s)  # it counts from 0:00:00, so it is time elapsed
    ahead_s = np.round(shown_s - run_s)[-1]
    change = (float(run_s[shown_s != run_s].min() - start_s), float(ahead_s)) if ahead_s else None
    start = origin + timedelta(seconds=start_s)
    return Timeline(time_s, start, dated, tuple(warnings), offset_s, change)


def without_unset_clock(file: str, timeline: Timeline) -> Timeline:
    """Less the few rows, long before the rest, from a clock still counting from a 1 January."""
    start = timeline.clock_start
    if start is None or not timeline.dated or (start.month, start.day) not in ((1, 1), (12, 31)):
        return timeline
    time_s = np.sort(timeline.time_s[np.isfinite(timeline.time_s)])
    early = int(np.searchsorted(time_s, time_s[0] + UNSET_FOR_S))
    if early > len(time_s) / 4:
        return timeline
    set_s = time_s[early]
    if set_s - time_s[early - 1] < max(30 * DAY_S, 5 * np.diff(time_s[early:]).max(initial=0)):
        return timeline
    warning = (
        f"{early:,} row(s) of ‘{file}’, from {start:%Y-%m-%d %H:%M}, seem to have been taken "
        "before the device’s clock was set, and were left out."
    )
    return replace(
        timeline,
        time_s=np.where(timeline.time_s < set_s, -np.inf, timeline.time_s - set_s),
        clock_start=start + timedelta(seconds=float(set_s)),
        warnings=(*timeline.warnings, warning),
        change=timeline.change and (timeline.change[0] - float(set_s), timeline.change[1]),
    )


def _clock_changes(run_s: Floats, origin: datetime | None) -> list[tuple[int, int]]:
    """The rows at which the clock was changed in the night, and the seconds that undo it."""
    steps_s = np.diff(run_s)
    if not (steps_s > 0).any() or (steps_s < 0).sum() > 1:
        return []
    changes = []
    typical_s = float(np.median(steps_s[steps_s > 0]))
    jumps = ((steps_s <= 0) & _coarse(steps_s)) | (steps_s < -60) | (steps_s >= HOUR_S)
    for row in np.flatnonzero(jumps).tolist():
        near_s = np.delete(steps_s[max(0, row - 3) : row + 4], min(row, 3))
        usual_s = float(near_s.max(initial=0)) or typical_s
        before_s, step_s = run_s[row] % DAY_S, steps_s[row]
        day = origin and origin + timedelta(seconds=float(run_s[row + 1]))
        dense = usual_s <= 60
        back = step_s <= 0
        true_step_s = step_s + (HOUR_S if back else -HOUR_S)
        on_the_day = _is_sunday_in(day, _AUTUMN_SUNDAYS if back else _SPRING_SUNDAYS)
        # The change falls on a whole hour, between 01:00 and 04:00, within this step.
        hour = (before_s + true_step_s) // HOUR_S % 24
        spans_hour = (before_s + true_step_s) % HOUR_S < true_step_s + (1 if dense else 0)
        # In a diary, whose steps are of hours or days, an hour more or less doesn't show.
        longest_s = 1.5 * min(usual_s, 1.5 * HOUR_S)
        plausible = 0 <= true_step_s <= longest_s and 1 <= hour <= 4 and spans_hour
        if plausible and (on_the_day or (dense and (back or not day)) or (step_s < 0 and not day)):
            changes.append((int(row) + 1, HOUR_S if back else -HOUR_S))
    return changes[:1]


def _coarse(steps_s: Floats) -> bool:
    """Whether rows are so far apart that the hour's repeat shows as a step of nothing."""
    return bool(np.median(steps_s) >= HOUR_S / 2)


def _is_sunday_in(day: datetime | None, weeks: tuple[tuple[int, range], ...]) -> bool:
    return (
        day is not None
        and day.weekday() == 6
        and any(day.month == m and day.day in d for m, d in weeks)
    )
