"""The terms on which electric vehicles charge at their depots between one day's route and the next."""

from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import BeforeValidator, Discriminator, Tag

from evrp_cli.model.errors import some, suggestion
from evrp_cli.model.fields import Amount, Positive, Strict
from evrp_cli.model.spanning.profiles import (
    BY_FORM,
    Amounts,
    Limits,
    OneAmount,
    OnePrice,
    Prices,
    Profile,
    form_of,
)


def form_of_limit(value: Any) -> str:
    form = form_of(value)
    return "<by depot>" if isinstance(value, dict) and form == "<number>" else form


# In a dict from Python, the id 1 may be a number.
IDS_AS_TEXT = BeforeValidator(lambda limits: {str(site_id): limit for site_id, limit in limits.items()})
_ByDepot = Annotated[dict[str, Annotated[OneAmount | Limits, BY_FORM]], IDS_AS_TEXT, Tag("<by depot>")]


class Overnight(Strict):
    """Charging at the depot between routes. Powers and prices are at the meter."""

    power_kw: Positive = 11
    """The most that one vehicle draws, unless it has an overnight_kw. Each has a plug of its own."""
    grid_kw: Annotated[OneAmount | Limits | _ByDepot, Discriminator(form_of_limit)] | None = None
    """The most that all vehicles at a depot draw together, also by depot id. Left out: no limit."""
    price_per_kwh: Annotated[OnePrice | Prices, BY_FORM] | None = None
    """In hours that are not listed, each vehicle's own price holds."""
    grid_kg_per_kwh: Annotated[OneAmount | Amounts, BY_FORM] | None = None
    """CO2 per kWh. In hours that are not listed, each vehicle's own factor holds."""
    shortfall_price_per_kwh: Amount | None = None
    """The price of energy bought elsewhere in place of the night's. Left out: the night must supply all."""

    def limit_at(self, depot: str) -> Profile:
        return self.grid_kw.get(depot) if isinstance(self.grid_kw, dict) else self.grid_kw

    def require_depots(self, depots: Sequence[str], in_use: Sequence[str]) -> None:
        """Limits by depot name only depots, and all of those from which an electric vehicle may start."""
        if not isinstance(self.grid_kw, dict):
            return
        for name in self.grid_kw:
            if name not in depots:
                raise ValueError(f"overnight.grid_kw: there is no depot {name!r}; {suggestion(name, depots)}")
        if missing := [name for name in in_use if name not in self.grid_kw]:
            raise ValueError(
                f"overnight.grid_kw: no limit is given for {some(missing)}, where electric vehicles may "
                "start; give each such depot one, or give one number for all"
            )
