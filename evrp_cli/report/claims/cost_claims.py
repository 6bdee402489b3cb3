"""The range of each fleet's cost over a sweep, in sentences."""

from collections.abc import Iterator

from evrp_cli.model.numerics.money import SAME_COST
from evrp_cli.report.grid import INSTANCE, Dimension, Grid
from evrp_cli.report.words.wording import amount, counted, fixed, from_to
from evrp_cli.study.results.fleet_result import PRICE_KEY, Cell


def cost_ranges(grid: Grid, room: int) -> Iterator[str]:
    """Of the best plan that any setting of the solver found, since those differ by chance too."""
    swept = [one for one in grid.dimensions if one.path != INSTANCE and not one.of_solver]
    series = {
        (cells[0].instance_name, cells[0].fleet): [
            min(group, key=_rank) for group in grid.groups(swept, cells)
        ]
        for cells in grid.planned_series
    }
    # A sentence for each of the first few instances would pass for all.
    if len(grid.instances) > 1 and (not swept or len(series) > room):
        for fleet in grid.fleets:
            own = [cells for (_, name), cells in series.items() if name == fleet]
            if costs := [cost_of(cell) for cells in own for cell in cells]:
                span = amount(from_to(fixed(min(costs)), fixed(max(costs))), grid.currency)
                solved = f"{len(own)} of {len(grid.instances)} instances"
                yield f"The {fleet} fleet has a plan for {solved}, at costs of {span}."
        return
    for (instance, fleet), cells in series.items():
        subject = f"On {instance}, the {fleet} fleet" if len(grid.instances) > 1 else f"The {fleet} fleet"
        yield f"{subject} {_cost_range(grid, swept, cells)}."


def _cost_range(grid: Grid, swept: list[Dimension], cells: list[Cell]) -> str:
    low, high = min(cells, key=cost_of), max(cells, key=cost_of)
    currency = low.instance.currency
    cheapest = amount(fixed(cost_of(low)), currency)
    if len(cells) == 1 and low.plan:
        where = f" with {grid.describe(low, swept)}" if swept else ""
        emitted = f"emits {fixed(low.plan.emissions_kg)} kg of CO2"
        handed = len(low.plan.by_courier)
        couriers = f" and {counted(handed, 'order')} by courier," * bool(handed)
        return f"costs {cheapest} with {counted(low.plan.vehicles, 'vehicle')}{couriers} and {emitted}{where}"
    if _cost_the_same([low, high]):
        return f"costs {cheapest} in every setting in which it has a plan"
    swept = [dimension for dimension in swept if _moves_cost(grid, dimension, cells)] or swept
    if len(swept) == 1 and swept[0].numbers and swept[0].path != PRICE_KEY:
        ordered = [group[0] for group in grid.groups(swept, cells)]
        level = len(ordered)
        while level and _cost_the_same([low, ordered[level - 1]]):
            level -= 1
        if level < len(ordered) - 1:
            start = swept[0].keys[0].quantity(swept[0].numbers[swept[0].place(ordered[level])])
            return (
                f"costs {amount(fixed(cost_of(high)), currency)} with {grid.describe(high, swept)} "
                f"and levels off at {cheapest} from {start}"
            )
    return (
        f"costs from {cheapest} with {grid.describe(low, swept)} "
        f"to {amount(fixed(cost_of(high)), currency)} with {grid.describe(high, swept)}"
    )


def _moves_cost(grid: Grid, dimension: Dimension, cells: list[Cell]) -> bool:
    lines = grid.groups(grid.others(dimension), cells)
    return not all(map(_cost_the_same, lines))


def _cost_the_same(cells: list[Cell]) -> bool:
    size = max(cell.plan.gross_cost for cell in cells if cell.plan)
    return max(map(cost_of, cells)) - min(map(cost_of, cells)) <= SAME_COST * size


def _rank(cell: Cell) -> tuple[int, int, float]:
    assert cell.plan is not None
    return cell.plan.rank


def cost_of(cell: Cell) -> float:
    assert cell.plan is not None
    return cell.plan.total_cost
