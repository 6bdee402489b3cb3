"""The parts of a cost."""

import math
from typing import Any, NamedTuple, Self

from pydantic_core import core_schema


class _SixParts(NamedTuple):
    fixed: float = 0.0
    distance: float = 0.0
    energy: float = 0.0
    penalty: float = 0.0
    carbon: float = 0.0
    driver: float = 0.0


COST_NAMES = (*_SixParts._fields, "courier")


class Costs(_SixParts):
    """The paper's five parts, the driver's time, and the couriers' prices.

    Released scripts unpack six items, so `courier` is no item, as with the later fields of `os.stat_result`.
    `parts`, `_asdict` and `total` have all seven.
    """

    courier: float = 0.0

    def __new__(
        cls,
        fixed: float = 0.0,
        distance: float = 0.0,
        energy: float = 0.0,
        penalty: float = 0.0,
        carbon: float = 0.0,
        driver: float = 0.0,
        courier: float = 0.0,
    ) -> Self:
        costs = super().__new__(cls, fixed, distance, energy, penalty, carbon, driver)
        costs.courier = courier
        return costs

    @property
    def parts(self) -> tuple[float, ...]:
        """In the order of `COST_NAMES`."""
        return (*self, self.courier)

    @property
    def total(self) -> float:
        return math.fsum(self.parts)

    @property
    def without_carbon(self) -> float:
        """The total before emissions are traded."""
        return self._replace(carbon=0.0).total

    def _asdict(self) -> dict[str, float]:
        return dict(zip(COST_NAMES, self.parts, strict=True))

    def _replace(self, **changes: float) -> Self:
        return type(self)(**self._asdict() | changes)

    def __eq__(self, other: object) -> bool:
        return super().__eq__(other) is True and self.courier == getattr(other, "courier", 0.0)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = _SixParts.__hash__

    def __repr__(self) -> str:
        return f"Costs({', '.join(f'{name}={cost!r}' for name, cost in self._asdict().items())})"

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> core_schema.CoreSchema:
        """Stored as a list, which has a seventh number only where a courier is paid."""

        def read(parts: list[float]) -> Costs:
            return cls(**dict(zip(COST_NAMES, parts, strict=False)))

        return core_schema.no_info_after_validator_function(
            read,
            core_schema.list_schema(core_schema.float_schema(), max_length=len(COST_NAMES)),
            serialization=core_schema.plain_serializer_function_ser_schema(
                lambda costs: list(costs.parts if costs.courier else costs)
            ),
        )
