"""What passes between a plug-in's host process and its supervisor."""

from typing import Any, NamedTuple

from evrp_cli.algorithms.plugin import Plugin
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Route

# A host ends after this long without work, since a cluster's worker never learns that a sweep is over.
IDLE_SECONDS = 60.0


class Request(NamedTuple):
    """One run."""

    plugin: Plugin
    instance: Instance
    fleet: str
    seed: int
    time_limit: float | None
    options: dict[str, Any]


class Importing(NamedTuple):
    """The plug-in's module begins to run."""


class Searching(NamedTuple):
    """Its function has control."""

    elapsed: float


class Checking(NamedTuple):
    """The host has control, and takes as long as it needs."""

    elapsed: float


class Improved(NamedTuple):
    routes: tuple[Route, ...]
    elapsed: float
    cost: float


class Finished(NamedTuple):
    elapsed: float
    plans: int = 0
    failure: str | None = None  # continues a sentence that begins with the plug-in's name
    is_reusable: bool = True


def allowed_seconds(time_limit: float) -> float:
    """A search needs a moment to notice that its time is over."""
    return time_limit + max(2.0, time_limit / 10)


def overran(time_limit: float) -> str:
    return (
        f"ran past its time limit of {time_limit:g} s, and was stopped after "
        f"{allowed_seconds(time_limit):g} s; it must return once budget.left() is 0"
    )
