"""With an early cost, no stop exists to pass the time."""

import pytest
from repository import CASES
from small_instances import broken_rules, electric, instance_of, on_line, plan_of

import evrp_cli
from evrp_cli.model.plan import Route
from evrp_cli.search.settings import SolverSettings
from evrp_cli.study.analysis.plans.kept_runs import Outcome
from evrp_cli.study.running.replicate import Run
from evrp_cli.study.running.search_spec import Search

FOLDER = CASES / "proof-repeats-station"
LATE = on_line("a", 20, earliest_h=30)


def day(*stations, policy="partial", customers=(LATE,), **van):
    """The van's own energy costs 1 a kWh, and so does a km. It has 100 kWh and uses 1 a km."""
    charging = {"policy": policy, "power_kw": 100, "setup_h": 0.1, "at_depot": False}
    van = electric(price_per_kwh=1, charging=charging) | van
    return instance_of([on_line("d", 0), *stations, *customers], van, windows={"early_cost_per_h": 50})


def needless(plan):
    return [stop for rule, _, stop in broken_rules(plan) if rule == "needless-stop"]


@pytest.mark.parametrize("policy", ["full", "partial"])
class TestUnderEitherPolicy:
    def test_one_stop_for_cheap_energy_on_the_way_is_allowed(self, policy):
        plan = plan_of(day(on_line("s", 10, price_per_kwh=0.5), policy=policy), "s a")
        assert (plan.feasible, plan.routes[0].stops[1].charged_kwh) == (True, pytest.approx(10))

    @pytest.mark.parametrize("stops", ["s s a", "s s2 a", "s s2 s s2 a", "s a s"])
    def test_a_second_stop_at_the_same_price_is_needless(self, stops, policy):
        stations = on_line("s", 10, price_per_kwh=0.5), on_line("s2", 13, price_per_kwh=0.5)
        assert needless(plan_of(day(*stations, policy=policy), stops))

    def test_a_stop_with_room_for_under_a_hundredth_of_the_battery_is_needless(self, policy):
        plans = (plan_of(day(on_line("s", km, price_per_kwh=0.5), policy=policy), "s a") for km in (0.9, 1.1))
        assert list(map(needless, plans)) == [["s"], []]

    def test_the_saving_must_pay_for_the_detour(self, policy):
        # 2 km more cost 2, and their 2 kWh cost twice the price. The other 19 kWh save 19 x (1 - price).
        # That breaks even at a price of 17/21.
        days = (day(on_line("s", 21, price_per_kwh=price), policy=policy) for price in (0.8, 0.82))
        assert [needless(plan_of(one, "s a")) for one in days] == [[], ["s"]]

    def test_the_saving_must_pay_for_the_fee(self, policy):
        days = (
            day(on_line("s", 10, price_per_kwh=0.5, session_fee=fee), policy=policy) for fee in (4.9, 5.1)
        )
        assert [needless(plan_of(one, "s a")) for one in days] == [[], ["s"]]

    def test_far_stops_that_need_only_each_other_are_needless(self, policy):
        stations = on_line("s", 90), on_line("s2", 170), on_line("s3", 70)
        assert needless(plan_of(day(*stations, policy=policy), "s s2 s3 a"))[:1] == ["s"]


@pytest.mark.parametrize("kwh", [0, 0.5])
def test_a_stop_that_is_stated_to_buy_next_to_nothing_is_needless(kwh):
    plan = plan_of(day(on_line("s", 10, price_per_kwh=0.5)), "s a", charges=(kwh, None))
    assert f"it charges {kwh:g} kWh, and takes 1 kWh to pay" in plan.violations[0].message


def test_where_time_is_dear_the_chosen_amount_is_the_least_that_is_allowed():
    plan = plan_of(day(on_line("s", 10, price_per_kwh=0.5), driver_cost_per_h=500), "a s")
    assert (plan.feasible, plan.routes[0].stops[2].charged_kwh) == (True, pytest.approx(1))


def test_the_carbon_price_has_no_say():
    """Plans are shared between carbon prices, and bounds are carried from one to another."""
    instance = day(on_line("s", 21, price_per_kwh=0.8), grid_kg_per_kwh=1)
    dear = instance.model_copy(update={"carbon": instance.carbon.model_copy(update={"price_per_kg": 100})})
    assert plan_of(dear, "s a").feasible


def test_check_refuses_thirty_stops_in_a_row(evrp_here):
    done = evrp_here("check", FOLDER / "day.yaml", FOLDER / "p.txt")
    assert done.returncode == 1 and "needless-stop" in done.stdout


def test_a_plan_stored_with_such_stops_is_reported_without_them():
    instance = evrp_cli.load(FOLDER / "day.yaml")
    outcome = Outcome(Search.of(instance, "e", SolverSettings(), key="of an earlier version"))
    outcome.add(Run(1, (Route("e", tuple((FOLDER / "p.txt").read_text().split())),)))
    assert outcome.best_plan().routes[0].route.stops == ("a", "S", "b")
    assert outcome.replications(instance.carbon)[0].total_cost == outcome.best_plan().total_cost


TWIN = {"id": "T", "kind": "station", "x": 10.01, "y": 0, "price_per_kwh": 0.2}


@pytest.mark.slow
@pytest.mark.parametrize("changes", [{}, {"extra_sites": [TWIN]}], ids=["one station", "two side by side"])
def test_the_proved_plan_stops_once(changes):
    [fleet] = evrp_cli.solve(
        evrp_cli.load(FOLDER / "day.yaml", changes), jobs=1, replications=2, prove=100
    ).fleets
    assert fleet.proved and sum(stop.kind == "station" for stop in fleet.plan.stops()) == 1


@pytest.mark.slow
@pytest.mark.parametrize("name", ["search-too.yaml", "random.yaml"])
def test_the_search_makes_no_stop_that_buys_next_to_nothing(name):
    instance = evrp_cli.load(FOLDER / name, {"vehicles.e.count": 1} if name == "search-too.yaml" else {})
    [fleet] = evrp_cli.solve(instance, "e", jobs=1, replications=3).fleets
    assert all(run.feasible for run in fleet.replications)
    assert all(stop.charged_kwh > 0.1 for stop in fleet.plan.stops() if stop.kind == "station")
