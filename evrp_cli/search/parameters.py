"""The memetic search's constants. Costs and temperatures are in units of an average leg's cost."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameters:
    # One iteration.
    mean_removed: float = 10
    longest_string: float = 10
    split_chance: float = 0.5
    blink_chance: float = 0.01
    exchange_chance: float = 0.15
    dissolve_chance: float = 0.005
    open_chance: float = 0.02
    retype_chance: float = 0.1
    near_absent_chance: float = 0.3
    thorough_chance: float = 0.02
    routes_tried: int = 10
    far_limit: float = 5
    repairs_tried: int = 6
    polish_margin: float = 2

    # Temperatures: a founder starts hot, a child warm, and both end cold.
    hot: float = 3
    warm: float = 0.7
    cold: float = 0.05
    # A single long run needs less heat, and has the time to end colder.
    single_hot: float = 1
    single_cold: float = 0.01

    # Leaving a customer out costs a base price, steered to keep this share of solutions complete,
    # and a surcharge that grows with each iteration of absence and fades otherwise.
    least_absence_cost: float = 3
    complete_share: float = 0.3
    absence_steering: float = 0.02
    absence_step: float = 0.02
    absence_fading: float = 0.99

    # Fitting all customers into a given number of vehicles.
    fitting_temperature: float = 0.3
    fitting_absence_cost: float = 5
    fitting_absence_step: float = 0.05
    shrink_share: float = 0.12

    # The population. A founder gets at least `founder_length` x customers^2 iterations.
    most_founders: int = 20
    founder_length: float = 1
    founder_share: float = 0.3
    child_length: float = 0.4
    niche: float = 0.25

    # Set partitioning.
    pool_margin: float = 0.03
    recombinations: int = 3
    pool_columns: int = 8000
    integer_columns: int = 1500

    # The default budget is `work` x customers^1.5 iterations.
    work: float = 70


PARAMETERS = Parameters()
