"""A quantity that changes with the time of day: one number, or periods that may pass midnight."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Annotated, Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from evrp_cli.model.fields import LARGEST_NUMBER, NOT_A_FLAG, Amount, Strict

DAY_H = 24.0
SAME_TIME_H = 1e-9
MOST_DAY_PERIODS = 288  # one for every five minutes

Signed = Annotated[float, Field(ge=-LARGEST_NUMBER, le=LARGEST_NUMBER), NOT_A_FLAG]
_Hour = Annotated[float, Field(ge=0, le=2 * DAY_H), NOT_A_FLAG]


class PricePeriod(Strict):
    """A price for part of every day. From 23:00 to 7:00 passes midnight."""

    from_h: _Hour
    to_h: _Hour
    value: Signed

    @model_validator(mode="after")
    def _lasts_up_to_a_day(self) -> Self:
        if self.length_h <= SAME_TIME_H:
            raise ValueError(
                f"from {clock(self.from_h)} to {clock(self.to_h)} is no time at all; "
                "for the whole day, write from_h: 0 and to_h: 24"
            )
        if self.length_h > DAY_H + SAME_TIME_H:
            raise ValueError(f"from {self.from_h:g} to {self.to_h:g} h is longer than a day, which repeats")
        return self

    @property
    def start_h(self) -> float:
        return self.from_h % DAY_H

    @property
    def length_h(self) -> float:
        hours = self.to_h - self.from_h
        return hours if hours >= 0 else hours % DAY_H


class AmountPeriod(PricePeriod):
    """A value for part of every day. From 23:00 to 7:00 passes midnight."""

    value: Amount


Profile = float | Sequence[PricePeriod] | None
_Period = TypeVar("_Period", bound=PricePeriod)


def clock(hours: float) -> str:
    """The time of day, such as 7:00 for 31."""
    return "{}:{:02d}".format(*divmod(round(hours * 60) % 1440, 60))


def values_at(profile: Profile, hours: ArrayLike) -> NDArray[np.float64]:
    """NaN at the times for which the profile lists nothing."""
    times = np.asarray(hours, dtype=float) % DAY_H
    if not isinstance(profile, Sequence):
        return np.full(times.shape, np.nan if profile is None else profile)
    starts, lengths, values = np.array(sorted((p.start_h, p.length_h, p.value) for p in profile)).T
    at = np.searchsorted(starts, times, side="right") - 1  # before the first, the last may still run
    return np.where((times - starts[at]) % DAY_H < lengths[at], values[at], np.nan)


def changes_of(profile: Profile) -> list[float]:
    """The times at which a period starts or ends."""
    periods = profile if isinstance(profile, Sequence) else ()
    return [hours for period in periods for hours in (period.from_h, period.to_h)]


def form_of(value: Any) -> str:
    """Picks the member of a union, so that a mistake is reported for that form alone."""
    if isinstance(value, list | tuple) or (isinstance(value, dict) and value.keys() & {"from_h", "to_h"}):
        return "<periods>"
    return "<number>"


def _neighbours(periods: Sequence[_Period]) -> Iterator[tuple[_Period, _Period, float]]:
    """Each period with the next around the clock, and the hours between them."""
    ordered = sorted(periods, key=lambda period: period.start_h)
    for number, (first, second) in enumerate(pairwise([*ordered, ordered[0]]), start=1):
        yield (
            first,
            second,
            second.start_h + DAY_H * (number == len(ordered)) - first.start_h - first.length_h,
        )


def _apart(periods: tuple[_Period, ...]) -> tuple[_Period, ...]:
    if not periods:
        raise ValueError("list at least one period, or leave the key out")
    if len(periods) > MOST_DAY_PERIODS:
        raise ValueError(f"more than the limit of {MOST_DAY_PERIODS} periods")
    for first, second, between_h in _neighbours(periods):
        if between_h < -SAME_TIME_H:
            raise ValueError(
                f"the periods from {clock(first.from_h)} to {clock(first.to_h)} and from "
                f"{clock(second.from_h)} to {clock(second.to_h)} overlap; give each moment one value"
            )
    return periods


def _whole_day(periods: tuple[AmountPeriod, ...]) -> tuple[AmountPeriod, ...]:
    """An hour that is left out could mean no power as well as no limit."""
    for first, second, between_h in _neighbours(periods):
        if between_h > SAME_TIME_H:
            raise ValueError(
                f"no period gives the limit from {clock(first.to_h)} to {clock(second.from_h)}; "
                "add one, with value: 0 if vans cannot charge then"
            )
    return periods


OnePrice = Annotated[Signed, Tag("<number>")]
OneAmount = Annotated[Amount, Tag("<number>")]
Prices = Annotated[tuple[PricePeriod, ...], AfterValidator(_apart), Tag("<periods>")]
Amounts = Annotated[tuple[AmountPeriod, ...], AfterValidator(_apart), Tag("<periods>")]
Limits = Annotated[
    tuple[AmountPeriod, ...], AfterValidator(_apart), AfterValidator(_whole_day), Tag("<periods>")
]
BY_FORM = Discriminator(form_of)
