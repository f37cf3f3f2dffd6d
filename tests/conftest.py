import pytest
from hypothesis import HealthCheck, settings

from tests.real_data import real_data

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The long files go first, so that no worker is left alone with one at the end."""
    items.sort(key=lambda item: item.path.parent.name not in ("browser", "serving"))


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings."""
    return real_data()
