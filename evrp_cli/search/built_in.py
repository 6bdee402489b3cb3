"""What sets one algorithm apart from another, and the two that are compiled here."""

from collections.abc import Callable
from dataclasses import dataclass

from evrp_cli.model.instance import Instance
from evrp_cli.model.rule_families import day_rules, night_types, order_rules, round_rules


def _refuses_nothing(instance: Instance, fleet: str) -> str | None:
    return None


@dataclass(frozen=True, kw_only=True)
class Algorithm:
    """The defaults are those of a plug-in."""

    name: str
    parameters: tuple[str, ...] = ("time_limit", "options")  # the solver's keys that can change its result
    refusal: Callable[[Instance, str], str | None] = _refuses_nothing  # why it cannot solve for a fleet
    combines: bool = False  # the routes of its replications are combined into one more plan
    finds_fronts: bool = False
    takes_starts: bool = False  # it can begin with a given plan, and its budget is counted in iterations

    def uses(self, key: str) -> bool:
        """Whether a dotted key, of the instance or the solver, can change its results."""
        block, _, rest = key.partition(".")
        name = rest.partition(".")[0]
        return block != "solver" or name in self.parameters or name not in _PARAMETERS


@dataclass(frozen=True, kw_only=True)
class BuiltIn(Algorithm):
    module: str  # has its `evolve`
    has_variants: bool  # each family of rules is compiled apart


def _beyond_the_paper(instance: Instance, fleet: str) -> str | None:
    if len(instance.fleet_types(fleet)) > 1:
        return "paper-ga takes one vehicle type; use memetic for a mixed fleet"
    if lacking := dict.fromkeys(
        day_rules(instance, fleet)
        + round_rules(instance, fleet)
        + order_rules(instance)
        + instance.carbon.policy_keys
        + ["overnight"] * bool(night_types(instance, fleet))
    ):
        return f"paper-ga is the paper's algorithm, which lacks {', '.join(lacking)}; use memetic"
    return None


BUILT_IN = {
    algorithm.name: algorithm
    for algorithm in (
        BuiltIn(
            name="memetic",
            parameters=("time_limit", "iterations", "effort", "population"),
            combines=True,
            finds_fronts=True,
            takes_starts=True,
            module="evrp_cli.search.memetic.evolution",
            has_variants=True,
        ),
        BuiltIn(
            name="paper-ga",
            parameters=(
                *("time_limit", "population", "generations", "crossover", "mutation", "tournament"),
                *("hill_climbing", "greedy_share", "crossover_operator", "route_cutting"),
            ),
            refusal=_beyond_the_paper,
            module="evrp_cli.search.paper_ga.evolution",
            has_variants=False,
        ),
    )
}
_PARAMETERS = {name for one in (*BUILT_IN.values(), Algorithm(name="")) for name in one.parameters}


def traits_of(name: str) -> Algorithm:
    """Enough to read an algorithm's stored runs, which must not need its plug-in."""
    return BUILT_IN.get(name) or Algorithm(name=name)
