"""From the searches of an investment to its decision."""

import math
from dataclasses import replace

import numpy as np

from evrp_cli.study.analysis.envelope import clearly_less
from evrp_cli.study.investment.break_evens.what_if import acting_levers, what_if
from evrp_cli.study.investment.decision import Decision
from evrp_cli.study.investment.decision_parts import Composition
from evrp_cli.study.investment.ledger import Ledger
from evrp_cli.study.investment.near_misses import reported_misses
from evrp_cli.study.investment.race import alternatives, could_win, differs, doubt, race_steps
from evrp_cli.study.investment.shortfalls import blocked, infeasible
from evrp_cli.study.investment.timeline_costs import against, row_of, with_later_plans
from evrp_cli.study.investment.today import today_of
from evrp_cli.study.investment.years.purchase_programme import Timeline


def decide(ledger: Ledger, solved: int = 0) -> Decision:
    planner, dead_ends = ledger.planner, ledger.planner.dead_ends()
    problem, best, rival, by_size = ledger.problem, ledger.best, _rival(ledger), _by_connection(ledger)
    timelines = [*map(ledger.throughout, np.flatnonzero(ledger.listed).tolist())]
    if problem.is_phased:
        timelines += filter(None, (best, ledger.baseline, rival, *alternatives(ledger), *by_size.values()))
    rows = {
        one: row_of(ledger, one) if ledger.has_plans(one) else infeasible(ledger, one[0], dead_ends)
        for one in dict.fromkeys(timelines)
    }
    baseline = rows[ledger.baseline] if ledger.baseline else None
    efficient = _efficient({one: row for one, row in rows.items() if ledger.allowed[list(one)].all()})
    for one, row in rows.items():
        if row.feasible:
            noise = None if best in (None, one) else doubt(ledger, one, best)
            row = replace(row, efficient=one in efficient, tie=_is_tie(ledger, one), noise=noise)
            row = with_later_plans(row, ledger, one) if one == best else row
            rows[one] = against(row, baseline, problem) if baseline and baseline.feasible else row
    errors = {
        (taken.step.search.key, seed): error
        for taken in planner.taken
        for seed, error in taken.outcome.errors().items()
    }
    searched = [step for step in planner.steps if step.search.seeds]
    for_compositions = {step.search.key for step in searched if step.point is None}
    is_covered = all(taken.is_finished for taken in planner.taken) and not planner.next_steps()
    return Decision(
        problem=problem,
        compositions=tuple(rows.values()),
        best=rows[best] if best else None,
        baseline=rows[ledger.baseline] if ledger.baseline else None,
        rival=rows[rival] if rival else None,
        blocked=None if best else blocked(ledger, dead_ends),
        today=today_of(planner, rows[best] if best else None),
        near_misses=tuple(reported_misses(ledger)),
        what_ifs=tuple(what_if(ledger, lever, rival) for lever in acting_levers(ledger)),
        searches=len(for_compositions),
        break_even_searches=len({step.search.key for step in searched} - for_compositions),
        solved=solved,
        reused=len(errors) - solved,
        failed=sum(error is not None for error in errors.values()),
        finished=is_covered and not race_steps(ledger),
        best_positions=tuple((kw, [*rows].index(one) if one else None) for kw, one in by_size.items()),
    )


def _by_connection(ledger: Ledger) -> dict[float, Timeline | None]:
    """The cheapest that has each size in the last year."""
    found = {}
    for size, connection in enumerate(ledger.problem.connections):
        among = np.tile(ledger.allowed, (len(ledger.problem.years), 1))
        among[-1] &= ledger.counts[:, -1] == size
        found[connection.grid_kw] = ledger.cheapest(among)
    return found


def _rival(ledger: Ledger) -> Timeline | None:
    if (best := ledger.best) is None:
        return None
    if ledger.baseline and ledger.baseline != best and ledger.has_plans(ledger.baseline):
        return ledger.baseline
    others = np.tile(ledger.allowed, (len(best), 1))
    others[0] &= ~ledger.twins(best[0])
    electric = others.copy()
    electric[0] &= ledger.electric
    return (None if ledger.electric[best[0]] else ledger.cheapest(electric)) or ledger.cheapest(others)


def _efficient(rows: dict[Timeline, Composition]) -> set[Timeline]:
    figures = [
        (row.yearly_cost, row.yearly_emissions_kg or 0.0, one) for one, row in rows.items() if row.feasible
    ]
    efficient, lowest = set(), math.inf
    for _, emissions, timeline in sorted(figures):
        if clearly_less(emissions, lowest):
            efficient.add(timeline)
            lowest = emissions
    return efficient


def _is_tie(ledger: Ledger, timeline: Timeline) -> bool:
    """Whether better plans, by as much as more search might find, would make it as cheap as the best."""
    if ledger.best is None or timeline == ledger.best or not ledger.allowed[list(timeline)].all():
        return False
    return differs(ledger, timeline) and could_win(ledger, timeline)
