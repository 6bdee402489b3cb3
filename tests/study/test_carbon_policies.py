"""Caps and selling prices in solves, sweeps, proofs and investments, on an example worked out by hand."""

from tempfile import TemporaryDirectory

import pytest
from small_instances import THREE_TRIPS

import evrp_cli as evrp

pytestmark = pytest.mark.usefixtures("blank_figures")

MIXED = "electric+fuel"
SOLVER = {"replications": 2, "effort": 0.1}


def example(**carbon):
    return evrp.load(THREE_TRIPS | {"carbon": carbon})


def solved(fleet=MIXED, prove=None, **carbon):
    return evrp.solve(example(**carbon), fleet, prove=prove, jobs=1, **SOLVER).fleets[0]


def swept(sweep, fleets=(MIXED,), solver=None, **carbon):
    experiment = {"instance": THREE_TRIPS | {"carbon": carbon}, "fleets": list(fleets), "sweep": sweep}
    with TemporaryDirectory() as out:
        evrp.sweep(experiment | {"solver": SOLVER | (solver or {})}, out=out, jobs=1)
        return evrp.load_study(out)


def costs(study):
    return [cell.plan and round(cell.plan.total_cost, 6) for cell in study.cells]


def front_of(solver=None, fleet=MIXED, **carbon):
    return evrp.front(example(**carbon), fleet, jobs=1, **SOLVER, **solver or {})


def test_the_front_and_the_prices_that_select_its_plans():
    """The 80 km trip goes electric at (20 - 8) / 20 = 0.6, the 40 km one at 0.8, and the last at 1.2."""
    points = [(p.cost, p.emissions_kg, p.price_from, p.price_to) for p in front_of(price_per_kg=3).points]
    expected = [(14, 35, 0, 0.6), (20, 30, None, None), (22, 25, None, None), (26, 15, 0.6, 0.8)]
    expected += [(32, 10, None, None), (34, 5, 0.8, 1.2), (40, 0, 1.2, None)]
    assert points == [pytest.approx(point) for point in expected]


def test_a_front_keeps_the_cap_or_says_how_near_it_came():
    assert [point.cost for point in front_of(cap_kg=10).points] == pytest.approx([32, 34, 40])
    assert front_of(fleet="fuel", cap_kg=10).reasons[0].endswith("the least emissions found are 35 kg")


def test_a_proof_covers_the_supported_points_and_no_others():
    points = front_of({"prove": 20}).points
    assert [point.proved for point in points] == [point.supported for point in points]


@pytest.mark.parametrize(
    ("carbon", "cost", "fuel_vans", "cap_price"),
    [
        ({"cap_kg": 25}, 22, 2, (22 - 14) / (35 - 25)),
        ({"cap_kg": 10}, 32, 1, (32 - 14) / (35 - 10)),
        ({"cap_kg": 35}, 14, 3, 0),
        ({"price_per_kg": 1, "quota_kg": 15}, 24, 1, None),
        ({"price_per_kg": 1, "quota_kg": 15, "sell_price_per_kg": 0}, 26, 2, None),
        ({"price_per_kg": 1, "quota_kg": 30, "sell_price_per_kg": 0}, 19, 3, None),
        # Without the cap this is the case above, at 19 and 35 kg.
        ({"price_per_kg": 1, "quota_kg": 30, "sell_price_per_kg": 0, "cap_kg": 26}, 22, 2, 3 / 10),
        # A cap below the quota. Without it the best plan costs 26 and emits the quota, 15 kg.
        ({"price_per_kg": 1, "quota_kg": 15, "sell_price_per_kg": 0, "cap_kg": 10}, 32, 1, 6 / 5),
    ],
)
def test_the_worked_examples(carbon, cost, fuel_vans, cap_price):
    result = solved(**carbon)
    found = result.plan.total_cost, result.plan.vehicles_by_type["fuel"], result.cap_price_per_kg
    assert found == pytest.approx((cost, fuel_vans, cap_price))
    assert result.replications[0].history[-1][1] == pytest.approx(cost)


def test_a_plan_over_the_cap_breaks_its_rule():
    routes = {"fuel": [["c10"], ["c20"], ["c40"]]}
    assert evrp.check(example(cap_kg=35), routes).feasible
    (broken,) = evrp.check(example(cap_kg=34.9), routes).violations
    assert str(broken) == "plan: emits 35 kg CO2; carbon.cap_kg is 34.9 (carbon-cap)"


