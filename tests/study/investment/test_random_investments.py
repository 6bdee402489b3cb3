"""Random investments against enumeration, and their break-evens against solving again."""

from itertools import product

import pytest
from enumeration import every_plan
from investments import write_investment, write_random_investment

from evrp_cli.study.invest import run_investment
from evrp_cli.study.investment.investment_file import load_investment

NEAR = 0.002


def invest(path, changes=None):
    """Every call solves afresh, in a folder of its own."""
    out = path.parent / f"out-{len(list(path.parent.iterdir()))}"
    return run_investment(load_investment(path, changes), out, jobs=1)


def enumerated_costs(problem):
    """The yearly cost of every composition that can serve each day, straight from the formula."""
    config, costs = problem.config, {}
    days = [(day.per_year, every_plan(day.instance, "van+truck")) for day in problem.days]
    annuity = config.discount_rate / (1 - (1 + config.discount_rate) ** -config.years)
    for counts in product(*(range(1 + (4 if one.most is None else one.most)) for one in config.own.values())):
        owned, total = dict(zip(config.own, counts, strict=True)), 0
        for name, one in config.own.items():
            capital = one.purchase - one.resale / (1 + config.discount_rate) ** config.years
            total += owned[name] * (capital * annuity + one.yearly)
        for per_year, plans in days:
            fitting = (
                p for p in plans if all(p.vehicles_by_type.get(name, 0) <= owned[name] for name in owned)
            )
            total += per_year * min((plan.total_cost for plan in fitting), default=float("inf"))
        if total < float("inf"):
            costs[counts] = total
    return costs


def compare(folder, seed):
    """Checks one case, and returns its best composition."""
    decision = invest(write_random_investment(folder, seed), {"what_if": []})
    expected = enumerated_costs(decision.problem)
    found = {tuple(one.owned.values()): one for one in decision.compositions}
    costs = {counts: one.yearly_cost for counts, one in found.items() if one.feasible}
    assert costs == pytest.approx({counts: expected[counts] for counts in expected if counts in found}), seed
    assert all(one.day and one.reason for one in found.values() if not one.feasible)
    for fewer, more in product(costs, costs):
        if all(a <= b for a, b in zip(fewer, more, strict=True)):
            pairs = zip(found[fewer].plans, found[more].plans, strict=True)
            assert all(larger.total_cost <= smaller.total_cost for smaller, larger in pairs), seed
    best = decision.best and tuple(decision.best.owned.values())
    assert best == min(expected, key=expected.get, default=None), seed
    return best


@pytest.mark.slow
@pytest.mark.parametrize("first", [0, 7, 14])
@pytest.mark.thorough("7", "14")
def test_the_best_composition_is_that_of_enumeration_and_a_van_more_never_costs_a_day_more(
    tmp_path, first, fewer
):
    bests = [compare(tmp_path, seed) for seed in range(first, first + fewer(7))]
    assert len(set(bests) - {None}) >= fewer(3)


def confirm_break_evens(path, share=lambda count: count):
    """Returns how many values it confirmed."""
    decision, confirmed = invest(path), 0

    def best_at(found, value):
        return invest(path, dict.fromkeys(found.keys, value) | {"what_if": []}).best.owned

    for found in decision.what_ifs[: share(len(decision.what_ifs))]:
        assert found.settled
        for edge, outward, other in (
            (found.holds_from, -1, found.best_below),
            (found.holds_to, 1, found.best_above),
        ):
            if edge is not None:
                assert best_at(found, edge * (1 - outward * NEAR)) == decision.best.owned, found
                assert best_at(found, edge * (1 + outward * NEAR)) == other, found
                confirmed += 1
            elif not found.keys[0].startswith(("own.", "days.")):
                assert best_at(found, found.value * 8**outward) == decision.best.owned, found
        if found.break_even is not None:
            sides = (best_at(found, found.break_even * (1 + side * NEAR)) for side in (-1, 1))
            has_electric = [bool(owned[decision.problem.owned[0]]) for owned in sides]
            assert has_electric == [found.electric_pays == "below", found.electric_pays == "above"], found
            confirmed += 1
    return confirmed


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 5, 13])
@pytest.mark.thorough("1", "13")
def test_each_break_even_holds_when_solved_again_just_below_and_above(tmp_path, seed, fewer):
    assert confirm_break_evens(write_random_investment(tmp_path, seed), fewer) >= fewer(5)


@pytest.mark.thorough
def test_the_break_evens_of_the_worked_example(tmp_path):
    path = write_investment(tmp_path)
    found = {one.keys[0]: one for one in invest(path).what_ifs}
    # The first electric van drives on 260 days and the second on 10. Each costs 1,600 a year more to own,
    # and saves 10 l of fuel a day for 5 of electricity.
    fuel = found["vehicles.diesel.price_per_l"]
    assert (fuel.electric_pays, fuel.best_above) == ("above", {"electric": 2, "diesel": 0})
    assert (fuel.break_even, fuel.holds_to) == pytest.approx(((1600 / 260 + 5) / 10, (1600 / 10 + 5) / 10))
    assert [*fuel.swing[0], *fuel.swing[1]] == pytest.approx([1.2, 1000 - 780, 1.8, 1000 + 780])
    assert found["own.electric.purchase"].break_even == pytest.approx(40000 + 5 * 1000)
    assert found["days.normal.per_year"].break_even == pytest.approx(150)
    assert found["carbon.price_per_kg"].electric_pays == "always"
    assert confirm_break_evens(path) >= 15


def test_a_day_that_sets_a_key_keeps_its_own_value(tmp_path):
    changes = {"days.peak.set.vehicles.diesel.price_per_l": 2.5, "what_if": ["vehicles.diesel.price_per_l"]}
    (fuel,) = invest(write_investment(tmp_path), changes).what_ifs
    # The peak days save 10 x 20 whatever the price, which leaves 1,400 for the normal ones.
    assert (fuel.break_even, fuel.holds_to) == (pytest.approx((1400 / 250 + 5) / 10), None)
