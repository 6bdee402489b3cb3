"""Whether electric vehicles pay now, and what would reverse that."""

from itertools import compress

from evrp_cli.report.investment.sentences.amounts_in_words import as_given, key_of
from evrp_cli.report.investment.sentences.certainty import tied
from evrp_cli.report.words.wording import grouped
from evrp_cli.study.design.linear_keys import split_path
from evrp_cli.study.investment.decision import Decision
from evrp_cli.study.investment.decision_parts import Composition, WhatIf

_HEADLINE_KEYS = ("purchase", "price_per_l", "price_per_kwh", "price_per_kg")


def electric_verdict(decision: Decision, best: Composition) -> tuple[str, list[str]]:
    """The verdict, and the changes that would each reverse it. Empty where there is nothing to compare."""
    known = [one for one in decision.what_ifs if one.electric_pays]
    if not (known and any(decision.problem.is_electric)):
        return "", []
    # A key that stands right at its break-even cannot tell the side.
    pays = next((_pays_now(one) for one in known if one.break_even != one.value), None)
    pays = _is_more_electric(decision, best) if pays is None else pays
    changes = [_change(decision, one, pays) for one in known if _is_worth_naming(decision, one)]
    owning = "own electric vehicles"
    if decision.problem.is_phased:
        owning = "own more electric vehicles than you must"
    which = "Any one of these changes" if changes[1:] else "This change"
    if len({_is_more_electric(decision, one) for one in (best, *tied(decision))}) > 1:
        verdict = f"At the prices assumed, it costs about the same to {owning}."
        lead = f"{which} would tip the balance {'against' if pays else 'towards'} them"
    else:
        verdict = f"At the prices assumed, it {'pays' if pays else 'does not pay'} to {owning}."
        lead = f"{which} would reverse that"
    first_year = " (at the prices of year 1)" * decision.problem.is_phased
    return verdict + f" {lead}{first_year}:" * bool(changes), changes


def _pays_now(found: WhatIf) -> bool:
    if found.break_even is None:
        return found.electric_pays == "always"
    return (found.value > found.break_even) == (found.electric_pays == "above")


def _is_more_electric(decision: Decision, fleet: Composition) -> bool:
    def counts(one: Composition) -> list[int]:
        return [sum(compress(year.owned.values(), decision.problem.is_electric)) for year in one.by_year]

    if not decision.problem.is_phased:
        return any(counts(fleet))
    by_year = zip(*(counts(one) for one in decision.compositions if one.feasible), strict=True)
    return counts(fleet) != [*map(min, by_year)]


def _is_worth_naming(decision: Decision, found: WhatIf) -> bool:
    problem, (section, owner, last) = decision.problem, split_path(found.keys[0])
    is_electric = owner in compress(problem.owned, problem.is_electric)
    is_usual = last in _HEADLINE_KEYS and section != "sites" and (section != "own" or is_electric)
    is_lease = last == "yearly" and is_electric and problem.own[owner].purchase == 0
    return found.break_even is not None and (is_usual or is_lease or problem.config.what_if is not None)


def _change(decision: Decision, found: WhatIf, pays: bool) -> str:
    key, rises = key_of(decision, found), (found.electric_pays == "above") != pays
    limit = f"{grouped(found.break_even or 0)} {key.unit}".strip()
    move = "rises above" if rises else "falls below"
    said = f"The {key.name} {move} {limit} (now {as_given(found.value)})."
    edge, end = found.holds_to if rises else found.holds_from, found.break_even or 0
    if edge is not None and (edge < end) == rises and grouped(edge) != grouped(end):
        said += f" Another plan is already cheaper {'above' if rises else 'below'} {grouped(edge)}."
    return said
