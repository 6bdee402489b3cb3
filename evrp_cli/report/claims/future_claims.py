"""What the futures show, in sentences. A lead within the sampling error is not claimed."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from evrp_cli.report.outlook import Outlook, percent
from evrp_cli.report.words.wording import (
    amount,
    counted,
    fixed,
    from_to,
    listed,
    sentence_case,
    shortened,
)
from evrp_cli.study.uncertainty.sensitivity import Estimate

_MOST_PLACES = 3
_WORTH_NAMING = 0.1  # of the variance


def future_findings(outlooks: Sequence[Outlook]) -> list[str]:
    """The main one first. Of several settings, a summary and the main finding of a few."""
    if len(outlooks) == 1:
        return [_headline(outlooks[0]), *_shares(outlooks[0]), *_regret(outlooks[0]), *_keys(outlooks[0])]
    each = [f"With {one.place}: {_headline(one, str)}" for one in outlooks if len(outlooks) <= _MOST_PLACES]
    return [_over_settings(outlooks), *each] if outlooks else []


def future_cautions(outlooks: Sequence[Outlook]) -> list[str]:
    """Where a choice has no plan."""
    affected = [one for one in outlooks if not one.found.has_plan.all()]
    said = [
        f"With {one.place}: {text}" if one.place else sentence_case(text)
        for one in affected[:_MOST_PLACES]
        for text in _no_plan(one)
    ]
    if more := affected[_MOST_PLACES:]:
        said.append(f"Plans are missing in {counted(len(more), 'more setting')}; see robustness.csv.")
    return said


def _headline(outlook: Outlook, case: Callable[[str], str] = sentence_case) -> str:
    found = outlook.found
    first, *others = (found.standings[at] for at in found.ranking)
    futures = counted(found.sample.size, "future")
    if found.hopeless == found.sample.size:
        return case(f"no plan was found in any of {futures}.")
    if not others:
        low, high = map(outlook.money, np.quantile(found.difference, [0.05, 0.95]))
        among = futures if found.compared.all() else f"{counted(len(found.difference), 'future')} with a plan"
        where = f"in 90% of the {among}" if found.difference_varies else f"in all {among}"
        costs = amount(from_to(low, high), outlook.money_unit)
        claim = f"{outlook.called(first.choice)} costs {costs} {where}"
    elif found.has_leader:
        claim = f"{outlook.called(first.choice)} is cheapest in {percent(first.cheapest.value)} of {futures}"
    elif found.compared.all() and not (found.regrets[:, found.ranking[:2]]).any():
        return case(f"the {first.choice} and {others[0].choice} {outlook.noun}s tie in all {futures}.")
    else:
        shares = " and ".join(f"{one.choice} in {percent(one.cheapest.value)}" for one in (first, others[0]))
        return case(
            f"no {outlook.noun} leads beyond the sampling error of {futures}: the cheapest is {shares}."
        )
    return case(f"{claim}{_what_decides(outlook)}.")


def _what_decides(outlook: Outlook) -> str:
    found = outlook.found
    upsets = min(int((found.difference < 0).sum()), int((found.difference > 0).sum()))
    if (~found.compared).sum() > upsets:  # missing plans settle more futures than costs overturn
        lacking = min(found.ranking[:2], key=lambda at: found.standings[at].feasible.value)
        if (end := found.no_plan_range(lacking)) is None:
            return ""
        who = found.choices[lacking] if lacking != found.ranking[0] else "it"
        return f", and the {outlook.keys[end.key].name} decides whether {who} has a plan"
    if (key := _leading_key(outlook)) is None:
        return ""
    does = (
        "decides"
        if upsets and found.choices[1:]
        else f"moves {'its lead' if found.choices[1:] else 'that'} most"
    )
    return f", and the {outlook.keys[key].name} {does}"


def _leading_key(outlook: Outlook) -> str | None:
    """The key with most of the variance, if the intervals set it apart from all others."""
    ranked = list(outlook.found.sensitivity.items())
    is_apart = ranked and all(ranked[0][1].low > other.high for _, other in ranked[1:])
    return ranked[0][0] if is_apart and ranked[0][1].value > 0.5 else None


def _with_interval(share: Estimate) -> str:
    return f"{percent(share.value)} ({from_to(fixed(100 * share.low, 0), fixed(100 * share.high, 0))}%)"


def _shares(outlook: Outlook) -> Iterator[str]:
    found = outlook.found
    if len(found.choices) > 1 and found.has_plan.any():
        shares = [
            f"{found.choices[at]} {_with_interval(found.standings[at].cheapest)}"
            for at in found.ranking
            if found.standings[at].cheapest.value or len(found.choices) <= _MOST_PLACES
        ]
        ties = f" In {counted(found.tied, 'future')} several tie, and each gets an equal part." * bool(
            found.tied
        )
        yield f"Futures won, with 95% intervals: {listed(shares)}.{ties}"


def _regret(outlook: Outlook) -> Iterator[str]:
    found, noun = outlook.found, outlook.noun
    if len(found.choices) < 2 or not found.has_plan.any():
        return
    known = [one for one in found.standings if one.mean_regret is not None]
    means = {
        one.choice: outlook.money(one.mean_regret or 0.0)
        for one in sorted(known, key=lambda o: o.mean_regret or 0)
    }
    least = [found.choices[at] for at in found.least_regret]
    regret = "mean regret, the cost above each future's cheapest"
    if not least:
        yield f"No {noun} has a {regret}: each lacks a plan in some future where another has one."
    elif len(known) == 1:
        own = amount(means[least[0]], outlook.money_unit)
        who = sentence_case(outlook.called(least[0]))
        yield f"{who} has a {regret}, of {own}. No other has one, for lack of plans."
    elif least[1:]:
        figures = listed([f"{amount(means[choice], outlook.money_unit)} for {choice}" for choice in least])
        yield f"No difference beyond the sampling error was found in the {regret}: {figures}."
    else:
        others = listed([f"{mean} for {choice}" for choice, mean in means.items() if choice != least[0]], 4)
        own = amount(means[least[0]], outlook.money_unit)
        yield f"{sentence_case(outlook.called(least[0]))} has the least {regret}: {own}, against {others}."


def _keys(outlook: Outlook) -> Iterator[str]:
    found, count = outlook.found, len(outlook.found.difference)
    who = "both have" if found.choices[1:] else "it has"
    among = f", over the {counted(count, 'future')} in which {who} a plan"
    examined = outlook.examined + among * (not found.compared.all())
    if not found.sensitivity:
        if found.difference_varies:
            yield f"There are too few futures to tell which keys move {examined}."
        elif count > 1:
            yield f"No key moves {examined}."
        return
    ranked = list(found.sensitivity.items())
    named = [pair for at, pair in enumerate(ranked) if at == 0 or pair[1].value >= _WORTH_NAMING]
    shares = listed([f"{outlook.keys[key].name} {_with_interval(share)}" for key, share in named])
    is_close = ranked[1:] and ranked[0][1].low <= ranked[1][1].high
    close = " The sample does not tell the two largest apart." * bool(is_close)
    rest = f"; every other key has under {percent(_WORTH_NAMING)}" * (len(named) < len(ranked))
    yield f"Shares of the variance in {examined}: {shares}{rest}.{close}"


def _no_plan(outlook: Outlook) -> Iterator[str]:
    found, size = outlook.found, outlook.found.sample.size
    alike: dict[bytes, list[int]] = {}
    for at in (at for at in found.ranking if not found.has_plan[:, at].all()):
        alike.setdefault(found.has_plan[:, at].tobytes(), []).append(at)
    lacking = list(alike.values())
    for at, *same in lacking[:_MOST_PLACES]:
        choice, count = found.choices[at], int((~found.has_plan[:, at]).sum())
        where = f"{count:,} of {counted(size, 'future')}"
        who = listed([found.choices[one] for one in (at, *same)], 4)
        text = f"no plan was found for {who} in {where}, so {'they have' if same else 'it has'} no mean cost."
        if end := found.no_plan_range(at):
            limit = f"{outlook.quantity(end.key, end.limit)} or {'less' if end.is_below else 'more'}"
            text += f" In all of them the {outlook.keys[end.key].name} is {limit}"
            others = end.futures - count
            text += f", as it is in {others:,} with a plan." if others else ", as it is in none with a plan."
        if reason := outlook.reasons.get(choice):
            text += f" One reason: {shortened(reason, 200).rstrip('.')}."
        yield text
    if more := [at for group in lacking[_MOST_PLACES:] for at in group]:
        yield f"plans are missing for {counted(len(more), f'more {outlook.noun}')}; see robustness.csv."
    if found.choices[1:] and 0 < found.hopeless < size:
        none = f"in {counted(found.hopeless, 'future')} no {outlook.noun} has a plan."
        yield f"{none} Nobody wins those, and they count as no regret."


def _over_settings(outlooks: Sequence[Outlook]) -> str:
    settings, futures = counted(len(outlooks), "setting"), counted(outlooks[0].found.sample.size, "future")
    noun = outlooks[0].noun
    if all(len(one.found.choices) == 1 for one in outlooks):
        planned = _span([one.found.standings[0].feasible.value for one in outlooks])
        return f"Over the {settings}, the {noun} has a plan in {planned} of {futures}."
    leads: dict[str, list[float]] = defaultdict(list)
    for found in (one.found for one in outlooks if one.found.has_leader and one.found.has_plan.any()):
        first = found.standings[found.ranking[0]]
        leads[first.choice].append(first.cheapest.value)
    if not leads:
        return f"No {noun} leads beyond the sampling error of {futures} in any of the {settings}."
    (choice, shares), *others = sorted(leads.items(), key=lambda lead: -len(lead[1]))
    said = [
        f"The {choice} {noun} leads in {len(shares):,} of {settings}, "
        f"where it is cheapest in {_span(shares)} of {futures}",
        *(f"{other} leads in {len(won):,}, with {_span(won)}" for other, won in others),
    ]
    if undecided := len(outlooks) - sum(map(len, leads.values())):
        said.append(f"in {undecided:,} none leads beyond the sampling error")
    return f"{'; '.join(said)}."


def _span(shares: Sequence[float]) -> str:
    return from_to(percent(min(shares)), percent(max(shares)))
