"""Rules that planners ask for and the model lacks, by the keys that they try."""

import re
from collections.abc import Container, Sequence
from typing import NamedTuple


class _Rule(NamedTuple):
    words: str  # a pattern for whole words of the key, with spaces between them
    subject: str
    instead: str = ""
    beside: str = ""  # if given, the words mean this rule only where that key is allowed


_STOPS = "(stops?|customers|clients|deliveries|drops|orders|visits|tasks|jobs)"
_RULES = (
    _Rule(
        r"breaks?(?! (?!every)e?v|.* ro?u?nds?\b)|lunch|rest|pauses?",  # but not break_even_rounds
        "driver breaks are",
        "to leave time for one, shorten max_shift_h by its length",
    ),
    _Rule(
        "over ?time",
        "overtime is",
        "driver_cost_per_h pays every hour alike, and max_shift_h is a hard limit",
    ),
    _Rule(
        f"max(imum)? (num |number of )?{_STOPS}(?! (time|duration|h|min))|{_STOPS} (max|limit|per)",
        "a limit on stops is",
        "if volume is not in use, give each customer a volume_m3 of 1 and the vehicle the most for a trip",
    ),
    _Rule(
        "max(imum)? (trips|reloads)|(trips|reloads) (max|limit|per)",
        "a limit on trips is",
        "without reload_h a vehicle makes one trip, and with it as many as max_shift_h and max_km allow",
    ),
    _Rule(
        "max(imum)? (driving|drive|travel time|ride|wait|waiting)",
        "a limit on driving, riding or waiting time alone is",
        "max_shift_h limits the whole shift",
    ),
    _Rule(
        "skills?|qualifications?",
        "skills are",
        "make a vehicle type for each set of skills, and name the types that may serve a site in its allowed",
    ),
    _Rule(
        "priority|priorities|prizes?|optional|mandatory|profit|revenue|unserved|unassigned|(skip|drop) "
        "(cost|penalty)",
        "priorities and optional customers are",
        "every customer is served, so leave out those that can wait",
    ),
    _Rule(
        "shipments?|paired|pairs?|pick ?up (from|at|id|site|location|for|(and )?delivery)|deliver(y|s)? to",
        "goods that go from one customer to another are",
        "demand_t comes from the depot, and pickup_t goes back to it",
    ),
    _Rule(
        "precedences?|predecessors?|successors?|sequence|same route", "a set order or grouping of stops is"
    ),
    _Rule(
        "compartments?|chilled|frozen|refrigerated",
        "compartments are",
        "goods that need a vehicle of their own can name its type in their site's allowed",
    ),
    _Rule(
        r"windows|(window|earliest|latest)( h)? ?[2-9]|second window",
        "several windows for one site are",
        "give the one that suits best as window, or as earliest_h and latest_h",
        beside="latest_h",
    ),
    _Rule(
        "shift (start|end)|(start|end) (h|time)|time windows?|earliest|latest",
        "working hours for each vehicle type are",
        "the depot's earliest_h and latest_h hold for all that start there, and max_shift_h caps the length",
        beside="max_shift_h",
    ),
    _Rule(
        "speed",
        "a speed for each vehicle type is",
        "travel.speed_kmh or travel.time_matrix holds for all",
        beside="max_shift_h",
    ),
    _Rule(
        "end (depot|location|at)",
        "a route that ends at another depot is",
        "it returns to its own, or with returns: false ends at its last customer",
    ),
    _Rule(
        "tolls?|congestion (charge|fee)",
        "tolls are",
        "add an average to cost_per_km, or a daily charge to fixed_cost",
    ),
    _Rule("split", "split deliveries are", "list the customer once for each part, under ids of their own"),
    _Rule(
        "queues?|queue?ing|plugs|sockets|connectors",
        "queues at chargers are",
        "a station's service_h adds a fixed wait to each stop there",
    ),
    _Rule(
        "tariffs|time of use|(peak|offpeak) price|price (by|per) (hour|time)",
        "prices that change over the day are",
        "a vehicle's price_per_kwh holds overnight, and a charger's own during the day",
    ),
    _Rule("balanced?|balancing|fairness", "an even workload is", "max_shift_h and max_km cap each route"),
)


def missing_rule(words: Sequence[str], known: Container[str]) -> str | None:
    """What to say if an unknown key with these words, beside the known keys, asks for such a rule."""
    for rule in _RULES:
        if re.search(rf"\b({rule.words})\b", " ".join(words)) and (not rule.beside or rule.beside in known):
            return "; ".join(filter(None, (f"{rule.subject} not modelled", rule.instead)))
    return None
