"""A front in sentences and as a table in a terminal."""

from collections.abc import Iterator

from rich.console import Console

from evrp_cli.report.tables.table import Column, Table
from evrp_cli.report.terminal.console import print_figures, print_list, say
from evrp_cli.report.words.wording import (
    amount,
    counted,
    fixed,
    from_to,
    money_decimals,
    setting,
    significant,
    with_unit,
)
from evrp_cli.study.results.front_result import Front, FrontPoint

MOST_ROWS = 40
_MOST_OF_THE_CUT = 0.9


def price_range(point: FrontPoint) -> str | None:
    """The carbon prices that select it, without their unit."""
    if point.price_from is None:
        return None
    if point.price_to is None:
        return f"{significant(point.price_from)} or more"
    return from_to(significant(point.price_from), significant(point.price_to))


def price_unit(front: Front) -> str:
    return amount("", front.instance.currency, "kg").strip()


def print_front(console: Console, front: Front) -> None:
    instance, solver = front.instance, front.solver
    customers, runs = len(instance.network.customers), counted(solver.replications, "replication")
    say(console, f"{instance.name}: {counted(customers, 'customer')}; {front.fleet}, {runs}", "bold")
    if front.interrupted:
        say(console, "Interrupted: these are the plans found so far.", "yellow")
    if front.errors:
        say(console, f"{counted(len(front.errors), 'replication')} failed: {front.errors[0]}", "yellow")
    if not front.points:
        say(console, f"No plan was found for {front.fleet}:", "bold red")
        print_list(console, front.reasons)
        return
    table = _table(front)
    print_figures(console, table)
    if len(table.rows) < len(front.points):
        shown = f"{len(table.rows)} of {len(front.points):,} plans are shown"
        say(console, f"{shown}; --out or --json gives them all.", "dim")
    console.print()
    for sentence in _sentences(front):
        say(console, sentence)


def _table(front: Front) -> Table:
    """Of many points, those that a price selects and an even sample of the others."""
    types, currency = front.instance.fleet_types(front.fleet), front.instance.currency
    couriers = any(point.plan.by_courier for point in front.points)
    columns = [
        Column("Plan"),
        Column(with_unit("Cost", currency), money_decimals(point.plan for point in front.points)),
        Column("CO2 (kg)", 2),
        *(Column(name, 0) for name in types),
        *[Column("By courier", 0)] * couriers,
        Column(f"Cheapest at a carbon price of ({price_unit(front)})"),
    ]
    step = 1 + (len(front.points) - 1) // MOST_ROWS
    rows = [
        [
            *(number, point.cost, point.emissions_kg),
            *(point.vehicles_by_type.get(name, 0) for name in types),
            *[len(point.plan.by_courier)] * couriers,
            point.supported and f"{price_range(point)}{', proved' * point.proved}" or None,
        ]
        for number, point in enumerate(front.points, start=1)
        if point.supported or number % step == 0
    ]
    return Table("front", "", columns, rows)


def _sentences(front: Front) -> Iterator[str]:
    first, last = front.points[0], front.points[-1]
    supported = sum(point.supported for point in front.points)
    if first is last:
        yield "One plan is both the cheapest and the cleanest that was found."
    else:
        yield f"Plan {len(front.points)} is the cleanest: {_against_the_cheapest(front, last)}."
        enough = first.emissions_kg - _MOST_OF_THE_CUT * (first.emissions_kg - last.emissions_kg)
        number, point = next((n, p) for n, p in enumerate(front.points, start=1) if p.emissions_kg <= enough)
        if point is not last:
            yield f"Plan {number} has most of that cut: {_against_the_cheapest(front, point)}."
        others = " Only a cap or a lower selling price leads to the others." * (supported < len(front.points))
        yield f"A carbon price can select {supported} of these {len(front.points):,} plans.{others}"
    cap = front.instance.carbon.cap_kg
    capped = (
        ""
        if cap is None
        else f" Plans above carbon.cap_kg, {setting(cap)} kg, are left out, also from the prices."
    )
    yield f"Costs leave out carbon trading, and the prices are for buying and selling alike.{capped}"
    if proved := sum(point.proved for point in front.points):
        rivals = "at all" if cap is None else "within the cap"
        yield f"Proved for {proved} of them: at a price in its range, no plan {rivals} is cheaper."
    if front.proof_limit:
        yield f"Not all that a price selects are proved: {front.proof_limit}."
    more = "a longer time limit" if front.solver.time_limit else "more replications"
    yield f"The search is a heuristic, so {more} may find further plans or better ones."


def _against_the_cheapest(front: Front, point: FrontPoint) -> str:
    first = front.points[0]
    more = amount(fixed(point.cost - first.cost, money_decimals([first.plan])), front.instance.currency)
    less = fixed(first.emissions_kg - point.emissions_kg)
    return f"it emits {less} kg less than plan 1, and costs {more} more"
