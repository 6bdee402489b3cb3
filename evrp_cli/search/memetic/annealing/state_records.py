"""The rows of the working solution's tables."""

from evrp_cli.search.kernel.structs import record

# A position in a route. The front is on leaving the site and the back on arriving (see route/summaries.py).
# The fields up to `cargo` are all that a scan reads, and fill one cache line.
VISIT = record(
    site="u4",
    delay_price="f4",  # the least that each hour of a later arrival costs from here on
    leg_km="f8",  # to the next site
    clock="f8",
    arrive_by="f8",
    early_cost_after="f8",  # from here on: the most that a delay could save
    km="f8",  # since the trip began
    arrival="f8",
    cargo="f8",  # on leaving
    used="f8",
    spare="f8",
    charged_by="f8",
    used_max="f8",
    h_per_kwh="f8",
    km_since_stop="f8",
    leg_hours="f8",
    leg_energy="f8",
)

ROUTE = record(
    cost="f8",
    load="f8",
    overload="f8",
    km="f8",
    energy="f8",
    vehicle_type="i4",
    end="i4",  # the position of the return to the depot; 0 for an unused route
    stops="i4",  # charging stops
    row="i4",  # in `visits` and `paths`. Each route has two rows, so undoing a change is switching back.
    touched="i8",  # the last iteration that changed it
    ruined="i8",
    scanned_in="i8",  # the last insertion that looked at it
)

# A route of the best solution or of the pool. `quality` is the cost of the best solution it was part of.
KEPT = record(key="i8", cost="f8", quality="f8", vehicle_type="i4", end="i4", stale="?")

# A place for a customer after position `at`, perhaps with a new stop after `stop_at` (before the customer if
# `stop_first` and both follow one position) and without the stop at `dropped`.
PLACE = record(
    cost="f8", detour="f8", route="i4", at="i4", stop="i4", stop_at="i4", dropped="i4", stop_first="?",
    splits="?",  # the new stop is a reload that the load or a release calls for
)  # fmt: skip

# A position in a scheduled route, for estimating an insertion after it (see estimates.py).
TIMING = record(
    front_hours="f8",  # the duration segment from the depot until leaving here
    front_earliest="f8",
    front_latest="f8",
    back_hours="f8",  # and that from arriving here until the return
    back_earliest="f8",
    back_latest="f8",
    arrival="f8",
    released="f8",  # the earliest arrival that the trip's goods allow, at a trip's first stop
    stay="f8",  # hours of service or charging, and of any break but that in `lead`
    lead="f8",  # the hours of a break on arriving at a customer, after which the arrival counts
    pace="f8",  # of the next leg: its hours for each hour of free road
    amount="f8",
    surcharge="f8",
    late_after="f8",  # how many customers from here on are late
    early_after="f8",  # and early, where the vehicle serves at once
    h_per_kwh="f8",  # of charging one more that is used on the next leg
    premium="f8",
    charged_before="?",  # whether that happens before the leg
)

# The rest of a scheduled route, by its row. `surplus` is the kWh that it brings home unused, and `leeway` the
# hours that it spends charging or in congestion. Its breaks add `break_h` to the hours of work and driving.
DAY = record(
    departure="f8",
    hours="f8",
    waiting="f8",
    surplus="f8",
    leeway="f8",
    breaks="i8",
    break_h="f8",
    driving="f8",
)

# The trip around a position, for a customer or a reload after it (see trip_summaries.py).
TRIP_SUMMARY = record(
    delivery_room="f8",  # the least spare payload from the trip's start to the next site
    pickup_room="f8",  # and from here to the trip's end
    delivered="f8",
    to_deliver="f8",
    collected="f8",
    volume_delivered="f8",
    volume_left="f8",  # to deliver
    km_left="f8",  # from the next site to the trip's end
    release="f8",  # of the whole trip
    later_release="f8",  # of the goods still to be delivered
    busy="f8",  # hours of free road and service since the trip began
    leave_by="f8",  # a later start makes one of the trip's customers so far late
    own_clock="f8",  # on leaving, were there no later goods to wait for
    first="i4",  # the trip's positions
    last="i4",
)
