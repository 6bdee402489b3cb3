"""Write an investment's report."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from evrp_cli.formats.files.writing import write_whole
from evrp_cli.report.build import save_parts
from evrp_cli.report.charts.canvas import Chart
from evrp_cli.report.investment.advice import advice, days_a_year, horizon, money, warnings_of
from evrp_cli.report.investment.decision_tables import (
    compositions_table,
    days_table,
    efficient_table,
    infeasible_table,
    what_if_table,
)
from evrp_cli.report.investment.money_charts import (
    cash_flow_charts,
    cost_charts,
    emissions_chart,
    tornado_charts,
)
from evrp_cli.report.investment.use_charts import use_charts
from evrp_cli.report.pages.instance_terms import (
    Terms,
    changes_in_words,
    day_terms,
    price_terms,
    search_words,
    vehicle_terms,
)
from evrp_cli.report.pages.page import render
from evrp_cli.report.tables.table import Table
from evrp_cli.report.words.wording import listed, setting
from evrp_cli.study.investment.day_loading import doubts
from evrp_cli.study.investment.decision import Decision, fleet_words
from evrp_cli.study.investment.fleet_problem import with_counts
from evrp_cli.study.storage.published import PAGE


class Topic(NamedTuple):
    name: str
    title: str
    charts: list[Chart]
    tables: list[Table]


def write_decision_report(decision: Decision, folder: Path) -> Path:
    """Write figures/, tables/ and report.html, and return the path of the last."""
    problem, topics = decision.problem, list(_topics(decision))
    charts = [chart for topic in topics for chart in topic.charts]
    tables = [table for topic in topics for table in topic.tables]
    days = [with_counts(day.instance, problem.owned, problem.most) for day in problem.days]
    types = list(dict.fromkeys(name for day in days for name in day.vehicles))
    page = render(
        "investment.html.j2",
        save_parts(charts, tables, folder),
        name=problem.name,
        findings=advice(decision),
        cautions=warnings_of(decision) + [f"{doubt}." for doubt in doubts(problem)],
        topics=topics,
        set_up=_set_up(decision),
        vehicles=vehicle_terms(days, types, problem.currency),
    )
    write_whole(folder / PAGE, page)
    return folder / PAGE


def _topics(decision: Decision) -> Iterator[Topic]:
    if best := decision.best:
        yield Topic("cost", "Yearly cost", [*cost_charts(decision)], [compositions_table(decision)])
        charts = [emissions_chart(decision), *cash_flow_charts(decision)]
        yield Topic("returns", "Emissions and cash flow", charts, [efficient_table(decision)])
        yield Topic("use", "Use of the fleet", [*use_charts(decision, best)], [days_table(decision, best)])
    if decision.what_ifs:
        charts, tables = [*tornado_charts(decision)], [what_if_table(decision)]
        yield Topic("what-if", "What would change the answer", charts, tables)
    if (table := infeasible_table(decision)).rows:
        yield Topic("no-plan", "Without a plan", [], [table])


def _set_up(decision: Decision) -> dict[str, Terms]:
    problem = decision.problem
    days, config = [day.instance for day in problem.days], problem.config
    year = [("Working days", f"{days_a_year(decision)} a year, all years alike")]
    for number, entry in enumerate(config.days):
        own = [day.name for day in problem.days if day.entry == number]
        shared = f", shared equally by {listed(own)}" * (len(own) > 1)
        changes = f"; {changes_in_words(entry.set)}" * bool(entry.set)
        year.append((entry.name, f"{setting(entry.per_year)} days{shared}{changes}"))
    year += [("On every day", changes_in_words(config.set))] * bool(config.set)
    study = [
        ("Compositions", f"{len(decision.compositions):,}"),
        ("Searches", f"{decision.searches:,} for them, and {decision.break_even_searches:,} at break-evens"),
        ("Search", search_words(problem.solver)),
    ]
    return {
        "Ownership": list(_ownership(decision)),
        "The year": year,
        "The days": [("Instance", days[0].name), *day_terms(days)],
        "Prices": list(price_terms(days, problem.currency)),
        "The study": study,
    }


def _ownership(decision: Decision) -> Iterator[tuple[str, str]]:
    problem = decision.problem
    yield "Life", f"{horizon(decision)}; the annuity is {problem.term.annuity:.4f}. Prices stay as they are."
    for name, terms in problem.config.own.items():
        given = (
            f"{key} {money(decision, value)}"
            for key, value in terms
            if key != "most" and (value or key == "purchase")
        )
        most = "no limit on their number" if terms.most is None else f"at most {terms.most}"
        each = money(decision, problem.term.yearly_cost(terms))
        yield name, f"{', '.join(given)}. Each costs {each} a year, driven or idle; {most}."
    if hired := [name for name in problem.days[0].instance.vehicles if name not in problem.owned]:
        yield "Hired", f"{listed(hired)}: the fixed cost is paid on the days that one drives"
    if baseline := decision.baseline:
        how = "as given" if problem.baseline else "the cheapest that owns no electric vehicle"
        yield "Baseline", f"{fleet_words(baseline.owned)}, {how}"
