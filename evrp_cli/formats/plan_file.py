"""Plans to be checked: the JSON that `solve` prints, or text with one route a line."""

import json
import logging
import re
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import BaseModel, BeforeValidator, ConfigDict

from evrp_cli.formats.files.clock import with_clock_hours
from evrp_cli.formats.files.limits import MAX_PLAN_BYTES, MAX_SITES
from evrp_cli.formats.files.text import read_text
from evrp_cli.formats.plan_json import FORMAT
from evrp_cli.formats.settings.validation import validate
from evrp_cli.model.errors import InputError, shown, suggestion
from evrp_cli.model.fields import Amount
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Route
from evrp_cli.model.route.rules import TOLERANCE
from evrp_cli.model.route.scheduling import route_path
from evrp_cli.model.trips import aboard
from evrp_cli.model.vehicles import ElectricVehicle

log = logging.getLogger("evrp")

MAX_PLAN_STOPS = 10 * MAX_SITES

_NUMBERED = re.compile(r"route\s*#?\s*(\d{1,9})\s*:", re.IGNORECASE)
_SOLUTION_NOTE = re.compile(r"cost:?\s+[\d.]+|optimal:?\s+(true|false)", re.IGNORECASE)
_ARROWS = ("->", "→", "-", ">")


class _RouteLine(NamedTuple):
    number: int
    route_number: int | None  # as in `Route #3:`
    label: str
    ids: list[str]


class _Lenient(BaseModel):
    """Figures in the file are passed over, since checking means working them out again."""

    model_config = ConfigDict(coerce_numbers_to_str=True, allow_inf_nan=False, defer_build=True)


class _Stop(_Lenient):
    id: str
    charged_kwh: Amount | None = None
    departure_h: Annotated[Amount | None, BeforeValidator(lambda cell: with_clock_hours("_h", cell))] = None


class _Route(_Lenient):
    vehicle: str | None = None
    stops: list[_Stop | str]


class _Result(_Lenient):
    fleet: str | None = None
    routes: list[_Route]


class _Document(_Lenient):
    format: int = FORMAT
    results: list[_Result]


def read_plans(
    path: Path | str, instance: Instance, fleet: str | None = None
) -> list[tuple[str, list[Route]]]:
    """Each plan in the file with its fleet. `fleet` picks among the results of a JSON file."""
    text = read_text(Path(path), MAX_PLAN_BYTES)
    if fleet is not None:
        fleet = "+".join(instance.fleet_types(fleet))
    if re.match(r'\s*(\{|\[\s*[\[{"])', text):
        plans = _json_plans(text, str(path), instance, fleet)
    else:
        plans = [_text_plan(text, str(path), instance, fleet)]
    if any(sum(len(route.stops) for route in routes) > MAX_PLAN_STOPS for _, routes in plans):
        raise InputError(f"{path}: more than the limit of {MAX_PLAN_STOPS:,} stops in a plan")
    return plans


def _json_plans(
    text: str, place: str, instance: Instance, fleet: str | None
) -> list[tuple[str, list[Route]]]:
    document = validate(_Document, _parse_json(text, place), place)
    if document.format != FORMAT:
        raise InputError(
            f"{place}: format {document.format} is not known; this version reads format {FORMAT}"
        )
    plans = []
    for result in _chosen(document.results, instance, fleet, place):
        name = fleet or result.fleet
        routes = [
            _json_route(route, instance, name, f"{place}, {name or 'plan'}, route {number}")
            for number, route in enumerate(result.routes, start=1)
        ]
        plans.append((name or _fleet_of(routes, instance), routes))
    return plans


