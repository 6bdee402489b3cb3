"""Absolute paths, shortened for results that others will read."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from evrp_cli.formats.experiment import ExperimentFile
from evrp_cli.formats.files.in_memory import InMemory

_FILE_KEYS = ("instance", "sites", "extra_sites", "chargers", "file", "distance_matrix", "time_matrix", "osm")


class ShownPaths:
    """Each absolute path in an experiment keeps as much of its end as tells it from the others."""

    def __init__(self, config: ExperimentFile) -> None:
        self._paths: set[str] = set()
        _with_paths({"instance": config.instance} | {"set": config.set, "sweep": config.sweep}, self._noted)
        distinct = {Path(path) for path in self._paths}
        self._kept = 1
        while len({path.parts[-self._kept :] for path in distinct}) < len(distinct):
            self._kept += 1

    def shown(self, value: Any) -> Any:
        """Any part of the experiment, with a table in memory as its name."""
        return _with_paths(value, lambda path: "/".join(["...", *Path(path).parts[1:][-self._kept :]]))

    def _noted(self, path: str) -> str:
        self._paths.add(path)
        return path


def _with_paths(value: Any, change: Callable[[str], str], key: str = "") -> Any:
    if isinstance(value, dict):
        return {name: _with_paths(inner, change, f"{key}.{name}") for name, inner in value.items()}
    if isinstance(value, list):
        return [_with_paths(inner, change, key) for inner in value]
    if isinstance(value, InMemory):
        return value.name
    # A plug-in's options are the user's own, and are needed to run it again.
    names_a_file = key.rpartition(".")[2] in _FILE_KEYS and ".solver." not in key
    return change(value) if names_a_file and isinstance(value, str) and os.path.isabs(value) else value
