"""What becomes of the answer if things turn out otherwise: over the futures, or on harder days."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from string import ascii_uppercase

from evrp_cli.report.claims.future_claims import future_cautions, future_findings
from evrp_cli.report.investment.sentences.amounts_in_words import key_named, percent
from evrp_cli.report.outlook import Outlook
from evrp_cli.report.outlook import percent as share_words
from evrp_cli.report.tables.table import Column, Table
from evrp_cli.report.words.wording import counted, listed, sentence_case
from evrp_cli.study.investment.decision import Decision
from evrp_cli.study.investment.decision_parts import Stress
from evrp_cli.study.investment.years.cash import fleet_words

_MOST_DAYS = 4


def outlooks(decision: Decision) -> list[Outlook]:
    """One, or none without futures."""
    if decision.in_futures is None:
        return []
    problem, (found, _, missing) = decision.problem, decision.in_futures
    keys = {path: key_named(decision, (path,)) for path in found.sample.keys}
    names = {name: _letter(at) if problem.is_phased else name for at, name in enumerate(found.choices)}
    reasons = {names[name]: f"on the day {day}, {why}" for (_, name), (day, why) in reversed(missing.items())}
    outlook = Outlook(found, keys, problem.currency, reasons=reasons, is_yearly=True)
    if not problem.is_phased:
        return [outlook]
    lettered = replace(found, choices=(*names.values(),))
    return [
        replace(outlook, found=lettered, noun="option", meanings={one: name for name, one in names.items()})
    ]


def risks(decision: Decision) -> Iterator[str]:
    found, best = outlooks(decision), decision.best
    said = [*future_findings(found), *future_cautions(found)]
    if found and found[0].meanings:
        yield from _same_start(decision, found[0])
        yield _letters(found[0])
    yield from said
    if best is None or not decision.stress:
        return
    subject = "the cheapest plan's fleet" if decision.problem.is_phased else f"the fleet of {best.name}"
    failed = [one for one in decision.stress if one.unserved]
    for one in failed:
        how = "there is no plan" if all(day.proved for day in one.unserved) else "no plan was found"
        yield f"With {_change(one)}, {how} for {subject} on {_days(decision, one)}."
    if passed := [_change(one) for one in decision.stress if not one.unserved]:
        who = "It" if failed else sentence_case(subject)
        changes = " or ".join(filter(None, [", ".join(passed[:-1]), passed[-1]]))
        yield f"{who} still serves every day with {changes}."


def stress_tables(decision: Decision) -> Iterator[Table]:
    is_phased = decision.problem.is_phased
    rows = [
        [sentence_case(_change(one)), *[day.year] * is_phased, day.day, day.reason]
        for one in decision.stress
        for day in one.unserved
    ]
    if rows:
        columns = [Column("With"), *[Column("From year", 0)] * is_phased, Column("Day"), Column("Why")]
        note = "One thing changes at a time, and the routes are planned anew. A failed search is no proof."
        yield Table("harder-days", "Days without a plan", columns, rows, note, keys=len(columns) - 1)


def _letter(position: int) -> str:
    return ascii_uppercase[position % 26] + (str(position // 26 + 1) if position >= 26 else "")


def _letters(outlook: Outlook) -> str:
    """The first choice is the best."""
    named = sorted(
        {*outlook.leading, *(outlook.found.choices[at] for at in outlook.found.least_regret)} - {"A"}
    )
    said = [
        "Option A is the plan at the top.",
        *(f"Option {one} is {outlook.meanings[one]}." for one in named),
    ]
    return " ".join(said + ["The report lists the others."] * (len(outlook.meanings) > len(said)))


def _same_start(decision: Decision, outlook: Outlook) -> Iterator[str]:
    """Only the first year's purchase has to be signed now."""
    if decision.in_futures and decision.best and outlook.found.has_plan.any():
        limits, found = decision.in_futures.limits, outlook.found
        share = found.wins[:, [one[0] == limits[0][0] for one in limits]].sum() / found.sample.size
        fleet = fleet_words(decision.best.owned, decision.best.grid_kw)
        futures = f"{share_words(round(float(share), 9))} of {counted(found.sample.size, 'future')}"
        yield (
            f"A future is one draw of the values that you are unsure of. In {futures}, "
            f"the winner starts with {fleet}, as the plan at the top does."
        )


def _change(one: Stress) -> str:
    return f"{percent(abs(one.change))} {'more' if one.change > 0 else 'less'} {one.of}"


def _days(decision: Decision, one: Stress) -> str:
    said = []
    for year, days in groupby(one.unserved, lambda day: day.year):
        names = [day.day for day in days]
        when = f" in year {year}" * decision.problem.is_phased
        said.append(f"the day{'s' * (len(names) > 1)} {listed(names, _MOST_DAYS)}{when}")
    return "; and on ".join(said)
