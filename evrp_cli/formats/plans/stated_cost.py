"""The cost that a plan file states, against what its routes cost here."""

import logging
from collections.abc import Sequence
from typing import get_args

from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.instance import Instance
from evrp_cli.model.network import Travel
from evrp_cli.model.plan import Plan, Route

log = logging.getLogger("evrp")

# Solvers that work in whole numbers print a cost in their own fractions.
_SCALES = (1, 10, 100, 1000, 100_000)


def warn_of_other_cost(
    instance: Instance, fleet: str, routes: Sequence[Route], stated: Sequence[str], place: str
) -> None:
    def under(rounding: str) -> Plan:
        travel = instance.travel.model_copy(update={"rounding": rounding})
        return evaluate(instance.model_copy(update={"travel": travel}), fleet, routes)

    own = instance.travel.rounding
    plan = under(own)
    if any(_agrees(text, plan) for text in stated):
        return
    roundings = (one for one in get_args(Travel.model_fields["rounding"].annotation) if one != own)
    fitting = next((one for one in roundings if _agrees(stated[0], under(one))), None)
    log.warning(
        "%s: states a cost of %s, but its routes cost %.2f with travel.rounding: %s%s",
        *(place, stated[0], plan.total_cost, own),
        f"; --set travel.rounding={fitting} gives the stated cost"
        if fitting
        else ", and no rounding gives it",
    )


def _agrees(stated: str, plan: Plan) -> bool:
    """To the last printed digit, which may have been rounded or cut off."""
    decimals = len(stated.partition(".")[2])
    step = 10**-decimals if decimals else 0.5
    return any(
        abs(figure * scale - float(stated)) < step + 1e-5 * float(stated)
        for figure in (plan.total_cost, plan.distance_km + plan.costs.courier)
        for scale in (_SCALES[:1] if decimals else _SCALES)
    )
