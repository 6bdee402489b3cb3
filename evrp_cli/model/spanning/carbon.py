"""The carbon policy: what emissions cost, and how much a plan may emit."""

import math
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from evrp_cli.model.fields import Amount, Strict
from evrp_cli.model.spanning.tariff import Block, Tariff

CAP_TOLERANCE_KG = 1e-6


class Carbon(Strict):
    """Carbon trading: emissions over the quota are bought, and the unused quota is sold."""

    price_per_kg: Amount = 0
    quota_kg: Amount = 0
    sell_price_per_kg: Amount | None = None
    """What an unused kg of the quota earns. 0: offsets can only be bought. Left out: price_per_kg."""
    cap_kg: Amount | None = None
    """The most that a plan may emit."""

    @model_validator(mode="after")
    def _sells_no_dearer(self) -> Self:
        if self.selling_price > self.price_per_kg:
            raise ValueError(
                f"sell_price_per_kg is {self.selling_price:g}, above price_per_kg, {self.price_per_kg:g}; "
                "unused quota cannot sell for more than a kg costs to buy"
            )
        return self

    @property
    def selling_price(self) -> float:
        return self.price_per_kg if self.sell_price_per_kg is None else self.sell_price_per_kg

    @property
    def credit(self) -> float:
        """What the quota would earn if it were all sold. A plan's cost with this added is never negative."""
        return self.selling_price * self.quota_kg

    @property
    def policy_keys(self) -> list[str]:
        """The keys in use that go beyond one price."""
        return [f"carbon.{key}" for key in ("sell_price_per_kg", "cap_kg") if getattr(self, key) is not None]

    @property
    def has_spread(self) -> bool:
        """Whether a kg costs less below the quota than above it. Only then can the quota change a plan."""
        return self.quota_kg > 0 and self.selling_price < self.price_per_kg

    @property
    def spans_routes(self) -> bool:
        """Whether the best plan is no longer the one whose routes cost least at `price_per_kg`."""
        return self.has_spread or self.cap_kg is not None

    @property
    def tariff(self) -> Tariff:
        """The cost of emissions with the credit added back."""
        blocks = Block(self.quota_kg, self.selling_price), Block(math.inf, self.price_per_kg)
        tariff = Tariff(blocks[not self.has_spread :])
        return tariff if self.cap_kg is None else tariff.up_to(self.cap_kg)

    def cost(self, emissions_kg: Any) -> Any:
        """Of a plan's emissions, or of each in an array."""
        over = emissions_kg - self.quota_kg
        cost = np.maximum(self.price_per_kg * over, self.selling_price * over) + 0.0
        return cost if np.ndim(cost) else float(cost)

    def allows(self, emissions_kg: Any) -> Any:
        return emissions_kg <= (math.inf if self.cap_kg is None else self.cap_kg + CAP_TOLERANCE_KG)

    def without_cap(self) -> "Carbon":
        return self.model_copy(update={"cap_kg": None})

    def with_price(self, price_per_kg: float) -> "Carbon":
        return self.model_copy(update={"price_per_kg": max(price_per_kg, self.sell_price_per_kg or 0.0)})

    def that_matters(self) -> "Carbon":
        """Without what only shifts the cost of every plan by the same amount."""
        return self if self.has_spread else Carbon(price_per_kg=self.price_per_kg, cap_kg=self.cap_kg)
