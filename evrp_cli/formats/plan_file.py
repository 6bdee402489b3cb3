"""Plans to be checked: the JSON that `solve` prints, or text with one route a line."""

import json
import logging
import re
import unicodedata
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict

from evrp_cli.formats.files.clock import with_clock_hours
from evrp_cli.formats.files.file_names import as_text
from evrp_cli.formats.files.limits import MAX_PLAN_BYTES, MAX_SITES
from evrp_cli.formats.files.text import read_text
from evrp_cli.formats.plan_json import FORMAT
from evrp_cli.formats.plan_routes import depot_and_stops, fleet_of, vehicle_type_of, warn_of_other_day
from evrp_cli.formats.plan_text import text_plan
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
    day: str | None = None
    results: list[_Result]


def read_plans(
    path: Path | str, instance: Instance, fleet: str | None = None
) -> list[tuple[str, list[Route]]]:
    """Each plan in the file with its fleet. `fleet` picks among the results of a JSON file."""
    text = read_text(Path(path), MAX_PLAN_BYTES)
    if re.match(r'\s*(\{|\[\s*[\[{"])', text):
        return plans_in(_parse_json(text, str(path)), str(path), instance, fleet)
    name, routes = text_plan(text, str(path), instance, _checked(fleet, instance))
    warn_of_other_day(routes, None, instance, str(path))
    return _within_limit([(name, routes)], str(path))


def _checked(fleet: str | None, instance: Instance) -> str | None:
    return None if fleet is None else "+".join(instance.fleet_types(as_text(fleet)))


def _within_limit(plans: list[tuple[str, list[Route]]], place: str) -> list[tuple[str, list[Route]]]:
    if any(sum(len(route.stops) for route in routes) > MAX_PLAN_STOPS for _, routes in plans):
        raise InputError(f"{place}: more than the limit of {MAX_PLAN_STOPS:,} stops in a plan")
    return plans


def plans_in(data: Any, place: str, instance: Instance, fleet: str | None) -> list[tuple[str, list[Route]]]:
    """The plans in a document laid out as the JSON of `solve`."""
    fleet, document = _checked(fleet, instance), validate(_Document, data, place)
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
        plans.append((name or fleet_of(routes, instance), routes))
    warn_of_other_day([route for _, routes in plans for route in routes], document.day, instance, place)
    return _within_limit(plans, place)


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
