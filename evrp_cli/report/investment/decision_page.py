"""Write an investment's report: first what a director signs, and then what an analyst checks."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from evrp_cli.formats.files.writing import write_whole
from evrp_cli.report.build import save_parts
from evrp_cli.report.charts.canvas import Chart
from evrp_cli.report.charts.future_charts import future_charts
from evrp_cli.report.charts.night_chart import night_charts
from evrp_cli.report.handover.investment_days import write_days
from evrp_cli.report.investment.advice import advice
from evrp_cli.report.investment.assumption_tables import assumption_lists, assumption_tables
from evrp_cli.report.investment.cash_book import write_cash_book
from evrp_cli.report.investment.cash_tables import cash_table, totals_table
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
from evrp_cli.report.investment.night_tables import connection_tables, night_tables, nights_of
from evrp_cli.report.investment.omissions import omissions
from evrp_cli.report.investment.sentences.amounts_in_words import in_year_one
from evrp_cli.report.investment.sentences.cautions import warnings_of
from evrp_cli.report.investment.sentences.narrow_misses import narrow_misses, nearest_miss
from evrp_cli.report.investment.sentences.surprises import outlooks, stress_tables
from evrp_cli.report.investment.use_charts import fleet_by_year_charts, use_charts
from evrp_cli.report.pages.page import render
from evrp_cli.report.tables.future_tables import future_tables
from evrp_cli.report.tables.table import Table
from evrp_cli.report.words.wording import sentence_case
from evrp_cli.study.investment.day_loading import doubts
from evrp_cli.study.investment.decision import Decision
from evrp_cli.study.investment.decision_parts import Composition
from evrp_cli.study.investment.years.cash import fleet_words
from evrp_cli.study.storage.published import CASH_BOOK, PAGE


class Topic(NamedTuple):
    name: str
    title: str
    charts: list[Chart]
    tables: list[Table]


def write_decision_report(decision: Decision, folder: Path) -> Path:
    """Write figures/, tables/, cash.xlsx and report.html, and return the path of the last."""
    best, details = decision.best, list(_details(decision))
    cash = best and _cash(decision, best)
    topics = [cash, *details] if cash else details
    charts = [chart for topic in topics for chart in topic.charts]
    svgs = save_parts(charts, [table for topic in topics for table in topic.tables], folder)
    left_out = omissions(decision, best) if best else []
    page = render(
        "investment.html.j2",
        svgs,
        name=decision.problem.name,
        advice=advice(decision),
        nearest_miss=nearest_miss(decision),
        narrow_misses=narrow_misses(decision),
        cautions=warnings_of(decision) + [f"{doubt}." for doubt in doubts(decision.problem)],
        totals=best and totals_table(decision, best),
        cash=cash,
        cash_book=CASH_BOOK if best and write_cash_book(decision, best, folder) else None,
        omissions=[one._replace(what=sentence_case(one.what)) for one in left_out],
        details=details,
        day_pages=write_days(decision, folder),
        later_years=[str(year) for year in best.later_plans] if best else [],
        first_year=in_year_one(decision),
        assumption_tables=assumption_tables(decision),
        set_up=assumption_lists(decision),
    )
    write_whole(folder / PAGE, page)
    return folder / PAGE


def _cash(decision: Decision, best: Composition) -> Topic:
    charts = [*fleet_by_year_charts(decision, best), *cash_flow_charts(decision)]
    return Topic("cash", "Cash by year", charts, [cash_table(decision, best)])


def _details(decision: Decision) -> Iterator[Topic]:
    if best := decision.best:
        tables, when = [*connection_tables(decision), compositions_table(decision)], in_year_one(decision)
        yield Topic("cost", "All fleets compared", [*cost_charts(decision)], tables)
        yield Topic("returns", "Cost against CO2", [emissions_chart(decision)], [efficient_table(decision)])
        charts = [*use_charts(decision, best)]
        yield Topic("use", f"Use of the fleet{when}", charts, [days_table(decision, best)])
        if tables := [*night_tables(decision, best)]:
            yield Topic("night", f"The night at the depot{when}", [*_busiest_night(decision, best)], tables)
    if found := outlooks(decision):
        yield Topic("futures", "Futures", [*future_charts(found)], future_tables(found))
    if tables := [*stress_tables(decision)]:
        yield Topic("harder-days", "Harder days", [], tables)
    if decision.what_ifs:
        charts, tables = [*tornado_charts(decision)], [what_if_table(decision)]
        yield Topic("what-if", "What would change the answer", charts, tables)
    if (table := infeasible_table(decision)).rows:
        yield Topic("no-plan", "Fleets that are ruled out", [], [table])


def _busiest_night(decision: Decision, best: Composition) -> Iterator[Chart]:
    name, instance, plan, _ = max(nights_of(decision, best), key=lambda one: one[-1].kwh)
    for chart in night_charts("night", instance, [replace(plan, fleet=fleet_words(best.owned))]):
        yield chart._replace(
            caption=f"{chart.caption} This is the night with most energy, after the day {name}."
        )
