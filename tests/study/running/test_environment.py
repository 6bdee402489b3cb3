"""What a run needs from the machine: one thread for HiGHS, and a file system with locks."""

import errno
import fcntl
import os

import highspy
import pytest
from small_cases import QUICK, TINY

import evrp_cli
from evrp_cli.model.errors import InputError
from evrp_cli.study.running import replicate
from evrp_cli.study.storage.folder import is_unused, locked


def pool_has(threads):
    """HiGHS refuses to solve with another number of threads than its pool has."""
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("threads", threads)
    return solver.run() == highspy.HighsStatus.kOk


def test_highs_has_one_thread_in_a_replication_and_the_callers_number_around_it(monkeypatch):
    seen, search = [], replicate.run_search
    monkeypatch.setattr(
        replicate, "run_search", lambda *given: seen.append((pool_has(3), pool_has(1))) or search(*given)
    )
    highspy.Highs.resetGlobalScheduler(True)
    assert pool_has(3)
    evrp_cli.solve(TINY, "fuel", jobs=1, **QUICK)
    assert (seen, pool_has(3)) == ([(False, True)] * 2, True)


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_is_named_as_the_cause(code, tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(fcntl, "flock", refuse)
    with pytest.raises(InputError, match="has no file locks.*local disk"), locked(tmp_path):
        pass
    assert is_unused(tmp_path)
