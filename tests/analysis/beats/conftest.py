from functools import cache

import pytest

from analysis.readers import read


@pytest.fixture(scope="session")
def bidmc(data):
    return cache(lambda number: read(data / "bidmc" / f"bidmc_{number:02}_Signals.csv"))


@pytest.fixture(scope="session")
def theatre(data):
    return read(data / "theatre" / "sensor.hea")
