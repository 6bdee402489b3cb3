"""Electric and fuel vehicle routing under carbon trading."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from evrp_cli.moved import forward_moved_modules

if TYPE_CHECKING:
    from evrp_cli.api import (
        check,
        front,
        invest,
        load,
        load_decision,
        load_study,
        plot_front,
        plot_routes,
        run_study,
        save,
        simulate,
        solve,
        sweep,
        to_frame,
    )
    from evrp_cli.model.errors import InputError

__version__ = "0.3.0"
__all__ = [
    "InputError",
    "check",
    "front",
    "invest",
    "load",
    "load_decision",
    "load_study",
    "plot_front",
    "plot_routes",
    "run_study",
    "save",
    "simulate",
    "solve",
    "sweep",
    "to_frame",
]

_HOMES = dict.fromkeys(__all__, "api") | {"InputError": "model.errors"}

forward_moved_modules()


def __getattr__(name: str) -> Any:
    # Imported on first use, because every `evrp --help` passes through this file.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
