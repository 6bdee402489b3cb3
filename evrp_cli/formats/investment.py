"""The investment file: the days of a year, and what it costs to own each type of vehicle."""

import math
from collections import Counter
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, ConfigDict, Field, field_validator, model_validator

from evrp_cli.formats.settings.uncertain import Uncertainty
from evrp_cli.model.errors import suggestion
from evrp_cli.model.fields import NOT_A_FLAG, Amount, Count, PositiveCount, Strict

DAYS_IN_YEAR = 366
MOST_OWNED_TYPES = 8
MOST_CONNECTIONS = 12
MOST_CHANGING_YEARS = 30
MOST_GROUPS = 50  # of vehicles owned today, for each type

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


class OwnedToday(Strict):
    """Vehicles of one type and age that are owned already."""

    count: Count = 1
    worth: Amount
    """What one would sell for now. Keeping it counts as an outlay of that much."""
    years_left: PositiveCount
    """After so many years it must go."""
    resale: Amount = 0
    """What it sells for after years_left."""
    yearly: Amount | None = None
    """Its insurance, tax and repairs. Left out: those of a new one."""


class Ownership(Strict):
    """What one vehicle costs to own, whether it drives or not."""

    purchase: Amount
    resale: Amount | Annotated[list[Amount], Field(min_length=1)] = 0.0
    """What it sells for at the end of the years, or a list of its values after each year of age."""
    charger: Amount = 0
    """Paid with the purchase, and not sold again."""
    yearly: Amount = 0
    """Insurance, tax and the like."""
    most: Count | None = None
    """The most to consider owning. Left out: as many as any day has a use for."""
    grant: Amount = 0
    """Received with the purchase."""
    have: list[OwnedToday] = Field(default_factory=list, max_length=MOST_GROUPS)
    """The vehicles of this type that are owned today."""

    @field_validator("have", mode="before")
    @classmethod
    def _one_group_is_a_list(cls, groups: Any) -> Any:
        if type(groups) is int:
            raise ValueError(f"say what they are worth: [{{count: {groups}, worth: 14000, years_left: 3}}]")
        return [groups] if isinstance(groups, dict) else [] if groups is None else groups


class Change(Strict):
    """Values that hold from a year on."""

    from_year: PositiveCount
    """The first year is 1."""
    set: Annotated[Block, Field(min_length=1)]
    """By dotted path: keys of the instance, of own and of connections, and days.NAME.per_year."""


class Connection(Strict):
    """A grid connection that the depot could have."""

    grid_kw: Amount
    """The most that all vehicles at a depot draw together overnight."""
    purchase: Amount = 0
    """Paid at the start, and not sold again."""
    yearly: Amount = 0
    """A capacity or demand charge, and the like."""


class InvestmentFile(Uncertainty):
    """Which vehicles to own."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    name: Text | None = None
    """Names the report and the folder under results/. Left out: the file's name."""
    instance: Text
    """An instance file, relative to this file."""
    years: Annotated[float, Field(ge=0.01, le=100), NOT_A_FLAG]
    """The years that are planned. At their end, every vehicle is sold."""
    discount_rate: Amount = 0
    """For each year, as a share: 0.07 is 7%."""
    set: Block = Field(default_factory=dict)
    """Values that replace the instance's own on every day, by dotted path."""
    days: Annotated[list[DayEntry], Field(min_length=1)]
    own: Annotated[dict[str, Ownership], Field(min_length=1)]
    """By vehicle type. Any other type of the instance is hired by the day."""
    baseline: dict[str, Count] | None = None
    """The fleet to compare with. Left out: the cheapest with no more electric vehicles than it must have."""
    solver: Block = Field(default_factory=dict)
    """The algorithm, its parameters, and the number of replications."""
    what_if: list[Text] | None = None
    """The keys whose break-even is wanted. Left out: every price, and the number of each kind of day."""
    break_even_rounds: Annotated[int, Field(ge=0, le=100), NOT_A_FLAG] = 6
    """The most times that a break-even is refined by solving again at that value."""
    connections: list[Connection] = Field(default_factory=list, max_length=MOST_CONNECTIONS)
    """One is chosen with the vehicles, in place of overnight.grid_kw. The baseline has the cheapest."""
    growth: Annotated[dict[str, Annotated[float, NOT_A_FLAG]], BeforeValidator(lambda block: block or {})] = (
        Field(default_factory=dict)
    )
    """By dotted path, a key's yearly change from year 2 on, as a share: 0.03 is 3% more each year."""
    changes: list[Change] = Field(default_factory=list, max_length=MOST_CHANGING_YEARS)
    """Values that hold from a year on: a zone, a carbon price, or a grant that ends."""

    @property
    def is_phased(self) -> bool:
        """Whether vehicles may be bought and sold in any year. If not, all are bought at the start."""
        return bool(self.growth or self.changes or any(terms.have for terms in self.own.values()))

    @field_validator("growth")
    @classmethod
    def _growth_is_a_share(cls, growth: dict[str, float]) -> dict[str, float]:
        for key, share in growth.items():
            if abs(share) >= 1:
                cure = f"write {share:g}% as {share / 100:g}"
                raise ValueError(f"{key}: must be between -1 and 1, found {share:g}; {cure}")
        return growth

    @field_validator("changes", mode="before")
    @classmethod
    def _one_change_is_a_list(cls, changes: Any) -> Any:
        return [changes] if isinstance(changes, dict) else changes

    @field_validator("connections")
    @classmethod
    def _each_size_once(cls, connections: list[Connection]) -> list[Connection]:
        for kw, uses in Counter(one.grid_kw for one in connections).items():
            if uses > 1:
                raise ValueError(f"{uses} connections have grid_kw {kw:g}; keep the cheapest")
        return connections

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

    @model_validator(mode="after")
    def _years_fit(self) -> Self:
        lists = {name: terms.resale for name, terms in self.own.items() if isinstance(terms.resale, list)}
        if (self.is_phased or lists) and not self.years.is_integer():
            keys = "growth, changes or have" if self.is_phased else "a list of resale values"
            raise ValueError(f"years: must be a whole number with {keys}, found {self.years:g}")
        if self.is_phased and self.years > MOST_CHANGING_YEARS:
            limit = f"the limit is {MOST_CHANGING_YEARS} with growth, changes or have"
            raise ValueError(f"years: {limit}, found {self.years:g}")
        for name, values in lists.items():
            if len(values) < self.years:
                raise ValueError(
                    f"own.{name}.resale: the list ends after year {len(values)}; give a value for each of "
                    f"the {self.years:g} years, or one number for the last"
                )
        for number, change in enumerate(self.changes, start=1):
            if change.from_year > self.years:
                raise ValueError(
                    f"changes (item {number}): from_year is {change.from_year}, but only {self.years:g} "
                    "years are planned; the first is year 1"
                )
        return self
