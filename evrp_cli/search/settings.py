"""The `solver` block: which algorithm runs, how often, and with which parameters."""

from typing import Annotated, Any, Literal

from pydantic import Field

from evrp_cli.model.fields import NOT_A_FLAG, Count, Positive, PositiveCount, Share, Strict

Algorithm = Literal["memetic", "paper-ga"]

_PARAMETERS = {
    "memetic": ("time_limit", "iterations", "effort", "population"),
    "paper-ga": (
        "time_limit",
        "population",
        "generations",
        "crossover",
        "mutation",
        "tournament",
        "hill_climbing",
    ),
}


class SolverSettings(Strict):
    """Solver settings. Each algorithm ignores the other's parameters, so the algorithm can be swept."""

    algorithm: Algorithm = "memetic"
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

    @property
    def seeds(self) -> range:
        return range(self.seed, self.seed + self.replications)

    def search_parameters(self) -> dict[str, Any]:
        """The settings that can change one replication's result, apart from its seed."""
        return self.model_dump(include={"algorithm", *_PARAMETERS[self.algorithm]})
