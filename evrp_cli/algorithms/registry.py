"""Which algorithm a name stands for: a built-in one, a plug-in given to this command, or an installed one.

A name alone loads no file, so an experiment or a results folder cannot bring code of its own.
"""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from importlib.metadata import PackageNotFoundError, entry_points, version

from evrp_cli.algorithms.peer_limits import beyond_pyvrp
from evrp_cli.algorithms.plugin import InstalledPlugin, Plugin
from evrp_cli.algorithms.supervisor import close_hosts
from evrp_cli.model.errors import InputError, shown, suggestion
from evrp_cli.model.instance import Instance
from evrp_cli.search.built_in import BUILT_IN, Algorithm
from evrp_cli.search.settings import SolverSettings

GROUP = "evrp.algorithms"
PEER = "pyvrp"

log = logging.getLogger("evrp")


@dataclass
class _Scope:
    plugins: dict[str, Plugin | None] = field(default_factory=dict)  # None: looked for, and not installed
    chosen: set[str] = field(default_factory=set)
    ignored_options: set[str] = field(default_factory=set)


_scope: ContextVar[_Scope] = ContextVar("plugins")
_NO_PLUGINS_GIVEN = _Scope()


@contextmanager
def using(plugins: Iterable[Plugin]) -> Iterator[None]:
    """Within this, their names are algorithms. They take the place of installed plug-ins of the same name."""
    given: dict[str, Plugin] = {}
    for plugin in plugins:
        if plugin.name in (*BUILT_IN, PEER):
            raise InputError(f"plug-in {plugin.name}: that is the name of one of evrp's own; rename it")
        if given.setdefault(plugin.name, plugin).revision != plugin.revision:
            raise InputError(f"plug-in {plugin.name}: two different ones have this name; rename one")
    scope = _Scope({**given})
    token = _scope.set(scope)
    try:
        yield
    finally:
        _scope.reset(token)
        close_hosts()
    for name in (name for name in given if name not in scope.chosen):
        log.warning("plug-in %s was not used; to run it, set solver.algorithm to %s", name, name)


def plugin_named(name: str) -> Plugin | None:
    """None for a built-in algorithm, and for a name that only stored runs have."""
    if name in BUILT_IN:
        return None
    scope = _scope.get(_NO_PLUGINS_GIVEN)
    scope.chosen.add(name)
    if name not in scope.plugins:
        scope.plugins[name] = _peer() if name == PEER else _installed(name)
    return scope.plugins[name]


def require_supported(instance: Instance, fleet: str, solver: SolverSettings) -> None:
    """Refuse an algorithm that is not there, or that lacks a rule of this instance."""
    algorithm, scope = _algorithm_named(solver.algorithm), _scope.get(_NO_PLUGINS_GIVEN)
    if refusal := algorithm.refusal(instance, fleet):
        raise InputError(f"fleet {fleet}: {refusal}")
    if isinstance(algorithm, Plugin) and (known := algorithm.known_options) is not None:
        for option in sorted(solver.options.keys() - {*known} - scope.ignored_options):
            scope.ignored_options.add(option)
            log.warning("%s ignores solver.options.%s; it has only %s", algorithm.name, option, *known)


def _algorithm_named(name: str) -> Algorithm:
    if found := BUILT_IN.get(name) or plugin_named(name):
        return found
    if name == PEER:
        raise InputError('pyvrp needs PyVRP: install evrp with its peer extra, as in pip install ".[peer]"')
    given = [other for other, plugin in _scope.get(_NO_PLUGINS_GIVEN).plugins.items() if plugin]
    names = dict.fromkeys([*BUILT_IN, PEER, *given, *sorted(entry_points(group=GROUP).names)])
    raise InputError(
        f"solver.algorithm: there is no algorithm {shown(name)}; {suggestion(name, names)}\n"
        "To run one of your own, give its file with --plugin, or in Python with plugins="
    )


def _installed(name: str) -> Plugin | None:
    points = {point.value: point for point in entry_points(group=GROUP, name=name)}
    if len(points) > 1:
        raise InputError(f"plug-in {name}: {' and '.join(sorted(points))} both have this name; uninstall one")
    for target, point in points.items():
        return InstalledPlugin.of(name, target, point.dist.version if point.dist else "")
    return None


def _peer() -> Plugin | None:
    with suppress(PackageNotFoundError):
        traits = {"refusal": beyond_pyvrp, "costs_orders": False, "known_options": ("iterations",)}
        return InstalledPlugin.of(PEER, "evrp_cli.algorithms.peer", version("pyvrp"), **traits)
    return None