def test_only_a_proof_says_that_a_cap_cannot_be_met():
    searched, proved = solved("fuel", cap_kg=30), solved("fuel", prove=20, cap_kg=30)
    assert (searched.status, searched.proved, searched.least_emissions_kg) == ("no-plan", False, 35)
    assert searched.reasons == (
        "no plan within carbon.cap_kg, 30 kg, was found; the least emissions found are 35 kg",
    )
    assert proved.proved and "it is proved" in proved.reasons[-1]


@pytest.mark.parametrize(
    ("cap", "bound", "is_proved"), [(15, 26, True), (16, 26 - 0.6, False), (25, 14 + 0.6 * 10, False)]
)
def test_the_bound_is_the_cost_of_the_best_blend_of_plans(cap, bound, is_proved):
    result = solved(prove=20, cap_kg=cap)
    assert (result.lower_bound, result.proved) == (pytest.approx(bound, rel=1e-5), is_proved)
    assert is_proved or "a blend of two plans" in result.bound.limit


@pytest.mark.parametrize(
    ("carbon", "message"),
    [
        (
            {"price_per_kg": 1, "sell_price_per_kg": 2},
            "carbon: sell_price_per_kg is 2, above price_per_kg, 1",
        ),
        ({"cap_kg": -1}, "carbon.cap_kg: .*0"),
        ({"sell_price_per_kg": -1}, "carbon.sell_price_per_kg: .*0"),
    ],
)
def test_a_bad_value_gets_its_key_and_cause(carbon, message):
    with pytest.raises(evrp.InputError, match=message):
        example(**carbon)


@pytest.mark.parametrize("key", ["cap_kg", "sell_price_per_kg"])
def test_the_papers_algorithm_refuses_each_key_by_name(key):
    with pytest.raises(evrp.InputError, match=f"paper-ga .* lacks carbon.{key}"):
        evrp.solve(example(**{key: 0}), "fuel", algorithm="paper-ga")
    with pytest.raises(evrp.InputError, match=f"paper-ga .* lacks carbon.{key}"):
        swept({f"carbon.{key}": [None, 0]}, ["fuel"], {"algorithm": "paper-ga"})


@pytest.mark.parametrize(
    ("carbon", "expected", "searches"),
    [({}, [39, 24, 9], 1), ({"cap_kg": 0}, [40, 25, 10], 1), ({"sell_price_per_kg": 0}, [39, 26, 19], 3)],
)
def test_quotas_share_one_search_unless_they_can_change_the_plan(carbon, expected, searches):
    study = swept({"carbon.quota_kg": [0, 15, 30]}, price_per_kg=1, **carbon)
    assert (costs(study), study.reused) == (expected, 2 * searches)


def test_a_cell_borrows_no_plan_that_breaks_its_cap():
    study = swept({"carbon.cap_kg": [None, 25, 10, 0]}, [MIXED, "fuel"])
    assert costs(study) == [14, 14, 22, None, 32, None, 40, None]
    assert [cell.cap_price_per_kg for cell in study.cells[::2]] == pytest.approx([None, 0.8, 0.72, 26 / 35])


@pytest.mark.parametrize(
    ("carbon", "fleets", "price"),
    [
        # 40 against 14 and 35 kg, of which only those over the quota pay once it cannot be sold.
        ({"quota_kg": 15}, ["electric", "fuel"], 26 / 35),
        ({"quota_kg": 15, "sell_price_per_kg": 0}, ["electric", "fuel"], 26 / 20),
        ({"quota_kg": 15, "sell_price_per_kg": 0.2}, ["electric", "fuel"], (26 - 0.2 * 15) / 20),
        # The last fuel van of the mixed fleet emits 5 kg and saves 6, unless the cap forbids it.
        ({"cap_kg": 10}, ["electric", MIXED], 1.2),
        ({"cap_kg": 4}, ["electric", MIXED], None),
        ({"quota_kg": 35, "sell_price_per_kg": 0}, ["electric", "fuel"], None),
    ],
)
def test_the_break_even_price_follows_the_policy(carbon, fleets, price):
    (found,) = swept({"carbon.price_per_kg": [0.2, 2]}, fleets, price_per_kg=1, **carbon).break_evens
    assert (found.price_per_kg, found.settled) == (pytest.approx(price), True)
    if fleets[1] == "fuel":
        (alone,) = evrp.solve(example(price_per_kg=1, **carbon), fleets, jobs=1, **SOLVER).break_evens
        assert (alone.price_per_kg, alone.cost_per_tonne_avoided) == pytest.approx((price, 26_000 / 35))


