"""The futures' tables: how each choice fares, and which keys matter."""

from collections.abc import Sequence

from evrp_cli.report.outlook import Outlook
from evrp_cli.report.tables.table import Column, Table
from evrp_cli.report.words.wording import sentence_case, setting, with_unit
from evrp_cli.study.uncertainty.sensitivity import Estimate

_INTERVAL = Column("95% from", 1), Column("95% to", 1)


def future_tables(outlooks: Sequence[Outlook]) -> list[Table]:
    return [_robustness(outlooks), _sensitivity(outlooks)] if outlooks else []


def distribution_words(outlook: Outlook, path: str) -> str:
    given, unit = outlook.found.sample.uncertain[path], f" {outlook.keys[path].unit}".rstrip()
    first, *middle, last = (f"{one:z,.12g}" if outlook.is_yearly else setting(one) for one in given.numbers)
    if given.normal:
        return f"normal, mean {first}{unit}, standard deviation {last}"
    return f"{given.kind}, {first} to {last}{unit}" + "".join(f", likeliest {one}" for one in middle)


def _robustness(outlooks: Sequence[Outlook]) -> Table:
    first, is_placed = outlooks[0], len(outlooks) > 1
    money = (
        Column(with_unit(title, first.money_unit), 0 if first.is_yearly else 2)
        for title in ("Mean cost", "Mean regret", "Worst regret")
    )
    columns = [
        *[Column("Setting")] * is_placed,
        *(Column(sentence_case(first.noun)), Column("Cheapest (%)", 1), *_INTERVAL),
        *(Column("With a plan (%)", 1), *money),
    ]
    rows = [
        [
            *[outlook.place] * is_placed,
            *(_named(outlook, one.choice), *_percents(one.cheapest), 100 * one.feasible.value),
            *(one.mean_cost, one.mean_regret, one.worst_regret),
        ]
        for outlook in outlooks
        for one in map(outlook.found.standings.__getitem__, outlook.found.ranking)
    ]
    note = (
        f"A future is one draw of all the uncertain keys, and there are {first.found.sample.size:,}. "
        f"{sentence_case(first.noun)}s that tie in a future get equal parts of it. The interval is the "
        "share's sampling error. Regret is the cost above that future's cheapest. A mean is blank where a "
        "future without a plan would have to be left out of it."
    )
    return Table(
        "robustness", f"Each {first.noun} over the futures", columns, rows, note, has_commas=first.is_yearly
    )


def _sensitivity(outlooks: Sequence[Outlook]) -> Table:
    is_placed = len(outlooks) > 1
    columns = [
        *[Column("Setting"), Column("Compared")] * is_placed,
        *(Column("Key"), Column("Distribution"), Column("Share of the variance (%)", 1), *_INTERVAL),
        Column("Futures", 0),
    ]
    rows = [
        [
            *[one.place, " and ".join(one.leading)] * is_placed,
            *(one.keys[path].name, distribution_words(one, path)),
            *(*_percents(one.found.sensitivity.get(path)), len(one.found.difference)),
        ]
        for one in outlooks
        for path in one.found.sensitivity or one.keys
    ]
    examined = "the difference in cost, or in a lone cost," if is_placed else outlooks[0].examined
    note = (
        f"The share of the variance in {examined} that each key explains by itself: its first-order Sobol' "
        "index. What is missing to 100% comes from keys that act together. Only futures in which each has a "
        "plan count. A share is blank if nothing varies, or if there are too few such futures."
    )
    return Table("sensitivity", "Which keys matter", columns, rows, note)


def _named(outlook: Outlook, choice: str) -> str:
    return f"{choice}: {outlook.meanings[choice]}" if outlook.meanings else choice


def _percents(share: Estimate | None) -> list[float | None]:
    return [100 * part for part in share] if share else [None] * 3
