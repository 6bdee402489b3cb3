"""What a verification finds."""

import math
from typing import Any, NamedTuple

# Far below any printed digit, and far above what the order of a sum can change.
TOLERANCE = 1e-9


class Difference(NamedTuple):
    place: str  # a file of the folder, and where in it
    problem: str


def agree(one: Any, other: Any) -> bool:
    """Numbers to within rounding, also as text and inside lists."""
    if isinstance(one, list | tuple) and isinstance(other, list | tuple):
        return len(one) == len(other) and all(map(agree, one, other))
    try:
        return bool(one == other) or math.isclose(
            float(one), float(other), rel_tol=TOLERANCE, abs_tol=TOLERANCE
        )
    except (TypeError, ValueError, OverflowError):
        return False


def as_shown(value: Any) -> str:
    """With enough digits that two numbers which do not agree look different."""
    if isinstance(value, float):
        return f"{value:.12g}"
    text = "nothing" if value in (None, "") else str(value)
    return text if len(text) <= 100 else f"{text[:97]}..."
