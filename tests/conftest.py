"""Fixtures that all the tests share."""

import os
import subprocess
import sys
import sysconfig
from collections.abc import Callable
from pathlib import Path

import pytest
from repository import PAPER, REPOSITORY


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