@pytest.mark.parametrize("caps", [[100, None], [None, 100]])
def test_an_emission_factor_has_no_break_even_under_a_cap(caps):
    """At a price of 26/14, fuel's 14 litres make up the 26 if each emits 1 kg."""
    sweep = {"vehicles.fuel.kg_per_l": [0.5, 2.5], "carbon.cap_kg": caps}
    (found,) = swept(sweep, ["electric", "fuel"], price_per_kg=26 / 14).key_break_evens
    assert (found.value, found.values) == (pytest.approx(1), {"carbon.cap_kg": None})


def test_a_quota_that_cannot_be_sold_does_not_widen_what_counts_as_proved():
    result = solved(prove=20, price_per_kg=1, sell_price_per_kg=0, quota_kg=1e7, cap_kg=25)
    assert (result.lower_bound, result.proved) == (pytest.approx(20, rel=1e-5), False)


def test_quotas_that_need_their_own_searches_count_towards_the_limit_on_runs():
    with pytest.raises(evrp.InputError, match="120,000 runs"):
        sweep = {"carbon.quota_kg": [10, 20]}
        swept(sweep, solver={"replications": 60_000}, price_per_kg=1, sell_price_per_kg=0)


def test_a_bound_under_one_policy_is_not_used_under_another():
    sweep = {"carbon.cap_kg": [15, None], "carbon.sell_price_per_kg": [None, 0]}
    study = swept(sweep, solver={"prove": 20}, price_per_kg=0.1, quota_kg=40)
    assert costs(study) == [23.5, 26, 13.5, 14]
    assert [cell.lower_bound for cell in study.cells] == pytest.approx(costs(study), rel=1e-5)


def invested(what_if=None, changes=None, **carbon):
    own = {"electric": {"purchase": 30, "most": 3}, "fuel": {"purchase": 10, "most": 3}}
    investment = {"instance": THREE_TRIPS | {"carbon": carbon}, "own": own, "years": 1, "discount_rate": 0}
    investment |= {
        "days": [{"name": "day", "per_year": 100}, *(changes or ())],
        "solver": SOLVER,
        "what_if": what_if,
    }
    return evrp.invest(investment, jobs=1)


def test_an_investment_keeps_the_cap_on_each_day():
    decision = invested([], cap_kg=25)
    assert (decision.best.owned, decision.best.yearly_cost) == (
        {"electric": 1, "fuel": 2},
        pytest.approx(2250),
    )
    all_fuel = next(one for one in decision.compositions if one.owned == {"electric": 0, "fuel": 3})
    assert "carbon.cap_kg" in all_fuel.reason


def test_an_investments_carbon_price_pays_only_on_what_is_over_the_quota():
    """Three fuel vans cost 14 and buy 5 kg. With one electric it is 20 and none, and 0.2 more to own."""
    decision = invested(["carbon.price_per_kg"], price_per_kg=1, quota_kg=30, sell_price_per_kg=0)
    assert decision.best.yearly_cost == pytest.approx(1930)
    assert decision.what_ifs[0].holds_to == pytest.approx(6.2 / 5)


def test_a_front_is_drawn_and_tabled_in_a_notebook():
    front = front_of()
    assert list(front.frame["vehicles.electric"]) == [0, 1, 1, 1, 2, 2, 3]
    assert "1.20 or more" in [text.get_text() for text in evrp.plot_front(front).axes[0].texts]


def test_an_investment_refuses_to_move_an_emission_factor_that_one_days_cap_bends():
    capped = {"name": "smog", "per_year": 10, "set": {"carbon.cap_kg": 25}}
    with pytest.raises(evrp.InputError, match="kg_per_l is no key in which a fixed plan's cost is linear"):
        invested(["vehicles.fuel.kg_per_l"], [capped], price_per_kg=1)
