"""The keys `uncertain` and `futures` of a study's file, and the command line's changes to them."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from evrp_cli.formats.files.clock import with_clock_hours
from evrp_cli.model.errors import InputError, shown, suggestion
from evrp_cli.model.fields import LARGEST_NUMBER, NOT_A_FLAG, Strict

Number = Annotated[float, Field(ge=-LARGEST_NUMBER, le=LARGEST_NUMBER), NOT_A_FLAG]

DEFAULT_FUTURES = 256
MOST_FUTURES = 10_000
MOST_UNCERTAIN_KEYS = 50
PARAMETERS = {
    "uniform": ("lowest", "highest"),
    "triangular": ("lowest", "likeliest", "highest"),
    "normal": ("mean", "standard deviation"),
}
_PREFIX = "uncertain."


class Distribution(Strict):
    """The values that a key may take. Give one of the three."""

    uniform: list[Number] | None = None
    """[lowest, highest]"""
    triangular: list[Number] | None = None
    """[lowest, likeliest, highest]"""
    normal: list[Number] | None = None
    """[mean, standard deviation]. It is cut to the key's valid range."""

    @model_validator(mode="before")
    @classmethod
    def _names_one_kind(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            raise ValueError(f"expected a distribution such as {{uniform: [5, 10]}}, found {shown(given)}")
        for kind in given:
            if kind not in PARAMETERS:
                raise ValueError(
                    f"there is no distribution {shown(kind)}; {suggestion(str(kind), PARAMETERS)}"
                )
        if sum(numbers is not None for numbers in given.values()) != 1:
            raise ValueError("give exactly one of uniform, triangular and normal")
        return given

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        kind, numbers = self.kind, self.numbers
        form, found = ", ".join(PARAMETERS[kind]), ", ".join(f"{number:.12g}" for number in numbers)
        if len(numbers) != len(PARAMETERS[kind]):
            raise ValueError(f"{kind} takes [{form}], found [{found}]")
        if kind == "normal" and numbers[1] < 0:
            raise ValueError(f"the standard deviation must be at least 0, found {numbers[1]:g}")
        if kind != "normal" and numbers != sorted(numbers):
            raise ValueError(f"[{found}] is in the wrong order; {kind} takes [{form}]")
        return self

    @property
    def kind(self) -> str:
        return next(kind for kind in PARAMETERS if getattr(self, kind) is not None)

    @property
    def numbers(self) -> list[float]:
        return list(getattr(self, self.kind))

    @property
    def centre(self) -> float:
        """The mean, before a normal is cut."""
        return self.normal[0] if self.normal else sum(self.numbers) / len(self.numbers)

    @property
    def has_spread(self) -> bool:
        return self.normal[1] > 0 if self.normal else self.numbers[0] < self.numbers[-1]


class Uncertainty(Strict):
    """The keys that a study's file gets by deriving from this."""

    uncertain: dict[str, Distribution] = Field(default_factory=dict)
    """A distribution for each key that is not known, by dotted path into the instance."""
    futures: Annotated[int, Field(ge=1, le=MOST_FUTURES), NOT_A_FLAG] | None = None
    """How many times the uncertain keys are drawn. Left out: 256."""

    @field_validator("uncertain", mode="before")
    @classmethod
    def _by_dotted_path(cls, block: Any) -> Any:
        return dotted_uncertain(block) if isinstance(block, dict | None) else block

    @model_validator(mode="after")
    def _has_keys_to_draw(self) -> Self:
        if self.futures is not None and not self.uncertain:
            raise ValueError("futures: there is nothing to draw; list keys under uncertain, or leave it out")
        if len(self.uncertain) > MOST_UNCERTAIN_KEYS:
            raise ValueError(
                f"uncertain: it has {len(self.uncertain)} keys; the limit is {MOST_UNCERTAIN_KEYS}"
            )
        return self

    @property
    def future_count(self) -> int:
        return (self.futures or DEFAULT_FUTURES) if self.uncertain else 0


def dotted_uncertain(block: Mapping[Any, Any] | None, prefix: str = "") -> dict[str, Any]:
    """Read `travel: {speed_kmh: {normal: [40, 2]}}` as `travel.speed_kmh: {normal: [40, 2]}`."""
    flat: dict[str, Any] = {}
    for name, value in (block or {}).items():
        key = f"{prefix}{name}"
        if not (isinstance(value, dict) and value):
            found = {key: value}
        elif value.keys().isdisjoint(PARAMETERS) and any(isinstance(one, dict) for one in value.values()):
            found = dotted_uncertain(value, f"{key}.")
        else:
            found = {key: {kind: with_clock_hours(key, numbers) for kind, numbers in value.items()}}
        if twice := flat.keys() & found.keys():
            raise ValueError(f"{min(twice)} is listed twice; give it one distribution")
        flat |= found
    return flat


def with_uncertain_overrides(
    data: Mapping[str, Any], overrides: Mapping[str, Any], place: str
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The study's document with these changes made, and the overrides that are left to apply.

    - `uncertain.KEY` replaces, adds or, with None, removes one distribution.
    - A number for a key that is uncertain holds it there in every future, as it does for a swept key.
    """
    block = overrides.get("uncertain", data.get("uncertain"))
    if not isinstance(block, dict | None):
        raise InputError(f"{place}: uncertain: expected lines of KEY: DISTRIBUTION, found {shown(block)}")
    try:
        block = dotted_uncertain(block)
    except ValueError as error:
        raise InputError(f"{place}: uncertain: {error}") from None
    rest, is_removed = {}, "uncertain" in overrides
    for path, value in overrides.items():
        key, _, kind = (named := path.removeprefix(_PREFIX)).rpartition(".")
        if not path.startswith(_PREFIX):
            rest[path] = value
            if path in block:  # it keeps its place, so that the other keys keep their draws
                block[path] = {"uniform": [value, value]}
        elif kind in PARAMETERS:
            block[key] = {kind: value}
        elif value is not None:
            block[named] = value
        elif block.pop(named, None) is None:
            raise InputError(f"cannot unset {path}: {named} is not uncertain")
        else:
            is_removed = True
    futures = overrides.get("futures", None if is_removed and not block else data.get("futures"))
    rest = {path: value for path, value in rest.items() if path not in Uncertainty.model_fields}
    return {**data, "uncertain": block, "futures": futures}, rest
