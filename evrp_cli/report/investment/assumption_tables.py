"""What an investment assumes: tables of what its file gives, and lists for the rest."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from evrp_cli.report.investment.sentences.amounts_in_words import (
    as_given,
    days_a_year,
    in_year_one,
    percent,
    years_planned,
)
from evrp_cli.report.investment.sentences.savings import baseline_meaning
from evrp_cli.report.pages.instance_terms import Terms, day_terms, price_terms, search_words
from evrp_cli.report.pages.vehicle_table import vehicle_terms
from evrp_cli.report.tables.table import Column, Table
from evrp_cli.report.words.key_names import is_number, key_in_words
from evrp_cli.report.words.wording import listed, setting, shortened, with_unit
from evrp_cli.study.investment.decision import Decision
from evrp_cli.study.investment.fleet_problem import FleetProblem, with_connection, with_counts

_LONGEST_VALUE = 200
_OWN_TERMS = {
    "purchase": "Purchase price",
    "grant": "Grant",
    "charger": "Charger",
    "yearly": "Yearly charges, such as insurance",
}


def assumption_tables(decision: Decision) -> list[Table]:
    problem = decision.problem
    tables = [_ownership(decision), _owned_today(problem), _connections(problem)]
    tables += [_growth(problem), _changes(problem), _days(problem), _vehicles(problem)]
    return [replace(table, has_commas=True) for table in tables if table.rows]


def assumption_lists(decision: Decision) -> dict[str, Terms]:
    problem, when = decision.problem, in_year_one(decision)
    days = [day.instance for day in problem.days]
    frame = [
        ("Years planned", years_planned(decision)),
        ("Discount rate", f"{percent(problem.term.rate)} a year"),
        ("Working days", f"{days_a_year(decision)}{when or ' a year, all years alike'}"),
    ]
    if decision.baseline:
        frame.append(("Baseline", f"{decision.baseline.name}: {baseline_meaning(decision)}"))
    if hired := [name for name in days[0].vehicles if name not in problem.owned]:
        frame.append(("Hired", f"{listed(hired)}: the fixed cost is paid on the days that one drives"))
    study = [
        ("Fleets compared", f"{len(decision.compositions):,}"),
        ("Searches", f"{decision.searches:,} for them, and {decision.break_even_searches:,} at break-evens"),
        ("Search", _search(problem)),
    ]
    connected = [with_connection(day, one.grid_kw) for one in problem.connections for day in days]
    return {
        "The calculation": frame,
        f"The days{when}": [("Instance", days[0].name), *day_terms(days)],
        f"Prices{when}": list(price_terms(connected or days, problem.currency)),
        "The study": study,
    }


def _search(problem: FleetProblem) -> str:
    words = search_words(problem.solver)
    if not problem.is_raced:
        return words
    return (
        "Short runs for all fleets, and more for the baseline and those that could still win, until their "
        f"plans stop improving. From seed {problem.solver.seed};{words.partition(';')[2]}"
    )


def _ownership(decision: Decision) -> Table:
    problem = decision.problem
    own, term = [*problem.own.values()], problem.term

    def row(title: str, figures: Sequence[object], key: str) -> list[object]:
        return [with_unit(title, problem.currency), *figures, key]

    rows = [
        row(title, [getattr(terms, key) for terms in own], key)
        for key, title in _OWN_TERMS.items()
        if key == "purchase" or any(getattr(terms, key) for terms in own)
    ]
    lists = [terms.resale if isinstance(terms.resale, list) else None for terms in own]
    for age in range(1, int(term.years) if any(lists) else 0):
        title = f"Resale after {age} year{'s' * (age > 1)}"
        rows.append(row(title, [values and values[age - 1] for values in lists], "resale"))
    at_end = [term.figure(terms, "resale") for terms in own]
    rows.append(row(f"Resale after {years_planned(decision)}", at_end, "resale"))
    costs = [round(term.yearly_cost(terms)) for terms in own]
    rows.append(row("Cost a year, if bought now and kept", costs, ""))
    rows.append(["Most to own", *("no limit" if terms.most is None else terms.most for terms in own), "most"])
    note = (
        "A vehicle that is sold earlier has lost the same percentage in each year, or the same amount if "
        "its resale is 0."
    ) * (problem.is_phased and not all(lists))
    columns = [Column("For each vehicle"), *map(Column, problem.owned), Column("Key")]
    return Table("ownership", f"Owning a vehicle{in_year_one(decision)}", columns, rows, note)


def _owned_today(problem: FleetProblem) -> Table:
    worth, resale, yearly = (
        with_unit(title, problem.currency) for title in ("Worth now, each", "Worth then", "Yearly charges")
    )
    rows = [
        [
            name,
            one.count,
            one.worth,
            one.years_left,
            one.resale,
            terms.yearly if one.yearly is None else one.yearly,
        ]
        for name, terms in problem.own.items()
        for one in terms.have
    ]
    columns = map(Column, ("Type", "Number", worth, "Years left", resale, yearly))
    return Table("owned-today", "Vehicles owned today", [*columns], rows)


def _connections(problem: FleetProblem) -> Table:
    titles = ("Size (kW)", *(with_unit(title, problem.currency) for title in ("Purchase", "Yearly charges")))
    rows = [[one.grid_kw, one.purchase, one.yearly] for one in problem.connections]
    return Table("connection-prices", "Grid connections to choose from", [*map(Column, titles)], rows)


def _growth(problem: FleetProblem) -> Table:
    rows = [
        [_title(problem, key), "+" * (share > 0) + percent(share), key]
        for key, share in problem.config.growth.items()
    ]
    columns = [Column("What"), Column("Each year", 0), Column("Key")]
    return Table("growth", "Growth from year 2 on", columns, rows)


def _changes(problem: FleetProblem) -> Table:
    rows = [
        [change.from_year, _title(problem, key), _value(value), key]
        for change in sorted(problem.config.changes, key=lambda one: one.from_year)
        for key, value in change.set.items()
    ]
    return Table("changes", "Changes by year", [*map(Column, ("From year", "What", "Becomes", "Key"))], rows)


def _days(problem: FleetProblem) -> Table:
    def settings(first: list[object], changes: Mapping[str, Any]) -> Iterator[list[object]]:
        for at, pair in enumerate([(key, _value(value)) for key, value in changes.items()] or [("", "")]):
            yield [*(["", "", ""] if at else first), *pair]

    rows: list[list[object]] = []
    for number, entry in enumerate(problem.config.days):
        days = [day for day in problem.days if day.entry == number]
        rows += settings([entry.name, round(sum(day.per_year for day in days), 6), len(days)], entry.set)
    rows += settings(["Every day", "", ""], problem.config.set) if problem.config.set else ()
    titles = "Kind of day", "Days a year", "Days planned", "Setting", "Value"
    note = "The days that are planned for one kind share its days a year equally."
    has_shares = len(problem.days) > len(problem.config.days)
    return Table("kinds-of-day", "Kinds of day", [*map(Column, titles)], rows, note * has_shares)


def _vehicles(problem: FleetProblem) -> Table:
    days = [with_counts(day.instance, problem.owned, problem.counts_in(problem.most)) for day in problem.days]
    types = list(dict.fromkeys(name for day in days for name in day.vehicles))
    table = vehicle_terms(days, types, problem.currency)

    def with_commas(text: object) -> object:
        return (
            as_given(float(text)) if isinstance(text, str) and text.replace(".", "", 1).isdecimal() else text
        )

    rows = [[title, *map(with_commas, values), key] for title, *values, key in table.rows]
    return replace(table, title=table.title + " in year 1" * problem.is_phased, rows=rows)


def _title(problem: FleetProblem, key: str) -> str:
    return key_in_words([key], problem.days[0].instance, problem.currency).title


def _value(value: Any) -> str:
    return as_given(value) if is_number(value) else shortened(setting(value), _LONGEST_VALUE)
