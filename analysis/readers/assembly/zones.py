"""Wall clocks in one time zone, where the files state theirs."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

from analysis.core import Recording

_IN_UTC = "gives its times in UTC, so its clock times are shown in UTC."


def utc_warning(file: str) -> str:
    return f"‘{file}’ {_IN_UTC}"


def in_one_zone(recordings: Sequence[Recording]) -> list[Recording]:
    """The first zone other than UTC is kept: it is the subject's, and the unstated files' too."""
    dated = [one for one in recordings if one.clock_start and one.dated]
    stated = [one for one in dated if one.utc_offset_s is not None]
    if len(dated) < 2 or not stated:
        return list(recordings)
    lead = next((one for one in stated if one.utc_offset_s), stated[0])
    unstated = next((one for one in dated if one.utc_offset_s is None), None)
    zone_s = lead.utc_offset_s or 0.0
    moved = []
    for one in recordings:
        if one in stated and one.clock_start and one.utc_offset_s is not None:
            # One word of UTC is enough for a device that writes many files.
            warnings = [w for w in one.warnings if one is lead or not w.endswith(_IN_UTC)]
            if one.utc_offset_s != zone_s:
                warnings.append(
                    f"‘{one.name}’ is in {_zone(one.utc_offset_s)} and ‘{lead.name}’ in "
                    f"{_zone(zone_s)}. Its clock times were converted to {_zone(zone_s)}."
                )
            elif one is lead and unstated and not zone_s:
                warnings.append(
                    f"‘{one.name}’ is in UTC, and ‘{unstated.name}’ states no time zone. They were "
                    "taken to be in the same one; if they are not, they lie hours apart."
                )
            start = one.clock_start + timedelta(seconds=zone_s - one.utc_offset_s)
            one = replace(one, clock_start=start, utc_offset_s=zone_s, warnings=tuple(warnings))
        moved.append(one)
    return moved


def _zone(offset_s: float) -> str:
    hours, minutes = divmod(round(abs(offset_s) / 60), 60)
    return f"UTC{'+' if offset_s > 0 else '−'}{hours:02}:{minutes:02}" if offset_s else "UTC"
