from collections.abc import Mapping
from typing import Any


def layout(query: Mapping[str, str]) -> Any:
    return None
