"""Fixtures that all the tests share."""

import os
import signal
import subprocess
import sys
import sysconfig
from collections.abc import Callable
from pathlib import Path

import pytest
from repository import PAPER, REPOSITORY

# A shell's background job ignores Ctrl-C and passes that on, so a test that interrupts a command would hang.
if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--thorough", action="store_true", help="also run the tests that are marked thorough")


def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    def is_thorough(item: pytest.Item) -> bool:
        mark = item.get_closest_marker("thorough")
        return bool(mark and (not mark.args or item.callspec.id in mark.args))

    if not config.getoption("thorough"):
        config.hook.pytest_deselected(items=[item for item in items if is_thorough(item)])
        items[:] = [item for item in items if not is_thorough(item)]


@pytest.fixture(autouse=True)
def no_warnings_given_yet() -> None:
    """The API warns of a file once, and tests share files."""
    if repeats := sys.modules.get("evrp_cli.notebook.repeats"):
        repeats.forget_warnings()


@pytest.fixture(scope="session")
def evrp_executable() -> Path:
    return Path(sysconfig.get_path("scripts")) / "evrp"


@pytest.fixture(scope="session")
def evrp(evrp_executable: Path) -> Callable[..., subprocess.CompletedProcess[str]]:
    """Runs the installed command: `evrp("solve", path, cwd=folder)`."""

    def run(*arguments: object, cwd: Path | None = None, env: dict[str, str] | None = None):
        return subprocess.run(
            [evrp_executable, *map(str, arguments)],
            cwd=cwd,
            env=os.environ | (env or {}),
            capture_output=True,
            encoding="utf-8",
            timeout=900,
        )

    return run


@pytest.fixture(scope="session")
def paper_path() -> Path:
    return PAPER


@pytest.fixture(scope="session")
def benchmarks_dir() -> Path:
    folder = REPOSITORY.parent / "shared" / "benchmarks"
    if not folder.is_dir():
        pytest.skip("the public benchmark files are not in ../shared/benchmarks")
    return folder
