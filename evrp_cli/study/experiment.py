"""Load an experiment file and apply the command line's changes to it."""

import hashlib
import json
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar

from evrp_cli.formats.experiment import RANGE_KEYS, ExperimentFile, Range
from evrp_cli.formats.files.file_names import as_file_name, as_text
from evrp_cli.formats.files.yaml_file import read_yaml
from evrp_cli.formats.instance import InstanceFile
from evrp_cli.formats.investment import InvestmentFile
from evrp_cli.formats.settings.presentation import SOLVER_PREFIX as SOLVER_PREFIX
from evrp_cli.formats.settings.presentation import dotted_baseline
from evrp_cli.formats.settings.uncertain import with_uncertain_overrides
from evrp_cli.formats.settings.validation import validate
from evrp_cli.model.errors import InputError
from evrp_cli.model.vehicles import LoadRate
from evrp_cli.search.settings import SolverSettings
from evrp_cli.study.instance_lists import instances_in, instances_matching, is_pattern

Config = TypeVar("Config", ExperimentFile, InvestmentFile)


@dataclass(frozen=True)
class InlineInstance:
    """An instance's keys in place of its file's name, which only the Python API can give."""

    document: dict[str, Any]

    @property
    def label(self) -> str:
        return f"mapping {hashlib.sha256(json.dumps(self.document, default=str).encode()).hexdigest()[:8]}"


@dataclass(frozen=True)
class StudyFile(Generic[Config]):
    path: Path
    config: Config
    inline: Mapping[str, InlineInstance] = field(default_factory=dict)  # by their labels in `config.instance`

    @property
    def name(self) -> str:
        return self.config.name or as_text(self.path.stem)

    @property
    def file_name(self) -> str:
        return file_name(self.name)

    def instance_files(self, names: Iterable[str]) -> list[InstanceFile]:
        """Each instance once, however often and by whichever path it is named."""
        sources: dict[str | Path, Path | dict[str, Any]] = {}
        for name in names:
            if name in self.inline:
                sources[name] = self.inline[name].document
                continue
            for path in self._paths(os.path.expanduser(as_file_name(name))):
                sources.setdefault(path.resolve(), path)
        return list(map(InstanceFile, sources.values()))

    def _paths(self, name: str) -> list[Path]:
        if not os.path.isfile(path := self.path.parent / name):
            kind = "experiment" if isinstance(self.config, ExperimentFile) else "investment"
            base = kind if self.path.is_file() else "working folder"
            raise InputError(
                f"{self.path}: instance: there is no file {path}; paths are relative to the {base}"
            )
        return [path]


class Experiment(StudyFile[ExperimentFile]):
    def _paths(self, name: str) -> list[Path]:
        """A file or folder whose name looks like a pattern is still that file or folder."""
        folder, place = self.path.parent, f"{self.path}: instance: "
        if not os.path.exists(folder / name):
            name = name.replace("\\", "/")  # as Windows users type it
        if os.path.isdir(folder / name):
            return instances_in(folder / name, place)
        if is_pattern(name) and not os.path.exists(folder / name):
            return instances_matching(name, folder, place)
        return super()._paths(name)


def file_name(name: str) -> str:
    """A user's name as one harmless component of a path."""
    return as_file_name(re.sub(r"[^\w.+-]+", "-", name).strip(".-")[:60] or "unnamed")


def study_document(source: str | Path | Mapping[str, Any], kind: str) -> tuple[Path, Any]:
    """A mapping stands for a file in the working folder that is named after its kind."""
    return (Path(kind), dict(source)) if isinstance(source, Mapping) else (Path(source), read_yaml(source))


def label_inline_instances(data: dict[str, Any]) -> dict[str, InlineInstance]:
    """Put a label in the place of each, since a manifest holds the study's keys as text."""
    inline = {}

    def labelled(entry: Any) -> Any:
        if not isinstance(entry, InlineInstance):
            return entry
        inline[label := entry.label] = entry
        return label

    if (given := data.get("instance")) is not None:
        data["instance"] = list(map(labelled, given)) if isinstance(given, list) else labelled(given)
    return inline


