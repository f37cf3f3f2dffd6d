"""Read haemodynamic recordings and analyse them.

`__all__` is the whole public interface. The modules of this package are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from analysis.version import __version__ as __version__

if TYPE_CHECKING:
    from analysis.api import Analysis, analyze, example, from_arrays, read
    from analysis.core.recording import Event, Recording, Series, Signal
    from analysis.errors import InputError

__all__ = ["Analysis", "Event", "InputError", "Recording", "Series", "Signal", "analyze", "read"]
__all__ += ["example", "from_arrays"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `hemoreview --help` need not import the science.
    if name not in __all__:
        raise AttributeError(f"module 'analysis' has no attribute {name!r}")
    homes = map(import_module, ("analysis.errors", "analysis.core.recording", "analysis.api"))
    return next(getattr(home, name) for home in homes if hasattr(home, name))
