"""One route's cost and energy for Python: for plug-ins, and for the pool of a term that spans routes."""

from evrp_cli.search.arrays.day_problem import DayProblem
from evrp_cli.search.arrays.problem import NEVER, Problem
from evrp_cli.search.day.timing import time_cost
from evrp_cli.search.kernel.compiling import entry
from evrp_cli.search.stops.many_paths import is_overloaded, path_energy
from evrp_cli.search.stops.scheduling import path_cost
from evrp_cli.search.stops.stop_placement import place_stops, take_customers

# What `p.scratch` holds: an order that needs stops, a path that needs new ones, or a path that keeps its own.
# The last also leaves the path's departure and the length of its shift there.
ORDER, PATH_TO_PLACE, PATH, TIMED_PATH = range(4)


@entry
def cost_and_energy(p: Problem, vehicle_type: int, end: int, given: int) -> tuple[float, float]:
    """The cost is NEVER if the route breaks a rule, the payload included. Its path goes to `p.scratch`."""
    scratch = p.scratch
    scratch.work, scratch.path_end = 0, end
    if given == PATH_TO_PLACE:
        end = take_customers(p, vehicle_type, scratch.path, end)
    if given < PATH and place_stops(p, vehicle_type, end, NEVER) == NEVER:
        return NEVER, 0.0
    path, end = scratch.path, scratch.path_end
    path[end] = 0
    cost = path_cost(p, vehicle_type, path, end)
    if cost == NEVER or is_overloaded(p, vehicle_type, path, end):
        return NEVER, 0.0
    if isinstance(p, DayProblem) and given == TIMED_PATH:  # its schedule may only have been looked up
        time_cost(p, vehicle_type, path, end, 0.0)
    return cost, path_energy(p, vehicle_type, path, end)
