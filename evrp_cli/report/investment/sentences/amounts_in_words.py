"""An investment's money, years and keys as a reader sees them."""

import math

from evrp_cli.report.words.key_names import Key, key_in_words
from evrp_cli.report.words.wording import amount, grouped, margin, setting
from evrp_cli.study.design.linear_keys import Paths, split_path
from evrp_cli.study.investment.decision import Decision
from evrp_cli.study.investment.decision_parts import Composition, WhatIf


def money(decision: Decision, figure: float) -> str:
    return amount(grouped(figure) if abs(figure) >= 100 else margin(figure), decision.problem.currency)


def as_given(value: float) -> str:
    """A figure from the user's file: not rounded, but with commas between the thousands."""
    return f"{value:z,.10g}"


def key_of(decision: Decision, found: WhatIf) -> Key:
    return key_named(decision, found.keys)


def key_named(decision: Decision, paths: Paths) -> Key:
    problem, (section, owner, last) = decision.problem, split_path(paths[0])
    if section == "growth":
        return Key(
            paths[0], f"growth of the {key_named(decision, (paths[0].partition('.')[2],)).name}", "a year"
        )
    if section == "days" and ".set." in paths[0]:
        day, _, path = paths[0].removeprefix("days.").partition(".set.")
        key = key_named(decision, (path,))
        return key._replace(path=paths[0], name=f"{key.name} on {day} days")
    if section == "own" and ".have." in paths[0]:
        name = paths[0].removeprefix("own.").partition(".have.")[0]
        what = {"worth": "worth", "resale": "resale value", "yearly": "yearly charge"}.get(last, last)
        return Key(paths[0], f"{what} of the {name} vehicles owned today", problem.currency)
    if section == "discount_rate":
        return Key(section, "discount rate")
    key = key_in_words(paths, problem.days[0].instance, problem.currency)
    if (section, last) == ("own", "yearly") and owner in problem.own and problem.own[owner].purchase == 0:
        return key._replace(name=f"lease rate of {owner} vehicles", unit=f"{key.unit} a year".strip())
    return key


def years_planned(decision: Decision) -> str:
    years = decision.problem.config.years
    return f"{setting(years)} year{'s' * (years != 1)}"


def percent(share: float) -> str:
    return f"{100 * share:.4g}%"


def horizon(decision: Decision) -> str:
    rate = decision.problem.config.discount_rate
    return years_planned(decision) + (f" at {percent(rate)}" if rate else ", not discounted")


def days_a_year(decision: Decision) -> str:
    return f"{math.fsum(day.per_year for day in decision.problem.days):.4g}"


def in_year_one(decision: Decision) -> str:
    """For what is true of the first year only, where the years differ."""
    return " in year 1" * decision.problem.is_phased


def tonnes(one: Composition) -> float:
    return (one.yearly_emissions_kg or 0.0) / 1000


def extra_cost(one: Composition, other: Composition) -> float:
    """For one year."""
    return (one.yearly_cost or 0.0) - (other.yearly_cost or 0.0)


def difference(decision: Decision, ours: Composition, theirs: Composition, than: str = "") -> str:
    """`1,000 EUR a year less than 2 diesel, with 5.20 t less CO2`."""
    extra, avoided = extra_cost(ours, theirs), tonnes(theirs) - tonnes(ours)
    cost = f"{money(decision, abs(extra))} a year {'more' if extra > 0 else 'less'}"
    emitted = f", with {grouped(abs(avoided))} t {'less' if avoided > 0 else 'more'} CO2"
    return cost + f" than {than}" * bool(than) + emitted * (abs(avoided) > 1e-6)
