"""The sampling error of a share of futures or of days."""

import math
from statistics import NormalDist

Z_95 = NormalDist().inv_cdf(0.975)


def wilson_95(share: float, count: int) -> tuple[float, float]:
    """Wilson's interval. Unlike the normal one, it does not call an event impossible that was never seen."""
    weight = Z_95**2 / count
    middle, margin = share + weight / 2, math.sqrt(weight * share * (1 - share) + weight**2 / 4)
    low, high = (middle - margin) / (1 + weight), (middle + margin) / (1 + weight)
    return low if share > 0 else 0.0, high if share < 1 else 1.0
