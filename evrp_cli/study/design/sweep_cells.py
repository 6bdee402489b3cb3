"""Expand an experiment into its cells, and find the distinct searches among them."""

import itertools
import json
import logging
import math
import statistics
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from evrp_cli.algorithms.registry import require_supported
from evrp_cli.formats.experiment import MOST_CELLS, ExperimentFile
from evrp_cli.formats.files.file_names import as_text
from evrp_cli.formats.files.limits import MAX_SITES
from evrp_cli.formats.instance import InstanceFile
from evrp_cli.formats.settings.presentation import Presentation
from evrp_cli.formats.settings.validation import validate
from evrp_cli.model.errors import InputError, suggestion
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import DAY_FIGURES
from evrp_cli.search.built_in import BUILT_IN, traits_of
from evrp_cli.search.settings import SolverSettings
from evrp_cli.study.design.families import class_of
from evrp_cli.study.design.linear_keys import Paths, with_value
from evrp_cli.study.design.shown_paths import ShownPaths
from evrp_cli.study.experiment import Experiment, split_solver
from evrp_cli.study.results.fleet_result import QUOTA_KEY
from evrp_cli.study.results.sweep_result import DRIVER_COLUMNS, PLAN_COLUMNS, SPREAD_COLUMNS
from evrp_cli.study.running.search_spec import Search
from evrp_cli.study.uncertainty.sampling import Sample

MOST_RUNS = 100_000
MOST_GENERATED_SITES = 1_000_000
# The figures that an experiment's `tables` can show.
TABLE_VALUES = (
    *PLAN_COLUMNS,
    *SPREAD_COLUMNS,
    *DAY_FIGURES,
    *DRIVER_COLUMNS,
    "mean_seconds",
    "trips",
    "lower_bound",
    "mean_gap_percent",
    "feasible_share",
)

log = logging.getLogger("evrp")


@dataclass(frozen=True, eq=False)
class CellDesign:
    """One fleet at one combination of swept values. Cells that must get the same plan share their search."""

    number: int
    instance_name: str
    values: dict[str, Any]
    instance: Instance
    search: Search
    instance_class: str = ""  # the start of its file's name, for `group_by: class`
    origin: tuple[InstanceFile, dict[str, Any]] | None = None  # and its overrides; a stored cell has none


class Probe(NamedTuple):
    """A cell's search once more, at a break-even price."""

    cell: CellDesign
    search: Search


class KeyProbe(NamedTuple):
    """A cell's search once more, at a break-even value of other keys."""

    cell: CellDesign
    search: Search
    keys: Paths
    value: float

    @classmethod
    def of(cls, cell: CellDesign, keys: Paths, value: float, stored_as: str | None = None) -> "KeyProbe":
        instance = with_value(cell.instance, keys, value)
        return cls(cell, Search.of(instance, cell.search.fleet, cell.search.solver, stored_as), keys, value)


class FutureCell(NamedTuple):
    """A cell in one future. Its search may have no runs, and then only takes the plans of others."""

    cell: CellDesign
    search: Search
    future: int
    instance: Instance


AnyProbe = Probe | KeyProbe | FutureCell  # a search that earlier results called for


@dataclass(frozen=True)
class Design:
    name: str
    axes: tuple[tuple[str, ...], ...]
    cells: tuple[CellDesign, ...]
    share_plans: bool
    fixed: dict[str, Any] = field(default_factory=dict)
    presentation: Presentation = field(default_factory=Presentation)
    sample: Sample | None = None
    futures: tuple[FutureCell, ...] = ()

    @cached_property
    def searches(self) -> dict[Search, CellDesign]:
        """Each distinct search, with the first cell that needs it."""
        first: dict[Search, CellDesign] = {}
        for cell in self.cells:
            first.setdefault(cell.search, cell)
        return first


