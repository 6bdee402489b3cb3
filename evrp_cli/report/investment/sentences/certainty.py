"""How sure the choice is: its lead on the others, against what more search might still find."""

from collections.abc import Iterator

from evrp_cli.report.investment.sentences.actions import first_difference
from evrp_cli.report.investment.sentences.amounts_in_words import difference, extra_cost, money
from evrp_cli.report.words.wording import listed
from evrp_cli.study.investment.decision import Decision
from evrp_cli.study.investment.decision_parts import Composition

_SLIM = 1.5  # times the noise, which is itself only an estimate


def tied(decision: Decision) -> list[Composition]:
    """The cheapest first. A baseline beyond `most` is no choice, but the lead on it can be noise as well."""
    best, baseline, ties = decision.best, decision.baseline, decision.ties
    if best and baseline and not baseline.tie and 0 < extra_cost(baseline, best) <= (baseline.noise or 0):
        return sorted([*ties, baseline], key=lambda one: extra_cost(one, best))
    return ties


def cleaner_choice(decision: Decision) -> Composition | None:
    """None if the best is as clean as any that it ties with."""
    return None if decision.cleanest_tie is decision.best else decision.cleanest_tie


def certainty(decision: Decision, best: Composition) -> Iterator[str]:
    ties, cleaner = tied(decision), cleaner_choice(decision)
    shown = [one for one in ties if one is ties[0] or one is cleaner]
    for one in shown:
        gap = f"{one.name} costs {difference(decision, one, best)}."
        doubt = f" More search might still save it {money(decision, one.noise or 0)} a year, so the two tie."
        yield gap + (doubt if one.noise else " That is a tie.") + _same_start(one, best)
    if rest := [one.name for one in ties if one not in shown]:
        yield f"Also in the tie: {listed(rest, 3)}."
    others = sorted(_other_choices(decision, best, ties), key=lambda one: extra_cost(one, best))
    nearest = others[:1] if others and all(extra_cost(others[0], one) < 0 for one in ties) else []
    if nearest:
        yield _lead(decision, "The nearest other choice", others[0], best) + _same_start(others[0], best)
    if all(first_difference(one, best) > 1 for one in ties + nearest):
        for one in [one for one in others if first_difference(one, best) == 1][:1]:
            yield _lead(decision, "The nearest choice that starts differently", one, best)
    if not (ties or others):
        yield "No other fleet that is allowed has a plan for every day."
    elif not _knows_noise(decision):
        yield "Each search ran only once, so a tie cannot be told from a lead; raise solver.replications."


def _other_choices(decision: Decision, best: Composition, ties: list[Composition]) -> Iterator[Composition]:
    """A connection that changes nothing in the running of the same vehicles is no real choice."""

    def running(one: Composition) -> list[object]:
        return [(year.owned, year.running) for year in one.by_year]

    for one in decision.compositions:
        is_other = one.feasible and running(one) != running(best) and all(one is not tie for tie in ties)
        if is_other and extra_cost(one, best) >= 0:
            yield one


def _lead(decision: Decision, role: str, one: Composition, best: Composition) -> str:
    gap = f"{role}, {one.name}, costs {money(decision, extra_cost(one, best))} a year more."
    if one.noise and extra_cost(one, best) < _SLIM * one.noise:
        return f"{gap} More search might save it {money(decision, one.noise)} a year, so the lead is slim."
    if one.noise:
        return f"{gap} More search might save it only {money(decision, one.noise)} a year, so that is no tie."
    return gap + " Nothing suggests that more search would close that gap." * _knows_noise(decision)


def _knows_noise(decision: Decision) -> bool:
    return decision.problem.is_raced or decision.problem.solver.replications > 1


def _same_start(one: Composition, best: Composition) -> str:
    year = first_difference(one, best)
    return f" The first year's purchase is the same; they differ from year {year}." * (year > 1)
