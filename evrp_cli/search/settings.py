"""The `solver` block: which algorithm runs, how often, and with which parameters."""

import json
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator, model_validator

from evrp_cli.model.fields import NOT_A_FLAG, Count, Positive, PositiveCount, Share, Strict
from evrp_cli.search.built_in import BUILT_IN, traits_of
from evrp_cli.search.built_in import Algorithm as Traits

# Still the names of the built-in algorithms, as in earlier releases.
Algorithm = Literal["memetic", "paper-ga"]

_JSON_TYPES = ["string", "number", "boolean", "array", "object", "null"]
_PLUGIN_ARGUMENTS = ("problem", "seed", "budget")


class SolverSettings(Strict):
    """Solver settings. Each algorithm ignores the others' parameters, so the algorithm can be swept."""

    algorithm: Annotated[str, Field(min_length=1, examples=[*BUILT_IN])] = "memetic"
    """memetic, paper-ga, pyvrp, or the name of a plug-in."""
    replications: PositiveCount = 20
    seed: Count = 1
    """The first replication's seed; the others count up from it."""
    time_limit: Positive | None = None
    """Seconds per replication, without compilation. Left out: the search stops on a count of work."""
    prove: Positive | None = None
    """Seconds for each fleet's lower bound, after its search. Left out: no bound."""
    population: Annotated[int, Field(ge=1, le=10_000), NOT_A_FLAG] | None = None
    """Left out: 100 for paper-ga, and as many as the budget affords for memetic."""
    iterations: PositiveCount | None = None
    """memetic: ruin-and-recreate steps in all. Left out: scaled to the instance."""
    effort: Annotated[float, Field(gt=0, le=1e6), NOT_A_FLAG] = 1
    """memetic: a multiple of the default number of iterations."""
    generations: Count | None = None
    """paper-ga: left out, 3000, or as many as time_limit allows."""
    crossover: Share = 0.9
    """paper-ga: probability that a child is bred rather than copied."""
    mutation: Share = 0.05
    """paper-ga: probability that two of a child's genes are swapped."""
    tournament: Annotated[int, Field(ge=1, le=10_000), NOT_A_FLAG] = 2
    """paper-ga: individuals in each selection tournament."""
    hill_climbing: Annotated[int, Field(ge=0, le=100_000), NOT_A_FLAG] = 100
    """paper-ga: in-route swaps tried on each generation's best."""
    greedy_share: Share = 0.5
    """paper-ga: the share of the first generation that is built greedily; the rest is random."""
    crossover_operator: Literal["segment", "order"] = "segment"
    """paper-ga: the paper's crossover, or the textbook order crossover."""
    route_cutting: Literal["optimal", "sequential"] = "optimal"
    """paper-ga: cut an order of customers into routes at the least cost, or whenever the van is full."""
    options: dict[str, Any] = Field(
        default_factory=dict, json_schema_extra={"additionalProperties": {"type": [*_JSON_TYPES]}}
    )
    """Plug-ins: passed to their function as keywords."""

    @model_validator(mode="before")
    @classmethod
    def _gather_options(cls, data: Any) -> Any:
        """`options.NAME`, as `--set` and sweeps give it, changes that one of the options."""
        if not isinstance(data, dict):
            return data
        dotted = [key for key in data if str(key).startswith("options.")]
        options = {} if data.get("options") is None else data["options"]
        for key in dotted if isinstance(options, dict) else ():
            options = _with_option(options, key.split(".")[1:], data[key])
        return {key: value for key, value in data.items() if key not in dotted} | {"options": options}

    @field_validator("options")
    @classmethod
    def _can_be_stored(cls, options: dict[str, Any]) -> dict[str, Any]:
        """In the form that a manifest gives back, so that a run can be repeated from it."""
        stored = {}
        for name, value in options.items():
            if name in _PLUGIN_ARGUMENTS:
                raise ValueError(f"{name} is already an argument of every plug-in; choose another name")
            try:
                stored[name] = json.loads(json.dumps(value, allow_nan=False))
            except (TypeError, ValueError):
                raise ValueError(
                    f"{name} must be text, a finite number, true or false, or a list or mapping of those"
                ) from None
        return stored

    def __hash__(self) -> int:
        return hash(tuple(value for name, value in self if name != "options"))

    @property
    def seeds(self) -> range:
        return range(self.seed, self.seed + self.replications)

    @property
    def traits(self) -> Traits:
        return traits_of(self.algorithm)

    def search_parameters(self) -> dict[str, Any]:
        """The settings that can change one replication's result, apart from its seed."""
        return self.model_dump(include={"algorithm", *self.traits.parameters})


def _with_option(options: Any, path: list[str], value: Any) -> dict[str, Any]:
    """A copy with one value changed, or removed if it is None."""
    changed, (name, *rest) = dict(options) if isinstance(options, dict) else {}, path
    changed[name] = _with_option(changed.get(name), rest, value) if rest else value
    return {key: inner for key, inner in changed.items() if key != name or inner is not None}
