"""The paper's Tables 7-11, with a row for each printed figure. These are the CSV files."""

from collections.abc import Sequence
from dataclasses import replace

from evrp_cli.paper.algorithm_results import PaperResults
from evrp_cli.paper.printed import FLEETS, Printed, printed, printed_values
from evrp_cli.report.claims.proof_claims import proved_word
from evrp_cli.report.tables.table import Column, Table

# In the order of the rows.
_QUANTITIES = {
    "vehicles": "Vehicles",
    "distance_km": "Distance (km)",
    "emissions_kg": "Emissions (kg)",
    "fixed": "Fixed cost",
    "distance": "Depreciation",
    "energy": "Energy cost",
    "penalty": "Penalty cost",
    "carbon": "Carbon cost",
    "total_cost": "Total cost",
}


def paper_tables(runs: Sequence[PaperResults]) -> list[Table]:
    tables = [_table_7(runs), _table_8(runs), *(_cost_shares(number, runs) for number in (9, 10, 11))]
    if not runs[-1].has_bounds:
        return tables
    return [_with_bounds(table, number, runs[-1]) for number, table in enumerate(tables, start=7)]


def _with_bounds(table: Table, number: int, run: PaperResults) -> Table:
    def bound(one: Printed) -> list[object]:
        cell = run.cell(one.fleet, one.price_per_kg, one.quota_kg)
        return [cell.lower_bound, proved_word(cell)] if one.quantity == "total_cost" else [None, None]

    return replace(
        table,
        columns=[*table.columns, Column("Lower bound", 2), Column("Proved")],
        rows=[[*row, *bound(one)] for row, one in zip(table.rows, _printed(number), strict=True)],
        note=f"{table.note} No plan costs less than the lower bound; Proved: {run.algorithm} meets it.",
    )


def _table_7(runs: Sequence[PaperResults]) -> Table:
    columns = [Column("Fleet"), Column("Quantity"), *_figure_columns(runs)]
    rows = [[one.fleet, _QUANTITIES[one.quantity], *_figures(one, runs)] for one in _printed(7)]
    title = "Table 7: the two fleets at a carbon price of 0.05 CNY/kg"
    return Table("table-07", title, columns, rows, "Costs are in CNY. There is no quota.")


def _table_8(runs: Sequence[PaperResults]) -> Table:
    columns = [
        *(Column("Fleet"), Column("Price (CNY/kg)"), Column("Quota (kg)"), Column("Quantity")),
        *(*_figure_columns(runs), Column("Misprint")),
    ]
    rows = [
        [
            one.fleet,
            one.price_per_kg,
            one.quota_kg,
            _QUANTITIES[one.quantity],
            *_figures(one, runs),
            one.misprint,
        ]
        for one in _printed(8)
    ]
    note = "Costs are in CNY. A negative carbon cost is income from the quota left over."
    return Table("table-08", "Table 8: carbon prices and quotas", columns, rows, note)


def _cost_shares(number: int, runs: Sequence[PaperResults]) -> Table:
    values = _printed(number)
    price = values[0].price_per_kg
    sources = ["printed", *(run.algorithm for run in runs)]
    columns = [
        *(Column("Fleet"), Column("Part"), Column("Printed as"), *_figure_columns(runs)),
        *(Column(f"{source} (%)", 1) for source in sources),
        Column("Misprint"),
    ]

    def row(one: Printed) -> list[object]:
        figures = _figures(one, runs)
        totals = [
            printed(one.fleet, price, "total_cost"),
            *(r.figure(one.fleet, price, "total_cost") for r in runs),
        ]
        shares = [
            100 * part / total if part is not None and total else None
            for part, total in zip(figures, totals, strict=True)
        ]
        return [one.fleet, _QUANTITIES[one.quantity], one.symbol, *figures, *shares, one.misprint]

    title = f"Table {number}: parts of the cost at a carbon price of {price:g} CNY/kg"
    note = (
        "Costs are in CNY and as a share of the total, with no quota. Parts are matched by meaning: the "
        "paper's model has C2 as depreciation, C3 as energy and C4 as penalty, but its table does not."
    )
    return Table(f"table-{number:02}", title, columns, [row(one) for one in values], note)


def _printed(table: int) -> list[Printed]:
    def order(one: Printed) -> tuple[int, float, float, int]:
        return FLEETS.index(one.fleet), one.price_per_kg, one.quota_kg, list(_QUANTITIES).index(one.quantity)

    return sorted((one for one in printed_values() if one.table == table), key=order)


def _figure_columns(runs: Sequence[PaperResults]) -> list[Column]:
    return [Column("printed"), *(Column(run.algorithm, 2) for run in runs)]


def _figures(one: Printed, runs: Sequence[PaperResults]) -> list[float | None]:
    ours = [run.figure(one.fleet, one.price_per_kg, one.quantity, one.quota_kg) for run in runs]
    return [one.value, *(int(value) if value and one.quantity == "vehicles" else value for value in ours)]
