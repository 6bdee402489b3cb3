"""Every solve by HiGHS goes through here: on one thread, and with each status accounted for."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal

Outcome = Literal["optimal", "infeasible", "stopped", "failed"]

# Any other status is a failure. That includes an unbounded model, since none of ours is.
_OUTCOMES: dict[str, Outcome] = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    **dict.fromkeys(("kTimeLimit", "kIterationLimit", "kSolutionLimit"), "stopped"),
    **dict.fromkeys(("kInterrupt", "kHighsInterrupt"), "stopped"),
}
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
# After a failure, each of these is tried in turn from a cold start.
_RETRIES: tuple[dict[str, Any], ...] = (
    {"simplex_strategy": _DUAL_SIMPLEX},
    {"simplex_strategy": _PRIMAL_SIMPLEX},
    {"presolve": "on", "simplex_strategy": _DUAL_SIMPLEX},
    {"solver": "ipm"},
)

_this_thread = threading.local()


def new_solver(**options: Any) -> Any:
    import highspy

    solver = highspy.Highs()
    solver.silent()
    _set_options(solver, options)
    return solver


def solve_lp(solver: Any) -> Outcome:
    """Only `infeasible` shows that there is no solution. After `failed`, nothing is known."""
    outcome = _run(solver)
    for options in _RETRIES:
        if outcome != "failed":
            break
        with other_options(solver, options):
            solver.clearSolver()
            outcome = _run(solver)
    return outcome


@contextmanager
def other_options(solver: Any, options: dict[str, Any]) -> Iterator[None]:
    usual = {name: solver.getOptionValue(name)[1] for name in options}
    _set_options(solver, options)
    try:
        yield
    finally:
        _set_options(solver, usual)


def solve_mip(solver: Any) -> list[float] | None:
    """The best solution found, which need not be optimal. None does not show that there is none."""
    import highspy

    if _run(solver) == "failed":
        return None
    is_feasible = solver.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    return list(solver.getSolution().col_value) if is_feasible else None


@contextmanager
def one_highs_thread() -> Iterator[None]:
    """HiGHS sizes its pool of threads at the first solve, and refuses later solvers any other number.

    The pool is released when the outermost of these blocks ends, so that a program that calls us can give
    its own solvers more.
    """
    if getattr(_this_thread, "has_pool", False):
        yield
        return
    import highspy

    highspy.Highs.resetGlobalScheduler(True)
    new_solver(threads=1).run()
    _this_thread.has_pool = True
    try:
        yield
    finally:
        _this_thread.has_pool = False
        highspy.Highs.resetGlobalScheduler(True)


def _run(solver: Any) -> Outcome:
    with one_highs_thread():
        solver.run()
    return _OUTCOMES.get(solver.getModelStatus().name, "failed")


def _set_options(solver: Any, options: dict[str, Any]) -> None:
    for name, value in options.items():
        if solver.setOptionValue(name, value).name == "kError":
            raise ValueError(f"HiGHS does not take {name} = {value!r}")
