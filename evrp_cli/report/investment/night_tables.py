"""An investment's connections, and the nights of its best fleet."""

from collections.abc import Iterator

from evrp_cli.model.instance import Instance
from evrp_cli.model.night.unmanaged import plugged_in_on_return
from evrp_cli.model.plan import Night, Plan
from evrp_cli.report.investment.sentences.amounts_in_words import in_year_one, tonnes
from evrp_cli.report.tables.table import Column, Table
from evrp_cli.report.words.wording import with_unit
from evrp_cli.study.investment.decision import Decision
from evrp_cli.study.investment.decision_parts import Composition
from evrp_cli.study.investment.fleet_problem import with_connection
from evrp_cli.study.investment.years.cash import fleet_words


def connection_tables(decision: Decision) -> Iterator[Table]:
    if not decision.best_by_connection:
        return
    columns = [
        *(Column("Connection (kW)"), Column("Best fleet")),
        *(Column(with_unit("Yearly cost", decision.problem.currency), 0), Column("CO2 (t a year)", 2)),
        Column("Net present value", 0),
    ]
    rows = [
        [kw, one.name if one.later else fleet_words(one.owned), one.yearly_cost, tonnes(one), one.npv]
        if one
        else [kw, "none with a plan", None, None, None]
        for kw, one in decision.best_by_connection.items()
    ]
    note = "Costs include the connection's. The value is against the baseline."
    note += " The connection is that of the last year." * decision.problem.is_phased
    yield Table(
        "connections", "The best fleet for each connection", columns, rows, note, keys=1, has_commas=True
    )


def nights_of(decision: Decision, best: Composition) -> list[tuple[str, Instance, Plan, Night]]:
    """Of each day on which a vehicle charges overnight, with the day's name."""
    return [
        (day.name, with_connection(day.instance, best.grid_kw), plan, plan.overnight)
        for day, plan in zip(decision.problem.days, best.plans, strict=True)
        if plan.overnight and plan.overnight.kwh
    ]


def night_tables(decision: Decision, best: Composition) -> Iterator[Table]:
    cost = with_unit("Cost", decision.problem.currency)
    columns = [
        *(Column("Day"), Column("Energy (kWh)", 1), Column("Bought elsewhere (kWh)", 1)),
        *(
            Column(title, decimals, under=(how,))
            for how in ("As scheduled", "Plugged in on return")
            for title, decimals in ((cost, 2), ("Peak (kW)", 1), ("CO2 (kg)", 1))
        ),
    ]
    rows = []
    for name, instance, plan, night in nights_of(decision, best):
        both = filter(None, (night, plugged_in_on_return(instance, plan)))
        figures = (figure for one in both for figure in (one.cost, one.peak_kw, one.emissions_kg))
        rows.append([name, night.kwh, night.shortfall_kwh, *figures])
    if rows:
        note = (
            "Plugging in on return is not held to the connection, so its peak is the size that it would take."
        )
        title = f"The nights with {fleet_words(best.owned, best.grid_kw)}{in_year_one(decision)}"
        yield Table("nights", title, columns, rows, note, keys=1, has_commas=True)
