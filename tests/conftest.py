import pytest
from hypothesis import HealthCheck, settings
from threadpoolctl import threadpool_limits

from hybridan.cache import Cache

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _one_thread_for_the_reference():
    with threadpool_limits(1):
        yield


@pytest.fixture(autouse=True)
def _leave_the_users_cache_alone(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("HYBRIDAN_CACHE_DIR", str(tmp_path_factory.getbasetemp() / "default-cache"))


@pytest.fixture
def cache(tmp_path):
    return Cache(tmp_path / "cache")
