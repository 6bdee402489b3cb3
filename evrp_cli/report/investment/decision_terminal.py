"""An investment in a terminal."""

from collections.abc import Callable

from rich.console import Console

from evrp_cli.report.investment.advice import advice, days_a_year, horizon, warnings_of
from evrp_cli.report.terminal.console import print_side_by_side, say
from evrp_cli.report.words.wording import counted, grouped, with_unit
from evrp_cli.study.investment.decision import Composition, Decision
from evrp_cli.study.investment.fleet_choice import outlay


def print_decision(console: Console, decision: Decision) -> None:
    """The best fleet beside the baseline or, if it is that, beside the nearest alternative."""
    problem = decision.problem
    days = f"{counted(len(problem.days), 'day')} planned, for {days_a_year(decision)} a year"
    say(console, f"{problem.name}: {days}; {horizon(decision)}", "bold")
    roles = {
        "Best": decision.best,
        "Baseline" if decision.rival is decision.baseline else "Other": decision.rival,
    }
    fleets = {role: one for role, one in roles.items() if one}

    def row(title: str, unit: str, figure: Callable[[Composition], float | None]) -> list[str]:
        return [with_unit(title, unit), *(grouped(figure(one) or 0) for one in fleets.values())]

    if fleets:
        rows = [[name, *(str(one.owned[name]) for one in fleets.values())] for name in problem.owned]
        rows += [
            row("Outlay", problem.currency, lambda one: outlay(problem, one.owned, "purchase", "charger")),
            row("Yearly cost", problem.currency, lambda one: one.yearly_cost),
            row("CO2", "t a year", lambda one: (one.yearly_emissions_kg or 0) / 1000),
        ]
        print_side_by_side(console, list(fleets), rows)
    console.print()
    main, *others = advice(decision)
    say(console, main, "bold")
    for line in others:
        say(console, line)
    for line in warnings_of(decision):
        say(console, line, "yellow")
