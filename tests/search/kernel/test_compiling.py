"""The fallback and the interpreter against the tuned compiler, each in a process of its own."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
import tiny_searches

from evrp_cli.model.rule_families import variant_of

FALLBACK = {"EVRP_NUMBA_FALLBACK": "1"}
INTERPRETED = {"NUMBA_DISABLE_JIT": "1"}
HERE = Path(__file__).parent


def python(environment, *arguments, typed=None):
    done = subprocess.run(
        [sys.executable, *map(str, arguments)],
        env=os.environ | environment,
        input=typed,
        capture_output=True,
        encoding="utf-8",
    )
    assert (done.returncode, done.stderr) == (0, ""), done.stdout
    return done.stdout


def assert_same_outcomes(environment, names):
    found = json.loads(python(environment, "-W", "error", tiny_searches.__file__, *names))
    assert found == {name: tiny_searches.outcomes(name) for name in names}


def test_the_tiny_searches_take_all_five_variants():
    names = [name for name, search in tiny_searches.SEARCHES.items() if search[0] is tiny_searches.MEMETIC]
    assert len({variant_of(case, "van") for name in names for case in tiny_searches.instances(name)}) == 5


@pytest.mark.slow
@pytest.mark.thorough
def test_the_interpreter_finds_the_same_plans_and_leaves_nothing_in_the_cache(tmp_path):
    assert_same_outcomes(INTERPRETED | {"EVRP_CACHE_DIR": str(tmp_path)}, tiny_searches.SEARCHES)
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == []


@pytest.mark.slow
@pytest.mark.parametrize("name", ["memetic", "paper-ga", "prover"])
@pytest.mark.thorough("memetic", "paper-ga")
def test_the_fallback_finds_the_same_plans(name):
    """The other variants of memetic take it many minutes to compile."""
    assert_same_outcomes(FALLBACK, [name])


@pytest.mark.slow
@pytest.mark.parametrize("environment", [FALLBACK, INTERPRETED], ids=["fallback", "interpreted"])
def test_small_kernels_behave_alike(environment):
    tests = HERE / "test_variants.py", HERE / "test_fingerprint.py"
    assert " passed" in python(environment, "-m", "pytest", "--quiet", "-p", "no:cacheprovider", *tests)


def test_another_release_of_numba_gets_the_fallback_and_never_the_tuned_module():
    script = """
import sys
from evrp_cli.search.kernel import cache
cache.TUNED_FOR = ("0.1",)
from evrp_cli.search.kernel import compiling
print(compiling.make_entry.__module__, "evrp_cli.search.kernel.tuned" in sys.modules)
"""
    assert python({}, "-c", script).split() == ["evrp_cli.search.kernel.fallback", "False"]


def test_a_debugger_stops_in_a_kernel_and_shows_its_records(tmp_path):
    (tmp_path / "debugged.py").write_text("""
import numpy as np
from evrp_cli.search.kernel.compiling import entry
from evrp_cli.search.kernel.structs import record

@entry
def demand_of(sites, number):
    site = sites[number]
    breakpoint()
    return site.demand

sites = np.array([(0.5, 7)], record(demand="f8", size="u4"))
print("returned", demand_of(sites, 0))
try:
    demand_of(sites, -1)
except IndexError as error:
    print(error)
""")
    shown = python(INTERPRETED, tmp_path / "debugged.py", typed="p site, site.size - 8\ncontinue\n")
    assert "({'demand': 0.5, 'size': 7}, -1)" in shown
    assert "returned 0.5\nindex -1 is negative" in shown
