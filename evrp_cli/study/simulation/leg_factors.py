"""Random days: log-normal factors with a mean of 1 on each leg's consumption and time."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

import numpy as np

from evrp_cli.model.replay.route_replay import Factors
from evrp_cli.study.simulation.trial_settings import TrialSettings


def random_days(settings: TrialSettings, legs: Sequence[int]) -> Iterator[list[Factors]]:
    """For each trial, the factors of routes with these numbers of legs.

    A factor's logarithm has a part that the whole day shares and a part of the leg's own. The days have
    their own stream, so that two plans meet the same cold and busy days under one seed.
    """
    of_days, of_legs = map(np.random.default_rng, np.random.SeedSequence(settings.seed).spawn(2))
    sigma = np.sqrt(np.log1p(np.square([[settings.consumption_cv], [settings.time_cv]])))
    shared, own = math.sqrt(settings.correlation), math.sqrt(1 - settings.correlation)
    spans = list(pairwise(accumulate(legs, initial=0)))
    for _ in range(settings.trials):
        normal = shared * of_days.standard_normal((2, 1)) + own * of_legs.standard_normal((2, sum(legs)))
        consumption, time = np.exp(sigma * normal - sigma**2 / 2).tolist()
        yield [Factors(consumption[first:end], time[first:end]) for first, end in spans]
