"""The tables of an investment's report."""

import math
from itertools import pairwise

from evrp_cli.report.investment.advice import key_of
from evrp_cli.report.tables.table import Column, Table
from evrp_cli.report.words.wording import COST_PARTS, amount, grouped, status_word, with_unit
from evrp_cli.study.investment.decision import Composition, Decision, WhatIf, fleet_words
from evrp_cli.study.investment.fleet_choice import cost_per_tonne

PART_NAMES = {"capital": "Purchase less resale", "yearly": "Yearly charges", **COST_PARTS}


def by_cost(decision: Decision) -> list[Composition]:
    feasible = (one for one in decision.compositions if one.feasible)
    return sorted(feasible, key=lambda one: (one.yearly_cost, one is not decision.best))


def parts_used(decision: Decision) -> list[str]:
    return [
        part for part in PART_NAMES if any(one.parts and one.parts[part] for one in decision.compositions)
    ]


def role_of(decision: Decision, one: Composition) -> str:
    roles = {"best": one is decision.best, "tie": one.tie, "baseline": one is decision.baseline}
    return ", ".join(role for role, has_it in roles.items() if has_it)


def efficient_steps(decision: Decision) -> list[tuple[Composition, float | None]]:
    """From the cheapest to the cleanest, each with the cost per tonne of the step from the one before."""
    efficient = [one for one in by_cost(decision) if one.efficient]
    return [
        (efficient[0], None),
        *((one, cost_per_tonne(one, before)) for before, one in pairwise(efficient)),
    ]


def compositions_table(decision: Decision) -> Table:
    currency, parts = decision.problem.currency, parts_used(decision)
    columns = [
        *(Column(name, 0) for name in decision.problem.owned),
        *(Column("Role"), Column(with_unit("Yearly cost", currency), 0)),
        *(Column(PART_NAMES[part], 0) for part in parts),
        *(Column("CO2 (t a year)", 2), Column("Net present value", 0), Column("Payback (years)", 1)),
        Column("Discounted payback (years)", 1),
    ]
    rows = [
        [
            *(*one.owned.values(), role_of(decision, one), one.yearly_cost),
            *((one.parts or {})[part] for part in parts),
            *(_tonnes(one), one.npv, one.payback_years, one.discounted_payback_years),
        ]
        for one in by_cost(decision)
    ]
    note = (
        "Those with a plan for every day, the cheapest first. Value and payback are against the baseline. "
        "The plain payback is the extra outlay over the yearly saving, however long the vehicles last. The "
        "discounted one counts the rate and the resale, and is a dash if they never earn it back."
    )
    return Table("compositions", "Compositions", columns, rows, note, keys=len(decision.problem.owned))


def efficient_table(decision: Decision) -> Table:
    per_tonne = amount("", decision.problem.currency, "t").strip()
    columns = [
        *(Column("Fleet"), Column(with_unit("Yearly cost", decision.problem.currency), 0)),
        Column("CO2 (t a year)", 2),
        Column(with_unit("Against the baseline", per_tonne), 0),
        Column(with_unit("Against the row above", per_tonne), 0),
    ]
    rows = [
        [fleet_words(one.owned), one.yearly_cost, _tonnes(one), one.cost_per_tonne_avoided, step]
        for one, step in efficient_steps(decision)
    ]
    note = (
        "No other composition costs less without emitting more. The cost of a tonne avoided leaves out "
        "carbon trading, so it is the carbon price at which the change pays if CO2 is bought and sold at one "
        "price. A negative one is a saving."
    )
    return Table("efficient", "Efficient compositions", columns, rows, note)


def days_table(decision: Decision, best: Composition) -> Table:
    problem = decision.problem
    types = list(
        dict.fromkeys([*problem.owned, *(name for plan in best.plans for name in plan.vehicles_by_type)])
    )
    columns = [
        *(Column("Day"), Column("Days a year", 1), Column("Customers", 0), Column("Load (t)", 2)),
        *(Column(name + " (hired)" * (name not in problem.owned), 0) for name in types),
        *(Column("Idle", 0), Column("Driven (km)", 0), Column(with_unit("Cost", problem.currency), 2)),
        *(Column("CO2 (kg)", 1), Column("Plan")),
    ]
    rows = []
    for number, (day, plan) in enumerate(zip(problem.days, best.plans, strict=True), start=1):
        network, used = day.instance.network, plan.vehicles_by_type
        load = math.fsum(site.demand_t for site in network.sites)
        idle = sum(count - used.get(name, 0) for name, count in best.owned.items())
        rows.append(
            [
                *(
                    day.name,
                    day.per_year,
                    len(network.customers),
                    load,
                    *(used.get(name, 0) for name in types),
                ),
                *(idle, plan.distance_km, plan.total_cost, plan.emissions_kg, f"plans/day-{number}.json"),
            ]
        )
    return Table(
        "days", f"The days with {fleet_words(best.owned)}", columns, rows, "The vehicles that drive."
    )


def what_if_table(decision: Decision) -> Table:
    columns = [
        *(
            Column("Key"),
            Column("Now", figures=4),
            Column("Best holds from", figures=4),
            Column("Below that"),
        ),
        *(Column("Best holds to", figures=4), Column("Above that"), Column("An electric vehicle pays")),
    ]
    rows = [
        [
            key_of(decision, found).title + ", still moving when the solving ended" * (not found.settled),
            *(found.value, found.holds_from, found.best_below and fleet_words(found.best_below)),
            *(found.holds_to, found.best_above and fleet_words(found.best_above), _electric_pays(found)),
        ]
        for found in by_swing(decision)
    ]
    note = (
        "One key moves at a time, on the days that do not set it themselves, and the plans change with it. "
        "A dash means that the answer holds on that side with every plan found, "
        "down to 0 or up to ten times the value."
    )
    return Table("break-even-keys", "How far each key can move", columns, rows, note)


def by_swing(decision: Decision) -> list[WhatIf]:
    return sorted(
        decision.what_ifs, key=lambda one: -abs(one.swing[1][1] - one.swing[0][1]) if one.swing else 0
    )


def infeasible_table(decision: Decision) -> Table:
    """The largest come first, since they say most."""
    columns = [*(Column(name, 0) for name in decision.problem.owned), *map(Column, ("Status", "Day", "Why"))]
    without = (one for one in decision.compositions if not one.feasible)
    rows = [
        [*one.owned.values(), status_word(one.status), one.day, one.reason]
        for one in sorted(without, key=lambda one: -sum(one.owned.values()))
    ]
    return Table(
        "no-plan",
        "Compositions that cannot serve every day",
        columns,
        rows,
        keys=len(decision.problem.owned),
    )


def _tonnes(one: Composition) -> float:
    return (one.yearly_emissions_kg or 0.0) / 1000


def _electric_pays(found: WhatIf) -> str | None:
    return found.electric_pays and found.electric_pays + (
        "" if found.break_even is None else f" {grouped(found.break_even, 4)}"
    )
