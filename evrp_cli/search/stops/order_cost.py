"""The one call into the compiled code that plug-ins make."""

from evrp_cli.search.arrays.problem import NEVER, Problem, RoundProblem, path_load
from evrp_cli.search.kernel.compiling import entry
from evrp_cli.search.stops.stop_placement import place_stops


@entry
def order_cost(p: Problem, vehicle_type: int, end: int) -> float:
    """As `place_stops`, but an overloaded vehicle costs NEVER too."""
    p.scratch.work = 0
    load_is_simple = True
    if isinstance(p, RoundProblem):
        load_is_simple = p.simple_loads
    if load_is_simple and path_load(p, p.scratch.order, end) > p.vehicle_types[vehicle_type].payload:
        return NEVER
    return place_stops(p, vehicle_type, end, NEVER)
