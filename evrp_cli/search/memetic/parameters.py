"""The memetic search's constants. Costs and temperatures are in units of an average leg's cost."""

from dataclasses import dataclass, replace

from evrp_cli.search.arrays.day_problem import DayProblem
from evrp_cli.search.arrays.problem import (
    NO_CHARGING,
    UNLIMITED,
    WHEN_NEEDED,
    Problem,
    RoundProblem,
)

# In customers.
_LONG_ROUTE = 25
_SIZEABLE = 50  # smaller instances are solved well without the further moves and settings
_LARGE = 400

_FULL = 0.85  # of the vehicles' payload


@dataclass(frozen=True)
class Parameters:
    # One iteration; see `Moves`.
    mean_removed: float = 10
    longest_string: float = 10
    split_chance: float = 0.5
    blink_chance: float = 0.01
    exchange_chance: float = 0.5
    dissolve_chance: float = 0.005
    open_chance: float = 0.02
    retype_chance: float = 0.1
    near_absent_chance: float = 0.5
    thorough_chance: float = 0.02
    positions_tried: int = 130
    far_limit: float = 5
    repairs_tried: int = 6
    polish_margin: float = 2

    # Temperatures: a founder starts hot, a child warm, and both end cold.
    hot: float = 1.5
    warm: float = 0.5
    cold: float = 0.08
    # A single long run needs less heat, and has the time to end colder.
    single_hot: float = 1.1
    single_cold: float = 0.04

    # Leaving a customer out costs a base price, steered to keep a share of solutions complete,
    # and a surcharge that grows with each iteration of absence and fades otherwise.
    least_absence_cost: float = 1e6
    complete_share: float = 0.15
    absence_step: float = 0.005
    absence_fading: float = 0.999
    # A route may carry this share of its payload too much, at a price per average demand, steered likewise.
    most_overload: float = 0.25
    least_overload_cost: float = 0.3
    overload_vehicles: int = 12  # with more, some route is nearly always over and good plans go unrecorded
    overload_chance: float = 0.6  # that a run in a population may overload
    within_payload_share: float = 0.5

    # Fitting all customers into a given number of vehicles.
    fitting_temperature: float = 0.3
    fitting_absence_cost: float = 5
    fitting_absence_step: float = 0.05
    shrink_share: float = 0.12

    # The population. A founder gets at least `founder_length` x customers^2 iterations, a child a part.
    most_founders: int = 40
    founder_length: float = 0.4
    founder_share: float = 0.12
    child_length: float = 0.7
    niche: float = 0.35

    # Set partitioning.
    pool_margin: float = 0.15
    pool_columns: int = 8000
    recombinations: int = 3
    recombination_share: float = 0.03
    least_work_to_recombine: int = 25_000  # iterations; a shorter search is over before it pays

    # Insertion into scheduled routes; see `Moves`.
    places_costed: int = 3
    estimate_margin: float = 0.1

    # Vehicles of several sizes, and vehicles that reload; see `Moves`.
    shrink_chance: float = 0.5
    upsize_chance: float = 0.1
    trip_chance: float = 0.1
    reload_chance: float = 0.02
    merge_chance: float = 0.2

    # Set partitioning by branch and cut, and the single run that is reheated between its rounds.
    integer_columns: int = 0  # none: plans are recombined by enumeration, and only in a population
    least_integer_routes: int = 14
    least_work_to_reheat: int = 200_000
    first_cooling: float = 0.2
    reheat_share: float = 0.1
    reheat: float = 0.8
    frozen: float = 0.2
    reheats_first: bool = False  # even where the budget affords a population

    # What keeps an iteration short; see `Moves`.
    small_chance: float = 0.8
    small_share: float = 0.4
    neighbours_tried: int = 30
    rule_margin: float = 0.4

    # Tight fleets.
    absent_first_chance: float = 0.5
    remembered_difficulty: float = 100  # the most that a customer, on average, carries into the next fitting
    counted_shrink_share: float = 0.25  # `shrink_share` where fewest vehicles come first
    fitting_patience: float = 3  # the time to fit a founder or a child, as a multiple of its annealing
    most_founding: float = 0.4  # of the budget, with the fitting

    # Orders that may go by courier; see `Moves`.
    most_recalled: int = 24
    venture_chance: float = 0.01
    eager_chance: float = 0.3
    most_eagerness: float = 2.5
    served_seed_chance: float = 0.5

    # Sizeable instances; see `Moves` for the first two.
    segment_chance: float = 0
    reverse_chance: float = 0
    window_weight: float = 0  # of a misfit of two customers' windows, against the drive between them
    overloaded_share: float = 0  # of the routes, that may be over as a run starts


