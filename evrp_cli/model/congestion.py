"""Speeds that change over the day (Ichoua, Gendreau and Potvin 2003): leaving later never arrives earlier."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from evrp_cli.model.fields import NOT_A_FLAG, Amount, Strict

MOST_PERIODS = 200


class Period(Strict):
    """A time of day at which all roads are slower."""

    from_h: Amount
    to_h: Amount
    speed_share: Annotated[float, Field(ge=0.01, le=1), NOT_A_FLAG]
    """The speed as a share of the free road's."""

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        if self.to_h <= self.from_h:
            raise ValueError(
                f"to_h ({self.to_h:g}) must be after from_h ({self.from_h:g}); "
                "times run on past midnight, so 2:00 at night is 26:00"
            )
        return self


def in_order(periods: Sequence[Period]) -> tuple[Period, ...]:
    if len(periods) > MOST_PERIODS:
        raise ValueError(f"more than the limit of {MOST_PERIODS} periods")
    ordered = tuple(sorted(periods, key=lambda period: period.from_h))
    for first, second in pairwise(ordered):
        if second.from_h < first.to_h:
            raise ValueError(
                f"the periods from {first.from_h:g} to {first.to_h:g} h and from {second.from_h:g} to "
                f"{second.to_h:g} h overlap; give each moment one speed_share"
            )
    return ordered


def arrival_h(periods: Sequence[Period], leaving_h: float, free_road_h: float) -> float:
    """When a leg ends that takes this long on the free road."""
    clock, left = leaving_h, free_road_h
    for period in periods:
        if period.to_h > clock:
            if clock + left <= period.from_h:
                break
            left, clock = left - max(0.0, period.from_h - clock), max(clock, period.from_h)
            covered = (period.to_h - clock) * period.speed_share
            if left <= covered:
                return clock + left / period.speed_share
            left, clock = left - covered, period.to_h
    return clock + left


def clock_changes(periods: Sequence[Period]) -> list[tuple[float, float]]:
    """Each moment at which the speed changes, with the free-road hours driven from 0:00 until then."""
    changes, lost = [], 0.0
    for period in periods:
        changes.append((period.from_h, period.from_h - lost))
        lost += (period.to_h - period.from_h) * (1 - period.speed_share)
        changes.append((period.to_h, period.to_h - lost))
    return changes
