"""The tables of an investment's report."""

import math
from itertools import pairwise

from evrp_cli.report.investment.sentences.amounts_in_words import in_year_one, key_of, tonnes
from evrp_cli.report.investment.sentences.certainty import tied
from evrp_cli.report.tables.table import Column, Table
from evrp_cli.report.words.wording import COST_PARTS, amount, grouped, status_word, with_unit
from evrp_cli.study.investment.decision import Decision
from evrp_cli.study.investment.decision_parts import Composition, WhatIf
from evrp_cli.study.investment.timeline_costs import cost_per_tonne
from evrp_cli.study.investment.years.cash import fleet_words

PART_NAMES = {"capital": "Purchase less resale", "yearly": "Yearly charges", **COST_PARTS}


def by_cost(decision: Decision) -> list[Composition]:
    feasible = (one for one in decision.compositions if one.feasible)
    return sorted(feasible, key=lambda one: (one.yearly_cost, one is not decision.best))


def parts_used(decision: Decision) -> list[str]:
    return [
        part for part in PART_NAMES if any(one.parts and one.parts[part] for one in decision.compositions)
    ]


def role_of(decision: Decision, one: Composition) -> str:
    roles = {
        "cheapest" if tied(decision) else "best": one is decision.best,
        "tie": one.tie,
        "baseline": one is decision.baseline,
    }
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
    couriers = any(one.courier_orders_by_day for one in decision.compositions)
    is_phased = decision.problem.is_phased
    columns = [
        *(Column(name, 0) for name in decision.problem.owned),
        *_connection_column(decision),
        *[Column("Later")] * is_phased,
        *(Column("Role"), Column(with_unit("Yearly cost", currency), 0)),
        *(Column(PART_NAMES[part], 0) for part in parts),
        *(Column("CO2 (t a year)", 2), Column("Net present value", 0), Column("Payback (years)", 1)),
        Column("Discounted payback (years)", 1),
        *[Column("Orders by courier (a year)", 0)] * couriers,
    ]
    rows = [
        [
            *(*_place(one), *[one.later or "no change"] * is_phased, role_of(decision, one), one.yearly_cost),
            *((one.parts or {})[part] for part in parts),
            *(tonnes(one), one.npv),
            *(_within_years(decision, years) for years in (one.payback_years, one.discounted_payback_years)),
            *[one.yearly_courier_orders] * couriers,
        ]
        for one in by_cost(decision)
    ]
    note = (
        "Those with a plan for every day, the cheapest first. Value and payback are against the baseline. "
        "A payback is a dash if the extra outlay is not back within the years planned. "
    ) + (
        "It is the year by whose end a plan stays ahead in cash. The counts and the orders by courier are "
        "those of year 1. Costs are spread evenly over the years, and CO2 is their mean. Of the plans that "
        "change the fleet later, only the leading ones are listed."
        if is_phased
        else "The plain one is the extra outlay over the yearly saving; the discounted one also counts the "
        "rate and the resale."
    )
    keys = len(decision.problem.most) + is_phased
    return Table("compositions", "Fleets by cost", columns, rows, note, keys, has_commas=True)


def efficient_table(decision: Decision) -> Table:
    per_tonne = amount("", decision.problem.currency, "t").strip()
    columns = [
        *(Column("Fleet"), Column(with_unit("Yearly cost", decision.problem.currency), 0)),
        Column("CO2 (t a year)", 2),
        Column(with_unit("Against the baseline", per_tonne), 0),
        Column(with_unit("Against the row above", per_tonne), 0),
    ]
    rows = [
        [one.name, one.yearly_cost, tonnes(one), one.cost_per_tonne_avoided, step]
        for one, step in efficient_steps(decision)
    ]
    note = (
        "Each row is the cheapest of those compared that emits less than the row above. "
        "The cost of a tonne avoided leaves out "
        "carbon trading, so it is the carbon price at which the change pays if CO2 is bought and sold at one "
        "price. A negative one is a saving."
    )
    return Table("efficient", "The cheapest ways to emit less", columns, rows, note, has_commas=True)


