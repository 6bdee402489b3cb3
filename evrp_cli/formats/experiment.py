"""The experiment file: which instances and fleets to solve, and over which values."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Annotated, Any, Self

from pydantic import ConfigDict, Field, field_validator, model_validator

from evrp_cli.formats.settings.presentation import SOLVER_PREFIX, Presentation, is_same_value
from evrp_cli.formats.settings.uncertain import Number, Uncertainty
from evrp_cli.model.errors import suggestion
from evrp_cli.model.fields import NOT_A_FLAG, Strict

RANGE_KEYS = ("from", "to", "step")
MOST_CELLS = 100_000


class Range(Strict):
    """Evenly spaced values. `to` is included if a step lands on it."""

    start: Number = Field(alias="from")
    to: Number
    step: Number

    @model_validator(mode="after")
    def _reaches_its_end(self) -> Self:
        if self.step == 0:
            raise ValueError("step must not be 0")
        if (self.to - self.start) * self.step < 0:
            raise ValueError(
                f"a step of {self.step:g} leads from {self.start:g} away from {self.to:g}; "
                "swap from and to, or change the step's sign"
            )
        return self

    @property
    def size(self) -> int:
        return int((_as_typed(self.to) - _as_typed(self.start)) / _as_typed(self.step)) + 1

    def values(self) -> list[int | float]:
        start, step = _as_typed(self.start), _as_typed(self.step)
        kind = int if self.start.is_integer() and self.step.is_integer() else float
        return [kind(start + step * number) for number in range(self.size)]


def _as_typed(number: float) -> Decimal:
    # In binary, three steps of 0.1 overshoot 0.3.
    return Decimal(repr(number))


class ExperimentFile(Uncertainty, Presentation):
    """A sweep over the values of one or more instances."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    name: Annotated[str, Field(min_length=1)] | None = None
    """Names the report and the folder under results/. Left out: the file's name."""
    instance: Annotated[str, Field(min_length=1)] | Annotated[list[str], Field(min_length=1)]
    """A file, a folder, a pattern such as sets/rc1*.txt, or a list of those. Relative to this file."""
    fleets: Annotated[list[str], Field(min_length=1)] | None = None
    """Vehicle type names, joined by + for a mixed fleet. Left out: each type on its own."""
    set: dict[str, Any] = Field(default_factory=dict)
    """Values that replace the instance's own in every cell, by dotted path."""
    sweep: dict[str, Annotated[list[Any], Field(min_length=1)] | Range] = Field(default_factory=dict)
    """Values by dotted path into the instance, or solver.NAME. Every combination is solved."""
    together: list[Annotated[list[str], Field(min_length=2)]] = Field(default_factory=list)
    """Groups of swept keys whose values are read in step and not combined."""
    solver: dict[str, Any] = Field(default_factory=dict)
    """The algorithm, its parameters, and the number of replications."""
    share_plans: bool = True
    """Whether a cell takes another cell's plan where that is better."""
    break_even_rounds: Annotated[int, Field(ge=0, le=100), NOT_A_FLAG] = 6
    """The most times that a break-even price is refined by solving again at that price."""

    @field_validator("set", "sweep", "solver", mode="before")
    @classmethod
    def _an_empty_block_is_empty(cls, block: Any) -> Any:
        return {} if block is None else block

    @field_validator("fleets", mode="before")
    @classmethod
    def _one_fleet_is_a_list(cls, fleets: Any) -> Any:
        return [fleets] if isinstance(fleets, str) else fleets

    @model_validator(mode="after")
    def _groups_are_in_step(self) -> Self:
        grouped: list[str] = []
        for group in self.together:
            for key in group:
                if key not in self.sweep:
                    raise ValueError(f"together: {key} is not swept; {suggestion(key, self.sweep)}")
                if key in grouped:
                    raise ValueError(f"together: {key} is listed twice; a key belongs to one group")
                grouped.append(key)
            if len({self.size(key) for key in group}) > 1:
                sizes = ", ".join(f"{key} has {self.size(key)}" for key in group)
                raise ValueError(f"together: keys in step need equally many values, but {sizes}")
        return self

    @model_validator(mode="after")
    def _presents_what_is_swept(self) -> Self:
        # A longer sweep is refused for its size, and listing its values could take for ever.
        if all(self.size(key) <= MOST_CELLS for key in self.sweep):
            self.require_swept(self.sweep, self.values)
            self._require_baseline_in_step()
        return self

    @model_validator(mode="after")
    def _draws_what_is_not_swept(self) -> Self:
        for key in self.uncertain:
            if key.startswith(SOLVER_PREFIX) or key.partition(".")[0] == "generate":
                raise ValueError(f"uncertain.{key}: keys of solver and generate cannot be drawn; sweep it")
            if swept := [one for one in self.sweep if f"{one}.".startswith(f"{key}.")]:
                which = "it" if key in swept else swept[0]
                raise ValueError(f"uncertain.{key}: {which} is swept too; a key is either swept or uncertain")
        return self

    def _require_baseline_in_step(self) -> None:
        for group in self.together:
            named = " and ".join(key for key in group if key in self.baseline)
            if named and (others := [key for key in group if not key.startswith(SOLVER_PREFIX)]):
                raise ValueError(
                    f"baseline: {named} is swept together with {others[0]}, so its values solve different "
                    "problems and are not compared"
                )
            if not self._baseline_steps(group):
                raise ValueError(f"baseline: {named} are swept together, and never have these values at once")

    def _baseline_steps(self, axis: Sequence[str]) -> list[int]:
        """The positions along an axis that agree with all that `baseline` says."""
        named = [(self.values(key), self.baseline[key]) for key in axis if key in self.baseline]
        steps = range(self.size(axis[0]))
        return [
            step for step in steps if all(is_same_value(values[step], wanted) for values, wanted in named)
        ]

    @property
    def presentation(self) -> Presentation:
        """With a baseline that names every swept solver key, in the sweep's order and spelling."""
        baseline: dict[str, Any] = {}
        for axis in self.axes:
            step = self._baseline_steps(axis)[0]
            baseline |= {key: self.values(key)[step] for key in axis if key.startswith(SOLVER_PREFIX)}
        given = {key: getattr(self, key) for key in Presentation.model_fields}
        return Presentation(**given | {"baseline": baseline})

    @property
    def instances(self) -> list[str]:
        return [self.instance] if isinstance(self.instance, str) else self.instance

    @property
    def axes(self) -> tuple[tuple[str, ...], ...]:
        """The swept keys in the file's order, with those that move together in one tuple."""
        group_of = {key: tuple(group) for group in self.together for key in group}
        return tuple(dict.fromkeys(group_of.get(key, (key,)) for key in self.sweep))

    def size(self, key: str) -> int:
        """How many values a swept key takes, without listing them."""
        values = self.sweep[key]
        return values.size if isinstance(values, Range) else len(values)

    def values(self, key: str) -> list[Any]:
        values = self.sweep[key]
        return values.values() if isinstance(values, Range) else values
