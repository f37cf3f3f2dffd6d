"""NIRS channels and stimuli, named in one way whichever format lists them."""

from analysis.core import Floats, Role
from analysis.readers.draft import Trace
from analysis.readers.naming.names import Choice
from analysis.readers.naming.role_specs import RoleSpec

TO_MM = {"m": 1000.0, "cm": 10.0, "mm": 1.0, "um": 1e-3}
RAW = "The file lists it as a raw NIRS intensity."


def light_trace(
    source: int,
    detector: int,
    values: Floats,
    wavelength_nm: float,
    distance_mm: float,
    reason: str = RAW,
) -> Trace:
    """A distance of 0 is unknown."""
    spec = RoleSpec(Role.NIRS, float(wavelength_nm), round(float(distance_mm), 1) or None)
    return Trace(f"S{source}-D{detector} {wavelength_nm:g} nm", values, choice=Choice(spec, reason))


def stimulus_text(name: str) -> str:
    return f"Stimulus {name}" if name.isdigit() else name
