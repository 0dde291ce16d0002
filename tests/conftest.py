from collections import Counter

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--economies", type=int, default=60, help="awkward economies to sweep")
    parser.addoption("--views", type=int, default=80, help="views of the pages to sweep")
    parser.addoption("--first-seed", type=int, default=0, help="where both sweeps start")
    parser.addoption("--part", choices=["quick", "slow"], help="run only this part of the tests")


def pytest_collection_modifyitems(config, items):
    """Every test is in exactly one part, so the two together leave nothing out."""
    if not (wanted := config.getoption("part")):
        return
    parts, cases = {"quick": [], "slow": []}, Counter()
    for item in items:
        slow = not item.get_closest_marker("quick") and item.get_closest_marker("slow")
        cases[item.function] += 1
        is_slow = slow and cases[item.function] > slow.kwargs.get("but_first", 0)
        parts["slow" if is_slow else "quick"].append(item)
    items[:] = parts.pop(wanted)
    config.hook.pytest_deselected(items=parts.popitem()[1])


@pytest.fixture(scope="session", autouse=True)
def no_rooms_in_the_users_folder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CLUBGOOD_DATABASE_URL", str(tmp_path_factory.mktemp("rooms") / "rooms.db"))
        for name in ("CLUBGOOD_TEACHER_KEY", "CLUBGOOD_PUBLIC_URL"):
            patch.delenv(name, raising=False)
        yield


@pytest.fixture(scope="session")
def new_postgres_database():
    from tests.support.postgres import private_postgres

    with private_postgres() as new_database:
        yield new_database


@pytest.fixture
def restart(monkeypatch):
    """Gives the app a new process's state for its rooms, with these variables."""
    from app import server

    def forget():
        if host := server.extensions.pop("rooms", None):
            host.close()

    def with_variables(**variables):
        forget()
        for name, text in variables.items():
            monkeypatch.setenv(f"CLUBGOOD_{name}", str(text))

    yield with_variables
    forget()


@pytest.fixture
def sqlite_store(restart, tmp_path):
    restart(DATABASE_URL=(url := f"sqlite:///{tmp_path}/rooms.sqlite3"))
    return url


@pytest.fixture(params=["sqlite", "postgresql"])
def store(request, restart):
    """The URL of an empty database of each kind, which the app now uses."""
    if request.param == "sqlite":
        return request.getfixturevalue("sqlite_store")
    restart(DATABASE_URL=(url := request.getfixturevalue("new_postgres_database")()))
    return url