def expand(experiment: Experiment) -> Design:
    """Resolve and check every cell, so that bad input is refused before anything is solved."""
    config = experiment.config
    _require_few_enough(experiment, "cells", math.prod(config.size(axis[0]) for axis in config.axes))
    if "solver.prove" in config.sweep:
        raise InputError(
            f"{experiment.path}: sweep: solver.prove cannot be swept; set it in the solver block"
        )
    _require_known_figures(experiment)
    sources = experiment.instance_files(config.instances)
    first_values = {key: config.values(key)[0] for key in config.sweep}
    bases = [_resolve(experiment, source, first_values)[0] for source in sources]
    fleets = [_fleets(experiment, base) for base in bases]
    _require_within_limits(experiment, [fleet for of_one in fleets for fleet in of_one])
    _require_few_generated_sites(experiment, sources[0], first_values, bases)

    cells: list[CellDesign] = []
    searches: dict[tuple[str, range], Search] = {}
    combinations = list(_combinations(config))
    names = _distinct_names(bases, [source.path for source in sources], len(sources) <= len(config.instances))
    paths = ShownPaths(config)
    for source, name, its_fleets in zip(sources, names, fleets, strict=True):
        for values in combinations:
            instance, solver = _resolve(experiment, source, values)
            named, origin = paths.shown(values), (source, _overrides(config, values))
            # A sweep over files of sites has their classes.
            file = Path(sites) if isinstance(sites := named.get("sites"), str) else source.path
            its_class = class_of(as_text(file.stem))
            for fleet in its_fleets:
                search = Search.of(instance, fleet, solver)
                if search.identity not in searches or instance.carbon.policy_keys:
                    require_supported_in(experiment, name, instance, search)
                search = searches.setdefault(search.identity, search)
                cells.append(CellDesign(len(cells) + 1, name, named, instance, search, its_class, origin))
    # Only now is it known which quotas need searches of their own.
    by_key = dict(sorted((search.key, search.solver.replications) for search in searches.values()))
    _require_few_enough(experiment, "runs", sum(by_key.values()))
    for warning in idle_solver_keys(config.sweep, {search.solver.algorithm for search in searches.values()}):
        log.warning("%s: %s", experiment.path, warning)
    fixed = paths.shown(config.set)
    return Design(experiment.name, config.axes, tuple(cells), config.share_plans, fixed, config.presentation)


def idle_solver_keys(swept: Iterable[str], algorithms: set[str]) -> Iterator[str]:
    """A warning for each swept key that none of these algorithms has."""
    for key in swept:
        if not any(traits_of(name).uses(key) for name in algorithms):
            owners = [name for name, algorithm in BUILT_IN.items() if algorithm.uses(key)]
            yield (
                f"Sweeping {key} changes nothing: it belongs to {' and '.join(owners) or 'plug-ins'}, "
                f"which no cell runs. Set solver.algorithm to {owners[0] if owners else 'the name of one'}."
            )


def fleet_names(instance: Instance, fleets: Iterable[str] | None) -> list[str]:
    """The fleets asked for, each once, or else every vehicle type on its own."""
    # A file that lists its vehicles one by one describes one fleet.
    default = ["+".join(instance.vehicles)] if instance.roster else list(instance.vehicles)
    return list(dict.fromkeys("+".join(instance.fleet_types(as_text(fleet))) for fleet in fleets or default))


def describe(values: dict[str, Any]) -> str:
    return ", ".join(f"{key}={value}" for key, value in values.items())


def _require_known_figures(experiment: Experiment) -> None:
    for number, table in enumerate(experiment.config.tables, start=1):
        for figure in table.values:
            if figure not in TABLE_VALUES:
                raise InputError(
                    f"{experiment.path}: tables (item {number}).values: there is no figure {figure}; "
                    + suggestion(figure, TABLE_VALUES)
                )


def require_supported_in(experiment: Experiment, name: str, instance: Instance, search: Search) -> None:
    try:
        require_supported(instance, search.fleet, search.solver)
    except InputError as error:
        raise InputError(f"{experiment.path}, on {name}: {error}") from None


def _fleets(experiment: Experiment, instance: Instance) -> list[str]:
    try:
        return fleet_names(instance, experiment.config.fleets)
    except InputError as error:
        raise InputError(f"{experiment.path}: fleets, for the instance {instance.name}: {error}") from None


def _distinct_names(instances: Sequence[Instance], files: Sequence[Path], are_listed: bool) -> list[str]:
    """Namesakes get their place in the experiment's list, or their file's name if it lists none."""
    uses = Counter(instance.name for instance in instances)
    stems = [as_text(file.stem) for file in files]
    labels = stems if not are_listed and len(set(stems)) == len(stems) else range(1, len(files) + 1)
    return [
        instance.name if uses[instance.name] == 1 else f"{instance.name} ({label})"
        for instance, label in zip(instances, labels, strict=True)
    ]


