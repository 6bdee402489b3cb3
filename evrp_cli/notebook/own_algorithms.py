"""Plug-ins from Python: those in `plugins=`, and functions given where an algorithm's name is expected."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

from evrp_cli.algorithms.plugin import Plugin, PluginFile, PluginFunction, Solve
from evrp_cli.notebook.arguments import path_argument, wrong_type

_EXPECTED = "a function or a file's name, a list of those, or a mapping from names to them"


class OwnAlgorithms:
    def __init__(self, given: Any) -> None:
        self.plugins: list[Plugin] = []
        self._names: dict[int, str] = {}  # by the functions' ids
        if isinstance(given, Mapping):
            for name, one in given.items():
                if not isinstance(name, str):
                    raise wrong_type("plugins", "names that are text", name)
                self._add(one, name)
        elif given is not None:
            for one in given if isinstance(given, list | tuple) else [given]:
                self._add(one)

    def with_names(self, document: Any, key: str = "") -> Any:
        """A study or its overrides, with each function that stands for an algorithm replaced by its name."""
        if isinstance(document, Mapping):
            return {name: self.with_names(value, str(name)) for name, value in document.items()}
        if key.rpartition(".")[2] != "algorithm":
            return document
        if isinstance(document, list | tuple):
            return [self.with_names(value, key) for value in document]
        return self._add(document) if callable(document) else document

    def _add(self, one: Any, name: str | None = None) -> str:
        if isinstance(one, str | PathLike):
            self.plugins.append(PluginFile.read(path_argument("plugins", one, _EXPECTED), name))
        elif not callable(one):
            raise wrong_type("plugins", _EXPECTED, one)
        elif name is None and id(one) in self._names:
            return self._names[id(one)]
        else:
            self.plugins.append(PluginFunction.of(one, name or _name_of(one)))
            self._names[id(one)] = self.plugins[-1].name
        return self.plugins[-1].name


def _name_of(function: Solve) -> str:
    """A module's `solve` is named after the module, as on the command line."""
    function = getattr(function, "func", function)  # of a partial
    name = getattr(function, "__name__", type(function).__name__).strip("<>")
    module = str(getattr(function, "__module__", "__main__")).rpartition(".")[2]
    is_top_level = getattr(function, "__qualname__", None) == "solve"
    return module if is_top_level and module != "__main__" else name