def load_experiment(
    path: str | Path | Mapping[str, Any], overrides: Mapping[str, Any] | None = None
) -> Experiment:
    """Read an experiment. Each override is one of

    - a key of the file, such as `share_plans`, or `sweep` to replace the whole block;
    - `sweep.KEY`, to replace or add one key's values, and likewise `baseline.KEY`, `tables.KEY`
      and `uncertain.KEY`;
    - `solver.NAME` or a path into the instance. A swept key then takes only that value, list or range.
    """
    path, data = study_document(path, "experiment")
    if not isinstance(data, dict):
        raise InputError(f"{path}: expected an experiment, with keys such as instance, sweep and solver")
    if "vehicles" in data and "instance" not in data:
        raise InputError(f"{path}: this is an instance, not an experiment; run it with `evrp solve`")
    if "own" in data:
        raise InputError(f"{path}: this is an investment, not an experiment; run it with `evrp invest`")
    data, overrides = with_uncertain_overrides(data, overrides or {}, str(path))
    data |= {key: value for key, value in overrides.items() if key in ExperimentFile.model_fields}
    fixed, sweep, solver = (block_of(data, name, path) for name in ("set", "sweep", "solver"))
    sweep = _dotted(sweep)
    fixed, fixed_solver = split_solver(dotted_settings(fixed))
    solver |= fixed_solver
    for key, value in overrides.items():
        if key.startswith("sweep."):
            sweep[key.removeprefix("sweep.")] = value
        elif key.startswith("baseline."):
            named = dotted_baseline({key.removeprefix("baseline."): value})
            data["baseline"] = dotted_baseline(block_of(data, "baseline", path)) | named
        elif key.startswith("tables."):
            data["tables"] = _with_table_key(data.get("tables"), key, value)
        elif key in sweep:
            is_range = isinstance(value, dict) and any(word in value for word in RANGE_KEYS)
            sweep[key] = value if is_range or isinstance(value, list) else [value]
        elif key.startswith(SOLVER_PREFIX):
            solver[key.removeprefix(SOLVER_PREFIX)] = value
        elif key not in ExperimentFile.model_fields:
            fixed[key.removeprefix("set.")] = value
    validate(SolverSettings, solver, f"{path}: solver")
    sweep = {key: _swept_values(values, f"{path}: sweep.{key}") for key, values in sweep.items()}
    blocks = {"set": fixed, "sweep": sweep, "solver": solver}
    inline = label_inline_instances(data)
    return Experiment(path, validate(ExperimentFile, data | blocks, str(path)), inline)


def _with_table_key(tables: Any, key: str, value: Any) -> dict[str, Any]:
    if isinstance(tables, list) and len(tables) == 1:
        tables = tables[0]
    if not isinstance(tables, dict | None):
        raise InputError(f"cannot set {key}: tables is a list; set the whole list")
    return (tables or {}) | {key.removeprefix("tables."): value}


def split_solver(values: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The values for the instance, and those for the solver without their prefix."""
    instance = {key: value for key, value in values.items() if not key.startswith(SOLVER_PREFIX)}
    solver = {key.removeprefix(SOLVER_PREFIX): value for key, value in values.items() if key not in instance}
    return instance, solver


def block_of(data: dict[str, Any], name: str, path: Path) -> dict[str, Any]:
    block = data.get(name)
    if block is not None and not isinstance(block, dict):
        raise InputError(f"{path}: {name}: expected lines of KEY: VALUE, but found {block!r:.60}")
    return {str(key): value for key, value in (block or {}).items()}


def _dotted(sweep: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Read `carbon: {price_per_kg: [...]}` as `carbon.price_per_kg: [...]`."""
    flat: dict[str, Any] = {}
    for key, values in sweep.items():
        nested = isinstance(values, dict) and values and not any(word in values for word in RANGE_KEYS)
        if nested and any(isinstance(inner, list | dict) for inner in values.values()):
            found = _dotted(values, f"{prefix}{key}.")
        else:
            found = {f"{prefix}{key}": values}
        if twice := flat.keys() & found.keys():
            raise InputError(f"sweep: {min(twice)} is swept twice; give it one list of values")
        flat |= found
    return flat


def dotted_settings(fixed: dict[str, Any]) -> dict[str, Any]:
    """Read `travel: {speed_kmh: 30}` as `travel.speed_kmh: 30`, which leaves the rest of `travel` alone.

    A dotted key names what to replace, so a mapping under it stays whole.
    """

    def leaves(path: str, value: Any) -> dict[str, Any]:
        if not isinstance(value, dict) or set(value) == set(LoadRate.model_fields):
            return {path: value}
        return {leaf: v for key, inner in value.items() for leaf, v in leaves(f"{path}.{key}", inner).items()}

    flat: dict[str, Any] = {}
    for key, value in fixed.items():
        flat |= {key: value} if "." in key or (key, value) == ("generate", {}) else leaves(key, value)
    return flat


def _swept_values(values: Any, place: str) -> list[Any] | Range:
    if isinstance(values, dict):
        return validate(Range, values, place)
    if isinstance(values, list | tuple) and values:
        return list(values)
    raise InputError(
        f"{place}: expected a list such as [1, 2, 3] or a range such as {{from: 1, to: 3, step: 1}}, "
        f"but found {values!r:.60}"
    )
