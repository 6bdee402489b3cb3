"""What the best fleet saves against today and against the baseline."""

from collections import Counter
from collections.abc import Iterator, Mapping

from evrp_cli.report.investment.sentences.amounts_in_words import (
    difference,
    extra_cost,
    horizon,
    money,
    years_planned,
)
from evrp_cli.report.investment.sentences.certainty import tied
from evrp_cli.report.words.wording import counted, fixed, listed
from evrp_cli.study.investment.decision import Decision
from evrp_cli.study.investment.decision_parts import Composition, Today
from evrp_cli.study.investment.years.cash import fleet_words

_RULES = {
    "time-window": "delivery windows",
    "closing-time": "closing times",
    "opening-time": "opening times",
    "max-shift": "the longest shift",
    "max-km": "the longest distance",
    "break": "drivers' breaks",
    "not-allowed": "which vehicles may serve a site",
    "overnight": "the night's charging",
}


def savings(decision: Decision, best: Composition) -> Iterator[str]:
    if today := decision.today:
        yield _against_today(decision, best, today)
        yield from _faults_of_today(decision, today)
    yield from _against_baseline(decision, best)


def baseline_meaning(decision: Decision) -> str:
    if decision.problem.baseline:
        return "the fleet that you stated" + ", kept in every year" * decision.problem.is_phased
    kind = "plan that never owns" if decision.problem.is_phased else "fleet that owns no"
    return f"the cheapest {kind} more electric vehicles than it must"


def _against_today(decision: Decision, best: Composition, today: Today) -> str:
    than = f"going on with today's routes and {fleet_words(today.fleet.owned)}"
    than += " (replaced when that is cheapest)" * decision.problem.is_phased
    said = f"{_subject(decision)} costs {difference(decision, best, today.fleet, than)}."
    routes, vehicles = today.saving_by_routes, today.saving_by_vehicles
    if routes is None or vehicles is None:
        return f"{said} That cannot be split, since no plan within the rules was found for today's vehicles."
    by_routes = f"{'Better routes save' if routes >= 0 else 'Planning the routes anew adds'} "
    by_routes += money(decision, abs(routes))
    if abs(vehicles) < 1e-9 * abs(best.yearly_cost or 0):
        return f"{said} All of that comes from the routes."
    by_vehicles = f"{'saves' if vehicles > 0 else 'costs'} {money(decision, abs(vehicles))}"
    return f"{said} {by_routes} a year, and the change of vehicles {by_vehicles}."


def _faults_of_today(decision: Decision, today: Today) -> Iterator[str]:
    def tally(year: int) -> Counter[str]:
        days = (day for day in decision.problem.all_days if day.first_year == year)
        return sum((Counter(today.broken.get(day.label, {})) for day in days), Counter[str]())

    def in_words(rules: Mapping[str, int]) -> str:
        return listed(
            [
                f"{_RULES.get(rule, rule.replace('-', ' '))} ({counted(n, 'time')})"
                for rule, n in rules.items()
            ]
        )

    known = set[str]()
    for year in sorted({day.first_year for day in decision.problem.all_days}):
        new = {rule: count for rule, count in tally(year).most_common() if rule not in known}
        known |= {*new}
        when = f"From year {year}, today's" if year > 1 else "Today's"
        if unserved := new.pop("unserved", 0):
            orders = counted(unserved, "order")
            yield f"{when} routes leave {orders} unserved, so today's cost is understated."
        if new:
            yield (
                f"{when} routes {'would ' * (year > 1)}break rules that the plan keeps: {in_words(new)} "
                "on the days planned. They are costed all the same."
            )


def _against_baseline(decision: Decision, best: Composition) -> Iterator[str]:
    baseline, meaning = decision.baseline, baseline_meaning(decision)
    if baseline is None or not baseline.feasible:
        yield f"The baseline, {meaning}, has no plan for every day so far, so nothing is compared with it."
    elif baseline is best:
        yield f"The baseline is {meaning}. Here that is also the cheapest of all: {best.name}."
    else:
        yield f"The baseline is {meaning}: {baseline.name}."
        said = f"{_subject(decision)} costs {difference(decision, best, baseline, 'the baseline')}."
        if any(one is baseline for one in tied(decision)):
            yield f"{said} The two tie, so do not count on that saving."
        else:
            worth = f"Over {horizon(decision)}, that is worth {money(decision, best.npv or 0)} today"
            payback = f"; {_payback(decision, best, baseline)}" * (extra_cost(best, baseline) <= 0)
            yield f"{said} {worth} (the net present value){payback}."


def _subject(decision: Decision) -> str:
    return "The cheapest plan found" if tied(decision) else "This plan"


def _payback(decision: Decision, best: Composition, baseline: Composition) -> str:
    problem, years = decision.problem, best.discounted_payback_years
    extra = best.outlay - baseline.outlay
    if extra <= 0 and not (problem.is_phased and years):
        return "it needs no extra outlay" + f", but {money(decision, -extra)} less at the start" * (extra < 0)
    subject = "at that rate, the extra outlay" if problem.term.rate else "the extra outlay"
    if years is None or years > problem.term.years:
        return f"{subject} is not back within the {years_planned(decision)}"
    if problem.is_phased:
        return f"{subject} is back for good by the end of year {years:g}"
    if years == problem.term.years:
        return f"{subject} is back only at the sale, after {years_planned(decision)}"
    return f"{subject} is back in {fixed(min(round(years, 1), problem.term.years), 1)} years"
