"""Building blocks of validated settings."""

from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field


def _not_a_flag(value: Any) -> Any:
    # YAML reads "yes" and "on" as true, which would otherwise pass as 1.
    if isinstance(value, bool):
        raise ValueError("expected a number, not true or false")
    return value


# Large enough for any currency, small enough that sums and products stay finite.
LARGEST_NUMBER = 1e12

NOT_A_FLAG = BeforeValidator(_not_a_flag)
Amount = Annotated[float, Field(ge=0, le=LARGEST_NUMBER), NOT_A_FLAG]
Positive = Annotated[float, Field(gt=0, le=LARGEST_NUMBER), NOT_A_FLAG]
Share = Annotated[float, Field(ge=0, le=1), NOT_A_FLAG]
PositiveShare = Annotated[float, Field(gt=0, le=1), NOT_A_FLAG]
Count = Annotated[int, Field(ge=0, le=10**12), NOT_A_FLAG]
PositiveCount = Annotated[int, Field(ge=1, le=10**12), NOT_A_FLAG]


class Strict(BaseModel):
    """Immutable settings that refuse unknown keys and non-finite numbers."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True, defer_build=True
    )
