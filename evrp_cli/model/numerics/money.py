"""Money in a unit of the instance's own, so that no tolerance depends on the currency."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from typing import Any, TypeVar

from evrp_cli.model.fields import Strict
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Network
from evrp_cli.model.spanning.overnight import Overnight

# Every key and column that holds money, wherever in an instance it stands.
MONEY_KEYS = frozenset(
    {
        *("fixed_cost", "cost_per_km", "driver_cost_per_h", "price_per_l", "price_per_kwh"),
        *("early_cost_per_h", "late_cost_per_h", "price_per_kg", "sell_price_per_kg", "session_fee"),
        *("overtime_cost_per_h", "courier_cost", "shortfall_price_per_kwh"),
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
        "overnight": instance.overnight and _night_in_unit(instance.overnight, unit),
        "network": _network_in_unit(instance.network, unit),
    }
    return instance.model_copy(update=changes)


def rounded(number: float) -> float:
    """Without the last digits, in which the same price differs after a change of currency."""
    return float(f"{number:.{_DIGITS}g}")


def _dearest_other_price(instance: Instance) -> float:
    owners = (instance.windows, instance.carbon, *instance.vehicles.values(), *instance.network.sites)
    prices = [getattr(owner, key, None) for owner in owners for key in MONEY_KEYS]
    if night := instance.overnight:
        hourly = night.price_per_kwh
        prices += [period.value for period in hourly] if isinstance(hourly, tuple) else [hourly]
        prices.append(night.shortfall_price_per_kwh)
    return max(abs(price or 0.0) for price in prices)


def _prices_of(owner: object, unit: float) -> dict[str, float]:
    return {key: rounded(price / unit) for key in MONEY_KEYS if (price := getattr(owner, key, None))}


def _divided(settings: Settings, unit: float) -> Settings:
    return settings.model_copy(update=_prices_of(settings, unit))


def _night_in_unit(night: Overnight, unit: float) -> Overnight:
    if not isinstance(night.price_per_kwh, tuple):
        return _divided(night, unit)
    periods = tuple(
        one.model_copy(update={"value": rounded(one.value / unit)}) for one in night.price_per_kwh
    )
    others = _divided(night.model_copy(update={"price_per_kwh": None}), unit)
    return others.model_copy(update={"price_per_kwh": periods})


@lru_cache(maxsize=1)  # replications then share one network, and what is cached for it
def _network_in_unit(network: Network, unit: float) -> Network:
    def divided(site: Any) -> Any:
        is_priced = site.price_per_kwh or site.session_fee or site.courier_cost
        return site._replace(**_prices_of(site, unit)) if is_priced else site

    sites = tuple(map(divided, network.sites))
    return network if sites == network.sites else replace(network, sites=sites)
