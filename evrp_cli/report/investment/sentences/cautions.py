"""What a reader must know before trusting the advice."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from evrp_cli.report.claims.assumptions import NOTES
from evrp_cli.report.investment.sentences.actions import early_replacements
from evrp_cli.report.investment.sentences.amounts_in_words import key_of
from evrp_cli.report.words.wording import counted, listed
from evrp_cli.study.design.sweep_cells import MOST_RUNS
from evrp_cli.study.investment.decision import Decision
from evrp_cli.study.investment.decision_parts import Composition
from evrp_cli.study.investment.fleet_problem import with_connection


def warnings_of(decision: Decision) -> list[str]:
    said = []
    if decision.at_limit:
        left = (
            "some break-evens are not checked"
            if decision.finished
            else "a cheaper fleet may have been missed"
        )
        said.append(
            f"The searches stopped at the limit of {MOST_RUNS:,} runs, so {left}. "
            "Use fewer days, replications or keys under what_if."
        )
    elif not decision.finished:
        said.append("Unfinished: some searches have not run yet, so the answer may change. Run invest again.")
    if decision.failed:
        said.append(f"{counted(decision.failed, 'search run')} failed with an error; invest retries them.")
    if decision.best is None:
        return said
    said += _replacements(decision, decision.best)
    if moving := [key_of(decision, one).name for one in decision.what_ifs if not one.settled]:
        said.append(f"The break-even of the {listed(moving, 4)} is rough: more search could move it.")
    for name, terms in decision.problem.config.own.items():
        best = decision.best
        plans = chain(best.plans, *best.later_plans.values())
        is_used = any(plan.vehicles_by_type.get(name, 0) == terms.most for plan in plans)
        is_mixed = any(year.owned[name] == terms.most != sum(year.owned.values()) for year in best.by_year)
        if terms.most and is_used and is_mixed:
            said.append(f"The plan has all the {name} vehicles that own.{name}.most allows.")
    days = sorted(zip(decision.problem.days, decision.best.plans, strict=True), key=lambda p: -p[0].per_year)
    for find in NOTES:
        notes = (
            f"On the day {day.name}: {note[0].lower()}{note[1:]}"
            for day, plan in days
            if (
                note := find(
                    with_connection(day.instance, decision.best.grid_kw), replace(plan, fleet="best")
                )
            )
        )
        said += filter(None, [next(notes, None)])
    if not any(plan.couriers.without_kg for plan in decision.best.plans):
        # The other fleets' emissions are the measure of what the best one avoids.
        others = (one for one in (decision.baseline, decision.rival, *decision.compositions) if one)
        for one in others:
            if any(plan.couriers.without_kg for plan in one.plans):
                said.append(
                    f"With {one.name}, orders with no courier_kg go by courier, and their CO2 counts as 0."
                )
                break
    return said


def _replacements(decision: Decision, best: Composition) -> Iterator[str]:
    found = [*early_replacements(decision, best)]
    for name in dict.fromkeys(name for _, name in found):
        years = [str(year) for year, replaced in found if replaced == name]
        yield (
            f"At the start of year{'s' * (len(years) > 1)} {listed(years)}, the plan sells {name} vehicles "
            "that could stay, and buys new ones. A grant, a slow loss of value or high charges on old "
            f"vehicles can cause that: check the figures under own.{name}, and the terms of any grant."
        )
