"""Roles as the user types them: "ecg", "ppg:515", "nirs:785:11", "accel:x"."""

from dataclasses import dataclass

from analysis.core import InputError, Role, Series, Signal

WAVELENGTHS_NM = (300, 2000)
LONGEST_DISTANCE_MM = 500


@dataclass(frozen=True)
class RoleSpec:
    role: Role
    wavelength_nm: float | None = None
    distance_mm: float | None = None
    axis: str | None = None


def parse_role(spec: str) -> RoleSpec:
    word, *details = (part.strip() for part in spec.casefold().split(":"))
    try:
        role = Role(word.replace("-", "_").replace(" ", "_"))
    except ValueError:
        raise InputError(f"‘{spec}’ is not a role. The roles are: {', '.join(Role)}.") from None
    if not details:
        return RoleSpec(role)
    if role is Role.ACCEL and details in (["x"], ["y"], ["z"]):
        return RoleSpec(role, axis=details[0])
    try:
        if len(details) <= {Role.PPG: 1, Role.NIRS: 2}.get(role, 0):
            wavelength_nm = _number(details[0].removesuffix("nm"), *WAVELENGTHS_NM)
            distance = details[1].removesuffix("mm") if len(details) == 2 else ""
            return RoleSpec(role, wavelength_nm, _number(distance, 0, LONGEST_DISTANCE_MM))
    except ValueError:
        pass
    raise InputError(
        f"‘{spec}’ is not a role. Three roles take details: ppg:515 (a wavelength of "
        f"{WAVELENGTHS_NM[0]} to {WAVELENGTHS_NM[1]} nm), nirs:785:11 (nm, then mm from source to "
        "detector) and accel:x (x, y or z)."
    )


def role_spec(channel: Signal | Series | RoleSpec) -> str:
    """The words that `parse_role` turns back into this channel's role."""
    if isinstance(channel, Series):
        return channel.role.value
    if channel.role is Role.ACCEL and channel.axis:
        return f"accel:{channel.axis}"
    numbers = {
        Role.PPG: [channel.wavelength_nm],
        Role.NIRS: [channel.wavelength_nm, channel.distance_mm],
    }.get(channel.role, [])
    details = ["" if number is None else f"{number:g}" for number in numbers]
    return ":".join([channel.role.value, *details]).rstrip(":")


def _number(text: str, low: float, high: float) -> float | None:
    if not text:
        return None
    if not low <= float(text) <= high:
        raise ValueError(text)
    return float(text)
