"""The process in which a plug-in runs. It reads requests on its input, and replies on its output."""

import os
import pickle
import random
import sys
import threading
import time
import traceback
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from evrp_cli.algorithms.answers import Answers
from evrp_cli.algorithms.interface import Problem, TimeBudget
from evrp_cli.algorithms.messages import (
    IDLE_SECONDS,
    Checking,
    Finished,
    Importing,
    Improved,
    Request,
    Searching,
    allowed_seconds,
    overran,
)
from evrp_cli.algorithms.route_costs import RouteCosts
from evrp_cli.model.errors import InputError, some
from evrp_cli.model.numerics.highs import one_highs_thread
from evrp_cli.model.plan import Plan

MOST_CHARACTERS = 500  # of an exception's message
# The clock stands still while a plan is checked, but for no more than this share of the time limit in all.
# Otherwise a plug-in that yields in a tight loop would never reach its limit.
MOST_PAUSED_SHARE = 0.5

_OWN_CODE = str(Path(__file__).parents[1])

Send = Callable[[Any], None]


class _Failure(BaseException):
    """It passes through a plug-in's `except Exception` around `budget.report`."""


class _Attempt:
    """One run: its clock, and the plans that it has given."""

    def __init__(self, request: Request, send: Send) -> None:
        self._request, self._send = request, send
        self._costs = RouteCosts(request.instance, request.fleet)
        self._answers = Answers(self._costs)
        self._started: float | None = None
        self._paused = 0.0
        self._best: Plan | None = None
        self._latest: Plan | None = None
        self._plans = 0

    def elapsed(self) -> float:
        return 0.0 if self._started is None else time.perf_counter() - self._started - self._paused

    def run(self) -> Finished:
        if self._request.plugin.costs_orders:  # neither is to count as the plug-in's time
            self._costs.compile()
            import_module("pandas")
        failure = None
        try:
            self._search(self._load())
        except _Failure as error:
            failure = str(error)
        except BaseException as error:
            failure = _described(error)
        return Finished(self.elapsed(), self._plans, failure)

    def _load(self) -> Callable[..., Any]:
        self._send(Importing())
        self._seed()
        try:
            solve = self._request.plugin.load()
        except BaseException as error:
            raise _Failure(f"cannot be imported: it {_described(error)}") from None
        if not callable(solve):
            raise _Failure("has no function solve(problem, seed, budget)")
        return solve

    def _seed(self) -> None:
        random.seed(self._request.seed)
        np.random.seed(self._request.seed % 2**32)

    def _search(self, solve: Callable[..., Any]) -> None:
        request = self._request
        budget = TimeBudget(request.time_limit, self.elapsed, self._take)
        problem = Problem(self._costs)
        self._seed()
        self._send(Searching(0.0))
        self._started = time.perf_counter()
        answer = solve(problem, request.seed, budget, **request.options)
        if isinstance(answer, Generator):
            answer = self._take_each(answer, budget)
        if answer is not None:
            self._take(answer)
        self._require_in_time()
        if self._latest is None:
            raise _Failure("gave no plan: solve must return or yield one")
        if broken := self._latest.violations:
            raise _Failure(f"gave an infeasible plan: {some([*map(str, broken)], 3)}")

    def _take_each(self, answers: Generator[Any, Any, Any], budget: TimeBudget) -> Any:
        """Until the time is over. Returns what the generator returns."""
        with closing(answers):
            while True:
                try:
                    answer = next(answers)
                except StopIteration as end:
                    return end.value
                self._take(answer)
                if budget.left() == 0:
                    return None

    def _take(self, answer: Any) -> None:
        elapsed, limit = self._require_in_time(), self._request.time_limit
        self._send(Checking(elapsed))
        try:
            routes, plan = self._answers.checked(answer)
        except InputError as error:
            raise _Failure(f"gave something that is not a plan: {error}") from None
        self._latest, self._plans = plan, self._plans + 1
        if plan.feasible and (self._best is None or plan.rank < self._best.rank):
            self._best = plan
            self._send(Improved(routes, elapsed, plan.total_cost))
        paused = self._paused + self.elapsed() - elapsed
        self._paused = min(paused, MOST_PAUSED_SHARE * limit) if limit else paused
        self._send(Searching(self.elapsed()))

    def _require_in_time(self) -> float:
        elapsed, limit = self.elapsed(), self._request.time_limit
        if limit and elapsed > allowed_seconds(limit):
            raise _Failure(overran(limit))
        return elapsed


def _described(error: BaseException) -> str:
    """With the last line of the plug-in's own code that it passed through."""
    text = " ".join(str(error).split())[:MOST_CHARACTERS]
    what = f"raised {type(error).__name__}{': ' * bool(text)}{text}"
    if isinstance(error, SystemExit):
        what = f"exited with sys.exit({text})"
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if not frame.filename.startswith((_OWN_CODE, "<frozen"))
    ]
    own = [frame for frame in frames if not frame.filename.startswith((sys.prefix, sys.base_prefix))]
    if isinstance(error, SyntaxError) or not frames:
        return what
    frame = (own or frames)[-1]
    return f"{what} ({Path(frame.filename).name}, line {frame.lineno})"


def serve() -> None:
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What a plug-in prints goes to standard error, where it spoils neither the replies nor `--json`.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout, folder = sys.stderr, os.getcwd()

    def send(reply: Any) -> None:
        try:
            replies.write(pickle.dumps(reply))
            replies.flush()
        except OSError:  # the supervisor has gone
            os._exit(1)

    while True:
        idle = threading.Timer(IDLE_SECONDS, os._exit, [0])
        idle.start()
        try:
            request = pickle.load(requests)
        except (EOFError, pickle.UnpicklingError):
            os._exit(0)
        finally:
            idle.cancel()
        idle.join()
        with one_highs_thread():
            finished = _Attempt(request, send).run()
        with suppress(OSError):
            os.chdir(folder)
        # A thread that the plug-in left running would take time from the next run.
        send(finished._replace(is_reusable=threading.active_count() == 1))


if __name__ == "__main__":
    serve()
