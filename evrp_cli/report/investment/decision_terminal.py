"""An investment in a terminal: the report's opening, without its detail."""

from collections.abc import Sequence

from rich.console import Console

from evrp_cli.report.investment.advice import advice
from evrp_cli.report.investment.cash_tables import totals_table
from evrp_cli.report.investment.omissions import omissions
from evrp_cli.report.investment.sentences.amounts_in_words import days_a_year, horizon
from evrp_cli.report.investment.sentences.cautions import warnings_of
from evrp_cli.report.investment.sentences.narrow_misses import nearest_miss
from evrp_cli.report.terminal.console import print_list, print_side_by_side, say
from evrp_cli.report.words.wording import counted, listed
from evrp_cli.study.investment.decision import Decision


def print_decision(console: Console, decision: Decision) -> None:
    problem, said = decision.problem, advice(decision)

    def section(title: str, items: Sequence[str], style: str = "bold") -> None:
        if items:
            console.print()
            say(console, title, style)
            print_list(console, items)

    days = f"{counted(len(problem.days), 'day')} planned, for {days_a_year(decision)} a year"
    say(console, f"{problem.name}: {days}; {horizon(decision)}")
    console.print()
    say(console, said.headline, "bold")
    if said.obstacle:
        say(console, said.obstacle)
    for number, course in enumerate(said.courses):
        steps = [f"{when}: {what}" for when, what in course.steps]
        section(course.title, [*steps, *(() if number else said.daily_work)])
    section("What it saves", said.savings)
    section("How sure that is", [*said.certainty, *nearest_miss(decision)])
    section("If things turn out otherwise", said.risks)
    if said.electric:
        console.print()
        say(console, said.electric)
        print_list(console, said.reversals)
    if best := decision.best:
        totals = totals_table(decision, best)
        print_side_by_side(console, totals.headings[1:], totals.texts)
        console.print()
        say(console, f"Left out: {listed([one.what for one in omissions(decision, best)], 12)}.")
    for line in warnings_of(decision):
        say(console, line, "yellow")
