"""Plans to be checked: the JSON that `solve` prints, or text with one route a line."""

import json
import logging
import re
import unicodedata
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, WrapValidator

from evrp_cli.formats.files.clock import with_clock_hours
from evrp_cli.formats.files.file_names import as_text
from evrp_cli.formats.files.limits import MAX_PLAN_BYTES, MAX_SITES
from evrp_cli.formats.files.text import read_text
from evrp_cli.formats.plan_json import FORMAT
from evrp_cli.formats.plans.plan_breaks import StatedRest, with_stated_breaks
from evrp_cli.formats.plans.plan_routes import (
    depot_and_stops,
    fleet_of,
    require_site,
    vehicle_type_of,
    warn_of_other_day,
)
from evrp_cli.formats.plans.plan_text import text_plan
from evrp_cli.formats.reading import driven_of
from evrp_cli.formats.settings.validation import validate
from evrp_cli.model.charging import route_legs
from evrp_cli.model.errors import InputError
from evrp_cli.model.fields import Amount
from evrp_cli.model.instance import Instance
from evrp_cli.model.plan import Route
from evrp_cli.model.route.departure import departure_range
from evrp_cli.model.route.rules import TOLERANCE
from evrp_cli.model.route.scheduling import route_path
from evrp_cli.model.vehicles import ElectricVehicle

log = logging.getLogger("evrp")

MAX_PLAN_STOPS = 10 * MAX_SITES

_Hours = Annotated[Amount | None, BeforeValidator(lambda cell: with_clock_hours("_h", cell))]
# They only help to place a break, so what cannot be read there is passed over like any other figure.
_Hint = Annotated[_Hours, WrapValidator(lambda cell, read: _or_none(read, cell))]


class StatedPlan(NamedTuple):
    """The arguments of `evaluate` that follow the instance."""

    fleet: str
    routes: list[Route]
    by_courier: list[str] | None = None  # None: whichever orders the routes leave to couriers


def driven_plan(instance: Instance, fleet: str | None = None) -> StatedPlan:
    """The routes that the instance's table holds, for a check that is given no plan."""
    if not (routes := driven_of(instance)):
        raise InputError(
            "there is no plan to check, and the instance's day has no routes under columns.route; give a plan"
        )
    if fleet not in (None, routes[0].vehicle):
        raise InputError(
            f"the table's routes are driven by {routes[0].vehicle}, not by the fleet {fleet}; "
            "for another vehicle type, set driven_by"
        )
    return StatedPlan(routes[0].vehicle, list(routes))


def _or_none(read: Callable[[Any], float | None], cell: Any) -> float | None:
    try:
        return read(cell)
    except ValidationError:
        return None


class _Lenient(BaseModel):
    """Figures in the file are passed over, since checking means working them out again."""

    model_config = ConfigDict(coerce_numbers_to_str=True, allow_inf_nan=False, defer_build=True)


class _Stop(_Lenient):
    id: str
    charged_kwh: Amount | None = None
    departure_h: _Hours = None
    break_h: _Hours = None
    break_start_h: _Hours = None
    second_break_h: _Hours = None
    arrival_h: _Hint = None
    waiting_h: _Hint = None

    @property
    def rest(self) -> StatedRest:
        lengths = self.break_h or 0.0, self.break_start_h, self.second_break_h or 0.0
        return StatedRest(*lengths, self.arrival_h, self.waiting_h or 0.0)

    @property
    def has_break(self) -> bool:
        return bool(self.break_h or self.second_break_h) or self.break_start_h is not None


class _Route(_Lenient):
    vehicle: str | None = None
    stops: list[_Stop | str]
    takes_breaks: bool = True  # false: its break_h of 0 are those of a vehicle that had no break rule


class _Result(_Lenient):
    fleet: str | None = None
    routes: list[_Route]
    by_courier: list[str] | None = None


class _Document(_Lenient):
    format: int = FORMAT
    day: str | None = None
    results: list[_Result]


def read_plans(
    path: Path | str, instance: Instance, fleet: str | None = None
) -> list[tuple[str, list[Route]]]:
    """Each plan in the file with its fleet. `fleet` picks among the results of a JSON file."""
    return [(plan.fleet, plan.routes) for plan in stated_plans(path, instance, fleet)]


def stated_plans(path: Path | str, instance: Instance, fleet: str | None = None) -> list[StatedPlan]:
    """`read_plans`, with the orders that each plan says go by courier."""
    text = read_text(Path(path), MAX_PLAN_BYTES)
    if re.match(r'\s*(\{|\[\s*[\[{"])', text):
        return plans_in(_parse_json(text, str(path)), str(path), instance, fleet)
    name, routes = text_plan(text, str(path), instance, _checked(fleet, instance))
    warn_of_other_day(routes, None, instance, str(path))
    _require_few_stops(sum(len(route.stops) for route in routes), str(path))
    return [StatedPlan(name, routes)]


