"""The advice that opens the report and the terminal, in the order in which it is read."""

from typing import NamedTuple

from evrp_cli.report.investment.sentences.actions import first_difference, in_brief, steps, turns
from evrp_cli.report.investment.sentences.amounts_in_words import difference, extra_cost, money, tonnes
from evrp_cli.report.investment.sentences.certainty import certainty, cleaner_choice, tied
from evrp_cli.report.investment.sentences.daily_work import assumed_nights, couriers
from evrp_cli.report.investment.sentences.reversals import electric_verdict
from evrp_cli.report.investment.sentences.savings import savings
from evrp_cli.report.investment.sentences.surprises import risks
from evrp_cli.report.words.wording import grouped, sentence_case, without_plan
from evrp_cli.study.investment.decision import Decision
from evrp_cli.study.investment.decision_parts import Composition

_MOST_TURNS = 2  # in a headline


class Course(NamedTuple):
    title: str
    steps: list[tuple[str, str]]


class Advice(NamedTuple):
    headline: str
    obstacle: str = ""  # why there is no answer
    courses: tuple[Course, ...] = ()  # the cheapest, and a cleaner one that ties with it
    daily_work: tuple[str, ...] = ()
    savings: tuple[str, ...] = ()
    certainty: tuple[str, ...] = ()
    risks: tuple[str, ...] = ()
    electric: str = ""
    reversals: tuple[str, ...] = ()


def advice(decision: Decision) -> Advice:
    if blocked := decision.blocked:
        verdict = f"No fleet can serve the day {blocked.day}."
        if blocked.status != "no-plan":
            verdict = f"{without_plan(blocked.status, 'a plan')}, so there is no answer yet."
        return Advice(verdict, f"{sentence_case(blocked.reason or '')}.")
    best, ties = decision.best, tied(decision)
    assert best is not None
    courses = [Course("The cheapest plan found" if ties else "What to do", steps(decision, best))]
    if cleaner := cleaner_choice(decision):
        courses.append(Course("The cleaner plan that ties with it", steps(decision, cleaner)))
    electric, reversals = electric_verdict(decision, best)
    return Advice(
        _tie(decision, best, ties) if ties else _recommendation(decision, best),
        courses=tuple(courses),
        daily_work=(*couriers(decision, best), *assumed_nights(decision, best)),
        savings=tuple(savings(decision, best)),
        certainty=tuple(certainty(decision, best)),
        risks=tuple(risks(decision)),
        electric=electric,
        reversals=tuple(reversals),
    )


def _recommendation(decision: Decision, best: Composition) -> str:
    baseline = decision.baseline
    if decision.problem.is_phased:
        return _first_turns(decision, best)
    if baseline and baseline.feasible and baseline is not best:
        return f"Own {best.name}: {difference(decision, best, baseline, baseline.name)}."
    cost = money(decision, best.yearly_cost or 0)
    return f"Own {best.name}: at {cost} a year, it is the cheapest fleet found."


def _first_turns(decision: Decision, best: Composition) -> str:
    first, *later = turns(decision, best)
    said = [f"Now, {in_brief(first)}."]
    said += [f"At the start of year {turn.year}, {in_brief(turn)}." for turn in later[: _MOST_TURNS - 1]]
    return " ".join(said + ["More follows in later years."] * (len(later) >= _MOST_TURNS))


def _tie(decision: Decision, best: Composition, ties: list[Composition]) -> str:
    """A lead within the search's noise is no reason to choose, so the emissions are named instead."""
    year, count = min(first_difference(one, best) for one in ties), len(ties) + 1
    if year > 1:
        said = f"Now, {in_brief(next(turns(decision, best)))}. From year {year}, {count:,} plans tie on cost"
        said += "; the first year's purchase is the same."
    elif count > 2 or best.later or ties[0].later:
        said = f"{count:,} {'plans' if decision.problem.is_phased else 'fleets'} tie on cost"
        said += f"{_least_saving(decision, ties)}."
    else:
        said = f"{best.name} and {ties[0].name} tie on cost{_least_saving(decision, ties)}."
    cleanest = cleaner_choice(decision) or best
    if (avoided := max(map(tonnes, (best, *ties))) - tonnes(cleanest)) <= 1e-6:
        return said + " They emit about the same." * bool(decision.ties)
    if count > 2:
        return f"{said} The cleanest is {cleanest.name}."
    return f"{said} The cleaner is {cleanest.name}, by {grouped(avoided)} t of CO2 a year."


def _least_saving(decision: Decision, ties: list[Composition]) -> str:
    baseline = decision.baseline
    if not (baseline and baseline.feasible) or baseline is decision.best or baseline in ties:
        return ""
    saving = extra_cost(baseline, ties[-1])
    is_clear = saving > (baseline.noise or 0)
    return f", each at least {money(decision, saving)} a year below the baseline" * is_clear
