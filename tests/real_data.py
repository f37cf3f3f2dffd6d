"""Where the real recordings are."""

import os
from pathlib import Path

import pytest

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def real_data() -> Path:
    """The folder of real recordings. Without it the test skips, or fails in CI."""
    if not DATA.is_dir():
        notice = "the real recordings are not in ../shared/data"
        if os.environ.get("CI"):
            pytest.fail(notice)
        pytest.skip(notice)
    return DATA
