import pytest
from hypothesis import HealthCheck, settings

from hybridan.cache import Cache

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def cache(tmp_path):
    return Cache(tmp_path / "cache")