def _checked(fleet: str | None, instance: Instance) -> str | None:
    return None if fleet is None else "+".join(instance.fleet_types(as_text(fleet)))


def _require_few_stops(stops: int, place: str) -> None:
    if stops > MAX_PLAN_STOPS:
        raise InputError(f"{place}: more than the limit of {MAX_PLAN_STOPS:,} stops in a plan")


def plans_in(data: Any, place: str, instance: Instance, fleet: str | None) -> list[StatedPlan]:
    """The plans in a document laid out as the JSON of `solve`."""
    fleet, document = _checked(fleet, instance), validate(_Document, data, place)
    if document.format != FORMAT:
        raise InputError(
            f"{place}: format {document.format} is not known; this version reads format {FORMAT}"
        )
    plans = []
    for result in _chosen(document.results, instance, fleet, place):
        _require_few_stops(sum(len(route.stops) for route in result.routes), place)
        name = fleet or result.fleet
        routes = [
            _json_route(route, instance, name, f"{place}, {name or 'plan'}, route {number}")
            for number, route in enumerate(result.routes, start=1)
        ]
        by_courier = _orders(result.by_courier, instance, f"{place}, {name or 'plan'}, by_courier")
        plans.append(StatedPlan(name or fleet_of(routes, instance), routes, by_courier))
    warn_of_other_day([route for plan in plans for route in plan.routes], document.day, instance, place)
    return plans


def _orders(listed: list[str] | None, instance: Instance, place: str) -> list[str] | None:
    if listed is None:
        return None
    network, ids = instance.network, [unicodedata.normalize("NFC", site_id) for site_id in listed]
    for site_id in ids:
        require_site(site_id, instance, place)
        if (kind := network.sites[network.index[site_id]].kind) != "customer":
            raise InputError(f"{place}: {site_id} is a {kind}, and only a customer's order can go by courier")
    return ids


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
    name = vehicle_type_of(route.vehicle, instance, fleet, place)
    stops = [_Stop(id=stop) if isinstance(stop, str) else stop for stop in route.stops]
    ids = [unicodedata.normalize("NFC", stop.id) for stop in stops]
    depot, inner = depot_and_stops(ids, instance, name, place)
    vehicle, network = instance.vehicles[name], instance.network
    departure_h = stops[0].departure_h if inner.start else None
    if vehicle.departure == "opening":
        path = route_path(instance, Route(name, tuple(ids[inner]), depot=depot))
        opening = network.sites[path[0]].earliest_h
        if len(path) > 1:
            opening, _ = departure_range(instance, vehicle, path, route_legs(instance, vehicle, path), None)
        if departure_h is not None and abs(departure_h - opening) > TOLERANCE:
            message = "%s: leaves at the opening, not at %g h; vehicles.%s.departure: best would keep that"
            log.warning(message, place, departure_h, name)
        departure_h = None
    charges = _charges(ids[inner], stops[inner], instance, name, place)
    read = Route(name, tuple(ids[inner]), charges, departure_h, depot)
    for end in (stop for stop in stops[: inner.start] + stops[inner.stop :] if stop.has_break):
        raise InputError(
            f"{place}, stop {end.id}: a break cannot be taken before the departure or after the route's end"
        )
    states_none = route.takes_breaks and any(stop.break_h is not None for stop in stops)
    if read.stops and (states_none or any(stop.has_break for stop in stops)):
        return with_stated_breaks(instance, read, [stop.rest for stop in stops[inner]], place)
    return read


def _charges(
    ids: list[str], stops: list[_Stop], instance: Instance, name: str, place: str
) -> tuple[float | None, ...] | None:
    vehicle, network = instance.vehicles[name], instance.network
    if not (
        isinstance(vehicle, ElectricVehicle) and vehicle.charging and vehicle.charging.policy == "partial"
    ):
        return None
    charges, states_any = [], False
    for site_id, stop in zip(ids, stops, strict=True):
        at_customer = network.sites[network.index[site_id]].kind == "customer"
        if at_customer and stop.charged_kwh:
            raise InputError(f"{place}: charged_kwh is given at customer {site_id}, where nothing can charge")
        charges.append(0.0 if at_customer else stop.charged_kwh)
        states_any |= not at_customer and stop.charged_kwh is not None
    return tuple(charges) if states_any else None
