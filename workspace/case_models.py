from pathlib import Path
from typing import Any

from analysis.edits import Edits


def chosen_models(case_folder: Path, edits: Edits) -> dict[str, Any]:
    """Keyword arguments of `pipeline.run`: the models that the case's edits name."""
    return {}
