"""One thread for HiGHS. Left alone, it starts one for every other core in each worker."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def one_highs_thread() -> Iterator[None]:
    """HiGHS sizes its pool at the first solve and keeps it for later solvers, whatever they would choose.

    The pool is released afterwards, so that a program that calls us can give its own solvers more.
    """
    import highspy

    highspy.Highs.resetGlobalScheduler(True)
    first = highspy.Highs()
    first.silent()
    first.setOptionValue("threads", 1)
    first.run()
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)
