import pytest
from toy_town import write_town


@pytest.fixture(scope="session")
def shared_cache(tmp_path_factory):
    return tmp_path_factory.mktemp("cache")


@pytest.fixture(autouse=True)
def no_users_cache(shared_cache, monkeypatch):
    monkeypatch.setenv("EVRP_CACHE_DIR", str(shared_cache))


@pytest.fixture
def own_cache(no_users_cache, tmp_path, monkeypatch):
    """The folder of prepared graphs in a cache that starts empty."""
    monkeypatch.setenv("EVRP_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache" / "roads"


@pytest.fixture
def town(tmp_path):
    return write_town(tmp_path / "town.osm")
