"""Programs written against a release keep running."""

import importlib
import inspect
import json
import subprocess
import sys
from enum import EnumType
from pathlib import Path

import pytest
import quick_figures
from pydantic import BaseModel

from evrp_cli.moved import MOVED

HERE = Path(__file__).parent
# By module, each public name that it defined, with the parameters of a function or class. No kernels.
RELEASED = json.loads((HERE / "a6b43af" / "names.json").read_text())
# These mirror the kernels' arrays, so their fields go with the kernels.
KERNEL_LAYOUT = {
    "evrp_cli.search.cover.new_cover",
    "evrp_cli.search.packing.Packed",
    "evrp_cli.search.packing.Tour",
    "evrp_cli.search.partition.Columns",
}


def python(*arguments, cwd=None):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, cwd=cwd)


def takes(found, parameters):
    """Whether a call with these parameters, by position or by name, is still complete."""
    if inspect.isclass(found) and issubclass(found, BaseModel):
        required = {name for name, field in found.model_fields.items() if field.is_required()}
        return required <= set(parameters) <= found.model_fields.keys()
    present = list(inspect.signature(found).parameters.values())
    # The order of keyword-only parameters means nothing, so new ones count as coming last.
    present.sort(key=lambda one: one.kind is one.KEYWORD_ONLY and one.name not in parameters)
    kept, added = present[: len(parameters)], present[len(parameters) :]
    return [one.name for one in kept] == parameters and all(one.default is not one.empty for one in added)


@pytest.mark.filterwarnings("ignore:evrp_cli.* has moved to:DeprecationWarning")
@pytest.mark.parametrize("path", RELEASED)
def test_every_released_name_is_importable_and_takes_the_same_arguments(path):
    module, starred = importlib.import_module(path), {}
    exec(f"from {path} import *", starred)
    for name, parameters in RELEASED[path].items():
        assert starred[name] is getattr(module, name)
        is_enum = isinstance(starred[name], EnumType)  # whose signature is Python's own, and changed in 3.12
        if parameters is not None and not is_enum and f"{path}.{name}" not in KERNEL_LAYOUT:
            assert takes(starred[name], parameters.split()), name


def test_only_released_paths_are_forwarded():
    assert {f"evrp_cli.{path}" for path in MOVED} <= RELEASED.keys()
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("evrp_cli.study.no_such_module")


@pytest.mark.parametrize(
    ("statement", "new_place"),
    [
        ("import evrp_cli.study.store", "evrp_cli.study.storage.store"),
        (
            "from evrp_cli.study import tables",
            "evrp_cli.study.results.sweep_result and evrp_cli.study.results.data_table",
        ),
        ("from evrp_cli.formats.sites import build_sites", "evrp_cli.formats.sites.records.build_sites"),
    ],
    ids=["moved", "split", "now a package"],
)
def test_a_script_is_told_the_new_place(statement, new_place):
    done = python("-c", statement)
    assert done.returncode == 0
    assert done.stderr.startswith("<string>:1: DeprecationWarning: ")
    assert f"has moved to {new_place}\n" in done.stderr


@pytest.mark.filterwarnings("ignore:evrp_cli.* has moved to:DeprecationWarning")
def test_a_constant_set_through_an_old_path_changes_the_present_one(monkeypatch):
    old, new = map(importlib.import_module, ("evrp_cli.study.cluster", "evrp_cli.study.running.cluster"))
    monkeypatch.setattr(old, "CONNECT_SECONDS", 77)
    assert new.CONNECT_SECONDS == 77


@pytest.mark.parametrize("release", ["a6b43af", "b63368f"])
def test_a_script_that_uses_the_whole_documented_api_runs_without_a_deprecation(
    release, tmp_path, pytestconfig
):
    runner = [] if pytestconfig.getoption("thorough") else [quick_figures.__file__]
    script = HERE / release / "api_script.py"
    done = python("-W", "error::DeprecationWarning:__main__", *runner, script, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (0, "done\n"), done.stderr
