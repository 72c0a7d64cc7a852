"""The fixtures, and their settings in pytest's configuration file."""

from collections.abc import Iterator

import pytest

from pytest_marcsmith.server import Marcsmith, serve


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addini("marcsmith_fixtures", "A folder of records and logins to start marcsmith with")
    parser.addini("marcsmith_args", "Further flags for `marcsmith serve`", type="args")


@pytest.fixture(scope="session")
def marcsmith_server(pytestconfig: pytest.Config) -> Iterator[Marcsmith]:
    """One server for the session, and so one for each xdist worker. It is not reset."""
    flags: list[str] = list(pytestconfig.getini("marcsmith_args"))
    if fixtures := pytestconfig.getini("marcsmith_fixtures"):
        flags += ["--fixtures", fixtures]
    # Paths in the settings then mean the same from wherever pytest is run.
    settings = pytestconfig.inipath
    with serve(*flags, cwd=settings.parent if settings else pytestconfig.rootpath) as server:
        yield server


@pytest.fixture
def marcsmith(marcsmith_server: Marcsmith) -> Marcsmith:
    """The session's server, reset to how it started."""
    marcsmith_server.reset()
    return marcsmith_server
