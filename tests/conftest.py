"""Fixtures that all the tests share."""

import gc
import io
import logging
import math
import os
import signal
import subprocess
import sys
import sysconfig
import warnings
from collections.abc import Callable, Iterator
from contextlib import nullcontext, redirect_stderr, redirect_stdout
from pathlib import Path

import pytest
from quick_figures import figures_left_blank
from repository import PAPER, REPOSITORY

from evrp_cli.commands.app import main

# As in the command: collections walk every object of numba, pandas and matplotlib, and find next to nothing.
gc.set_threshold(50_000)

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
def evrp_here() -> Callable[..., subprocess.CompletedProcess[str]]:
    """The same in this process, which saves a second or two of imports."""

    def run(*arguments: object, cwd: Path | None = None):
        command, stdout, stderr = ["evrp", *map(str, arguments)], io.StringIO(), io.StringIO()
        with (
            pytest.MonkeyPatch.context() as patch,
            redirect_stdout(stdout),
            redirect_stderr(stderr),
            warnings.catch_warnings(record=True) as warned,
            pytest.raises(SystemExit) as ended,
        ):
            patch.chdir(cwd or ".")
            patch.setattr(sys, "argv", command)
            patch.setattr(logging.getLogger("evrp"), "handlers", [])
            try:
                main()
            finally:
                logging.getLogger("evrp.progress").setLevel(logging.NOTSET)
        stderr.writelines(f"warning: {one.message}\n" for one in warned)
        return subprocess.CompletedProcess(command, ended.value.code, stdout.getvalue(), stderr.getvalue())

    return run


@pytest.fixture
def blank_figures(pytestconfig: pytest.Config) -> Iterator[None]:
    """For tests that look at no figure. `--thorough` draws them all the same."""
    with nullcontext() if pytestconfig.getoption("thorough") else figures_left_blank():
        yield


@pytest.fixture(scope="session")
def fewer(pytestconfig: pytest.Config) -> Callable[[int], int]:
    """A third of a count of random cases, or all of it under `--thorough`."""
    return lambda count: count if pytestconfig.getoption("thorough") else math.ceil(count / 3)


@pytest.fixture(scope="session")
def paper_path() -> Path:
    return PAPER


@pytest.fixture(scope="session")
def benchmarks_dir() -> Path:
    folder = REPOSITORY.parent / "shared" / "benchmarks"
    if not folder.is_dir():
        pytest.skip("the public benchmark files are not in ../shared/benchmarks")
    return folder
