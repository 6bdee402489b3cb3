"""The rows of futures.csv, robustness.csv and sensitivity.csv, without the columns that name a choice."""

import math
from collections.abc import Iterator
from typing import Any

from evrp_cli.study.uncertainty.robustness import Robustness, Standing
from evrp_cli.study.uncertainty.sensitivity import Estimate

Row = dict[str, Any]

_MEANS = Standing._fields[3:]
ROBUSTNESS_COLUMNS = (
    *("cheapest_share", "feasible_share", *_MEANS[:3]),
    *("cheapest_share_low", "cheapest_share_high", "feasible_share_low", "feasible_share_high", *_MEANS[3:]),
)
SENSITIVITY_COLUMNS = "key", "first_order", "first_order_low", "first_order_high", "futures"


def future_rows(found: Robustness, cost_column: str) -> Iterator[tuple[int, Row]]:
    """For each future and choice: the choice's position, and `future`, the keys, `feasible` and the cost."""
    for future, costs in enumerate(found.costs.tolist(), start=1):
        drawn = {"future": future} | found.sample.values(future)
        for choice, cost in enumerate(costs):
            yield (
                choice,
                drawn | {"feasible": cost < math.inf, cost_column: cost if cost < math.inf else None},
            )


def robustness_rows(found: Robustness) -> Iterator[Row]:
    """In the order of the choices."""
    for one in found.standings:
        shares = _with_interval("cheapest_share", one.cheapest) | _with_interval(
            "feasible_share", one.feasible
        )
        yield shares | {name: getattr(one, name) for name in _MEANS}


def sensitivity_rows(found: Robustness) -> Iterator[Row]:
    """`futures` counts those that the figures rest on. Without any figures, the keys are still listed."""
    for key in found.sensitivity or found.sample.keys:
        figures = _with_interval("first_order", found.sensitivity[key]) if found.sensitivity else {}
        yield {"key": key, **figures, "futures": len(found.difference)}


def _with_interval(name: str, estimate: Estimate) -> Row:
    return dict(zip((name, f"{name}_low", f"{name}_high"), estimate, strict=True))
