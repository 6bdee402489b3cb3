"""Plans as text with one route a line, VRPLIB solutions among them."""

import logging
import re
from collections.abc import Sequence
from difflib import get_close_matches
from typing import NamedTuple

from evrp_cli.formats.plans.plan_routes import depot_and_stops, fleet_of, vehicle_type_of
from evrp_cli.formats.plans.stated_cost import warn_of_other_cost
from evrp_cli.model.errors import InputError
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Route

log = logging.getLogger("evrp")

_NUMBERED = re.compile(r"route\s*#?\s*(\d{1,9})\s*:", re.IGNORECASE)
_COST = re.compile(
    r"(?:(?:total[ _]?)?(?:cost|distance|objective|length)\s*[:=]?\s*)?(\d{1,15}(?:\.\d{1,20})?)", re.I
)
_NOTE_KEYS = re.compile(
    r"(instance|problem)?[ _]?(name)?|authors?|date|reference|comment|solution|solver|status|seed|optimal"
    r"|(run|cpu)?[ _]?time|(number of )?(vehicles|routes)|(total[ _]?)?(cost|distance|objective|length)",
    re.IGNORECASE,
)
_ARROWS = ("->", "→", "-", ">")


class _RouteLine(NamedTuple):
    number: int
    route_number: int | None  # as in `Route #3:`
    label: str
    ids: list[str]


def text_plan(text: str, place: str, instance: Instance, fleet: str | None) -> tuple[str, list[Route]]:
    lines, costs = _routes_and_costs(text, instance)
    network = instance.network
    needs_no_route = network.courier_orders == network.customers
    if not lines and not (costs and needs_no_route):  # an empty file is more often a mistake than a plan
        cure = ". If every order goes by courier, write the depot's id alone" * needs_no_route
        raise InputError(
            f"{place}: there are no routes; write one a line, as site ids with spaces between{cure}"
        )
    is_solution = place.lower().endswith(".sol") or bool(re.search(r"(?im)^\s*route\s*#", text))
    is_numbered = bool(lines) and lines[0].route_number is not None
    shift = is_numbered and _counts_from_zero(lines, instance, is_solution, bool(costs), place)
    routes = []
    for number, route_number, label, ids in lines:
        where = f"{place}, line {number}"
        ids = [str(int(site) + 1) for site in ids] if shift else ids
        if shift and instance.roster and route_number is not None:  # route k is vehicle k
            if not 0 < route_number <= len(instance.roster):
                raise InputError(
                    f"{where}: route {route_number} is for no vehicle: there are {len(instance.roster)}"
                )
            listed_type, start = instance.roster[route_number - 1]
            label, ids = label or listed_type, ids if ids[:1] == [start] else [start, *ids]
        name = vehicle_type_of(label or None, instance, fleet, where)
        depot, inner = depot_and_stops(ids, instance, name, where)
        routes.append(Route(name, tuple(ids[inner]), depot=depot))
    fleet = fleet or fleet_of(routes, instance)
    if costs:
        warn_of_other_cost(instance, fleet, routes, costs, place)
    return fleet, routes


def _routes_and_costs(text: str, instance: Instance) -> tuple[list[_RouteLine], list[str]]:
    """Comments, a solution's header, and `key: value` lines are passed over."""
    index, routes, costs = instance.network.index, [], []
    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), start=1)]
    are_numbered = any(_NUMBERED.match(line) for _, line in lines)
    may_be_an_id = not are_numbered and any(map(str.isdigit, index))
    for number, line in lines:
        if numbered := _NUMBERED.match(line):
            line = line[numbered.end() :].strip()
        words, route_number = _words(line, index), int(numbered[1]) if numbered else None
        if not words or (words[0] not in index and line.startswith("#")):
            continue
        label, colon, rest = (part.strip() for part in line.partition(":"))
        if colon and (label in instance.vehicles or words[0] not in index):
            route = _RouteLine(number, route_number, label, _words(rest, index))
        else:
            route = _RouteLine(number, route_number, "", words)
        if numbered or route.label in instance.vehicles or words[0] in index:
            routes.append(route)
        elif (cost := _COST.fullmatch(line)) and not (line.isdigit() and may_be_an_id):
            costs.append(cost[1])
        elif not _is_note(route, instance, are_numbered):
            routes.append(route)
    return routes, costs


def _is_note(line: _RouteLine, instance: Instance, are_numbered: bool) -> bool:
    """A route with a misspelt label or id must not pass for one."""
    if _NOTE_KEYS.fullmatch(line.label or line.ids[0]):
        return bool(line.label) or len(line.ids) <= 2
    if get_close_matches(line.label.lower(), instance.vehicles, n=1):
        return False
    names_sites = any(word in instance.network.index for word in line.ids)
    return (are_numbered or not names_sites) if line.label else (are_numbered and not names_sites)


def _words(line: str, index: dict[str, int]) -> list[str]:
    """The ids on a line. One that holds spaces needs quotes around it, or commas between the ids."""
    words = []
    for quoted, plain in re.findall(r'"([^"]*)"|([^,;\t"]+)', line):
        field = " ".join((quoted or plain).split())
        words += [field] if field in index else field.split()
    comment = next((at for at, word in enumerate(words) if at and word == "#"), len(words))
    return [word for word in words[:comment] if word in index or word not in _ARROWS]


def _counts_from_zero(
    lines: Sequence[_RouteLine], instance: Instance, is_solution: bool, has_cost: bool, place: str
) -> bool:
    """A VRPLIB solution numbers the sites from 0, depots first, although its instance numbers them from 1.

    People also write the instance's own ids in that layout, which shows where the numbers fit only so.
    """
    network, visited = instance.network, {site for line in lines for site in line.ids}
    numbers, depots = [str(number) for number in range(len(network.sites) + 1)], len(network.depots)
    if (
        list(network.index) != numbers[1:]
        or network.depots[-1] != depots - 1
        or not visited <= set(numbers[:-1])
    ):
        return False
    if instance.roster or "0" in visited or visited >= {numbers[at] for at in network.customers}:
        return True
    is_closed = all(len(line.ids) > 2 and line.ids[0] == line.ids[-1] == "1" for line in lines)
    if is_closed or not is_solution or visited >= {numbers[at + 1] for at in network.customers}:
        return False
    # Where customers may be left out, the numbers cannot tell, but a wrong reading shows in the stated cost.
    if not (network.courier_orders and has_cost):
        message = "%s: the sites are numbered from 0, as in a VRPLIB solution, so 1 is the instance's 2"
        log.warning(message, place)
    return True
