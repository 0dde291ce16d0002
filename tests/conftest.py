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
