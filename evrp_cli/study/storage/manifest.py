"""manifest.json: all that is needed to make sense of a sweep's stored runs without its input files."""

import json
import math
import os
import platform
from collections.abc import Callable, Iterator, Sequence
from copy import deepcopy
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from evrp_cli import __version__
from evrp_cli.formats.experiment import ExperimentFile
from evrp_cli.formats.settings.uncertain import Uncertainty
from evrp_cli.formats.snapshot import instance_from_json, settings_to_json
from evrp_cli.model.errors import InputError
from evrp_cli.model.instance import Instance
from evrp_cli.search.run import search_version
from evrp_cli.search.settings import SolverSettings
from evrp_cli.study.design.families import class_of
from evrp_cli.study.design.shown_paths import ShownPaths
from evrp_cli.study.design.sweep_cells import (
    AnyProbe,
    CellDesign,
    Design,
    FutureCell,
    KeyProbe,
    Probe,
    value_key,
)
from evrp_cli.study.experiment import Experiment
from evrp_cli.study.running.search_spec import Search, with_price
from evrp_cli.study.storage.folder import write_json
from evrp_cli.study.storage.ownership import NAME, holds, require_manifest, require_own_folder
from evrp_cli.study.storage.ownership import OPENING as OPENING  # an earlier release had it here
from evrp_cli.study.storage.provenance import commit_at, own_commit, processor
from evrp_cli.study.storage.store import FORMAT, RunStore
from evrp_cli.study.storage.stored_roads import with_stored_roads
from evrp_cli.study.uncertainty.sampling import Sample

Json = dict[str, Any]


class Stored(NamedTuple):
    design: Design
    probes: list[AnyProbe]
    store: RunStore


class Origin(NamedTuple):
    """What last ran the sweep. Earlier releases recorded only the versions."""

    versions: dict[str, str]
    processor: str | None
    commit: str | None


def other_experiment(out: Path, design: Design) -> str | None:
    """What the folder holds, if that is a sweep with another name or on other instances."""
    try:
        stored = json.loads((out / NAME).read_bytes())
        name, instances = stored["name"], set(stored["resolved"])
    except (OSError, ValueError, LookupError, TypeError):
        return None
    if name == design.name and instances & {cell.instance_name for cell in design.cells}:
        return None
    return f"{name} on {', '.join(sorted(instances))}"


def write_manifest(
    out: Path, experiment: Experiment, design: Design, store: RunStore, probes: Sequence[AnyProbe]
) -> None:
    bases: dict[str, Json] = {}
    cells = []
    for cell in design.cells:
        resolved = _resolved(cell.instance, cell.search.solver)
        changes = list(_changes(bases.setdefault(cell.instance_name, resolved), resolved))
        place = {"instance": cell.instance_name, "values": cell.values, "fleet": cell.search.fleet}
        cells.append(place | {"changes": changes, "key": cell.search.key, "class": cell.instance_class})
    config = experiment.config
    keys = config.model_dump(by_alias=True, exclude=None if config.uncertain else {*Uncertainty.model_fields})
    document = {
        "evrp": "sweep",
        "format": FORMAT,
        "name": design.name,
        "versions": versions(),
        "processor": processor(),
        "commit": own_commit(),
        "experiment_commit": commit_at(experiment.path.parent),
        "experiment": ShownPaths(config).shown(keys),
        "seeds": sorted({seed for seeds in {s.solver.seeds for s in design.searches} for seed in seeds}),
        "store": Path(os.path.relpath(store.folder.resolve(), out.resolve())).as_posix(),
        "axes": design.axes,
        "share_plans": design.share_plans,
        "resolved": bases,
        "cells": cells,
        "break_even_searches": [_probe_entry(one) for one in probes if not isinstance(one, FutureCell)],
    }
    if design.sample:
        document["futures"] = {
            "draws": design.sample.draws.tolist(),
            "cells": [_future_entry(one, bases) for one in design.futures],
            "searched_again": [_future_entry(one, bases) for one in probes if isinstance(one, FutureCell)],
        }
    write_json(out / NAME, document, indent=1, durable=True)


def versions() -> dict[str, str]:
    own = {"evrp": __version__, "search": search_version(), "python": platform.python_version()}
    return own | {package: version(package) for package in ("numpy", "numba", "highspy")}


def _resolved(instance: Instance, solver: SolverSettings) -> Json:
    settings, network = settings_to_json(instance), instance.network.digest
    return {"instance": settings, "network": network, "solver": solver.model_dump(mode="json")}


def _future_entry(one: FutureCell, bases: dict[str, Json]) -> Json:
    base, solver = bases[one.cell.instance_name], one.search.solver
    changes = list(_changes(base, _resolved(one.instance, solver) | {"solver": base["solver"]}))
    runs = {"key": one.search.key, "seed": solver.seed, "replications": solver.replications}
    return {"cell": one.cell.number, "future": one.future, "changes": changes, **runs}


