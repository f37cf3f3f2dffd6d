"""The role that a device's own layout gives a channel."""

from analysis.core.roles import ROLE_LABELS
from analysis.readers.naming.names import Choice
from analysis.readers.naming.role_specs import parse_role


def device_choice(device: str, name: str, role: str) -> Choice:
    """`role` is written as `--role` takes it."""
    spec = parse_role(role)
    nominal = f" Its {spec.wavelength_nm:g} nm is nominal." if spec.wavelength_nm else ""
    return Choice(spec, f"In a file from {device}, ‘{name}’ is: {ROLE_LABELS[spec.role]}.{nominal}")
