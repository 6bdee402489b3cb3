"""Plans and comparisons of fleets in a terminal."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Plan
from evrp_cli.model.route.rules import TOLERANCE
from evrp_cli.report.claims.assumptions import PRICE_NOTES
from evrp_cli.report.claims.cap_claims import cap_line
from evrp_cli.report.claims.contest_claims import break_even_line, close_contest_line, contest_line
from evrp_cli.report.claims.night_claims import night_line
from evrp_cli.report.claims.proof_claims import bound_rows, solve_claims
from evrp_cli.report.tables.study_tables import parts_in_use
from evrp_cli.report.terminal.console import plain_text, print_list, print_side_by_side, say
from evrp_cli.report.words.lateness import lateness_rows
from evrp_cli.report.words.wording import (
    COST_PARTS,
    MISSING,
    charging_stops,
    counted,
    fixed,
    listed,
    money_decimals,
    printable,
    rounded_legs,
    route_size,
    stop_labels,
    with_unit,
    without_plan,
)
from evrp_cli.study.results.fleet_result import FleetResult, SolveResult, Statistics

MOST_ROUTES = 40
MOST_COURIER_ORDERS = 40
MOST_REASONS = 20


def print_plan(console: Console, instance: Instance, plan: Plan) -> None:
    """A checked plan: its costs, its routes, and each rule it breaks."""
    say(console, _title(instance), "bold")
    print_side_by_side(console, [plan.fleet], _plan_rows(instance, [plan]))
    _print_routes(console, instance, plan, most=plan.vehicles)
    _print_couriers(console, plan, most=len(plan.by_courier))
    _print_night(console, instance, plan)
    console.print()
    if plan.feasible:
        say(console, "The plan is feasible.", "bold green")
    else:
        say(console, f"The plan is not feasible: {counted(len(plan.violations), 'broken rule')}.", "bold red")
        print_list(console, map(str, plan.violations))
    _print_price_notes(console, instance, [plan])


def print_solve(console: Console, result: SolveResult) -> None:
    """The fleets side by side, their routes, why a fleet has no plan, and the break-even prices."""
    instance, solver = result.instance, result.solver
    planned = [fleet for fleet in result.fleets if fleet.plan]
    say(console, f"{_title(instance)}; {solver.algorithm}, seed {solver.seed}", "bold")
    if result.interrupted:
        say(console, "Interrupted: these are the best plans found so far.", "yellow")
    if planned:
        plans = [fleet.plan for fleet in planned if fleet.plan]
        rows = _plan_rows(instance, plans) + bound_rows(planned) + _replication_rows(planned)
        print_side_by_side(console, [fleet.fleet for fleet in planned], rows)
        for plan in plans:
            _print_routes(console, instance, plan, MOST_ROUTES)
            _print_couriers(console, plan, MOST_COURIER_ORDERS)
            _print_night(console, instance, plan)
    for fleet in result.fleets:
        if fleet.plan is None:
            console.print()
            heading = without_plan(fleet.status, fleet.fleet)
            if fleet.least_emissions_kg is not None and not fleet.proved:
                heading = f"No plan was found for {fleet.fleet}"
            say(console, f"{heading}{':' if fleet.reasons else '.'}", "bold red")
            more = len(fleet.reasons) - MOST_REASONS
            print_list(
                console, [*fleet.reasons[:MOST_REASONS], *([f"and {more:,} more"] if more > 0 else [])]
            )
        if errors := [run for run in fleet.replications if run.error]:
            failed = f"{counted(len(errors), 'replication')} of {fleet.fleet} failed"
            say(console, f"{failed}; seed {errors[0].seed}: {errors[0].error}", "yellow")
    for fleet in (fleet for fleet in planned if fleet.combined):
        console.print()
        say(console, f"The plan of {fleet.fleet} combines routes of several replications, and beats each.")
    for line in filter(None, (cap_line(fleet, instance.currency) for fleet in planned)):
        console.print()
        say(console, line)
    if result.contest:
        console.print()
        for fleet_name, lender in result.borrowed_from.items():
            say(console, f"{fleet_name} takes the plan of {lender}, which beats those of its own search.")
        say(console, contest_line(result.contest, instance.currency), "bold")
        if caution := close_contest_line(result.contest, instance.currency):
            say(console, caution, "yellow")
    for found in result.break_evens:
        say(console, break_even_line(found, instance.currency), "bold")
    if solver.prove and not result.contest:
        console.print()
    for claim in solve_claims(result):
        say(console, claim, "green" if claim.startswith("Proved") else "yellow")
    _print_price_notes(console, instance, result.plans.values())


def _print_price_notes(console: Console, instance: Instance, plans: Iterable[Plan]) -> None:
    for note in filter(None, (find(instance, plan) for plan in plans for find in PRICE_NOTES)):
        console.print()
        say(console, note, "yellow")


def _title(instance: Instance) -> str:
    rounding = instance.travel.rounding
    legs = f", legs {rounded_legs(rounding)}" * (rounding != "none")
    return f"{instance.name}: {counted(len(instance.network.customers), 'customer')}{legs}"


def _plan_rows(instance: Instance, plans: Sequence[Plan]) -> list[list[str]]:
    """Rows of a label and one figure for each plan; an empty row is a rule."""

    def row(label: str, figure: Callable[[Plan], float], decimals: int = 2) -> list[str]:
        return [label, *(fixed(figure(plan), decimals) for plan in plans)]

    rows = [row("Vehicles", lambda plan: plan.vehicles, 0)]
    if any("+" in plan.fleet for plan in plans):
        for name in dict.fromkeys(name for plan in plans for name in plan.vehicles_by_type):
            rows.append([f"  {name}", *(str(plan.vehicles_by_type.get(name, 0)) for plan in plans)])
    if len(instance.network.depots) > 1:
        rows += _depot_rows(plans)
    if any(plan.trips > plan.vehicles for plan in plans):
        rows.append(row("Trips", lambda plan: plan.trips, 0))
    if any(plan.by_courier for plan in plans):
        rows.append(row("Orders by courier", lambda plan: len(plan.by_courier), 0))
    rows.append(row("Distance (km)", lambda plan: plan.distance_km))
    if any(charging_stops(route) for plan in plans for route in plan.routes):
        rows.append(row("Charging stops", lambda plan: sum(len(charging_stops(r)) for r in plan.routes), 0))
        rows.append(row("Charging (h)", lambda plan: plan.charging_h))
        rows.append(row("Bought away (kWh)", lambda plan: plan.bought_away_kwh))
    if any(plan.waiting_h > TOLERANCE for plan in plans):
        rows.append(row("Waiting (h)", lambda plan: plan.waiting_h))
    rows += lateness_rows(plans)
    if any(plan.break_h for plan in plans):
        rows.append(row("Breaks (h)", lambda plan: plan.break_h))
    rows.append(row("Emissions (kg CO2)", lambda plan: plan.emissions_kg))
    if instance.carbon.cap_kg is not None:
        rows.append(["  cap", *[fixed(instance.carbon.cap_kg)] * len(plans)])
    rows.append([])
    decimals = money_decimals(plans)
    for part in parts_in_use(plans):
        rows.append(
            [f"{COST_PARTS[part]} cost", *(fixed(getattr(plan.costs, part), decimals) for plan in plans)]
        )
    return [*rows, row(with_unit("Total cost", instance.currency), lambda plan: plan.total_cost, decimals)]


def _depot_rows(plans: Sequence[Plan]) -> Iterator[list[str]]:
    used = [plan.vehicles_by_depot for plan in plans]
    for depot in sorted(set().union(*used)):
        there = [by_depot.get(depot, {}) for by_depot in used]
        yield [f"  from {depot}", *(str(sum(by_type.values())) for by_type in there)]
        if any("+" in plan.fleet for plan in plans):
            for name in dict.fromkeys(name for by_type in there for name in by_type):
                yield [f"    {name}", *(str(by_type.get(name, 0)) for by_type in there)]


def _replication_rows(fleets: Sequence[FleetResult]) -> list[list[str]]:
    def row(label: str, text: Callable[[Statistics], str]) -> list[str]:
        return [label, *(text(fleet.statistics) if fleet.statistics else MISSING for fleet in fleets)]

    decimals = money_decimals(fleet.plan for fleet in fleets if fleet.plan)
    return [
        [],
        row("Feasible replications", lambda found: f"{found.feasible} of {found.replications}"),
        row("  at their best cost", lambda found: str(round(found.share_at_best * found.replications))),
        row("  best", lambda found: fixed(found.best, decimals)),
        row("  median", lambda found: fixed(found.median, decimals)),
        row("  worst", lambda found: fixed(found.worst, decimals)),
        row("  seconds each", lambda found: fixed(found.mean_seconds)),
    ]


def _print_routes(console: Console, instance: Instance, plan: Plan, most: int) -> None:
    if not plan.routes:
        return
    console.print()
    charges = any(charging_stops(route) for route in plan.routes)
    say(console, f"Routes of {plan.fleet}" + (", with [charging stops]" if charges else ""), "bold")
    for number, route in enumerate(plan.routes[:most], start=1):
        kind = f"{route.vehicle}, " if "+" in plan.fleet else ""
        size = route_size(instance, route)
        labels = [printable(label) for label in stop_labels(route)]
        # Ids with spaces in them need more than a space between them.
        gap = " > " if any(" " in stop.id for stop in route.stops) else " "
        charging = charging_stops(route)
        line = plain_text(f"{number:>3}  {kind}{size}: ")
        for at, label in enumerate(labels):
            if cell_len(line.plain) + cell_len(label) + len(gap) > console.width and line.plain.strip():
                line.rstrip()
                console.print(line, soft_wrap=True)
                line = Text(" " * 7)
            line.append(label, "cyan" if at in charging else None)
            line.append(gap if at < len(labels) - 1 else "")
        console.print(line, soft_wrap=True)
    if plan.vehicles > most:
        say(console, f"     and {plan.vehicles - most:,} more; --out or --json gives them all.", "dim")


def _print_couriers(console: Console, plan: Plan, most: int) -> None:
    if plan.by_courier:
        console.print()
        say(console, f"Orders that {plan.fleet} hands to couriers: {listed(plan.by_courier, most)}")


def _print_night(console: Console, instance: Instance, plan: Plan) -> None:
    if line := night_line(instance, plan):
        console.print()
        say(console, line)
