"""First-order Sobol' indices from a given sample, by fitting one broken line for each key, all at once.

Fitting them together takes the other keys' effects out of the noise, and is exact where costs are linear.
SALib's estimators for given data take one key at a time: benchmarks/first_order.py compares them.
"""

from typing import NamedTuple

import numpy as np

from evrp_cli.model.network import Floats
from evrp_cli.study.uncertainty.intervals import Z_95

_MOST_PIECES = 8
_FUTURES_PER_PIECE = 6


class Estimate(NamedTuple):
    """A share, and its 95% interval."""

    value: float
    low: float
    high: float


def first_order(draws: Floats, outcome: Floats) -> list[Estimate] | None:
    """For each column of `draws`, its share of the outcome's variance. None with too few rows to tell."""
    count, varies = len(outcome), np.ptp(draws, axis=0) > 0
    pieces = min(_MOST_PIECES, count // (_FUTURES_PER_PIECE * max(1, int(varies.sum()))))
    if not (pieces and varies.any()):
        return None
    bases = [_broken_lines(column, pieces) for column in draws.T[varies]]
    centred = (outcome - outcome.mean()) / outcome.std()
    weights = np.linalg.lstsq(np.hstack(bases), centred, rcond=None)[0].reshape(len(bases), pieces)
    effects = [basis @ own for basis, own in zip(bases, weights, strict=True)]
    residual = centred - sum(effects)
    # The share that a key with no effect would get from fitting noise, if the draws were independent.
    chance = pieces * float(residual @ residual) / (count - 1 - weights.size) / count
    found = iter(_estimate(effect, residual, centred, chance) for effect in effects)
    return [next(found) if one else Estimate(0.0, 0.0, 0.0) for one in varies]


def _broken_lines(values: Floats, pieces: int) -> Floats:
    """Centred ramps that each rise over an equal share of the values."""
    knots = np.quantile(values, np.linspace(0, 1, pieces + 1))
    ramps = np.clip(values[:, None], knots[:-1], knots[1:])
    return np.asarray((ramps - ramps.mean(axis=0)) / values.std())


def _estimate(effect: Floats, residual: Floats, centred: Floats, chance: float) -> Estimate:
    """The interval is by the delta method, and widened by what chance can add."""
    share = float(np.mean(effect**2))
    influence = effect**2 + 2 * effect * residual - share * centred**2
    error = Z_95 * float(influence.std()) / len(effect) ** 0.5 + chance
    return Estimate(*np.clip([share, share - error, share + error], 0, 1).round(9).tolist())
