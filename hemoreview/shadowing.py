"""Our packages have common names, and Python prefers a file of that name beside the notebook."""

from importlib.util import find_spec
from pathlib import Path


def check_not_shadowed(package: str) -> None:
    """Raise ImportError if importing `package` would run somebody else's file."""
    spec = find_spec(package)
    ours = Path(__file__).resolve().parents[1] / package / "__init__.py"
    if spec and spec.origin and (found := Path(spec.origin).resolve()) != ours:
        shown = found.parent if found.name == "__init__.py" else found
        raise ImportError(f"‘{shown}’ hides hemoreview’s own ‘{package}’. Rename it, and restart.")