def days_table(decision: Decision, best: Composition) -> Table:
    problem = decision.problem
    types = list(
        dict.fromkeys([*problem.owned, *(name for plan in best.plans for name in plan.vehicles_by_type)])
    )
    couriers = bool(best.courier_orders_by_day)
    columns = [
        *(Column("Day"), Column("Days a year", 1), Column("Customers", 0), Column("Load (t)", 2)),
        *(Column(name + " (hired)" * (name not in problem.owned), 0) for name in types),
        *(Column("Idle", 0), Column("Driven (km)", 0), Column(with_unit("Cost", problem.currency), 2)),
        *(Column("CO2 (kg)", 1), Column("Plan")),
        *[Column("Orders by courier", 0)] * couriers,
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
                *[len(plan.by_courier)] * couriers,
            ]
        )
    title = f"The days with {fleet_words(best.owned, best.grid_kw)}{in_year_one(decision)}"
    return Table("days", title, columns, rows, "The vehicles that drive.", has_commas=True)


def what_if_table(decision: Decision) -> Table:
    problem = decision.problem
    pays = "More electric vehicles than needed pay" if problem.is_phased else "Electric vehicles pay"
    saved_as = {
        "Assumption": "Key",
        "Now": "Now",
        "The answer holds from": "Best holds from",
        "Cheapest below that": "Below that",
        "The answer holds up to": "Best holds to",
        "Cheapest above that": "Above that",
        pays: "An electric vehicle pays",
    }
    columns = [Column(title, figures=4 if at in (1, 2, 4) else None) for at, title in enumerate(saved_as)]
    rows = [
        [
            key_of(decision, found).title + ", rough: more search could move it" * (not found.settled),
            *(found.value, found.holds_from),
            found.name_below or (found.best_below and fleet_words(found.best_below, found.grid_kw_below)),
            found.holds_to,
            found.name_above or (found.best_above and fleet_words(found.best_above, found.grid_kw_above)),
            _electric_pays(found),
        ]
        for found in by_swing(decision)
    ]
    note = (
        "One assumption moves at a time, on the days that do not set it themselves. "
        + "The values are those of year 1. " * problem.is_phased
        + "A dash means that the answer holds on that side with every plan found, "
        "down to 0 or up to ten times the value."
        + " Routes were not searched again at those far ends."
        * (problem.is_raced or problem.is_phased)
    )
    title = "How far each assumption can move"
    return Table("break-even-keys", title, columns, rows, note, has_commas=True, saved_as=saved_as)


def by_swing(decision: Decision) -> list[WhatIf]:
    return sorted(
        decision.what_ifs, key=lambda one: -abs(one.swing[1][1] - one.swing[0][1]) if one.swing else 0
    )


def infeasible_table(decision: Decision) -> Table:
    """The largest come first, since they say most."""
    columns = [
        *(Column(name, 0) for name in decision.problem.owned),
        *_connection_column(decision),
        *map(Column, ("Status", "Day", "Why")),
    ]
    without = (one for one in decision.compositions if not one.feasible)
    rows = [
        [*_place(one), status_word(one.status), one.day, one.reason]
        for one in sorted(without, key=lambda one: -sum(one.owned.values()))
    ]
    return Table(
        "no-plan",
        "Fleets without a plan for every day",
        columns,
        rows,
        "Each is taken as kept in all years, so it may still do for some of them."
        * decision.problem.is_phased,
        keys=len(decision.problem.most),
        has_commas=True,
    )


def _connection_column(decision: Decision) -> list[Column]:
    return [Column("Connection (kW)")] * bool(decision.problem.connections)


def _place(one: Composition) -> list[float]:
    return [*one.owned.values(), *([] if one.grid_kw is None else [one.grid_kw])]


def _within_years(decision: Decision, payback: float | None) -> float | None:
    return payback if payback is not None and payback <= decision.problem.term.years else None


def _electric_pays(found: WhatIf) -> str | None:
    return found.electric_pays and found.electric_pays + (
        "" if found.break_even is None else f" {grouped(found.break_even, 4)}"
    )