def _combinations(config: ExperimentFile) -> Iterator[dict[str, Any]]:
    steps = []
    for axis in config.axes:
        listed = [dict(zip(axis, row, strict=True)) for row in zip(*map(config.values, axis), strict=True)]
        distinct = {value_key(step): step for step in listed}
        if len(distinct) < len(listed):
            log.warning("sweep: %s repeats a value, which is solved once", axis[0])
        steps.append(distinct.values())
    for combination in itertools.product(*steps):
        yield {key: value for step in combination for key, value in step.items()}


def value_key(values: dict[str, Any]) -> str:
    """Swept values in a form that can be hashed, although some may be lists or blocks."""
    return json.dumps(values, default=str, skipkeys=True)


def _overrides(config: ExperimentFile, values: dict[str, Any]) -> dict[str, Any]:
    swept = split_solver(values)[0]
    return {key: value for key, value in config.set.items() if key not in swept} | swept


def _resolve(
    experiment: Experiment, source: InstanceFile, values: dict[str, Any]
) -> tuple[Instance, SolverSettings]:
    config = experiment.config
    try:
        instance = source.resolve(_overrides(config, values))
        return instance, validate(SolverSettings, config.solver | split_solver(values)[1], "solver")
    except InputError as error:
        place = f"{experiment.path}, with {describe(values):.200}" if values else experiment.path
        raise InputError(f"{place}: {error}") from None


def _require_within_limits(experiment: Experiment, fleets: Sequence[str]) -> None:
    """Count cells and runs from the lengths of the axes alone."""
    config = experiment.config
    combinations = math.prod(config.size(axis[0]) for axis in config.axes)
    _require_few_enough(experiment, "cells", combinations * len(fleets))
    swept = config.values("solver.replications") if "solver.replications" in config.sweep else []
    variants = [config.solver | {"replications": count} for count in swept] or [config.solver]
    place = f"{experiment.path}: solver"
    replications = max(validate(SolverSettings, variant, place).replications for variant in variants)
    searches = sum(
        math.prod(config.size(axis[0]) for axis in config.axes if any(matters(key, fleet) for key in axis))
        for fleet in fleets
    )
    _require_few_enough(experiment, "runs", searches * replications)


def _require_few_generated_sites(
    experiment: Experiment, source: InstanceFile, first_values: dict[str, Any], bases: Sequence[Instance]
) -> None:
    """A few lines can ask for more sites than memory holds."""
    config, key = experiment.config, "generate.customers"
    axes = [axis for axis in config.axes if any(one.partition(".")[0] == "generate" for one in axis)]
    sites = statistics.fmean(len(base.network.sites) for base in bases)
    if sizes := [size for size in (config.values(key) if key in config.sweep else ()) if type(size) is int]:
        if max(sizes) >= MAX_SITES:
            _resolve(experiment, source, first_values | {key: max(sizes)})  # which refuses it
        sites += statistics.fmean(sizes) - sizes[0]
    total = sites * len(bases) * math.prod(config.size(axis[0]) for axis in axes)
    if axes and total > MOST_GENERATED_SITES:
        raise InputError(
            f"{experiment.path}: the sweep generates {total:,.0f} sites, and the limit is "
            f"{MOST_GENERATED_SITES:,}; sweep fewer seeds or sizes, or split the experiment"
        )


def matters(key: str, fleet: str) -> bool:
    """Whether the key can change the fleet's plan, under one carbon price."""
    if key.startswith("vehicles."):
        return any(f"{key}.".startswith(f"vehicles.{name}.") for name in fleet.split("+"))
    return key not in (QUOTA_KEY, "solver.replications")


def _require_few_enough(experiment: Experiment, what: str, count: int) -> None:
    limit = MOST_RUNS if what == "runs" else MOST_CELLS
    if count > limit:
        size = f"{count:,}" if count < 10**15 else "more than 10^15"
        raise InputError(
            f"{experiment.path}: the sweep has {size} {what}, and the limit is {limit:,}; "
            "sweep fewer values, use fewer replications, or split the experiment"
        )
