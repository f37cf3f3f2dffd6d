"""A channel's role, from its name, its unit, how often it is sampled and what it looks like."""

import re
from collections.abc import Sequence

import numpy as np

from analysis.core import Floats, Role
from analysis.core.roles import ROLE_LABELS
from analysis.readers.draft import Trace
from analysis.readers.naming.circulation import LOWEST_SYSTEMIC_MMHG, OPEN_SITE
from analysis.readers.naming.names import CUFF, Choice, role_from_name
from analysis.readers.naming.role_specs import RoleSpec
from analysis.readers.naming.shapes import role_from_shape
from analysis.readers.naming.units import factor_to, is_arbitrary, unit_in_name
from analysis.readers.naming.words import plain, words

WAVEFORM_ROLES = frozenset(
    {Role.ECG, Role.PPG, Role.ABP, Role.TONOMETRY, Role.HOLD_DOWN, Role.SCG, Role.RESP}
    | {Role.ACCEL, Role.NIRS}
)
EITHER_ROLES = frozenset({Role.FLOW_VELOCITY, Role.CVP, Role.BUTTON, Role.IGNORE})
#: Beat-to-beat values come this often at 210 bpm; anything faster is a waveform.
SLOWEST_WAVEFORM_HZ = 3.5
BREATHS_PER_MIN = (3, 80)
BEATS_PER_MIN = (25, 250)
DELAYS_MS, DELAYS_S = (30, 1000), (0.03, 1.0)
_HIGHEST = {Role.HR: 300, Role.SPO2: 130}
_TRENDS = (Role.HR, Role.SPO2, Role.RR, Role.SBP, Role.DBP, Role.MAP)
_AXIS = re.compile(r"(?:axis )?([xyz])(?: axis)?")
_GRAVITY = (1, 9.81, 1000)
_TRANSIT = words("ptt|pwtt|transit")
_ENOUGH = 20_000


def pace_hz(trace: Trace) -> float:
    """How often the channel has a value while it is running; 0 if it has at most one."""
    present = np.flatnonzero(np.isfinite(trace.values[:_ENOUGH]))
    if len(present) < _ENOUGH // 10:
        present = np.flatnonzero(np.isfinite(trace.values))[:_ENOUGH]
    if len(present) < 2:
        return 0.0
    if trace.time_s is None:
        return (trace.rate_hz or 0.0) / float(np.median(np.diff(present)))
    stamps_s, repeats = np.unique(trace.time_s[present], return_counts=True)
    return float(1 / np.median(np.diff(stamps_s) / repeats[:-1])) if len(stamps_s) > 1 else 0.0


