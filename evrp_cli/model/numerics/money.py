"""Money in a unit of the instance's own, so that no tolerance depends on the currency."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from typing import TypeVar

from evrp_cli.model.fields import Strict
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Network

# Every key and column that holds money, wherever in an instance it stands.
MONEY_KEYS = frozenset(
    {
        *("fixed_cost", "cost_per_km", "driver_cost_per_h", "price_per_l", "price_per_kwh"),
        *("early_cost_per_h", "late_cost_per_h", "price_per_kg", "sell_price_per_kg", "session_fee"),
    }
)
# Two costs that differ by less than this share of either are the same.
SAME_COST = 1e-6

_DIGITS = 12
_KM_PER_HOUR, _KM_PER_DAY = 60, 1000  # rough, since only the order of magnitude matters

Settings = TypeVar("Settings", bound=Strict)


def is_cheaper(cost: float, other: float) -> bool:
    return cost < other - SAME_COST * abs(cost)


def money_unit(instance: Instance, types: Iterable[str] | None = None) -> float:
    """Roughly what a km costs these vehicle types, by default all. It is proportional to the prices."""
    per_km = [
        price
        for vehicle in map(instance.vehicles.__getitem__, types or instance.vehicles)
        for price in (
            vehicle.cost_per_km,
            vehicle.consumption.base * vehicle.unit_price,
            vehicle.consumption.base * vehicle.kg_per_unit * instance.carbon.price_per_kg,
            vehicle.driver_cost_per_h / _KM_PER_HOUR,
            vehicle.fixed_cost / _KM_PER_DAY,
        )
    ]
    return max(per_km) or _dearest_other_price(instance) / _KM_PER_HOUR or 1.0


def in_unit(instance: Instance, unit: float) -> Instance:
    """The instance with all money divided by the unit.

    Prices are rounded, so that an instance comes out the same to the last bit from any currency.
    """
    changes = {
        "windows": _divided(instance.windows, unit),
        "carbon": _divided(instance.carbon, unit),
        "vehicles": {name: _divided(vehicle, unit) for name, vehicle in instance.vehicles.items()},
        "network": _network_in_unit(instance.network, unit),
    }
    return instance.model_copy(update=changes)


def rounded(number: float) -> float:
    """Without the last digits, in which the same price differs after a change of currency."""
    return float(f"{number:.{_DIGITS}g}")


def _dearest_other_price(instance: Instance) -> float:
    owners = (instance.windows, instance.carbon, *instance.vehicles.values(), *instance.network.sites)
    return max(getattr(owner, key, None) or 0.0 for owner in owners for key in MONEY_KEYS)


def _prices_of(owner: object, unit: float) -> dict[str, float]:
    return {key: rounded(price / unit) for key in MONEY_KEYS if (price := getattr(owner, key, None))}


def _divided(settings: Settings, unit: float) -> Settings:
    return settings.model_copy(update=_prices_of(settings, unit))


@lru_cache(maxsize=1)  # replications then share one network, and what is cached for it
def _network_in_unit(network: Network, unit: float) -> Network:
    sites = tuple(
        site._replace(**_prices_of(site, unit)) if site.price_per_kwh or site.session_fee else site  # type: ignore[arg-type]
        for site in network.sites
    )
    return network if sites == network.sites else replace(network, sites=sites)
