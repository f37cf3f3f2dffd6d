"""Units: telling them from a channel's name, and converting to the unit of its role."""

import re
import unicodedata

from analysis.core.roles import ROLE_UNITS, Role

_PER_MINUTE = "bpm /min 1/min min-1 min^-1 pm permin"
#: For each role's unit: the units that convert to it, with the factor and other spellings.
_CONVERSIONS: dict[str, dict[str, tuple[float, str]]] = {
    "mV": {
        "mV": (1, "millivolt millivolts"),
        "µV": (1e-3, "uv microvolt microvolts mcv"),
        "V": (1e3, "volt volts"),
        "nV": (1e-6, ""),
    },
    "mmHg": {
        "mmHg": (1, "torr mm[hg] mm_hg ммртст"),
        "kPa": (7.500617, ""),
        "Pa": (0.007500617, ""),
        "hPa": (0.7500617, "mbar"),
        "cmH2O": (0.735559, ""),
        "cmHg": (10, ""),
    },
    "g": {"g": (1, ""), "mg": (1e-3, ""), "m/s²": (1 / 9.80665, "m/s^2 m/(s^2) ms-2 m/s/s")},
    "cm/s": {"cm/s": (1, "cm/sec"), "m/s": (100, "m/sec"), "mm/s": (0.1, "")},
    "bpm": {"bpm": (1, f"{_PER_MINUTE} beats/min b/min count/min spm lpm"), "Hz": (60, "")},
    "/min": {"/min": (1, f"{_PER_MINUTE} rpm brpm resp/min breaths/min br/min"), "Hz": (60, "")},
    "ms": {
        "ms": (1, "msec msecs millisecond milliseconds"),
        "s": (1e3, "sec secs second seconds"),
        "µs": (1e-3, "usec"),
        **{f"1/{ticks} s": (1e3 / ticks, f"s/{ticks}") for ticks in (128, 256, 1024)},
    },
    "L/min": {"L/min": (1, "lpm l/m"), "mL/min": (1e-3, ""), "mL/s": (0.06, "")},
    "mL": {"mL": (1, "ml/beat ml/b cc"), "L": (1e3, "")},
    "dyn·s/cm⁵": {
        "dyn·s/cm⁵": (
            1,
            "dyns/cm^5 dynscm-5 dynes/cm5 dynes/cm^5 dynesec/cm5 dn-s/cm5 dyne-s/cm5 ds/cm5",
        ),
        "WU": (80, "woodunits mmhgmin/l mmhg/l/min"),
        "mmHg·s/mL": (1333.22, "mu"),
    },
    "%": {"%": (1, "percent pct"), "fraction": (100, "")},
}
_UNSTATED = {"", "-", "none", "na", "nu", "no_units", "nounits"}
_ARBITRARY = _UNSTATED | {"au", "adu", "adc", "counts", "count", "raw", "lsb"}
_OTHER_UNITS = {"min", "minutes", "h", "hours", "yrs", "us", "samples", "bool", "ohm", "kohms"}
_OTHER_UNITS |= {"deg/s", "°c", "degc", "c", "um", "mm", "cm", "kg"}
_WIDE_BRACKETS = str.maketrans("（）［］【】", "()[][]")
_BRACKETED = re.compile(r"(.*\S)\s*(?:\(([^()]*)\)|\[([^\[\]]*)\])")


def _key(unit: str) -> str:
    text = unicodedata.normalize("NFKC", unit).casefold().replace("μ", "u").replace("−", "-")
    return re.sub(r"[\s.·*]", "", text)


_FACTORS = {
    target: {
        _key(spelling): factor
        for unit, (factor, spellings) in sources.items()
        for spelling in (unit, *spellings.split())
    }
    for target, sources in _CONVERSIONS.items()
}


def units_for(role: Role) -> tuple[str, ...]:
    """The units that a channel of this role can be converted from; its own comes first."""
    return tuple(_CONVERSIONS.get(ROLE_UNITS.get(role, ""), ()))


def factor_to(role: Role, unit: str) -> float | None:
    """What turns numbers in `unit` into the role's unit; None if nothing does."""
    return _FACTORS.get(ROLE_UNITS.get(role, ""), {}).get(_key(unit))


def is_arbitrary(unit: str) -> bool:
    return _key(unit) in _ARBITRARY


def is_unit(text: str) -> bool:
    key = _key(text)
    return key in _ARBITRARY or key in _OTHER_UNITS or any(key in f for f in _FACTORS.values())


def split_unit(title: str) -> tuple[str, str]:
    """ "ABP (mmHg)" as name and unit. A bracket such as "(left)" stays in the name."""
    title = " ".join(title.translate(_WIDE_BRACKETS).split())
    title = re.sub(r" ?\(/api/[\w/]*\)$", "", title)  # Hexoskin's address for the channel
    if match := _BRACKETED.fullmatch(title):
        unit = (match[2] or match[3] or "").strip()
        if is_unit(unit) or re.search(r"[/%°µμ^]", unit):
            return match[1], unit
    return title, ""


def unit_in_name(name: str, role: Role) -> str:
    """The unit that ends a name such as "abp_kpa" or "ECG uV", if it suits the role."""
    for ending in re.finditer(r"(?<=[\s_,/])(?=(\S+)$)", name.strip()):
        # "ECG V" is a chest lead, and "SV L" or "Acc G" may be anything.
        if (len(ending[1]) > 1 or ending[1] == "s") and factor_to(role, ending[1]):
            return ending[1]
    return ""


def _names_channel(wanted: str, name: str) -> bool:
    """Whether the user's `wanted` means the channel `name`: any case, with or without a unit."""
    return split_unit(wanted)[0].casefold() == split_unit(name)[0].casefold()


def answers_to(wanted: str, name: str, former_name: str) -> bool:
    """As `_names_channel`, by the channel's name or the one that an earlier version gave it."""
    return _names_channel(wanted, name) or bool(former_name and _names_channel(wanted, former_name))