def typical(values: Floats) -> float:
    """The median of the values that are present and not zero, which monitors write for none."""
    some = values[:: max(1, len(values) // _ENOUGH) | 1]
    if not (np.isfinite(some) & (some != 0)).any():
        some = values
    some = some[np.isfinite(some) & (some != 0)]
    return float(np.median(some)) if len(some) else np.nan


def keeps_rising(values: Floats) -> bool:
    steps = np.diff(values[:_ENOUGH][np.isfinite(values[:_ENOUGH])])
    return len(steps) >= 8 and bool(np.mean(steps > 0) > 0.98)


def belies(role: Role, trace: Trace) -> bool:
    """Whether the values can't be what the name says: a running sum, or a sensor's raw counts."""
    if role is Role.RR:
        return keeps_rising(trace.values) and bool(
            np.nanmax(trace.values) > 4 * np.nanmin(trace.values)
        )
    middle = typical(trace.values) if role in _HIGHEST and is_arbitrary(trace.unit) else 0.0
    # A code for "no reading" may fill most rows, but it doesn't vary.
    return bool(middle > _HIGHEST.get(role, 0) and np.mean(trace.values[:_ENOUGH] == middle) < 0.3)


def shows_pulses(trace: Trace, rate_hz: float) -> bool:
    held = np.mean(np.diff(trace.values[:_ENOUGH]) == 0) > 0.8
    shaped = None if held else role_from_shape(trace, rate_hz)
    return shaped is not None and shaped.spec.role is not Role.RESP


def recognise(trace: Trace, beside: Sequence[Trace] = ()) -> Choice:
    """`beside` are the file's channels, which settle some names."""
    if choice := trace.choice or _bare_axis(trace, beside):
        return choice
    pace = pace_hz(trace)
    fast = pace >= SLOWEST_WAVEFORM_HZ
    named = _named(trace)
    if named and (checked := _check(named, trace, pace)):
        return _outranked(checked, trace, beside) or checked
    if fast and (shaped := role_from_shape(trace, pace)):
        return shaped
    if named and belies(named.spec.role, trace):
        label = ROLE_LABELS[named.spec.role]
        return _choice(Role.IGNORE, f"The name suggests {label}, but its values can't be that.")
    seen = "neither the name nor the waveform says" if fast else "the name doesn't say"
    return _choice(Role.IGNORE, f"Not recognised: {seen} what it is.")


def _named(trace: Trace) -> Choice | None:
    # VitalDB and others put the device first: "Solar8000/HR".
    return role_from_name(trace.name.rpartition("/")[2]) or role_from_name(trace.name)


def _bare_axis(trace: Trace, beside: Sequence[Trace]) -> Choice | None:
    """X, Y and Z are also an ECG's leads and a gyroscope's axes: the unit tells, or gravity."""
    axes = {m[1]: one for one in beside if (m := _AXIS.fullmatch(plain(one.name)))}
    if not (own := _AXIS.fullmatch(plain(trace.name))) or pace_hz(trace) < 1:
        return None
    spec = RoleSpec(Role.ACCEL, axis=own[1])
    if factor_to(Role.ACCEL, trace.unit):
        return Choice(spec, f"‘{trace.name}’ is an axis in {trace.unit}, as an accelerometer’s is.")
    if (
        len(axes) < 3
        or not is_arbitrary(trace.unit)
        or len({len(a.values) for a in axes.values()}) > 1
    ):
        return None
    size = np.linalg.norm([one.values[:_ENOUGH] for one in axes.values()], axis=0)
    low, middle, high = np.nanpercentile(size, [25, 50, 75])
    if any(abs(middle / gravity - 1) < 0.15 for gravity in _GRAVITY) and high - low < middle / 4:
        return Choice(
            spec, "X, Y and Z together keep the size of gravity, as an accelerometer’s do."
        )
    return None


def _outranked(choice: Choice, trace: Trace, beside: Sequence[Trace]) -> Choice | None:
    """Where a name has two meanings, and its values or another channel show the other one."""
    role = choice.spec.role
    if role is Role.PAT and _TRANSIT.search(plain(trace.name)):
        doubtful, why = _TRANSIT, "is a transit time, and the file has the arrival time too"
    elif role in LOWEST_SYSTEMIC_MMHG and OPEN_SITE.search(plain(trace.name)):
        doubtful, why = OPEN_SITE, "may be a pulmonary or venous pressure"
    else:
        return None
    rivals = (_named(other) for other in beside if not doubtful.search(plain(other.name)))
    mmhg = typical(trace.values) * (factor_to(role, trace.unit) or 1)
    too_low = mmhg < LOWEST_SYSTEMIC_MMHG.get(role, -np.inf)
    # An arm or a numbered line with systemic values stays one, whatever else is measured.
    yields = role is Role.PAT or plain(trace.name.rpartition("/")[2]).startswith("pa")
    if too_low or (yields and any(rival and rival.spec.role is role for rival in rivals)):
        return _choice(Role.IGNORE, f"‘{trace.name}’ {why}.")
    return None


def _check(named: Choice, trace: Trace, pace: float) -> Choice | None:
    """Settle the names that have two meanings. None leaves it to the waveform."""
    role, name, unit = named.spec.role, trace.name, trace.unit
    fast = pace >= SLOWEST_WAVEFORM_HZ
    if belies(role, trace) or (role in _TRENDS and fast and shows_pulses(trace, pace)):
        return None
    if role in (Role.RR, Role.RESP):
        per_minute = factor_to(Role.RESP_RATE, unit) is not None
        could_be = not unit and not unit_in_name(name, Role.RR) and (role is Role.RR or pace < 2)
        if per_minute or (could_be and _within(trace, BREATHS_PER_MIN)):
            return _choice(Role.RESP_RATE, f"‘{name}’ has the values of a respiration rate.")
    if role in (Role.PAT, Role.PEP):
        # PAT is also a finger's arterial tone, or short for patient; PEP is an airway pressure.
        timed = factor_to(role, unit or unit_in_name(name, role))
        likely = not (unit or fast) and (_within(trace, DELAYS_MS) or _within(trace, DELAYS_S))
        if not (timed or likely):
            return None
    if role in (Role.ECG, Role.PPG) and unit.lower() == "bpm":
        return _choice(Role.HR, f"‘{name}’ is in beats a minute.")
    if role is Role.MAP and "h2o" in unit.lower():
        return _choice(Role.IGNORE, f"‘{name}’ is in {unit}, as a mean airway pressure is.")
    if role is Role.HR and fast and factor_to(Role.HR, unit) is None:
        held = is_arbitrary(unit) and np.mean(np.diff(trace.values[:_ENOUGH]) == 0) > 0.8
        if "pul" in plain(name) and not (held and _within(trace, BEATS_PER_MIN)):
            return None
    if role is Role.ABP and not fast and (pace or trace.rate_hz is None):
        if CUFF.search(plain(name)) or plain(name) in ("bp", "blood pressure"):
            return _choice(Role.IGNORE, f"‘{name}’ doesn't say which pressure of a reading it is.")
        return _choice(Role.MAP, f"‘{name}’ is arterial pressure, too slow to be a waveform.")
    too_slow = pace < (1 if role in (Role.RESP, Role.NIRS, Role.ACCEL) else SLOWEST_WAVEFORM_HZ)
    if role in WAVEFORM_ROLES - {Role.HOLD_DOWN} and too_slow and (pace or trace.rate_hz is None):
        label = ROLE_LABELS[role]
        return _choice(Role.IGNORE, f"The name suggests {label}, but it is sampled too slowly.")
    return named


def _within(trace: Trace, bounds: tuple[float, float]) -> bool:
    return bounds[0] <= typical(trace.values) <= bounds[1]


def _choice(role: Role, reason: str) -> Choice:
    return Choice(RoleSpec(role), reason)
