"""Somebody's `solve` function, described without running any of it. Only a host process loads it."""

import ast
import hashlib
import pickle
import sys
import uuid
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from importlib.machinery import ModuleSpec
from importlib.metadata import EntryPoint
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from evrp_cli.formats.files.file_names import as_text
from evrp_cli.formats.files.limits import MB
from evrp_cli.formats.files.text import read_bytes
from evrp_cli.model.errors import InputError
from evrp_cli.search.built_in import Algorithm
from evrp_cli.search.kernel.cache import source_digest

MAX_PLUGIN_BYTES = 10 * MB

Solve = Callable[..., Any]


@dataclass(frozen=True, kw_only=True)
class Plugin(Algorithm):
    revision: str  # changes with its code, and is part of the name of its stored runs
    costs_orders: bool = True  # it may need the compiled code
    known_options: tuple[str, ...] | None = None  # None: its function decides
    # One for each command or call. A host serves only one, since it keeps the modules that it has imported.
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    def load(self) -> Any:
        """Its function. This runs its code."""
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class PluginFile(Plugin):
    """It carries its source, so that workers need no file, and an edit during a sweep changes no run."""

    path: Path
    source: bytes = field(repr=False)
    neighbours: Mapping[str, bytes] = field(repr=False)  # the modules beside it that it imports

    @classmethod
    def read(cls, path: Path, name: str | None = None) -> "PluginFile":
        source = read_bytes(path, MAX_PLUGIN_BYTES)
        neighbours, packages = _imported_beside(path, source)
        return cls(
            name=name or as_text(path.stem),
            revision=_digest(source, sorted(neighbours.items()), source_digest(*packages)),
            path=path.resolve(),
            source=source,
            neighbours=neighbours,
        )

    def load(self) -> Any:
        """Anew each time, so that no run sees what another left in a global variable."""
        if not any(finder is self for finder in sys.meta_path):
            sys.meta_path[:] = [self, *(one for one in sys.meta_path if not isinstance(one, PluginFile))]
        if str(self.path.parent) not in sys.path:
            sys.path.append(str(self.path.parent))
        for name in self.neighbours:
            if isinstance(getattr(sys.modules.get(name), "__loader__", None), PluginFile):
                del sys.modules[name]
        module = sys.modules["evrp_plugin"] = ModuleType("evrp_plugin")
        _execute(module, self.source, self.path)
        return getattr(module, "solve", None)

    # These three make it the importer of its neighbours.

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in self.neighbours else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        _execute(module, self.neighbours[module.__name__], self.path.with_name(f"{module.__name__}.py"))


@dataclass(frozen=True, kw_only=True)
class PluginFunction(Plugin):
    pickled: bytes = field(repr=False)

    @classmethod
    def of(cls, function: Solve, name: str) -> "PluginFunction":
        """With its code and the variables that it uses, unless its package is installed."""
        import cloudpickle  # type: ignore[import-untyped,unused-ignore]

        home = getattr(getattr(function, "func", function), "__module__", None) or "__main__"
        module = sys.modules.get(home)
        is_installed = not {"site-packages", "dist-packages"}.isdisjoint(
            Path(getattr(module, "__file__", None) or "").parts
        )
        is_copied = module and not is_installed and home not in cloudpickle.list_registry_pickle_by_value()
        try:
            if is_copied:
                cloudpickle.register_pickle_by_value(module)
            pickled = cloudpickle.dumps(function)
        except Exception as error:
            raise InputError(
                f"plug-in {name}: it runs in a process of its own, but cannot be sent there ({error}); "
                "make such objects inside the function"
            ) from None
        finally:
            if is_copied:
                cloudpickle.unregister_pickle_by_value(module)
        package = _package_digest(home) if is_installed else None
        return cls(name=name, revision=_digest(pickled, package), pickled=pickled)

    def load(self) -> Any:
        return pickle.loads(self.pickled)


@dataclass(frozen=True, kw_only=True)
class InstalledPlugin(Plugin):
    target: str  # MODULE:FUNCTION, or a module that has `solve`
    version: str

    @classmethod
    def of(cls, name: str, target: str, version: str, **traits: Any) -> "InstalledPlugin":
        revision = _digest(target, version, _package_digest(target))
        return cls(name=name, revision=revision, target=target, version=version, **traits)

    def load(self) -> Any:
        found = EntryPoint(self.name, self.target, "").load()
        if self.of(self.name, self.target, self.version).revision != self.revision:
            raise ImportError("the code installed here is not that with which the command began")
        return getattr(found, "solve", None) if isinstance(found, ModuleType) else found


@cache
def harness_version() -> str:
    """Changes with the code here, which has a part in every plug-in's results."""
    return source_digest(Path(__file__).parent)


def _execute(module: ModuleType, source: bytes, path: Path) -> None:
    module.__file__ = str(path)
    exec(compile(source, path, "exec", dont_inherit=True), vars(module))


def _imported_beside(path: Path, source: bytes) -> tuple[dict[str, bytes], list[Path]]:
    """The modules and packages in the file's folder that it imports, directly or through those modules."""
    modules: dict[str, bytes] = {}
    packages, unread = set(), [source]
    while unread:
        for name in _imported_names(unread.pop()) - modules.keys():
            if (file := path.with_name(f"{name}.py")).is_file() and file != path:
                modules[name] = read_bytes(file, MAX_PLUGIN_BYTES)
                unread.append(modules[name])
            elif (path.with_name(name) / "__init__.py").is_file() and name != "evrp_cli":
                packages.add(path.with_name(name))
    return modules, sorted(packages)


def _imported_names(source: bytes) -> set[str]:
    names = []
    with suppress(SyntaxError, ValueError, RecursionError, MemoryError):  # loading it will tell of those
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                names += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                names.append(node.module)
    return {name.partition(".")[0] for name in names}


def _package_digest(target: str) -> str | None:
    """Of the top-level package or module. Finding that, unlike one inside it, imports nothing."""
    top = target.partition(":")[0].partition(".")[0].strip()
    try:
        spec = None if top == "evrp_cli" else find_spec(top)
        if spec and spec.submodule_search_locations:
            return source_digest(*map(Path, spec.submodule_search_locations))
        return _digest(Path(spec.origin).read_bytes()) if spec and spec.origin else None
    except (ImportError, OSError, ValueError):
        return None


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
