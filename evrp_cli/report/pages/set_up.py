"""Everything that a sweep's answer rests on: the day, the prices, the vehicles and the search."""

from collections.abc import Iterator

from evrp_cli.model.instance import Instance
from evrp_cli.report.grid import Grid, spread
from evrp_cli.report.pages.instance_terms import (
    Terms,
    changes_in_words,
    day_terms,
    distinct,
    price_terms,
    search_words,
)
from evrp_cli.report.pages.vehicle_table import vehicle_terms
from evrp_cli.report.tables.future_tables import distribution_words
from evrp_cli.report.tables.table import Table
from evrp_cli.report.words.wording import counted, listed, setting

_MOST_VARIANTS = 500


def set_up(grid: Grid) -> dict[str, Terms]:
    """Terms and their texts, by heading."""
    count, names = grid.study.instance_count, listed(grid.instances, 12)
    instances = (
        "Instances" if count > 1 else "Instance",
        f"{count:,}, from " * (count > len(grid.instances)) + names,
    )
    scope = "A cost covers", "one day. Only vehicles that drive are paid for; owning an idle one is free."
    return {
        "The day": [instances, *day_terms(_variants(grid))],
        "Prices": [scope, *price_terms(_variants(grid), grid.currency)],
        "The study": list(_study(grid)),
    }


def vehicle_table(grid: Grid) -> Table:
    types = list(dict.fromkeys(name for fleet in grid.fleets for name in fleet.split("+")))
    return vehicle_terms(_variants(grid), types, grid.currency)


def _variants(grid: Grid) -> list[Instance]:
    """Of very many, a sample. The swept values are listed in full under the study."""
    return spread(
        list({id(cell.instance): cell.instance for cell in grid.study.cells}.values()), _MOST_VARIANTS
    )


def _study(grid: Grid) -> Iterator[tuple[str, str]]:
    study = grid.study
    yield "Fleets" if grid.fleets[1:] else "Fleet", listed(grid.fleets, 12)
    if changed := {key: value for key, value in study.fixed.items() if key not in study.swept_keys}:
        yield "Set by the experiment", changes_in_words(changed)
    for path in study.swept_keys:
        yield "Swept", f"{path}: {distinct((setting(cell.values[path]) for cell in study.cells), most=12)}"
    for outlook in grid.outlooks[:1]:
        yield from (("Uncertain", f"{path}: {distribution_words(outlook, path)}") for path in outlook.keys)
        yield "Futures", f"{outlook.found.sample.size:,}, with the keys drawn independently of each other"
    settings = counted(len(grid.groups(grid.dimensions)), "setting")
    yield (
        "Cells",
        f"{len(study.cells):,}: {settings} of the swept keys, for {counted(len(grid.fleets), 'fleet')}",
    )
    searches = map(search_words, dict.fromkeys(cell.solver for cell in study.cells))
    yield "Search", distinct(searches, ". Or ")
    borrowed = sum(cell.borrowed_from is not None for cell in study.cells)
    shared = f"on; {counted(borrowed, 'cell') if borrowed else 'no cell'} took another's plan"
    yield (
        "Shared plans",
        shared if study.share_plans else "off; each cell shows the best of its own replications",
    )