def _probe_entry(probe: Probe | KeyProbe) -> Json:
    moved = {"set": probe.keys, "to": probe.value} if isinstance(probe, KeyProbe) else {}
    return {"cell": probe.cell.number, "price_per_kg": probe.search.price, "key": probe.search.key} | moved


def require_sweep(out: Path) -> None:
    require_manifest(out)
    if not holds(out, "sweep"):
        raise InputError(f"{out}: no sweep is stored here; expected the folder that `evrp sweep` wrote")
    require_own_folder(out)


def read_manifest(out: Path) -> Stored:
    require_sweep(out)
    try:
        return _restore(out, json.loads((out / NAME).read_bytes()))
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError):
        raise InputError(
            f"{out / NAME} is damaged; run the sweep again, which keeps its stored runs"
        ) from None


def read_origin(out: Path) -> Origin:
    """Of a manifest that `read_manifest` accepts."""
    document = json.loads((out / NAME).read_bytes())
    made_with = document.get("versions")
    return Origin(
        made_with if isinstance(made_with, dict) else {}, document.get("processor"), document.get("commit")
    )


def _restore(out: Path, document: Json) -> Stored:
    store = RunStore(out / document["store"])
    load_network = cache(store.load_network)
    searches: dict[tuple[str, range], Search] = {}

    def shared(search: Search) -> Search:
        return searches.setdefault(search.identity, search)

    def instance_of(resolved: Json) -> Instance:
        return instance_from_json(resolved["instance"], load_network(resolved["network"]))

    cells: list[CellDesign] = []

    def future_of(entry: Json) -> FutureCell:
        cell = cells[entry["cell"] - 1]
        instance = instance_of(_changed(document["resolved"][cell.instance_name], entry["changes"]))
        solver = cell.search.solver.model_copy(update={key: entry[key] for key in ("seed", "replications")})
        search = shared(Search.of(instance, cell.search.fleet, solver, entry["key"]))
        return FutureCell(cell, search, entry["future"], instance)

    for number, entry in enumerate(document["cells"], start=1):
        resolved = _changed(document["resolved"][entry["instance"]], entry["changes"])
        instance = with_stored_roads(instance_of(resolved), store)
        solver = SolverSettings.model_validate(resolved["solver"])
        search = shared(Search.of(instance, entry["fleet"], solver, entry["key"]))
        its_class = entry.get("class") or class_of(entry["instance"])
        cells.append(CellDesign(number, entry["instance"], entry["values"], instance, search, its_class))
    probes: list[AnyProbe] = []
    for entry in document["break_even_searches"]:
        cell = cells[entry["cell"] - 1]
        if "set" in entry:
            probes.append(KeyProbe.of(cell, tuple(entry["set"]), entry["to"], entry["key"]))
            continue
        instance = with_price(cell.instance, entry["price_per_kg"])
        search = Search.of(instance, cell.search.fleet, cell.search.solver, entry["key"])
        probes.append(Probe(cell, shared(search)))
    axes = tuple(map(tuple, document["axes"]))
    _require_whole_grid(axes, cells)
    config = ExperimentFile.model_validate(document["experiment"])
    design = Design(
        document["name"], axes, tuple(cells), document["share_plans"], config.set, config.presentation
    )
    if config.uncertain:
        design = _with_futures(design, config, document["futures"], future_of)
        probes += map(future_of, document["futures"]["searched_again"])
    return Stored(design, probes, store)


def _with_futures(
    design: Design, config: Uncertainty, stored: Json, future_of: Callable[[Json], FutureCell]
) -> Design:
    draws = np.array(stored["draws"], float).reshape(config.future_count, len(config.uncertain))
    futures = tuple(map(future_of, stored["cells"]))
    wanted = {(cell.number, future) for cell in design.cells for future in range(1, len(draws) + 1)}
    if {(one.cell.number, one.future) for one in futures} != wanted or not np.isfinite(draws).all():
        raise ValueError("the futures are not whole")
    return replace(design, sample=Sample(config.uncertain, draws), futures=futures)


def _require_whole_grid(axes: tuple[tuple[str, ...], ...], cells: list[CellDesign]) -> None:
    """The analysis counts on a cell at every combination of values."""
    steps = [{value_key({key: cell.values[key] for key in axis}) for cell in cells} for axis in axes]
    fleets = {(cell.instance_name, cell.instance.fleet_types(cell.search.fleet)) for cell in cells}
    if not all(axes) or not 0 < len(fleets) * math.prod(map(len, steps)) <= len(cells):
        raise ValueError("the cells do not fill the grid")


def _changes(base: Any, variant: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Where a cell differs from its instance's first. Listing every cell in full would dwarf the runs."""
    if base == variant:
        return
    if isinstance(base, dict) and isinstance(variant, dict) and base.keys() == variant.keys():
        for key in base:
            yield from _changes(base[key], variant[key], (*path, key))
    else:
        yield path, variant


def _changed(base: Json, changes: list[Any]) -> Json:
    variant = deepcopy(base)
    for path, value in changes:
        block = variant
        for key in path[:-1]:
            block = block[key]
        block[path[-1]] = value
    return variant
