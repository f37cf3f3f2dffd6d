"""The pressure methods. A new one is a module here and an entry in METHODS."""

from analysis.core import InputError
from analysis.pressure.methods.fused import FusedMethod
from analysis.pressure.methods.oscillometric import OscillometricMethod
from analysis.pressure.methods.pat import PatMethod
from analysis.pressure.methods.points_only import PointsOnlyMethod
from analysis.pressure.methods.protocol import Method
from analysis.pressure.methods.shape import ShapeMethod
from analysis.pressure.methods.sva import SvaMethod
from analysis.pressure.methods.tonometry import TonometryMethod

#: In order of preference, for when there are too few points to compare them.
_METHODS: tuple[Method, ...] = (
    FusedMethod(),
    TonometryMethod(),
    OscillometricMethod(),
    PatMethod(),
    ShapeMethod(),
    SvaMethod(),
    PointsOnlyMethod(),
)
METHODS: dict[str, Method] = {method.name: method for method in _METHODS}
METHOD_LABELS = {"auto": "Automatic"} | {name: method.label for name, method in METHODS.items()}


def check_method(name: str) -> str:
    if name != "auto" and name not in METHODS:
        raise InputError(f"‘{name}’ is not a pressure method. Choose auto, {', '.join(METHODS)}.")
    return name
