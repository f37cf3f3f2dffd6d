"""Read haemodynamic recordings, analyse and plot them. `analysis` offers all but `plot` too.

>>> result = analyze(example())
>>> "map_mmhg" in result.beats
True
"""

from hemoreview.shadowing import check_not_shadowed

check_not_shadowed("analysis")

from analysis import *  # noqa: E402, F403
from analysis import __version__ as __version__  # noqa: E402
from hemoreview.notebook import plot  # noqa: E402

# ruff: noqa: F405
__all__ = ["Analysis", "Event", "InputError", "Recording", "Series", "Signal", "analyze", "read"]
__all__ += ["example", "from_arrays", "plot"]
