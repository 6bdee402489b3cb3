"""The arrays that a `RoundProblem` has beyond those of any problem."""

import numpy as np

from evrp_cli.model.instance import Instance
from evrp_cli.model.route.rules import PAYLOAD_TOLERANCE
from evrp_cli.search.arrays.numbering import Numbering
from evrp_cli.search.arrays.problem import ORDER, ROUND, SLACK, UNLIMITED, RoundProblem


def describe_rounds(p: RoundProblem, instance: Instance, numbering: Numbering) -> None:
    p.first_reload, p.charger_end = numbering.first_reload, numbering.charger_end
    p.first_terminal, p.first_open_end = numbering.first_terminal, numbering.first_open_end
    _describe_ends(p, numbering)
    _describe_orders(p, instance, numbering)
    _describe_starts(p, instance, numbering)
    reloading, limited = p.rounds["reload"].any(), p.rounds["volume"].min() < p.orders["volume"].sum()
    p.simple_loads = not (reloading or limited or p.orders["pickup"].any())
    p.has_trips = bool(reloading or p.orders["release"].max() > p.opening)


def _describe_ends(p: RoundProblem, numbering: Numbering) -> None:
    for (_, hours), site in numbering.reloads.items():
        p.sites["service"][site] = max(0.0, hours)
    for (_, (first, last)), site in numbering.terminals.items():
        terminal = p.sites[site]
        terminal["ready"], terminal["due"] = max(terminal["ready"], first), min(terminal["due"], last + SLACK)
    for (_, last), site in numbering.open_ends.items():
        p.sites[site] = 0.0, 0.0, 0.0, min(last + SLACK, UNLIMITED), 0.0, UNLIMITED
        p.has_deadlines |= last < UNLIMITED
    terminals = p.sites[p.first_terminal : p.first_open_end]
    p.opening = terminals["ready"].min()
    all_return = all(start.vehicle.returns for start in numbering.starts)
    p.sites["ready"][0], p.sites["due"][0] = p.opening, terminals["due"].max() if all_return else UNLIMITED


def _describe_orders(p: RoundProblem, instance: Instance, numbering: Numbering) -> None:
    p.orders = np.zeros(len(p.sites), ORDER)
    depot_km = p.km[p.first_terminal : p.first_open_end].min(axis=0)
    for customer in range(1, p.customers + 1):
        site = instance.network.sites[numbering.numbers[customer]]
        p.orders[customer] = site.pickup_t, site.volume_m3, site.release_h, depot_km[customer]


def _describe_starts(p: RoundProblem, instance: Instance, numbering: Numbering) -> None:
    models = list(dict.fromkeys(start.name for start in numbering.starts))
    vehicles = [instance.vehicles[name] for name in models]
    p.model_counts = np.array([min(instance.most_vehicles(v), p.max_vehicles) for v in vehicles], np.int64)
    customers = numbering.numbers[1 : p.customers + 1]
    admitted = [[instance.may_visit(vehicle, number) for number in customers] for vehicle in vehicles]
    p.rounds, p.allowed = np.zeros(len(numbering.starts), ROUND), p.chargers["usable"].copy()
    for vehicle_type, start in enumerate(numbering.starts):
        vehicle, model = start.vehicle, models.index(start.name)
        terminal = numbering.terminals[start.depot, vehicle.working_hours]
        p.allowed[vehicle_type, 1 : p.customers + 1] = admitted[model]
        p.rounds[vehicle_type] = (
            p.sites["ready"][terminal],
            p.sites["due"][terminal],
            vehicle.volume_m3 * (1 + PAYLOAD_TOLERANCE / 2) if vehicle.volume_m3 else UNLIMITED,
            vehicle.reload_h or 0.0,
            start.chargers[start.depot].fixed_h if start.depot in start.chargers else 0.0,
            terminal,
            terminal if vehicle.returns else numbering.open_ends[vehicle.working_hours],
            numbering.reloads[start.reload] if start.reload else 0,
            numbering.depot_charger(start),
            model,
        )
