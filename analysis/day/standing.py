"""What pressure did on standing up."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from analysis.core.recording import Event
from analysis.core.wording import duration
from analysis.day.responses import respond
from analysis.day.trend import Trend

STOOD_UP = "Stood up"
WITHIN_S = 180.0
LIMITS_MMHG = {"sbp_mmhg": 20.0, "dbp_mmhg": 10.0}
CUFF_BEFORE_S = 600.0
SAME_RISE_S = 30.0
_STANDS = re.compile(
    r"^(active |sit.to.|supine.to.)?(stand(s|ing)?|stood)( up)?( \d+)?$|head.up tilt"
)


@dataclass(frozen=True)
class OrthostaticFall:
    """The deepest fall within three minutes of standing up."""

    time_s: float
    nadir_s: float
    sbp_fall_mmhg: float
    dbp_fall_mmhg: float
    recovery_s: float  # after standing; NaN if none was seen
    source: str

    @property
    def is_hypotension(self) -> bool:
        falls = (self.sbp_fall_mmhg, self.dbp_fall_mmhg)
        return any(fall >= limit for fall, limit in zip(falls, LIMITS_MMHG.values(), strict=True))

    @property
    def text(self) -> str:
        falls = (("SBP", self.sbp_fall_mmhg), ("DBP", self.dbp_fall_mmhg))
        sizes = " and ".join(f"{name} fell {fall:.0f}" for name, fall in falls if fall > 0)
        back = "no recovery was seen"
        if np.isfinite(self.recovery_s):
            back = f"back by {duration(self.recovery_s)}"
        lowest = duration(self.nadir_s - self.time_s)
        return f"On standing up, {sizes} mmHg ({self.source}): lowest at {lowest}; {back}."


def stand_ups_s(events: Sequence[Event]) -> list[float]:
    """Those that the accelerometer showed, and those that a diary names."""
    found_s = [event.time_s for event in events if _STANDS.search(event.text.strip().casefold())]
    return [
        t for t, last in zip(found_s, [-np.inf, *found_s], strict=False) if t - last > SAME_RISE_S
    ]


def orthostatic_fall(
    pressure: Mapping[str, Trend], time_s: float, upright_until_s: float
) -> OrthostaticFall | None:
    """From continuous pressure, or from readings before and after. None with neither."""
    end_s = min(time_s + WITHIN_S, upright_until_s)
    falls = {n: _fall(pressure[n], time_s, end_s) for n in LIMITS_MMHG if n in pressure}
    met = [name for name, fall in falls.items() if fall[0] >= LIMITS_MMHG[name]]
    met = met or [name for name, fall in falls.items() if np.isfinite(fall[0])]
    if not met:
        return None
    _, nadir_s, recovery_s = falls[met[0]]
    sbp, dbp = (falls[name][0] if name in falls else np.nan for name in LIMITS_MMHG)
    source = pressure[met[0]].source.partition(",")[0]
    return OrthostaticFall(time_s, nadir_s, sbp, dbp, recovery_s, source)


def _fall(trend: Trend, time_s: float, end_s: float) -> tuple[float, float, float]:
    """Its size, the time of its nadir, and how long after standing it had recovered."""
    if trend.is_quick and len(trend) > 1:
        course = respond(trend, [time_s], [end_s]).course(0)
        return -course.nadir, time_s + course.nadir_s, course.recovery_s
    _, before = trend.between(time_s - CUFF_BEFORE_S, time_s + 1e-6)
    after_s, after = trend.between(time_s + 1e-6, end_s + 1e-6)
    if not (len(before) and len(after)):
        return np.nan, np.nan, np.nan
    return float(before[-1] - after.min()), float(after_s[after.argmin()]), np.nan
