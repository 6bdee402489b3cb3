"""What a decision says, in sentences worked out from its numbers."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import compress

from evrp_cli.report.claims.assumptions import NOTES
from evrp_cli.report.words.key_names import Key, key_in_words
from evrp_cli.report.words.wording import (
    amount,
    counted,
    fixed,
    grouped,
    listed,
    margin,
    sentence_case,
    setting,
    without_plan,
)
from evrp_cli.study.design.linear_keys import split_path
from evrp_cli.study.design.sweep_cells import MOST_RUNS
from evrp_cli.study.investment.decision import Composition, Decision, WhatIf, fleet_words
from evrp_cli.study.investment.fleet_choice import outlay

_HEADLINE_KEYS = ("purchase", "price_per_l", "price_per_kwh", "price_per_kg")


def money(decision: Decision, figure: float) -> str:
    return amount(grouped(figure) if abs(figure) >= 100 else margin(figure), decision.problem.currency)


def key_of(decision: Decision, found: WhatIf) -> Key:
    return key_in_words(found.keys, decision.problem.days[0].instance, decision.problem.currency)


def horizon(decision: Decision) -> str:
    rate = decision.problem.config.discount_rate
    return _life(decision) + (f" at {100 * rate:.4g}%" if rate else ", not discounted")


def days_a_year(decision: Decision) -> str:
    return f"{math.fsum(day.per_year for day in decision.problem.days):.4g}"


def _recommendation(decision: Decision, best: Composition) -> str:
    baseline = decision.baseline
    if baseline is None or not baseline.feasible:
        why = f"{money(decision, best.yearly_cost or 0)} a year"
    elif best is baseline:
        why = "no other composition costs less than this baseline"
    else:
        why = _against(decision, best, baseline)
    ties = [fleet_words(one.owned) for one in decision.ties]
    return f"Own {fleet_words(best.owned)}: {why}." + f" It ties with {listed(ties, 3)}." * bool(ties)


def advice(decision: Decision) -> list[str]:
    """The recommendation, and what stands behind it."""
    if blocked := decision.blocked:
        verdict = f"No composition can serve the day {blocked.day}."
        if blocked.status != "no-plan":
            verdict = f"{without_plan(blocked.status, 'a plan')}, so there is no answer yet."
        return [verdict, f"{sentence_case(blocked.reason or '')}."]
    best = decision.best
    assert best is not None
    said = [_recommendation(decision, best), *_returns(decision, best), *_ties(decision, best)]
    return [*said, *size_of_fleet(decision, best), *_break_evens(decision)]


def warnings_of(decision: Decision) -> list[str]:
    """What a reader must know before trusting the advice."""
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
        said.append(f"{counted(decision.failed, 'replication')} failed with an error; invest retries them.")
    if decision.best is None:
        return said
    if decision.problem.solver.replications == 1:
        said.append("With one replication, a tie cannot be told from a lead.")
    if moving := [key_of(decision, one).name for one in decision.what_ifs if not one.settled]:
        said.append(f"Solving again could still move the break-even of the {listed(moving, 4)}.")
    for name, terms in decision.problem.config.own.items():
        best = decision.best
        is_used = any(plan.vehicles_by_type.get(name, 0) == terms.most for plan in best.plans)
        if terms.most and is_used and any(count for other, count in best.owned.items() if other != name):
            said.append(f"The best fleet has all the {name} vehicles that own.{name}.most allows.")
    days = sorted(zip(decision.problem.days, decision.best.plans, strict=True), key=lambda p: -p[0].per_year)
    for find in NOTES:
        notes = (
            f"On the day {day.name}: {note[0].lower()}{note[1:]}"
            for day, plan in days
            if (note := find(day.instance, replace(plan, fleet="best")))
        )
        said += filter(None, [next(notes, None)])
    return said


def size_of_fleet(decision: Decision, best: Composition) -> Iterator[str]:
    """What becomes of the best fleet with one vehicle fewer."""
    by_counts = {tuple(one.owned.values()): one for one in decision.compositions}
    needed: dict[str, list[str]] = {}
    for name in (name for name, count in best.owned.items() if count):
        fewer = by_counts[tuple((best.owned | {name: best.owned[name] - 1}).values())]
        if fewer.feasible:
            pairs = zip(decision.problem.days, fewer.plans, best.plans, strict=True)
            day, *_ = max(pairs, key=lambda one: one[0].per_year * (one[1].total_cost - one[2].total_cost))
            more = money(decision, (fewer.yearly_cost or 0) - (best.yearly_cost or 0))
            yield (
                f"One {name} vehicle fewer would do, but would cost {more} a year more; "
                f"it is missed most on the day {day.name}."
            )
        elif fewer.status == "no-plan":
            needed.setdefault(fewer.day or "", []).append(name)
    for day_name, names in needed.items():
        one_fewer = f"one {' or '.join(names)} vehicle fewer"
        yield f"The day {day_name} sets the fleet's size: no plan was found with {one_fewer}."
    days = zip(decision.problem.days, best.plans, strict=True)
    is_busy = {
        day.name: all(plan.vehicles_by_type.get(n, 0) == c for n, c in best.owned.items())
        for day, plan in days
    }
    if needed and (others := [name for name in is_busy if is_busy[name] and name not in needed]):
        yield f"Every vehicle also drives on the day{'s' * (len(others) > 1)} {listed(others, 4)}."


def _against(decision: Decision, ours: Composition, theirs: Composition) -> str:
    saving = (theirs.yearly_cost or 0) - (ours.yearly_cost or 0)
    tonnes = ((theirs.yearly_emissions_kg or 0) - (ours.yearly_emissions_kg or 0)) / 1000
    cost = f"{money(decision, abs(saving))} a year {'less' if saving >= 0 else 'more'}"
    emitted = f", with {grouped(abs(tonnes))} t {'less' if tonnes > 0 else 'more'} CO2" * (abs(tonnes) > 1e-6)
    return f"{cost} than {fleet_words(theirs.owned)}{emitted}"


def _returns(decision: Decision, best: Composition) -> Iterator[str]:
    baseline, rival = decision.baseline, decision.rival
    if baseline is None:
        is_capped = any(day.instance.carbon.cap_kg is not None for day in decision.problem.days)
        plan = "a plan within carbon.cap_kg" if is_capped else "a plan"
        yield f"There is no baseline, since no fleet without an electric vehicle has {plan} for every day."
    elif best is not baseline and best.npv is not None:
        value = f"Over {horizon(decision)}, its net present value is {money(decision, best.npv)}"
        yield f"{value}; {_payback(decision, best, baseline)}."
    if rival is not None and rival is not baseline:
        role = _rival_role(decision, best, rival)
        yield f"The {role}, {fleet_words(rival.owned)}, costs {_against(decision, rival, best)}."


def _payback(decision: Decision, best: Composition, baseline: Composition) -> str:
    problem, years = decision.problem, best.discounted_payback_years
    ours, theirs = (outlay(problem, one.owned, "purchase", "charger") for one in (best, baseline))
    if ours <= theirs:
        less = f", but {money(decision, theirs - ours)} less at the start" * (ours < theirs)
        return f"it needs no extra outlay{less}"
    subject = "at that rate, the extra outlay" if problem.term.rate else "the extra outlay"
    if years is None:
        return f"{subject} is not back within the vehicles' life"
    if years == problem.term.years:
        return f"{subject} is back only at the sale, after {_life(decision)}"
    return f"{subject} is back in {fixed(min(round(years, 1), problem.term.years), 1)} years"


def _life(decision: Decision) -> str:
    years = decision.problem.config.years
    return f"{setting(years)} year{'s' * (years != 1)}"


def _rival_role(decision: Decision, best: Composition, rival: Composition) -> str:
    def has_electric(one: Composition) -> bool:
        return any(compress(one.owned.values(), decision.problem.is_electric))

    is_first_electric = has_electric(rival) and not has_electric(best)
    return "cheapest fleet with an electric vehicle" if is_first_electric else "next cheapest fleet"


def _ties(decision: Decision, best: Composition) -> Iterator[str]:
    if ties := decision.ties:
        loss = money(decision, (ties[-1].yearly_cost or 0) - (best.yearly_cost or 0))
        subject = (
            f"{fleet_words(ties[0].owned)} costs" if len(ties) == 1 else f"{len(ties)} others cost up to"
        )
        yield f"The tie: {subject} {loss} a year more, which is within the search's own scatter."


def _break_evens(decision: Decision) -> Iterator[str]:
    problem, said = decision.problem, []
    electric = set(compress(problem.owned, problem.is_electric))
    for found in decision.what_ifs:
        section, owner, last = split_path(found.keys[0])
        is_usual = last in _HEADLINE_KEYS and section != "sites" and (section != "own" or owner in electric)
        is_lease = last == "yearly" and owner in electric and problem.config.own[owner].purchase == 0
        if found.break_even is not None and (is_usual or is_lease or problem.config.what_if is not None):
            key = key_of(decision, found)
            if last == "yearly":
                name = f"{'lease rate' if is_lease else 'yearly charge'} of {owner} vehicles"
                key = key._replace(name=name, unit=f"{key.unit} a year".strip())
            said.append(
                f"the {key.name} is {found.electric_pays} {grouped(found.break_even)} {key.unit}".strip()
            )
    if said:
        yield f"With all else as it is, an electric vehicle pays if {'; or '.join(said)}."
