"""What a sweep shows over many instances, and then by group, in sentences."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import islice, product

from evrp_cli.report.grid import Dimension, Grid
from evrp_cli.report.words.wording import amount, counted, fixed, listed, sentence_case, significant
from evrp_cli.study.results.aggregates import GroupResult, Quartiles
from evrp_cli.study.results.fleet_result import PRICE_KEY

_MOST_PAIRS = 2
_MOST_CHANGES = 4
_MOST_GROUPS_NAMED = 4


def break_even_claims(grid: Grid) -> Iterator[str]:
    """At the first setting that has any, and then the range over the settings."""
    for rows in _by_pair([one for one in grid.overall if one.break_even_counts])[:_MOST_PAIRS]:
        if priced := [one for one in rows if one.break_even]:
            figures = {(one.break_even_counts, one.break_even) for one in rows}
            yield from _break_even(grid, priced[0], with_setting=len(figures) > 1)
            ends = min(priced, key=_median_price), max(priced, key=_median_price)
            low, high = (_price(grid, _median_price(one)) for one in ends)
            if low != high:
                first, last = (_setting(grid, one) for one in ends)
                yield f"The median break-even price ranges from {low} with {first} to {high} with {last}."


def _break_even(grid: Grid, row: GroupResult, with_setting: bool) -> Iterator[str]:
    counts, prices = row.break_even_counts, row.break_even
    assert counts is not None and prices is not None
    over = _over(grid, prices.instances, row, with_setting)
    fleet, against = f"the {row.fleet} fleet", f"the {row.against} fleet"
    ties = f" (it ties on {counts.ties:,})" * bool(counts.ties)
    always = f"costs no more than {against} at any carbon price on {counts.always + counts.ties:,}{ties}"
    never = f"is dearer than {against} however high the carbon price on {counts.never:,}"
    unusual = [always] * bool(counts.always + counts.ties) + [never] * bool(counts.never)
    if prices.median == 0:
        yield f"{over}, {fleet} {listed(unusual)}, so the median break-even price is 0."
    elif prices.median == math.inf:
        yield f"{over}, {fleet} {listed(unusual[::-1])}, so there is no median break-even price."
    else:
        q3 = "none" if prices.q3 == math.inf else significant(prices.q3)
        yield (
            f"{over}, {fleet} breaks even with {against} at a median carbon price of "
            f"{_price(grid, prices.median)} (quartiles {significant(prices.q1)} and {q3})."
        )
        if unusual:
            yield f"Among those instances, {fleet} {listed(unusual)}."


def fleet_claims(grid: Grid) -> Iterator[str]:
    """At the first and the last setting, which are the ends of a single swept key."""
    rows = grid.overall
    if not any(one.against for one in rows):
        return
    for values in dict.fromkeys(repr(one.values) for one in (rows[0], rows[-1])):
        same = [one for one in rows if repr(one.values) == values]
        yield f"{_winners(grid, same)} {_gap(same[0])}".strip()


def change_claims(grid: Grid) -> Iterator[str]:
    for dimension, row in islice(_last_steps(grid), _MOST_CHANGES):
        assert row.cost_change is not None
        cost, emissions = row.cost_change, row.emissions_change
        others = [one for one in grid.affecting(row.fleet, grid.settings) if one is not dimension]
        held = f", with {grid.describe(row.first_cell, others)}," * bool(others)
        emitted = f", and its CO2 by {_signed(emissions.median)}" if emissions else ""
        yield (
            f"Over {counted(cost.instances, 'instance')}, going {_step(grid, dimension, row)}{held} "
            f"changes the {row.fleet} fleet's cost by a median of {_signed(cost.median)} "
            f"(quartiles {_signed(cost.q1)} and {_signed(cost.q3)}){emitted}."
        )


def plan_claims(grid: Grid) -> Iterator[str]:
    """Of a lone fleet, at the setting where it has the fewest plans."""
    if not any(one.against for one in grid.overall):
        for fleet in grid.fleets:
            fewest = min((one for one in grid.overall if one.fleet == fleet), key=lambda one: one.record.wins)
            if fewest.record.wins == fewest.instances:
                yield f"The {fleet} fleet has a plan for all {fewest.instances:,} instances."
            else:
                where = f" with {setting}" if (setting := _setting(grid, fewest, with_price=True)) else ""
                share = f"{fewest.record.wins:,} of the {fewest.instances:,} instances"
                yield f"The {fleet} fleet has a plan for {share}{where}."


def group_claims(grid: Grid) -> Iterator[str]:
    """The main figure of each group, at the first setting."""
    overall = grid.overall
    if priced := next((one for one in overall if one.break_even), None):
        rows = [one for one in grid.by_group(priced) if one.break_even]
        yield from _by_group(
            grid, "the median break-even price", rows, _median_price, lambda p: _price(grid, p)
        )
    elif overall and overall[0].against:
        where = f" with {setting}" if (setting := _setting(grid, overall[0], with_price=True)) else ""
        subject = f"the {overall[0].fleet} fleet's share of wins{where}"
        rows = grid.by_group(overall[0])
        yield from _by_group(
            grid, subject, rows, lambda one: one.record.wins / one.instances, "{:.0%}".format
        )
    elif step := next(_last_steps(grid), None):
        rows = [one for one in grid.by_group(step[1]) if one.cost_change]
        yield from _by_group(
            grid, f"the median change in cost {_step(grid, *step)}", rows, _median_change, _signed
        )


def group_cautions(grid: Grid) -> Iterator[str]:
    rows = grid.overall
    close: dict[str, dict[str, int]] = {}
    for one in rows:
        close.setdefault(_setting(grid, one, with_price=True), {})[one.fleet] = one.close_wins
    where, count = max(
        ((place, sum(wins.values())) for place, wins in close.items()), key=lambda pair: pair[1]
    )
    if count:
        yield (
            f"More search could change the cheapest fleet on {counted(count, 'instance')}"
            f"{f' with {where}' * bool(where)}: there, a fleet loses by less than its own runs differ."
        )
    if lacking := max((one.break_even_counts.no_plan for one in rows if one.break_even_counts), default=0):
        left_out = "up to " * (len(rows) > 2) + counted(lacking, "instance")
        yield f"The break-even prices leave out {left_out} on which a fleet has no plan."


def _by_group(
    grid: Grid,
    subject: str,
    rows: Sequence[GroupResult],
    figure: Callable[[GroupResult], float],
    text: Callable[[float], str],
) -> Iterator[str]:
    def named(one: GroupResult) -> str:
        return f"{text(figure(one))} for {grid.describe_group(one.group)}"

    if len(rows) < 2:
        return
    low, high = min(rows, key=figure), max(rows, key=figure)
    if text(figure(low)) == text(figure(high)):
        yield f"In each of the {len(rows):,} groups, {subject} is {text(figure(low))}."
    elif len(rows) <= _MOST_GROUPS_NAMED:
        yield f"By group, {subject} is {listed(list(map(named, rows)))}."
    else:
        yield f"Over the {len(rows):,} groups, {subject} ranges from {named(low)} to {named(high)}."


def _last_steps(grid: Grid) -> Iterator[tuple[Dimension, GroupResult]]:
    """For each key and fleet, the result at the key's last value, with the other keys at their first."""
    first = grid.study.cells[0]
    varied = [one for one in grid.ranked if one in grid.settings and not one.of_solver]
    for dimension, fleet in product(varied, grid.fleets):
        rows = [
            row
            for row in grid.overall
            if row.fleet == fleet
            and row.cost_change
            and [one for one in varied if one.place(row.first_cell) != one.place(first)] == [dimension]
        ]
        if rows and grid.affecting(fleet, [dimension]):
            yield dimension, rows[-1]


