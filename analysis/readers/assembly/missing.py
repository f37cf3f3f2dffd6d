"""The numbers that devices write where they have no reading."""

import numpy as np

from analysis.core import Floats, Role
from analysis.readers.assembly.cuffs import CUFF_ROLES

_SIZES = (999, 999.9, 9999, 99999, 32767, 32768, 65535, 8388607, 8388608, 2**31 - 1, 2**31)
CODES = np.array([sign * size for size in _SIZES for sign in (1, -1)])
HR_CODE = 255
#: In the role's unit, nothing at or below the first, or above the second, is a reading.
POSSIBLE: dict[Role, tuple[float, float]] = {
    **dict.fromkeys((*CUFF_ROLES, *CUFF_ROLES.values()), (0, 400)),
    Role.HR: (0, 400),
    Role.RR: (0, 30_000),
    Role.PAT: (0, 3000),
    Role.PEP: (0, 500),
    Role.SPO2: (0, 100.5),
    Role.CO: (0, 60),
    Role.SV: (0, 400),
    Role.SVR: (0, 30_000),
    **dict.fromkeys((Role.PPV, Role.SVV, Role.RESP_RATE), (-1e-9, 200)),
}


def codes_in(values: Floats, role: Role) -> list[float]:
    """Well-known codes that are the highest or lowest value, and far from all the others."""
    found = []
    for end in map(float, (np.fmin.reduce(values), np.fmax.reduce(values))):
        if np.isclose(end, CODES, rtol=1e-7).any() or (role is Role.HR and end == HR_CODE):
            others = values != end
            low, high = (
                float(extreme.reduce(values, where=others, initial=np.nan))
                for extreme in (np.fmin, np.fmax)
            )
            apart = max(low - end, end - high)
            if end == HR_CODE:
                is_code = not apart <= 25
            else:  # 999 ms is a likely interval, and a raw channel may well sit on its rail
                far = apart > max(2 * (high - low), abs(end) / 2)
                is_code = far and (role, end) != (Role.RR, 999)
            found += [end] if is_code else []
    return found
