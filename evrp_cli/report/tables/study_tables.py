"""The tables of a sweep's report."""

from collections.abc import Iterable, Mapping
from typing import Any

from evrp_cli.model.plan import Plan
from evrp_cli.report.claims.proof_claims import price_interval, proved_word
from evrp_cli.report.grid import Grid
from evrp_cli.report.tables.failures import explanation
from evrp_cli.report.tables.table import Column, Table, key_entry
from evrp_cli.report.words.wording import COST_PARTS, amount, setting, significant, status_word, with_unit
from evrp_cli.study.results.fleet_result import PRICE_KEY, BreakEven, Cell, KeyBreakEven

_OUTCOMES = {
    "always": "none: never dearer",
    "never": "none: always dearer",
    "no-plan": "none: no plan",
}


def study_tables(grid: Grid) -> list[Table]:
    """The tables that have rows."""
    tables = [break_even_table(grid), key_break_even_table(grid)]
    tables += [results_table(grid), statistics_table(grid), no_plan_table(grid)]
    return [table for table in tables if table.rows]


def parts_in_use(plans: Iterable[Plan]) -> list[str]:
    """The paper's five cost parts, and drivers and couriers where they cost anything."""
    later = ("driver", "courier")
    paid = {part for plan in plans for part in later if getattr(plan.costs, part)}
    return [part for part in COST_PARTS if part not in later or part in paid]


def place_columns(grid: Grid, without: str = "") -> list[Column]:
    instance = [Column("Instance")] if len(grid.instances) > 1 else []
    return instance + [Column(key.title) for path, key in grid.keys.items() if path != without]


def place_values(grid: Grid, instance: str, values: Mapping[str, Any], without: str = "") -> list[object]:
    swept = [values.get(path) for path in grid.keys if path != without]
    return [
        *([instance] if len(grid.instances) > 1 else []),
        *map(key_entry, swept),
    ]


def results_table(grid: Grid) -> Table:
    cells = grid.study.cells
    parts = parts_in_use(cell.plan for cell in cells if cell.plan)
    columns = [
        Column(with_unit("Total cost", grid.currency), 2),
        *(Column(COST_PARTS[part], 2) for part in parts),
        *(Column("Driven (km)", 1), Column("CO2 (kg)", 2), Column("Vehicles", 0)),
    ]

    def row(cell: Cell) -> list[object]:
        plan = cell.plan
        if plan is None:
            return [*_place(grid, cell), *[None] * len(columns), status_word(cell.status)]
        costs = [plan.total_cost, *(getattr(plan.costs, part) for part in parts)]
        source = "borrowed" if cell.borrowed_from else "combined" if cell.combined else "own"
        return [*_place(grid, cell), *costs, plan.distance_km, plan.emissions_kg, plan.vehicles, source]

    note = "The best plan of each cell, its total cost and the parts of that."
    if any(cell.borrowed_from for cell in cells):
        note += " A borrowed plan was found in another cell and costed again in this one."
    if any(cell.combined for cell in cells):
        note += " A combined plan has routes from several of the cell's replications."
    heading = [*place_columns(grid), Column("Fleet"), *columns, Column("Plan")]
    rows = [row(cell) for cell in cells]
    if any(cell.plan and cell.plan.by_courier for cell in cells):
        heading.append(Column("Orders by courier", 0))
        rows = [
            [*own, cell.plan and len(cell.plan.by_courier)] for own, cell in zip(rows, cells, strict=True)
        ]
    if any(cell.cap for cell in cells):
        heading.append(Column("Cap's cost per kg", figures=3))
        rows = [[*own, cell.cap_price_per_kg] for own, cell in zip(rows, cells, strict=True)]
        note += " The cap's cost is for each kg that it avoids, against the best plan found without it."
    if any(cell.bound for cell in cells):
        heading += [Column("Lower bound", 2), Column("Proved")]
        rows = [[*own, cell.lower_bound, proved_word(cell)] for own, cell in zip(rows, cells, strict=True)]
        note += " No plan costs less than the lower bound."
    return Table("results", "Results", heading, rows, note)


