"""The trials that follow an investment's own searches: the stress test, and its futures."""

from dataclasses import replace

from evrp_cli.study.investment.decision import Decision
from evrp_cli.study.investment.ledger import Ledger
from evrp_cli.study.investment.risks.future_costs import FutureCosts
from evrp_cli.study.investment.risks.stress import StressTest
from evrp_cli.study.investment.risks.trial_runs import TrialBook
from evrp_cli.study.running.search_spec import Search


class Assessment:
    def __init__(self, ledger: Ledger, book: TrialBook) -> None:
        self._book, self._futures, self._stress = book, None, None
        if ledger.best is not None:
            self._stress = StressTest(ledger, book)
            self._futures = FutureCosts(ledger, book) if ledger.problem.sample else None
        self.label = "Futures" if self._futures else "Harder days"

    def next_searches(self) -> list[Search]:
        """Those that can run side by side. The caller runs them before it asks again."""
        return [one for trials in (self._stress, self._futures) if trials for one in trials.next_searches()]

    def added_to(self, decision: Decision) -> Decision:
        if self.next_searches():
            return replace(decision, finished=False)
        errors = {
            (search.key, run.seed): run.error
            for trial in self._book.trials.values()
            for search, runs in trial.tried
            for run in runs
        }
        return replace(
            decision,
            in_futures=self._futures.result() if self._futures else None,
            stress=self._stress.results() if self._stress else (),
            reused=decision.reused + len(errors),
            failed=decision.failed + sum(error is not None for error in errors.values()),
        )
