"""An experiment's cells in each of its futures, and how much search each of those gets."""

import logging
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from functools import partial

from evrp_cli.formats.instance import InstanceFile
from evrp_cli.model.errors import InputError
from evrp_cli.model.instance import Instance
from evrp_cli.search.settings import SolverSettings
from evrp_cli.study.design.linear_keys import bends, linear_paths
from evrp_cli.study.design.sweep_cells import (
    MOST_RUNS,
    CellDesign,
    Design,
    FutureCell,
    describe,
    matters,
    require_supported_in,
)
from evrp_cli.study.experiment import Experiment
from evrp_cli.study.results.fleet_result import QUOTA_KEY, SELL_KEY
from evrp_cli.study.running.search_spec import Search
from evrp_cli.study.uncertainty.sampling import Sample, draw
from evrp_cli.study.uncertainty.valid_ranges import like_warnings_once, valid_ranges

# Every plan is costed in every future, so the work grows with the square of their number.
MOST_FUTURE_CELLS = 20_000
MOST_STORED_LEGS = 100_000_000
# Where only prices move, the same plans are feasible throughout, and a few futures find the good ones.
SEARCHED_FOR_PRICES = 32
RUNS_BEFORE_NO_PLAN = 5

log = logging.getLogger("evrp")


def with_futures(experiment: Experiment, design: Design) -> Design:
    """Resolve and check every future, as `expand` does every cell. Each setting has the same draws."""
    config = experiment.config
    if not config.uncertain:
        return design
    if (count := config.future_count * len(design.cells)) > MOST_FUTURE_CELLS:
        raise _too_many(experiment, f"{len(design.cells):,} cells make {count:,} to plan", MOST_FUTURE_CELLS)
    settings: dict[int, list[CellDesign]] = {}
    for cell in design.cells:
        settings.setdefault(id(cell.instance), []).append(cell)
    readers = [partial(_instance_with, *cells[0].origin) for cells in settings.values() if cells[0].origin]
    ranges = valid_ranges(config.uncertain, partial(_check_each, readers), str(experiment.path))
    seed = SolverSettings.model_validate(config.solver).seed
    sample = draw(config.uncertain, ranges, config.future_count, seed)
    for key in sample.keys:
        if not any(key == QUOTA_KEY or matters(key, cell.search.fleet) for cell in design.cells):
            log.warning("%s: uncertain.%s changes nothing: no fleet has that type", experiment.path, key)
    with like_warnings_once():
        futures = _future_cells(experiment, design, sample, zip(readers, settings.values(), strict=True))
    if (runs := sum(search.solver.replications for search in {one.search for one in futures})) > MOST_RUNS:
        raise _too_many(experiment, f"this experiment need {runs:,} runs", MOST_RUNS)
    return replace(design, sample=sample, futures=tuple(futures))


def searched_again(future: FutureCell, sample: Sample) -> FutureCell | None:
    """For a future without a plan: the same with more runs, unless those could add nothing."""
    search, runs = future.search, min(RUNS_BEFORE_NO_PLAN, future.cell.search.solver.replications)
    if not 0 < len(search.seeds) < runs or _moves_only_prices(sample, future.instance, search.fleet):
        return None
    solver = search.solver.model_copy(update={"replications": runs})
    return future._replace(search=replace(search, solver=solver))


_Reader = Callable[[dict[str, float]], Instance]


def _instance_with(source: InstanceFile, own: dict[str, object], drawn: dict[str, float]) -> Instance:
    return source.resolve({key: value for key, value in own.items() if key not in drawn} | drawn)


def _check_each(readers: Sequence[_Reader], values: dict[str, float]) -> None:
    for read in readers:
        read(values)


def _future_cells(
    experiment: Experiment,
    design: Design,
    sample: Sample,
    settings: Iterable[tuple[_Reader, list[CellDesign]]],
) -> list[FutureCell]:
    # A future that leaves a fleet as it is in a cell, or in an earlier future, takes that search.
    known: dict[Hashable, Search] = {search.identity: search for search in design.searches}
    futures, legs = [], 0
    for read, cells in settings:
        for number in range(1, sample.size + 1):
            try:
                instance = read(values := sample.values(number))
            except InputError as error:
                drawn = f"future {number} draws {describe(values):.300}, which do not fit together"
                raise InputError(f"{experiment.path}: uncertain: {drawn}: {error}") from None
            if number == 1 and (legs := legs + _stored_legs(instance, cells[0], sample)) > MOST_STORED_LEGS:
                raise _too_many(experiment, f"these road matrices store {legs:,} legs", MOST_STORED_LEGS)
            for cell in cells:
                search = Search.of(instance, cell.search.fleet, cell.search.solver)
                if (identity := search.identity) not in known:
                    require_supported_in(
                        experiment, f"{cell.instance_name} in future {number}", instance, search
                    )
                    known[identity] = (
                        _with_its_share(search, sample, number) if design.share_plans else search
                    )
                futures.append(FutureCell(cell, known[identity], number, instance))
    return futures


def _with_its_share(search: Search, sample: Sample, future: int) -> Search:
    """One run or none. This depends on no later future, so that more futures reuse the runs."""
    needs_none = future > SEARCHED_FOR_PRICES and _moves_only_prices(sample, search.instance, search.fleet)
    share = {"seed": search.solver.seed + future - 1, "replications": 0 if needs_none else 1}
    return replace(search, solver=search.solver.model_copy(update=share))


def _moves_only_prices(sample: Sample, instance: Instance, fleet: str) -> bool:
    moved = tuple(key for key, one in sample.uncertain.items() if one.has_spread and matters(key, fleet))
    return {*moved} <= {*linear_paths(instance), SELL_KEY} and not bends(instance, moved)


def _stored_legs(instance: Instance, cell: CellDesign, sample: Sample) -> int:
    """A key of the sites or the roads gives each future a network of its own, matrices included."""
    network = instance.network
    matrices = (matrix for matrix in (network.distance_km, network.time_h) if matrix is not None)
    return 0 if network is cell.instance.network else sample.size * sum(one.size for one in matrices)


def _too_many(experiment: Experiment, what: str, limit: int) -> InputError:
    return InputError(
        f"{experiment.path}: futures: {experiment.config.future_count:,} futures of {what}, and the limit is "
        f"{limit:,}; use fewer futures, sweep fewer values, or split the experiment"
    )