def _parse_json(text: str, place: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members: dict[str, Any] = {}
        for key, value in pairs:
            if key in members:
                raise ValueError(f"the key {key} is repeated")
            members[key] = value
        return members

    try:
        return json.loads(text, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"{place}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except ValueError as error:
        raise InputError(f"{place}: not valid JSON: {error}") from None
    except RecursionError:
        raise InputError(f"{place}: nested too deeply to be a plan") from None


def _chosen(results: list[_Result], instance: Instance, fleet: str | None, place: str) -> list[_Result]:
    if not results:
        raise InputError(f"{place}: results is empty, so there is no plan to check")
    if fleet is None:
        return results
    types = set(instance.fleet_types(fleet))
    same = [result for result in results if set((result.fleet or fleet).split("+")) == types]
    # A plan for part of a mixed fleet is a plan for the whole of it too.
    within = [result for result in results if all(route.vehicle in types for route in result.routes)]
    if not same and not within:
        fleets = ", ".join(str(result.fleet) for result in results)
        raise InputError(f"{place}: there is no plan for the fleet {fleet}, only for {fleets}")
    return same or within


def _json_route(route: _Route, instance: Instance, fleet: str | None, place: str) -> Route:
    name = _vehicle(route.vehicle, instance, fleet, place)
    stops = [_Stop(id=stop) if isinstance(stop, str) else stop for stop in route.stops]
    ids = [unicodedata.normalize("NFC", stop.id) for stop in stops]
    depot, inner = _depot_and_stops(ids, instance, name, place)
    vehicle, network = instance.vehicles[name], instance.network
    departure_h = stops[0].departure_h if inner.start else None
    if vehicle.departure == "opening":
        path = route_path(instance, Route(name, tuple(ids[inner]), depot=depot))
        release_h = next(aboard(network, vehicle, path)).release_h if len(path) > 1 else 0.0
        opening = max(network.sites[path[0]].earliest_h, release_h)
        if departure_h is not None and abs(departure_h - opening) > TOLERANCE:
            message = "%s: leaves at the opening, not at %g h; vehicles.%s.departure: best would keep that"
            log.warning(message, place, departure_h, name)
        departure_h = None
    if not (
        isinstance(vehicle, ElectricVehicle) and vehicle.charging and vehicle.charging.policy == "partial"
    ):
        return Route(name, tuple(ids[inner]), None, departure_h, depot)
    charges, states_any = [], False
    for site_id, stop in zip(ids[inner], stops[inner], strict=True):
        at_customer = network.sites[network.index[site_id]].kind == "customer"
        if at_customer and stop.charged_kwh:
            raise InputError(f"{place}: charged_kwh is given at customer {site_id}, where nothing can charge")
        charges.append(0.0 if at_customer else stop.charged_kwh)
        states_any |= not at_customer and stop.charged_kwh is not None
    return Route(name, tuple(ids[inner]), tuple(charges) if states_any else None, departure_h, depot)


def _text_plan(text: str, place: str, instance: Instance, fleet: str | None) -> tuple[str, list[Route]]:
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
        name = _vehicle(label or None, instance, fleet, where)
        depot, inner = _depot_and_stops(ids, instance, name, where)
        routes.append(Route(name, tuple(ids[inner]), depot=depot))
    return fleet or _fleet_of(routes, instance), routes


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


def _depot_and_stops(
    ids: Sequence[str], instance: Instance, name: str, place: str
) -> tuple[str | None, slice]:
    """The route's depot if there are several, and where its stops are among the ids."""
    network, vehicle = instance.network, instance.vehicles[name]
    for site_id in ids:
        if site_id not in network.index:
            hint = suggestion(site_id[:100], network.index)
            raise InputError(f"{place}: the instance has no site {shown(site_id)}; {hint}")
    depots = [network.sites[number].id for number in network.depots]
    first, last = ([site_id for site_id in end if site_id in depots] for end in (ids[:1], ids[-1:]))
    options = first or last or [network.sites[number].id for number in instance.depots_of(vehicle)] or depots
    if len(options) > 1 and ids:
        raise InputError(
            f"{place}: the route could start from {' or '.join(options[:5])}; put its depot first"
        )
    if vehicle.returns and first and last and first != last:
        raise InputError(
            f"{place}: the route leaves {first[0]} and ends at {last[0]}, but must return to its depot"
        )
    if not vehicle.returns and last and len(ids) > 1:
        log.warning(
            "%s: ends at the last customer, not at %s, since vehicles.%s.returns is false",
            place,
            last[0],
            name,
        )
    return options[0] if len(depots) > 1 else None, slice(len(first), len(ids) - len(last))


def _vehicle(named: str | None, instance: Instance, fleet: str | None, place: str) -> str:
    try:
        types = instance.fleet_types(fleet) if fleet else tuple(instance.vehicles)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    if named is None:
        if len(types) == 1:
            return types[0]
        raise InputError(
            f"{place}: the route could be for {' or '.join(types)}; "
            f"give --fleet {types[0]}, or start the line with '{types[0]}:'"
        )
    if named not in instance.vehicles:
        raise InputError(f"{place}: no vehicle type {shown(named)}; {suggestion(named, instance.vehicles)}")
    return named


def _fleet_of(routes: Sequence[Route], instance: Instance) -> str:
    used = {route.vehicle for route in routes} | {name for name, _ in instance.roster}
    return "+".join(name for name in instance.vehicles if name in used or not used)