def statistics_table(grid: Grid) -> Table:
    figures = {
        "best": "Best",
        "median": "Median",
        "worst": "Worst",
        "mean": "Mean",
        "std": "Std. dev.",
        "ci95_low": "95% low",
        "ci95_high": "95% high",
    }
    columns = [
        *(*place_columns(grid), Column("Fleet"), Column("Runs", 0), Column("Feasible", 0)),
        *(Column(title, 2) for title in figures.values()),
        Column("At best (%)", 0),
    ]
    rows = [
        [
            *(*_place(grid, cell), found.replications, found.feasible),
            *(getattr(found, name) for name in figures),
            100 * found.share_at_best,
        ]
        for cell in grid.study.cells
        if (found := cell.statistics)
    ]
    note = (
        f"{with_unit('Total cost', grid.currency)} over each cell's own feasible replications, "
        "before any plan is borrowed. The 95% interval is that of the mean. At best is the share of the "
        "cell's runs that reach the best of those same runs, which another cell may beat."
    )
    return Table("statistics", "Spread over replications", columns, rows, note)


def break_even_table(grid: Grid) -> Table:
    prices = [found.price_per_kg for found in grid.study.break_evens if found.price_per_kg]
    decimals = len(significant(min(prices, default=1)).partition(".")[2])
    columns = [
        *(*place_columns(grid, without=PRICE_KEY), Column("Fleet"), Column("Against")),
        Column(
            with_unit("Break-even price", amount("", grid.currency, "kg").strip()), min(max(decimals, 3), 8)
        ),
        Column(with_unit("Cost of CO2 avoided", amount("", grid.currency, "t").strip()), 2),
        Column("Crossing"),
    ]
    rows = [
        [
            *place_values(grid, found.instance_name, found.values, without=PRICE_KEY),
            *(found.fleet, found.against, found.price_per_kg, found.cost_per_tonne_avoided, _outcome(found)),
        ]
        for found in grid.study.break_evens
    ]
    note = (
        "Above the break-even price the fleet costs no more than the one it is set against. The cost of "
        "CO2 avoided compares the two plans at the lowest swept price, without carbon trading; "
        "a negative one is a saving."
    )
    if any(cell.bound for cell in grid.study.cells):
        columns.append(Column("Proved within"))
        for row, found in zip(rows, grid.study.break_evens, strict=True):
            low, high = found.proved_from, found.proved_to
            row.append(None if low is None or high is None else price_interval(low, high))
    return Table("break-even", "Break-even carbon price", columns, rows, note)


def key_break_even_table(grid: Grid) -> Table:
    found = grid.study.key_break_evens
    others = [path for path in grid.keys if any(path in one.values for one in found)]
    columns = [
        *([Column("Instance")] * (len(grid.instances) > 1)),
        *(Column(grid.keys[path].title) for path in others),
        *map(Column, ("Key", "Fleet", "Against")),
        Column("Break-even", figures=4),
        *map(Column, ("Cheaper below", "Cheaper above", "Crossing")),
    ]
    rows = [
        [
            *([one.instance_name] * (len(grid.instances) > 1)),
            *(setting(one.values[path]) if path in one.values else None for path in others),
            *(grid.key_of(one.keys).title, one.fleet, one.against, one.value),
            *(
                name or (None if one.outcome == "no-plan" else "they tie")
                for name in (one.cheaper_below, one.cheaper_above)
            ),
            _where(one) if one.outcome == "crossing" else _OUTCOMES.get(one.outcome, "none"),
        ]
        for one in found
    ]
    note = "The value of a key at which the cheaper fleet changes, with the plans free to change too."
    return Table("break-even-keys", "Break-even of other keys", columns, rows, note)


def no_plan_table(grid: Grid) -> Table:
    rows = [[*_place(grid, cell), explanation(cell)] for cell in grid.study.cells if cell.plan is None]
    return Table(
        "no-plan", "Cells without a plan", [*place_columns(grid), Column("Fleet"), Column("Why")], rows
    )


def _place(grid: Grid, cell: Cell) -> list[object]:
    return [*place_values(grid, cell.instance_name, cell.values), cell.fleet]


def _outcome(found: BreakEven) -> str:
    if found.outcome != "crossing":
        return "none: they tie" if found.ties else _OUTCOMES[found.outcome]
    return _where(found) + "; they tie above it" * found.ties


def _where(found: BreakEven | KeyBreakEven) -> str:
    where = "outside the swept range" if found.in_swept_range is False else "in the swept range"
    return where + ", still moving" * (not found.settled)
