"""The cash of the best plan by year, beside that of the plans that it is compared with."""

import math
from collections.abc import Callable
from functools import partial

from evrp_cli.report.investment.sentences.actions import sold_now
from evrp_cli.report.investment.sentences.amounts_in_words import percent, tonnes
from evrp_cli.report.investment.sentences.certainty import cleaner_choice, tied
from evrp_cli.report.tables.table import Best, Column, Table
from evrp_cli.report.words.wording import with_unit
from evrp_cli.study.investment.decision import Decision
from evrp_cli.study.investment.decision_parts import Composition
from evrp_cli.study.investment.years.cash import FleetYear

Figure = Callable[[FleetYear], float]

_PARTS: dict[str, Figure] = {
    "Purchases (start)": lambda year: year.purchases + year.chargers + year.connection,
    "Grants (start)": lambda year: -year.grants,
    "Worth of kept vehicles (start)": lambda year: year.kept_worth,
    "Running costs (end)": lambda year: year.running + year.charges,
    "Sales (end)": lambda year: -year.sales,
}
_SUMS: dict[str, Figure] = {"total": lambda year: year.cash, "present value": lambda year: year.present_cost}


def compared(decision: Decision, best: Composition, with_tie: bool = True) -> dict[str, Composition]:
    """By role, the best first. A plan that has two roles comes once."""
    baseline, cleaner = decision.baseline, cleaner_choice(decision)
    plans = {"Cheapest" if tied(decision) else "This plan": best}
    if with_tie and cleaner and cleaner is not baseline:
        plans["Cleaner tie"] = cleaner
    if baseline and baseline.feasible and baseline is not best:
        plans["Baseline"] = baseline
    return plans | ({"As today": decision.today.fleet} if decision.today else {})


def totals_table(decision: Decision, best: Composition) -> Table:
    currency, plans = decision.problem.currency, compared(decision, best)
    figures: dict[str, Callable[[Composition], float]] = {
        with_unit("Cost a year", currency): lambda one: one.yearly_cost or 0.0,
        with_unit("Present cost", currency): lambda one: one.present_cost or 0.0,
        with_unit("Purchases now", currency): lambda one: one.outlay - one.by_year[0].kept_worth,
    }
    if any(sold_now(decision, one) for one in plans.values()):
        figures[with_unit("Sales now", currency)] = partial(sold_now, decision)
    rows = [[title, *(f"{figure(one):z,.0f}" for one in plans.values())] for title, figure in figures.items()]
    rows.append(["CO2 (t a year)", *(f"{tonnes(one):,.1f}" for one in plans.values())])
    note = (
        "The present cost is the cash of all years, valued today. The cost a year is the equal yearly "
        "payment that has the same value."
    )
    return Table("totals", "Totals", [Column(""), *(Column(role, 0) for role in plans)], rows, note)


def cash_table(decision: Decision, best: Composition) -> Table:
    figures = [(title, best, figure) for title, figure in _PARTS.items() if any(map(figure, best.by_year))]
    # The workbook has the tie in any case, and a fourth plan would not fit the page.
    plans = compared(decision, best, with_tie=len(compared(decision, best)) < 4)
    for role, one in plans.items():
        figures += [(f"{role}: {title}", one, figure) for title, figure in _SUMS.items()]
    columns = [[float(figure(year)) for year in one.by_year] for _, one, figure in figures]
    rows: list[list[object]] = [[at, *row] for at, row in enumerate(zip(*columns, strict=True), start=1)]
    rows.append(["All", *(Best(math.fsum(column)) for column in columns)])
    note = " ".join(["The first columns add up to the first total.", *cash_notes(decision)])
    title = with_unit("Cash by year", decision.problem.currency)
    headings = [Column("Year"), *(Column(title, 0) for title, *_ in figures)]
    return Table("cash", title, headings, rows, note, keys=1, has_commas=True)


def cash_notes(decision: Decision) -> list[str]:
    rate = decision.problem.term.rate
    said = [
        "Money that goes out is positive, and money that comes in is negative.",
        "Purchases, with chargers and connection, fall at a year's start.",
        "Running costs and sales fall at its end, so a sale at the turn of two years is in the first.",
        f"The present value discounts each amount by {percent(rate)} for every year until it falls due."
        if rate
        else "Nothing is discounted, so the present value is the plain sum.",
    ]
    if any(terms.have for terms in decision.problem.own.values()):
        said.append(
            "A vehicle that you own and keep is charged at what it would sell for today, although no money "
            "moves. In turn, selling one today is not shown as income."
        )
    return said
