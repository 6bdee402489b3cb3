"""Plans as text with one route a line, VRPLIB solutions among them."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from evrp_cli.formats.plan_routes import depot_and_stops, fleet_of, vehicle_type_of
from evrp_cli.model.errors import InputError
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Route

_NUMBERED = re.compile(r"route\s*#?\s*(\d{1,9})\s*:", re.IGNORECASE)
_SOLUTION_NOTE = re.compile(r"cost:?\s+[\d.]+|optimal:?\s+(true|false)", re.IGNORECASE)
_ARROWS = ("->", "→", "-", ">")


class _RouteLine(NamedTuple):
    number: int
    route_number: int | None  # as in `Route #3:`
    label: str
    ids: list[str]


def text_plan(text: str, place: str, instance: Instance, fleet: str | None) -> tuple[str, list[Route]]:
    lines = list(_route_lines(text, instance))
    if not lines:
        raise InputError(f"{place}: there are no routes; write one a line, as site ids with spaces between")
    shift = _NUMBERED.match(text.lstrip()) and _counts_from_zero([line.ids for line in lines], instance)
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
    return fleet or fleet_of(routes, instance), routes


def _route_lines(text: str, instance: Instance) -> Iterator[_RouteLine]:
    index = instance.network.index
    for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
        if numbered := _NUMBERED.match(line):
            line = line[numbered.end() :].strip()
        words, route_number = _words(line, index), int(numbered[1]) if numbered else None
        if not words or (words[0] not in index and (line.startswith("#") or _SOLUTION_NOTE.fullmatch(line))):
            continue
        label, colon, rest = line.partition(":")
        if colon and (label.strip() in instance.vehicles or words[0] not in index):
            yield _RouteLine(number, route_number, label.strip(), _words(rest, index))
        else:
            yield _RouteLine(number, route_number, "", words)


def _words(line: str, index: dict[str, int]) -> list[str]:
    """The ids on a line. One that holds spaces needs quotes around it, or commas between the ids."""
    words = []
    for quoted, plain in re.findall(r'"([^"]*)"|([^,;\t"]+)', line):
        field = " ".join((quoted or plain).split())
        words += [field] if field in index else field.split()
    comment = next((at for at, word in enumerate(words) if at and word == "#"), len(words))
    return [word for word in words[:comment] if word in index or word not in _ARROWS]


def _counts_from_zero(routes: Sequence[Sequence[str]], instance: Instance) -> bool:
    """A VRPLIB solution numbers the sites from 0, depots first, although its instance numbers them from 1."""
    network, visited = instance.network, {site for route in routes for site in route}
    numbers, depots = [str(number) for number in range(len(network.sites) + 1)], len(network.depots)
    if (
        list(network.index) != numbers[1:]
        or network.depots[-1] != depots - 1
        or not visited <= set(numbers[:-1])
    ):
        return False
    return bool(instance.roster) or "0" in visited or visited >= set(numbers[depots:-1])
