import pytest

from analysis import pipeline
from analysis.core.edits import Edits
from analysis.simulation.day import simulate_day


@pytest.fixture(scope="session")
def made():
    return simulate_day(seed=11, hours=3)


@pytest.fixture(scope="session")
def results(made):
    return pipeline.run(made.sensor, {}, Edits())
