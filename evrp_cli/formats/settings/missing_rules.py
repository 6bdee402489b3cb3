"""Rules that planners ask for, by the keys that they try: those that the model lacks, or names otherwise."""

import re
from collections.abc import Container, Sequence
from typing import NamedTuple


class _Rule(NamedTuple):
    words: str  # a pattern for whole words of the key, with spaces between them
    subject: str
    instead: str = ""
    beside: str = ""  # if given, the words mean this rule only where that key is allowed


_STOPS = "(stops?|customers|clients|deliveries|drops|orders|visits|tasks|jobs)"
_HOURLY_PRICES = "tariffs?|time of use|(peak|offpeak|night|hourly) prices?|price (by|per) (hour|time)"
_RULES = (
    _Rule(
        "earliest|latest|start|end|windows?|at",
        "a break at a set time of day is",
        "after_work_h and after_driving_h say when one is due",
        beside="after_work_h",
    ),
    _Rule("paid|unpaid", "an unpaid break is", "breaks are part of the shift", beside="after_work_h"),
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
        "max_shift_h limits the whole shift, and break.after_driving_h the driving between breaks",
    ),
    _Rule(
        "skills?|qualifications?",
        "skills are",
        "make a vehicle type for each set of skills, and name the types that may serve a site in its allowed",
    ),
    _Rule(
        "priority|priorities",
        "priorities are",
        "an order that may be left out can have what that costs as its courier_cost",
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
        beside="window",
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
        _HOURLY_PRICES,
        "a station's prices by the hour are",
        "its price_per_kwh holds all day, and overnight.price_per_kwh gives the depot's by the hour",
        beside="session_fee",
    ),
    _Rule("v2g|v2b|vehicle to grid|bidirectional", "feeding power back is"),
    _Rule(
        "(demand|capacity) (charges?|fee)",
        "a charge on the night's peak is",
        "overnight.grid_kw limits the peak, and each of an investment's connections has a yearly cost",
    ),
    _Rule("balanced?|balancing|fairness", "an even workload is", "max_shift_h and max_km cap each route"),
)

# The model has these, and `instead` says under which keys.
_NAMED_OTHERWISE = (
    _Rule("driving|drive", "the driving between breaks is", "after_driving_h", beside="after_driving_h"),
    _Rule("work|working|every|after", "the time between breaks is", "after_work_h", beside="after_work_h"),
    _Rule("length|break", "a break's length is", "duration_h", beside="after_work_h"),
    _Rule(
        r"breaks?(?! (?!every)e?v|.* ro?u?nds?\b)|lunch|rest|pauses?",  # but not break_even_rounds
        "a driver's breaks are",
        "a vehicle type's break, as in break: {duration_h: 0.5, after_work_h: 6}",
    ),
    _Rule("over ?time", "overtime is", "a vehicle type's overtime_after_h and overtime_cost_per_h"),
    _Rule("guaranteed?|min(imum)? (pay|paid|hours)", "guaranteed pay is", "a vehicle type's min_paid_h"),
    _Rule(
        "shift (start|end)|(start|end) (h|time)|time windows?|working hours|earliest|latest",
        "a vehicle type's working hours are",
        "its earliest_h and latest_h",
        beside="max_shift_h",
    ),
    _Rule(
        "prizes?|optional|mandatory|profit|revenue|unserved|unassigned|(skip|drop) (cost|penalty)"
        "|couriers?|outsourc(e|ed|ing)",
        "what it costs to leave an order to others is",
        "the site column courier_cost",
    ),
    _Rule(_HOURLY_PRICES, "the depot's price by the hour is", "overnight.price_per_kwh"),
    _Rule(
        "grid (connection|limit|capacity|kw)|connection|(site|depot) (power|limit|kw)",
        "the depot's grid connection is",
        "overnight.grid_kw, or chosen among an investment's connections",
    ),
    _Rule(
        "wall ?box|(night|depot|smart|managed) charging", "charging between routes is", "the block overnight"
    ),
    _Rule("(carbon|co2) intensity", "the grid's CO2 by the hour is", "overnight.grid_kg_per_kwh"),
    _Rule("parking", "the time to park is", "the site column parking_h or parking_min"),
)


def missing_rule(words: Sequence[str], known: Container[str]) -> str | None:
    """What to say if an unknown key with these words, beside the known keys, asks for a missing rule."""
    rule = _first_fitting(_RULES, words, known)
    return rule and "; ".join(filter(None, (f"{rule.subject} not modelled", rule.instead)))


def rule_named_otherwise(words: Sequence[str], known: Container[str]) -> str | None:
    """Likewise for a rule that the model has."""
    rule = _first_fitting(_NAMED_OTHERWISE, words, known)
    return rule and f"{rule.subject} set by {rule.instead}"


def _first_fitting(rules: Sequence[_Rule], words: Sequence[str], known: Container[str]) -> _Rule | None:
    in_place = (rule for rule in rules if not rule.beside or rule.beside in known)
    return next((rule for rule in in_place if re.search(rf"\b({rule.words})\b", " ".join(words))), None)
