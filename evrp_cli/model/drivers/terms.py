"""The terms on which a vehicle's driver is employed: breaks, pay and working hours."""

import math
from typing import TYPE_CHECKING, Self

from pydantic import Field, create_model, model_validator

from evrp_cli.model.fields import Amount, Positive, Strict


class BreakRule(Strict):
    """How long a driver may go on without a break. Give one limit or both."""

    duration_h: Positive
    """The length of one break."""
    after_work_h: Positive | None = None
    """The most time from the departure or a break's end until the next break or the route's end."""
    after_driving_h: Positive | None = None
    """The most driving in that time."""

    @model_validator(mode="after")
    def _has_a_limit(self) -> Self:
        if self.after_work_h is None and self.after_driving_h is None:
            raise ValueError("give after_work_h, after_driving_h or both, to say when the break is due")
        return self

    @property
    def most_work_h(self) -> float:
        return self.after_work_h or math.inf

    @property
    def most_driving_h(self) -> float:
        return self.after_driving_h or math.inf


# `break` is a keyword, so a class body cannot declare it. An alias would need passing to every dump.
if TYPE_CHECKING:
    _WithBreak = Strict
else:
    _ABOUT = "The driver's breaks, which are paid. Left out: none is taken."
    _WithBreak = create_model(
        "_WithBreak", __base__=Strict, **{"break": (BreakRule | None, Field(None, description=_ABOUT))}
    )


class DriverTerms(_WithBreak):
    """The keys of a vehicle type that concern its driver. A shift runs from the departure to the end."""

    driver_cost_per_h: Amount = 0
    """Paid from the departure until the vehicle is back."""
    min_paid_h: Amount = 0
    """A driver who goes out is paid for at least this long."""
    overtime_after_h: Amount | None = None
    """Later hours of a shift cost overtime_cost_per_h."""
    overtime_cost_per_h: Amount | None = None
    """In place of driver_cost_per_h, and no less than that."""
    earliest_h: Amount | None = None
    """No route of this type leaves earlier. Left out: when its depot opens."""
    latest_h: Amount | None = None
    """No route of this type ends later. Left out: when its depot closes."""

    @model_validator(mode="after")
    def _terms_agree(self) -> Self:
        after, cost = self.overtime_after_h, self.overtime_cost_per_h
        if (after is None) != (cost is None):
            given, lacking = ("overtime_after_h", "overtime_cost_per_h")[:: 1 if cost is None else -1]
            raise ValueError(f"{given} is given without {lacking}; overtime needs both")
        if cost is not None and cost < self.driver_cost_per_h:
            raise ValueError(
                f"overtime_cost_per_h ({cost:g}) must not be below driver_cost_per_h "
                f"({self.driver_cost_per_h:g}); it is the whole cost of such an hour, not a supplement"
            )
        if after is not None and after < self.min_paid_h:
            raise ValueError(
                f"overtime_after_h ({after:g}) must not be below min_paid_h ({self.min_paid_h:g})"
            )
        if self.latest_h is not None and self.latest_h <= (self.earliest_h or 0.0):
            raise ValueError(
                f"latest_h ({self.latest_h:g}) must be after earliest_h ({self.earliest_h or 0:g}); "
                "times run on past midnight, so 2:00 at night is 26:00"
            )
        return self

    @property
    def break_rule(self) -> BreakRule | None:
        rule: BreakRule | None = getattr(self, "break")
        return rule

    @property
    def working_hours(self) -> tuple[float, float]:
        return self.earliest_h or 0.0, self.latest_h or math.inf

    @property
    def pay_corners_h(self) -> list[float]:
        """The lengths of shift at which a further hour's cost changes."""
        guaranteed = [self.min_paid_h] if self.min_paid_h else []
        return guaranteed + ([] if self.overtime_after_h is None else [self.overtime_after_h])

    @property
    def dearest_hour(self) -> float:
        return max(self.driver_cost_per_h, self.overtime_cost_per_h or 0.0)

    def pay(self, shift_h: float) -> float:
        usual_h = shift_h if self.overtime_after_h is None else min(shift_h, self.overtime_after_h)
        overtime = (self.overtime_cost_per_h or 0.0) * (shift_h - usual_h)
        return self.driver_cost_per_h * max(self.min_paid_h, usual_h) + overtime
