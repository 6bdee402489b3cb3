"""A shared kernel is compiled once for all entries, by a second process where one is allowed."""

import os
import subprocess
import sys
import time
from functools import partial

import numba
import pytest

from evrp_cli.search.kernel.cache import read_sealed, uses_fallback
from evrp_cli.search.kernel.helper import hand_over, second_core, wait_for_helper

tuned_only = pytest.mark.skipif(uses_fallback() or numba.config.DISABLE_JIT, reason="nothing is kept apart")

TOLLS = """
import os
from evrp_cli.search.kernel.compiling import entry, inlined, shared
from evrp_cli.search.kernel.structs import Struct

print(os.getpid(), file=open("importers", "a"), flush=True)

class Leg(Struct):
    km: float

class TollLeg(Leg):
    toll: float

@shared(TollLeg)
def leg_cost(leg, times):
    return times * (leg.km + (leg.toll if isinstance(leg, TollLeg) else 0.0))

@inlined
def return_trip(leg):
    return leg_cost(leg, 2)

@entry
def both_ways(leg):
    return return_trip(leg)

@entry
def one_way(leg):
    return leg_cost(leg, times=1)
"""

# With no guard for `__main__`. It prints 2 x (10 + 5), 10 + 5, 10, and how often it compiled `leg_cost`.
SCRIPT = """
from evrp_cli.search.kernel.helper import second_core
from tolls import *

with second_core():
    print(both_ways(TollLeg(km=10, toll=5)), one_way(TollLeg(km=10, toll=5)), one_way(Leg(km=10)))
print(leg_cost.apart.stats.cache_misses.total())
"""


@pytest.fixture
def compilations(tmp_path):
    """Runs the script after some more lines, checks its costs, and returns its count."""
    (tmp_path / "tolls.py").write_text(TOLLS)

    def run(before=""):
        (tmp_path / "script.py").write_text(before + SCRIPT)
        done = subprocess.run(
            [sys.executable, "script.py"],
            cwd=tmp_path,
            env=os.environ | {"EVRP_CACHE_DIR": str(tmp_path)},
            capture_output=True,
            encoding="utf-8",
        )
        *costs, count = done.stdout.split() or [""]
        assert (costs, done.stderr) == (["30.0", "15.0", "10.0"], "")
        return int(count)

    return run


@pytest.mark.slow
@tuned_only
def test_the_helper_compiles_a_shared_kernel_and_later_runs_load_it(compilations, tmp_path):
    assert compilations() == 0
    assert len(list(tmp_path.glob("*/tolls.leg_cost-*"))) == 1  # for two entries, and none for a plain leg
    assert compilations() == 0
    assert len((tmp_path / "importers").read_text().split()) == 3  # the two runs and one helper


@pytest.mark.slow
@tuned_only
def test_with_no_helper_it_is_compiled_here_and_again_once_damaged(compilations, tmp_path):
    assert compilations("import sys; sys.executable = 'no-such-python'") == 1
    [kept] = tmp_path.glob("*/tolls.leg_cost-*")
    kept.write_bytes(kept.read_bytes()[:100])
    assert compilations() == 1
    assert read_sealed(kept) is not None


def test_jobs_run_only_where_a_second_core_is_allowed(tmp_path):
    hand_over((tmp_path / "outside").touch)
    with second_core():
        hand_over((tmp_path / "first").touch)
        hand_over((tmp_path / "second").touch)
        wait_for_helper()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["first", "second"]


def test_a_helper_that_dies_is_silent_and_is_replaced(tmp_path, capfd):
    with second_core():
        hand_over((tmp_path / "missing").unlink)
        wait_for_helper()
        hand_over((tmp_path / "done").touch)
        wait_for_helper()
    assert (tmp_path / "done").exists()
    assert capfd.readouterr() == ("", "")


def test_ctrl_c_ends_the_helper(monkeypatch):
    started, start = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: started.append(start(*a, **k)) or started[-1])
    with pytest.raises(KeyboardInterrupt), second_core():
        hand_over(partial(time.sleep, 600))
        raise KeyboardInterrupt
    assert [process.returncode is not None for process in started] == [True]
