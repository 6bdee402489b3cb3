"""What a cap on emissions costs, in sentences."""

from collections.abc import Iterator

from evrp_cli.report.grid import Grid
from evrp_cli.report.words.wording import amount, counted, fixed, from_to, margin, significant
from evrp_cli.study.results.fleet_result import FleetResult


def cap_line(result: FleetResult, currency: str) -> str | None:
    price, cap, plan = result.cap_price_per_kg, result.cap, result.plan
    if price is None or cap is None or cap.uncapped_cost is None or plan is None:
        return None
    if price == 0:
        return f"The cap costs {result.fleet} nothing: no cheaper plan was found without it."
    return (
        f"The cap adds {amount(margin(plan.total_cost - cap.uncapped_cost), currency)} to the total cost of "
        f"{result.fleet}, which is {amount(significant(price), currency)} for each kg that it avoids. "
        f"The best plan found without it emits {fixed(cap.uncapped_emissions_kg)} kg."
    )


def cap_claims(grid: Grid) -> Iterator[str]:
    for fleet in grid.fleets if len(grid.currencies) == 1 else ():
        cells = (cell for cell in grid.study.cells if cell.fleet == fleet)
        prices = [price for cell in cells if (price := cell.cap_price_per_kg) is not None]
        if binding := [price for price in prices if price > 0]:
            cost = amount(from_to(significant(min(binding)), significant(max(binding))), grid.currency)
            free = len(prices) - len(binding)
            rest = f", and nothing in {counted(free, 'other cell')} with a cap" * (free > 0)
            yield f"The cap costs the {fleet} fleet {cost} for each kg that it avoids{rest}."
