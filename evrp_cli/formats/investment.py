"""The investment file: the days of a year, and what it costs to own each type of vehicle."""

import math
from collections import Counter
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, ConfigDict, Field, field_validator, model_validator

from evrp_cli.model.errors import suggestion
from evrp_cli.model.fields import NOT_A_FLAG, Amount, Count, Strict

DAYS_IN_YEAR = 366
MOST_OWNED_TYPES = 8

Text = Annotated[str, Field(min_length=1)]
Block = Annotated[dict[str, Any], BeforeValidator(lambda block: {} if block is None else block)]


class DayEntry(Strict):
    """A kind of day: the instance with some values changed."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    name: Text
    """If it is a value in the site table's day column, only that day's rows are read."""
    per_year: Amount
    """How many such days a year has. The days of a table with a day column share them equally."""
    set: Block = Field(default_factory=dict)
    """Values that replace the instance's own on this day, by dotted path."""


class Ownership(Strict):
    """What one vehicle costs to own, whether it drives or not."""

    purchase: Amount
    resale: Amount = 0
    """What it sells for at the end of the years."""
    charger: Amount = 0
    """Paid with the purchase, and not sold again."""
    yearly: Amount = 0
    """Insurance, tax and the like."""
    most: Count | None = None
    """The most to consider owning. Left out: as many as any day has a use for."""


class InvestmentFile(Strict):
    """Which vehicles to own."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    name: Text | None = None
    """Names the report and the folder under results/. Left out: the file's name."""
    instance: Text
    """An instance file, relative to this file."""
    years: Annotated[float, Field(ge=0.01, le=100), NOT_A_FLAG]
    """How long the vehicles are kept."""
    discount_rate: Amount = 0
    """For each year, as a share: 0.07 is 7%."""
    set: Block = Field(default_factory=dict)
    """Values that replace the instance's own on every day, by dotted path."""
    days: Annotated[list[DayEntry], Field(min_length=1)]
    own: Annotated[dict[str, Ownership], Field(min_length=1)]
    """By vehicle type. Any other type of the instance is hired by the day."""
    baseline: dict[str, Count] | None = None
    """The fleet to compare with. Left out: the cheapest that owns no electric vehicle."""
    solver: Block = Field(default_factory=dict)
    """The algorithm, its parameters, and the number of replications."""
    what_if: list[Text] | None = None
    """The keys whose break-even is wanted. Left out: every price, and the number of each kind of day."""
    break_even_rounds: Annotated[int, Field(ge=0, le=100), NOT_A_FLAG] = 6
    """The most times that a break-even is refined by solving again at that value."""

    @field_validator("years", mode="before")
    @classmethod
    def _a_life_is_positive(cls, years: Any) -> Any:
        if type(years) in (int, float) and years <= 0:
            raise ValueError(f"a vehicle's life must be more than 0 years, found {years:g}")
        return years

    @field_validator("discount_rate")
    @classmethod
    def _a_rate_is_a_share(cls, rate: float) -> float:
        if rate >= 1:
            raise ValueError(f"must be less than 1, found {rate:g}; write {rate:g}% as {rate / 100:g}")
        return rate

    @field_validator("what_if", mode="before")
    @classmethod
    def _one_key_is_a_list(cls, keys: Any) -> Any:
        return [keys] if isinstance(keys, str) else keys

    @field_validator("days")
    @classmethod
    def _days_make_a_year(cls, days: list[DayEntry]) -> list[DayEntry]:
        name, uses = Counter(day.name for day in days).most_common(1)[0]
        if uses > 1:
            raise ValueError(f"{uses} days are named {name}; give each a name of its own")
        total = math.fsum(day.per_year for day in days)
        if total > DAYS_IN_YEAR + 1e-9:
            raise ValueError(f"per_year adds up to {total:g} days, and a year has at most {DAYS_IN_YEAR}")
        if total == 0:
            raise ValueError("per_year is 0 for every day; say how often each occurs")
        return days

    @model_validator(mode="after")
    def _owned_types_fit(self) -> Self:
        if len(self.own) > MOST_OWNED_TYPES:
            raise ValueError(f"own: {len(self.own)} vehicle types, and the limit is {MOST_OWNED_TYPES}")
        for name in (name for name in self.baseline or () if name not in self.own):
            raise ValueError(f"baseline.{name}: this vehicle is not under own; {suggestion(name, self.own)}")
        return self
