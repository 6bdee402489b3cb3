"""Draw futures from a scrambled Sobol' sequence, whose first points are the same however many follow."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from evrp_cli.formats.settings.uncertain import Distribution
from evrp_cli.model.network import Floats

Span = tuple[float, float]

# The last bits of a quantile differ between libraries, and would give the stored runs other names.
_DIGITS = 10


class Sample(NamedTuple):
    uncertain: Mapping[str, Distribution]
    draws: Floats  # a row for each future, and a column for each key

    @property
    def keys(self) -> tuple[str, ...]:
        return tuple(self.uncertain)

    @property
    def size(self) -> int:
        return len(self.draws)

    def values(self, future: int) -> dict[str, float]:
        """Futures count from 1."""
        return dict(zip(self.uncertain, self.draws[future - 1].tolist(), strict=True))


def draw(uncertain: Mapping[str, Distribution], ranges: Mapping[str, Span], count: int, seed: int) -> Sample:
    """A normal is cut to its key's range. A key without one has no limits."""
    from scipy.stats import qmc

    # SciPy warns of any size but a power of two.
    shares = qmc.Sobol(len(uncertain), seed=seed).random_base2(math.ceil(math.log2(count)))[:count]
    columns = []
    for (key, distribution), share in zip(uncertain.items(), shares.T, strict=True):
        span = ranges.get(key, (-math.inf, math.inf))
        exact = _quantiles(distribution, span, np.maximum(share, 1e-12))
        values = [float(f"{value:.{_DIGITS}g}") for value in exact] if distribution.has_spread else exact
        columns.append(np.clip(values, *span))
    return Sample(dict(uncertain), np.column_stack(columns))


def _quantiles(distribution: Distribution, span: Span, shares: Floats) -> Floats:
    from scipy import stats

    first, second, *_ = numbers = distribution.numbers
    if not distribution.has_spread or span[0] == span[1]:
        return np.full(len(shares), first)
    if distribution.normal:
        low, high = ((end - first) / second for end in span)
        return np.asarray(stats.truncnorm.ppf(shares, low, high, first, second))
    width = numbers[-1] - first
    if distribution.triangular:
        return np.asarray(stats.triang.ppf(shares, (second - first) / width, first, width))
    return first + width * shares
