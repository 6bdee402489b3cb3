"""On which day a composition has no plan, and why."""

import math
from dataclasses import replace

import numpy as np

from evrp_cli.model.errors import InputError
from evrp_cli.study.investment.day_plans import NO_PLAN
from evrp_cli.study.investment.decision import Composition, fleet_words
from evrp_cli.study.investment.enquiry import Enquiry, Taken, is_within
from evrp_cli.study.investment.ledger import Ledger
from evrp_cli.study.investment.question import Limits, Question
from evrp_cli.study.investment.what_if import owned_of

# Among more compositions, one without a plan takes its reason from a larger one that has none.
_MOST_EXAMINED = 500
_MOST_REASONS = 3


def require_feasible_baseline(enquiry: Enquiry) -> None:
    question = enquiry.question
    if question.baseline is None:
        return
    for taken in enquiry.dead_ends():
        if is_within(question.baseline, taken.step.limits) and taken.result.status == "no-plan":
            raise InputError(
                f"{question.place}: baseline: {_words(question, question.baseline)} cannot serve the day "
                f"{question.days[taken.step.day].name}: {_reason(question, taken, question.baseline)}. "
                f"{_cure(question, taken.step.day, question.baseline)}"
            )


def _cure(question: Question, day: int, baseline: Limits) -> str:
    """More vehicles of the same types are no cure for a zone, or for a customer out of their range."""

    def could_serve(*added: str) -> bool:
        owned = zip(question.owned, baseline, strict=True)
        limits = tuple(math.inf if count or name in added else 0 for name, count in owned)
        return not question.search(day, limits).obstacles

    if not any(baseline) or could_serve():
        return "Give the baseline more vehicles, or leave it out."
    owned = zip(question.owned, baseline, question.is_electric, strict=True)
    own, cures = [], []
    for name, count, is_electric in owned:
        if count:
            own.append(name)
        elif could_serve(name):
            cures.append(name + " (electric)" * (is_electric and name != "electric"))
    in_use = " or ".join(own)
    if not cures:
        return f"No number of {in_use} vehicles would help. Add a hired type that can serve the day."
    return (
        f"No number of {in_use} vehicles would help. Give the baseline a vehicle of the type "
        f"{' or '.join(cures)}, or add a hired type that can serve the day: one that is not under own."
    )


def infeasible(ledger: Ledger, number: int, dead_ends: list[Taken]) -> Composition:
    question, owned = ledger.question, owned_of(ledger, number)
    limits = tuple(owned.values())
    covering = [taken for taken in dead_ends if is_within(limits, taken.step.limits)]
    if not covering:
        day = next(day for day, picks in enumerate(ledger.picks) if picks[number] == NO_PLAN)
        why = "its searches have not finished"
        return Composition(owned=owned, status="unfinished", day=question.days[day].name, reason=why)
    taken = min(covering, key=lambda one: (one.result.status != "no-plan", sum(one.step.limits)))
    why = _reason(question, taken, limits, examine=len(ledger.counts) <= _MOST_EXAMINED)
    return Composition(
        owned=owned, status=taken.result.status, day=question.days[taken.step.day].name, reason=why
    )


def blocked(ledger: Ledger, rows: dict[int, Composition], dead_ends: list[Taken]) -> Composition:
    """A type with no `most` is listed only as far as it has a use, so that row's own reason may mislead."""
    question, largest = ledger.question, rows[int(np.flatnonzero(ledger.allowed)[-1])]
    for taken in (taken for taken in dead_ends if is_within(question.most, taken.step.limits)):
        day, why = question.days[taken.step.day].name, _reason(question, taken, question.most)
        return replace(largest, status=taken.result.status, day=day, reason=why)
    return largest


def _reason(question: Question, taken: Taken, limits: Limits, examine: bool = True) -> str:
    day, searched, _, search = taken.step
    if not any(limits) and len(question.days[day].instance.vehicles) == len(limits):
        return "there is no vehicle"
    if examine and (own := question.search(day, limits).obstacles):
        return "; ".join(own[:_MOST_REASONS])
    even = "" if searched == limits else f"even with {_words(question, searched)}, "
    is_unproved = taken.result.status == "no-plan" and not search.obstacles
    return even + "the search found no plan: " * is_unproved + "; ".join(taken.result.reasons[:_MOST_REASONS])


def _words(question: Question, limits: Limits) -> str:
    counts = ["any number of" if most == math.inf else int(most) for most in limits]
    return fleet_words(dict(zip(question.owned, counts, strict=True)))
