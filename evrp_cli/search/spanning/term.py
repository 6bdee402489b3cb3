"""What the search must know of a term that spans routes. Importing this module does not import numba."""

from collections.abc import Callable
from typing import NamedTuple

from evrp_cli.model.instance import Instance
from evrp_cli.model.spanning.carbon import Carbon
from evrp_cli.model.spanning.tariff import Tariff


class Term(NamedTuple):
    """A tariff on a quantity to which each route adds in proportion to the energy that it consumes."""

    tariff: Tariff
    unlimited: Tariff  # what it would be without its limit
    per_energy: dict[str, float]  # by vehicle type: the quantity for each kWh or litre
    at_price: Callable[[float], Instance]  # the instance with one price in place of the tariff
    instance: Instance


def emissions_term(instance: Instance) -> Term:
    return Term(
        instance.carbon.tariff,
        instance.carbon.without_cap().tariff,
        {name: vehicle.kg_per_unit for name, vehicle in instance.vehicles.items()},
        lambda price: instance.model_copy(update={"carbon": Carbon.model_construct(price_per_kg=price)}),
        instance,
    )
