def pytest_generate_tests(metafunc):
    """Each sweep runs its seeds in a row; `make sweep` asks for many more."""
    first = metafunc.config.getoption("first_seed")
    for name, option in (("economy_seed", "economies"), ("view_seed", "views")):
        if name in metafunc.fixturenames:
            metafunc.parametrize(name, range(first, first + metafunc.config.getoption(option)))