def parameters_for(p: Problem) -> Parameters:
    """Relax what binds: under hard windows let customers be absent, otherwise let routes be overloaded."""
    parameters = Parameters()
    if _has_hard_windows(p):
        parameters = replace(parameters, least_absence_cost=3, most_overload=0, hot=3, warm=0.7, cold=0.05)
    elif _is_plain(p) and (p.late_cost_per_h > 0 or (p.vehicle_types["policy"] == WHEN_NEEDED).any()):
        # One change moves all later penalties and stops, so short hot runs end far from any good plan.
        parameters = replace(parameters, founder_length=1, hot=0.8, warm=0.3, cold=0.02)
    if _suits_segment_moves(p):
        parameters = replace(parameters, segment_chance=0.2, single_cold=0.02)
        if not p.has_windows:
            parameters = replace(parameters, reverse_chance=0.05)
        elif p.customers > _LARGE:  # most of the nearest customers are then served at other times of day
            parameters = replace(
                parameters, window_weight=0.1, positions_tried=400, neighbours_tried=60, single_cold=0.01
            )
    if isinstance(p, DayProblem):  # scheduling makes each placement of stops dearer
        parameters = replace(parameters, thorough_chance=0.008, polish_margin=0.5)
    elif (p.vehicle_types["policy"] == NO_CHARGING).all():  # no stops to place
        parameters = replace(parameters, thorough_chance=0)
    if (
        isinstance(p, DayProblem) and p.shifts["segments_exact"].all()
    ):  # insertions are exact, and leave no polish
        parameters = replace(parameters, thorough_chance=0, polish_margin=0)
    if isinstance(p, RoundProblem) and not p.simple_loads:
        parameters = replace(parameters, most_overload=0)
    if p.has_couriers:  # orders come and go at little cost, which loosens routes as heat does
        parameters = replace(parameters, integer_columns=2000, single_hot=0.5)
    if isinstance(p, RoundProblem) or p.resizes:
        parameters = replace(
            parameters, integer_columns=2000, recombination_share=0.05, single_hot=1, small_chance=0.4
        )
    if p.resizes:  # which vehicles to fill is a packing problem, and needs more heat and overload
        parameters = replace(
            parameters, single_hot=1.5, reheat=1.2, frozen=0.25, overload_vehicles=50, reheats_first=True
        )
    if p.exhaustive:
        parameters = replace(parameters, small_chance=0, thorough_chance=0.3, places_costed=12)
    return parameters


def for_route_length(parameters: Parameters, customers_per_route: float) -> Parameters:
    """Long routes freeze in the shapes of the first solution, unless ruins are large and the run is hot."""
    if customers_per_route <= _LONG_ROUTE:
        return parameters
    return replace(parameters, small_chance=0.2, single_hot=2.2 * parameters.single_hot)


def for_payload_used(parameters: Parameters, p: Problem, share: float) -> Parameters:
    """Where windows and payloads both bind, absences alone do not let full routes trade customers."""
    if share < _FULL or not (_has_hard_windows(p) and _suits_segment_moves(p)):
        return parameters
    parameters = replace(parameters, most_overload=0.1, overload_vehicles=p.customers, overloaded_share=0.12)
    if p.customers > _LARGE:
        return parameters
    return replace(
        parameters,
        most_overload=0.25,
        least_absence_cost=Parameters.least_absence_cost,
        hot=0.8,
        warm=0.4,
        single_hot=0.6,
        small_chance=0.4,
        positions_tried=200,
        segment_chance=0.35,
    )


def _has_hard_windows(p: Problem) -> bool:
    return bool((p.sites["due"][1 : p.customers + 1] < min(p.sites["due"][0], UNLIMITED)).any())


def _is_plain(p: Problem) -> bool:
    """Sizeable, and with none of the rules that have moves or settings of their own."""
    has_own = isinstance(p, DayProblem | RoundProblem) or p.places_stops or p.has_couriers or p.resizes
    return p.customers >= _SIZEABLE and not has_own


def _suits_segment_moves(p: Problem) -> bool:
    """They are chosen by distance, so that must be what a route costs."""
    types = p.vehicle_types
    by_distance = (types["policy"] == NO_CHARGING) & (types["empty_cost_per_km"] > 0)
    return _is_plain(p) and bool(by_distance.all()) and p.early_cost_per_h == p.late_cost_per_h == 0
