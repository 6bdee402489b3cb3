"""The spread over replications."""

import pytest

from evrp_cli.study.analysis.noise.statistics import student_t_95, summarise
from evrp_cli.study.results.fleet_result import Replication


@pytest.mark.parametrize(("freedom", "t"), [(1, 12.706), (2, 4.303), (3, 3.182), (19, 2.093), (1000, 1.962)])
def test_t_values_match_the_printed_tables(freedom, t):
    assert student_t_95(freedom) == pytest.approx(t, abs=5e-4)


def test_infeasible_runs_count_against_the_share_but_not_in_the_mean():
    runs = [Replication(1, True, 10.0), Replication(2, True, 10.0), Replication(3, True, 13.0)]
    found = summarise([*runs, Replication(4, False)])
    assert (found.best, found.median, found.worst, found.mean, found.share_at_best) == (10, 10, 13, 11, 0.5)
    # The deviation is sqrt(3), so the standard error is 1 and the margin is t with 2 degrees of freedom.
    assert (found.ci95_low, found.ci95_high) == pytest.approx((11 - 4.303, 11 + 4.303), abs=1e-3)


def test_one_run_has_no_interval_and_no_feasible_run_has_no_statistics():
    assert summarise([Replication(1, True, 10.0)]).ci95_low is None
    assert summarise([Replication(1, False)]) is None


def test_the_best_run_follows_the_objective():
    runs = [Replication(1, True, 10.0, vehicles=3), Replication(2, True, 12.0, vehicles=2)]
    assert summarise(runs, vehicles_first=True).best == 12
