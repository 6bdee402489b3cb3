"""Purchases as yearly costs, and yearly savings as present values."""

import math
from typing import NamedTuple

from evrp_cli.formats.investment import Connection, Ownership


class Term(NamedTuple):
    years: float
    rate: float

    @property
    def annuity(self) -> float:
        """The yearly payment that is worth 1 today."""
        return 1 / self.worth_of_yearly(self.years)

    @property
    def end_discount(self) -> float:
        """What 1 at the end is worth today."""
        return self.discount(self.years)

    def worth_of_yearly(self, years: float) -> float:
        """What 1 at the end of each of so many years is worth today."""
        return -math.expm1(-years * math.log1p(self.rate)) / self.rate if self.rate else years

    def payback(self, outlay: float, saving: float, resale: float) -> float | None:
        """The years after which the discounted sum so far stays at or above zero; None if it ends below.

        The outlay is paid at the start, the saving comes every year, and the resale at the end.
        """
        before_resale = saving * self.worth_of_yearly(self.years) - outlay
        if before_resale + resale * self.end_discount < 0:
            return None
        if before_resale < 0:
            return self.years
        if outlay <= 0:
            return 0.0
        years = outlay / saving
        return min(
            self.years, -math.log1p(-self.rate * years) / math.log1p(self.rate) if self.rate else years
        )

    def discount(self, years: float) -> float:
        """What 1 after so many years is worth today."""
        return math.pow(1 + self.rate, -years)

    def weights(self) -> dict[str, float]:
        """The yearly cost of each unit of a key under `own`, for a vehicle that is kept throughout."""
        annuity = self.annuity
        at_start = {"purchase": annuity, "charger": annuity, "grant": -annuity}
        return at_start | {"resale": -self.end_discount * annuity, "yearly": 1}

    def figure(self, terms: Ownership | Connection, key: str) -> float:
        """One of those keys. The resale is that at the end."""
        value = getattr(terms, key, 0)
        return float(value[int(self.years) - 1] if isinstance(value, list) else value)

    def yearly_cost(self, vehicle: Ownership | Connection) -> float:
        return math.fsum(weight * self.figure(vehicle, key) for key, weight in self.weights().items())


def value_after(age: float, first: float, last: float, life: float) -> float:
    """A value that goes from `first` to `last` by the same percentage each year, or evenly if one is 0."""
    if age == life:
        return last
    return (
        first * math.pow(last / first, age / life) if first and last else first + (last - first) * age / life
    )
