"""A sweep's futures, and their rows: futures.csv, robustness.csv and sensitivity.csv."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from evrp_cli.study.results.data_table import Table
from evrp_cli.study.results.fleet_result import Cell, Status
from evrp_cli.study.uncertainty.future_rows import (
    ROBUSTNESS_COLUMNS,
    SENSITIVITY_COLUMNS,
    Row,
    future_rows,
    robustness_rows,
    sensitivity_rows,
)
from evrp_cli.study.uncertainty.robustness import Robustness


class MissingPlan(NamedTuple):
    status: Status
    reason: str  # the first, if there are several


class FutureResult(NamedTuple):
    """The futures of one instance at one combination of swept values. Its choices are the cells' fleets."""

    cells: tuple[Cell, ...]
    robustness: Robustness
    missing: dict[tuple[int, str], MissingPlan]  # by future and fleet


def futures_table(results: Sequence[FutureResult]) -> Table:
    def rows() -> Iterator[Row]:
        for result, place in zip(results, places, strict=True):
            for choice, row in future_rows(result.robustness, "total_cost"):
                fleet = result.cells[choice].fleet
                missing = result.missing.get((row["future"], fleet))
                yield (
                    place | row | {"fleet": fleet} | (missing._asdict() if missing else {"status": "solved"})
                )

    places, keys = _places(results), results[0].robustness.sample.keys if results else ()
    own = "fleet", "feasible", "total_cost", "status", "reason"
    return Table((*_columns(places), "future", *keys, *own), rows())


def robustness_table(results: Sequence[FutureResult]) -> Table:
    places = _places(results)
    rows = (
        place | {"fleet": cell.fleet} | row
        for result, place in zip(results, places, strict=True)
        for cell, row in zip(result.cells, robustness_rows(result.robustness), strict=True)
    )
    return Table((*_columns(places), "fleet", *ROBUSTNESS_COLUMNS), rows)


def sensitivity_table(results: Sequence[FutureResult]) -> Table:
    def rows() -> Iterator[Row]:
        for (_, found, _), place in zip(results, places, strict=True):
            pair = dict(zip(("fleet", "against"), (found.choices[at] for at in found.ranking), strict=False))
            yield from (place | row | pair for row in sensitivity_rows(found))

    places = _places(results)
    return Table((*_columns(places), *SENSITIVITY_COLUMNS, "fleet", "against"), rows())


FUTURE_TABLES = {"futures": futures_table, "robustness": robustness_table, "sensitivity": sensitivity_table}


def _places(results: Sequence[FutureResult]) -> list[dict[str, Any]]:
    """What tells the results apart."""
    cells = [result.cells[0] for result in results]
    are_named = len({cell.instance_name for cell in cells}) > 1
    return [({"instance": cell.instance_name} if are_named else {}) | cell.values for cell in cells]


def _columns(places: Sequence[dict[str, Any]]) -> tuple[str, ...]:
    return tuple(places[0]) if places else ()
