"""Telling cuff readings from pressure trends, and keeping one point for each reading."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.core import Bools, Event, Floats, Role, Series
from analysis.readers.draft import Trace
from analysis.readers.naming.names import ARTERIAL, CUFF, Choice
from analysis.readers.naming.role_specs import RoleSpec
from analysis.readers.naming.words import plain

CUFF_ROLES = {Role.SBP: Role.CUFF_SBP, Role.DBP: Role.CUFF_DBP, Role.MAP: Role.CUFF_MAP}
SHORTEST_CYCLE_S = 15  # no arm cuff measures again sooner
FEWEST_HELD_ROWS = 6
LONGEST_LIST = 30  # so few rows, further apart than beats, were typed in
SLOWEST_BEAT_S = 3
MARKER_NAME = "Cuff marker"
_MARKER = re.compile(
    r"(?i)\b(?:arm ?cuff|cuff|nibp)[\s:=]*(\d{2,3}(?:\.\d+)?) ?/ ?(\d{2,3}(?:\.\d+)?)"
)


def readings_in_markers(events: Sequence[Event]) -> list[Trace]:
    """Markers and comments such as "ArmCuff: 120/80", as cuff readings."""
    rows = sorted(
        (event.time_s, float(match[1]), float(match[2]))
        for event in events
        if (match := _MARKER.search(event.text)) and float(match[1]) > float(match[2])
    )
    if not rows:
        return []
    time_s, sbp, dbp = np.array(rows).T
    reason = "From the markers that give a cuff reading."
    choices = (Choice(RoleSpec(role), reason) for role in (Role.CUFF_SBP, Role.CUFF_DBP))
    return [
        Trace(f"{MARKER_NAME} {word}", values, "mmHg", time_s=time_s, choice=choice)
        for word, values, choice in zip(("SBP", "DBP"), (sbp, dbp), choices, strict=True)
    ]


def settle_cuffs(series: Sequence[Series], fixed: set[str]) -> list[Series]:
    """Give intermittent pressures the cuff roles. Channels named in `fixed` keep their role."""
    groups: dict[str, list[Series]] = {}
    for one in series:
        if (kind := _kind(one, one.name in fixed)) and len(one.time_s):
            groups.setdefault(kind, []).append(one)
    settled = {}
    for kind, group in groups.items():
        time_s, fresh = _fresh_readings(group)
        steps_s = np.diff(time_s[fresh])
        # A steady trend repeats too, but somewhere it changes faster than a cuff can.
        share_quick = float(np.mean(steps_s < SHORTEST_CYCLE_S)) if len(steps_s) else 0.0
        is_short_list = (
            1 < len(time_s) <= LONGEST_LIST and np.median(np.diff(time_s)) >= SLOWEST_BEAT_S
        )
        if not is_short_list and share_quick > {"set": 1.0, "named": 0.7, "unsaid": 0.34}[kind]:
            continue
        for one in group:
            keep = fresh[np.searchsorted(time_s, one.time_s)]
            keep[0] = True
            reason = one.role_reason
            if kind != "set":
                reason = f"‘{one.name}’ is a pressure read now and then, as by a cuff."
            if not keep.all():
                reason += " Repeats of a reading are left out."
            settled[one.name] = replace(
                one,
                time_s=one.time_s[keep],
                values=one.values[keep],
                role=CUFF_ROLES.get(one.role, one.role),
                role_reason=reason,
                per_beat=False,
            )
    return [settled.get(one.name, one) for one in series]


def _kind(series: Series, fixed: bool) -> str | None:
    if series.role in CUFF_ROLES.values():
        return "set"
    if series.role not in CUFF_ROLES or fixed:
        return None
    name = plain(series.name)
    if CUFF.search(name):
        return "named"
    return None if series.per_beat or ARTERIAL.search(name) else "unsaid"


def _fresh_readings(group: Sequence[Series]) -> tuple[Floats, Bools]:
    """The group's times, and which of them bring a new reading rather than the last one again."""
    time_s = np.unique(np.concatenate([one.time_s for one in group]))
    changed = np.zeros(len(time_s), bool)
    for one in group:
        moved_s = one.time_s[np.diff(one.values, prepend=np.nan) != 0]
        changed[np.searchsorted(time_s, moved_s)] = True
    steps_s = np.diff(time_s, prepend=-np.inf)
    longest_repeat_s = float(SHORTEST_CYCLE_S)
    if len(time_s) >= FEWEST_HELD_ROWS and changed.mean() <= 0.6:
        longest_repeat_s = max(longest_repeat_s, 1.5 * float(np.median(steps_s[1:])))
    return time_s, changed | (steps_s >= longest_repeat_s)