def _step(grid: Grid, dimension: Dimension, row: GroupResult) -> str:
    start, end = (grid.describe(cell, [dimension]) for cell in (grid.study.cells[0], row.first_cell))
    return f"from {start} to {end.removeprefix(f'{dimension.keys[0].name} ')}"


def _winners(grid: Grid, rows: Sequence[GroupResult]) -> str:
    tally, said = rows[0].tally, list[str]()
    unopposed = {one.fleet: one.unopposed_wins for one in rows}
    for fleet, wins in sorted(tally.wins.items(), key=lambda item: -item[1]):
        alone = f"; on {unopposed[fleet]:,} of them no other has a plan" * bool(unopposed[fleet])
        share = f"{wins:,} ({wins / tally.instances:.0%}{alone})" if wins else "none"
        said.append(f"the {fleet} fleet{' is the cheapest' * (not said)} on {share}")
    rest = [f"fleets tie on {tally.tied:,}"] * bool(tally.tied)
    rest += [f"there is no answer on {tally.unanswered:,}"] * bool(tally.unanswered)
    over = _over(grid, tally.instances, rows[0], with_setting=True, with_price=True)
    return f"{over}, {'; '.join([listed(said), *rest])}."


def _gap(one: GroupResult) -> str:
    if one.cost_gap is None:
        return ""

    def more(found: Quartiles, what: str = "") -> str:
        share = fixed(abs(found.median), 1)
        return (
            f"{share}% {'less' if found.median < 0 else 'more'}{what}" if float(share) else f"as much{what}"
        )

    emitted = f" and emits {more(one.emissions_gap, ' CO2')}" if one.emissions_gap else ""
    both = f", on the {one.cost_gap.instances:,} where both have a plan" * (
        one.cost_gap.instances < one.instances
    )
    return f"Against {one.against}, {one.fleet} costs {more(one.cost_gap)}{emitted} in the median{both}."


def _over(grid: Grid, count: int, one: GroupResult, with_setting: bool, with_price: bool = False) -> str:
    total = grid.study.instance_count
    instances = f"all {total:,} instances" if count == total else f"{count:,} of the {total:,} instances"
    solver = [dimension for dimension in grid.settings if dimension.of_solver]
    setting = _setting(grid, one, with_price) if with_setting else grid.describe(one.first_cell, solver)
    return sentence_case(f"over {instances}" + f", with {setting}" * bool(setting))


def _setting(grid: Grid, one: GroupResult, with_price: bool = False) -> str:
    return grid.describe(one.first_cell, [d for d in grid.settings if with_price or d.path != PRICE_KEY])


def _by_pair(rows: Sequence[GroupResult]) -> list[list[GroupResult]]:
    """A mixed fleet against its own part says less than two pure ones, so it comes later."""
    pairs: dict[str, list[GroupResult]] = {}
    for one in rows:
        pairs.setdefault(f"{one.fleet} {one.against}", []).append(one)
    return [pairs[pair] for pair in sorted(pairs, key=lambda pair: pair.count("+"))]


def _median_price(one: GroupResult) -> float:
    assert one.break_even is not None
    return one.break_even.median


def _price(grid: Grid, price: float) -> str:
    return "no price at all" if price == math.inf else amount(significant(price), grid.currency, "kg")


def _signed(percent: float) -> str:
    return f"{percent:+.1f}%" if round(percent, 1) else "0.0%"


def _median_change(one: GroupResult) -> float:
    assert one.cost_change is not None
    return one.cost_change.median
