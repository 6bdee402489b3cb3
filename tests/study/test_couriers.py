"""Orders that go by courier, in stored runs, combined and shared plans, break-evens and investments."""

import csv
import random
from itertools import combinations

import pytest
import yaml
from driver_examples import WORKED
from investments import DEPOT, NORMAL, NORTH, SOUTH, VANS, write_investment
from small_instances import fuel, instance_of, on_line, plan_of

import evrp_cli
from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.plan import Route
from evrp_cli.report.grid import Grid
from evrp_cli.report.tables.layouts import layout_tables
from evrp_cli.search.settings import SolverSettings
from evrp_cli.study.analysis.plans.combination import combined_routes
from evrp_cli.study.analysis.plans.sharing import Offer, Pool, Valuation
from evrp_cli.study.design.linear_keys import Slopes, linear_paths, span_of, with_value
from evrp_cli.study.experiment import load_experiment
from evrp_cli.study.investment.break_evens.levers import levers
from evrp_cli.study.investment.day_loading import load_problem
from evrp_cli.study.investment.investment_file import load_investment
from evrp_cli.study.investment.searches.day_plans import DayPlans
from evrp_cli.study.regression import differences, figures_of, read_baseline, write_baseline
from evrp_cli.study.running.replicate import Run
from evrp_cli.study.running.search_spec import Search
from evrp_cli.study.storage.run_checks import against_its_routes
from evrp_cli.study.storage.store import RunStore
from evrp_cli.study.sweep import run_experiment

PRICE = "sites.customer.courier_cost"
QUICK = {"replications": 2, "iterations": 100}


def routes_of(*lines):
    return tuple(Route("van", tuple(line.split())) for line in lines)


def two_orders(price, **settings):
    """A van's trips cost 20 and 180, and emit 2 and 18 kg. A courier emits 5."""
    sites = [on_line(name, x, courier_cost=price, courier_kg=5) for name, x in (("a", 10), ("b", -90))]
    return instance_of([on_line("d", 0), *sites], fuel(kg_per_l=1), **settings)


def search_of(instance):
    return Search.of(instance, "van", SolverSettings(replications=1))


def test_a_run_with_no_routes_is_stored_and_checked_with_its_couriers(tmp_path):
    search, store = search_of(two_orders(7)), RunStore(tmp_path)
    plan = plan_of(search.instance)
    store.save(search, Run(1, (), 0, plan.costs, 0.0, plan.emissions_kg))
    (run,) = store.runs(search)
    assert (run.costs.courier, against_its_routes(search, run)) == (14, None)
    swapped = Run(1, (), 0, run.costs._replace(courier=0.0, driver=14.0), 0.0, run.emissions_kg)
    assert "driver cost" in against_its_routes(search, swapped)


def test_a_combination_may_have_no_routes():
    assert combined_routes(two_orders(7), [routes_of("a"), routes_of("b")]) == ()


@pytest.mark.parametrize("settings", [{}, {"carbon": {"cap_kg": 30}}, {"objective": "vehicles-then-cost"}])
def test_a_combination_is_the_best_choice_of_routes_and_couriers(settings):
    gains = 0
    for rng in map(random.Random, range(12)):
        sites = [
            on_line(name, rng.uniform(-50, 50), courier_cost=price, courier_kg=rng.uniform(0, 9))
            for name, price in zip("abcef", [None, *(rng.uniform(5, 90) for _ in range(4))], strict=True)
        ]
        instance = instance_of([on_line("d", 0), *sites], fuel(kg_per_l=1), **settings)

        def rank(routes, instance=instance):
            return evaluate(instance, "van", routes).rank

        drawn = (rng.sample(["a", *rng.sample("bcef", rng.randint(2, 4))], 3) for _ in range(8))
        split = (routes_of(" ".join(ids[:2]), ids[2]) for ids in drawn)
        plans = sorted((routes for routes in split if not rank(routes)[0]), key=rank)[:4]
        if len({frozenset(plan) for plan in plans}) > 1:
            pool = {route for plan in plans for route in plan}
            best = min(rank(some) for size in range(5) for some in combinations(pool, size))
            found = combined_routes(instance, plans)
            assert rank(found or plans[0]) == pytest.approx(best)
            gains += found is not None
    assert gains >= 3


@pytest.mark.parametrize(
    ("there", "best"),
    [
        (two_orders(7), ()),
        (two_orders(50), ("a",)),
        (two_orders(500), ("a", "b")),
        (two_orders(None), ("a", "b")),
        (two_orders(7, carbon={"cap_kg": 8}), ("a",)),  # 2 + 5 kg, where two couriers emit 10
    ],
)
def test_a_shared_plan_pays_the_borrowers_courier_prices(there, best):
    lender = search_of(two_orders(50))
    pool = Pool(Offer(routes_of(*lines), lender) for lines in [(), ("a",), ("a", "b")])
    assert Valuation(pool, search_of(there)).better_than(None, 0, there.carbon).routes == routes_of(*best)


@pytest.mark.parametrize(
    ("path", "slope"),
    [(PRICE, 1), ("sites.b.courier_cost", 1), ("sites.a.courier_cost", 0), ("carbon.price_per_kg", 7)],
)
def test_a_fixed_plan_keeps_its_courier_orders(path, slope):
    instance = two_orders(50)
    assert path in linear_paths(instance)
    assert Slopes(instance, (path,), 3).of(plan_of(instance, "a")) == pytest.approx(slope)


def test_pay_is_linear_on_each_side_of_the_other_rate():
    instance = WORKED["overtime"][0]  # 8 h at 30, and 2 h at 45
    usual, overtime = (("vehicles.van." + key,) for key in ("driver_cost_per_h", "overtime_cost_per_h"))
    slopes = [Slopes(instance, keys, 40).of(plan_of(instance, "a b")) for keys in (usual, overtime)]
    assert slopes == pytest.approx([8, 2])
    assert (span_of(instance, usual, 30), span_of(instance, overtime, 45)[0]) == ((0, 45), 30)
    assert overtime[0] in linear_paths(instance)
    assert overtime[0] not in linear_paths(WORKED["a paid break"][0])


def test_a_fixed_plan_keeps_its_break():
    instance, keys = WORKED["a paid break"][0], ("vehicles.van.driver_cost_per_h",)
    assert Slopes(with_value(instance, keys, 0), keys, 0).of(plan_of(instance, "a")) == pytest.approx(7.5)


def test_drivers_pay_moves_only_up_to_the_lowest_overtime_rate(tmp_path):
    pay = {"driver_cost_per_h": 20, "overtime_after_h": 8}
    vehicles = {
        name: VANS["vehicles"][name] | pay | {"overtime_cost_per_h": rate}
        for name, rate in (("electric", 25), ("diesel", 40))
    }
    sites = [DEPOT, NORTH | {"courier_cost": 9}]
    path = write_investment(tmp_path, VANS | {"vehicles": vehicles, "sites": sites}, days=[NORMAL])
    found = {lever.keys[-1]: lever for lever in levers(load_problem(load_investment(path)))}
    both = found["vehicles.diesel.driver_cost_per_h"]
    assert (len(both.keys), both.high) == (2, 25)
    assert [key for key in found if "courier" in key] == [PRICE]


def test_a_day_needs_no_vehicle_if_every_order_has_a_price():
    plans = DayPlans(two_orders(50), ["van"])
    plans.add([routes_of("a")])
    assert [plans.costs()[plans.best((vans,))] for vans in (0, 1)] == [100, 70]


@pytest.mark.usefixtures("blank_figures")
def test_a_sweep_over_the_couriers_price(evrp_here, tmp_path):
    """The electric van's day costs 5, and the diesel one's 15."""
    write_investment(tmp_path)
    experiment = {"instance": "vans.yaml", "sweep": {PRICE: [2, 10, 30]}, "solver": QUICK}
    experiment["tables"] = [{"rows": [PRICE], "columns": ["fleet"], "values": ["courier", "courier_orders"]}]
    (tmp_path / "sweep.yaml").write_text(yaml.safe_dump(experiment))
    study = run_experiment(load_experiment(tmp_path / "sweep.yaml"), tmp_path / "out", jobs=1)
    rows = study.summary[["total_cost", "courier", "courier_orders"]].round(6).to_numpy().tolist()
    assert rows == [[2, 2, 1], [2, 2, 1], [5, 0, 0], [10, 10, 1], [5, 0, 0], [15, 0, 0]]
    (crossing,) = study.key_break_evens
    assert (crossing.value, crossing.cheaper_above) == (pytest.approx(5), "electric")
    (table,) = layout_tables(Grid(study))
    assert table.rows[1] == [10, 0, 0, 10, 1]
    done = evrp_here("sweep", tmp_path / "out", "--verify", "--jobs", 1)
    assert done.returncode == 0, done.stdout + done.stderr

    write_baseline(figures := figures_of(study), baseline := tmp_path / "baseline.csv")
    assert not list(differences(read_baseline(baseline), figures, 0))
    baseline.write_text("".join(f"{line.rpartition(',')[0]}\n" for line in baseline.read_text().splitlines()))
    assert [one.figure for one in differences(read_baseline(baseline), figures, 0)] == ["courier"] * 3


def invest(folder, price, **changes):
    sites = [DEPOT, NORTH | {"courier_cost": price}]
    peak = {"name": "peak", "per_year": 10, "set": {"sites": [*sites, SOUTH | {"courier_cost": price}]}}
    path = write_investment(folder, VANS | {"sites": sites}, days=[NORMAL, peak], **changes)
    return evrp_cli.invest(path, out=folder / "out", jobs=1)


@pytest.mark.usefixtures("blank_figures")
def test_a_courier_on_peak_days_saves_the_second_van(tmp_path):
    decision = invest(tmp_path, 100, what_if=[PRICE])
    best = decision.best
    # 6,000 to own the van, 260 trips at 5, and 10 couriers. With no van, 270 couriers.
    assert (best.owned, best.yearly_cost) == ({"electric": 1, "diesel": 0}, pytest.approx(8300))
    assert (best.courier_orders_by_day, best.yearly_courier_orders) == ({"peak": 1}, 10)
    assert (best.parts["courier"], decision.compositions[0].yearly_cost, decision.failed) == (1000, 27000, 0)
    # No van is as cheap at (6,000 + 260 x 5) / 260 an order.
    assert decision.what_ifs[0].holds_from == pytest.approx(7300 / 260)
    page = (tmp_path / "out" / "report.html").read_text()
    assert "Orders by courier: 1 on the day peak. That is 10 a year, for 1,000 EUR." in page
    with (tmp_path / "out" / "fleets.csv").open() as file:
        *_, driver, payback, yearly, by_day, cost, _, _ = next(csv.DictReader(file)).items()
    assert (driver[0], payback[0]) == ("parts.driver", "discounted_payback_years")
    assert [yearly[1], by_day[1], cost[1]] == ["270.0", '{"normal": 1, "peak": 2}', "27000.0"]


@pytest.mark.usefixtures("blank_figures")
def test_cheap_couriers_leave_nothing_to_own(tmp_path):
    decision = invest(tmp_path, 3, break_even_rounds=0)
    assert (decision.best.yearly_cost, decision.finished, decision.failed) == (810, True, 0)
    assert "Own no vehicle" in (tmp_path / "out" / "report.html").read_text()


def test_a_front_runs_from_a_van_to_a_courier(caplog):
    sites = [DEPOT, NORTH | {"courier_cost": 40}]
    front = evrp_cli.front(VANS | {"sites": sites}, "diesel", jobs=1, **QUICK)
    rows = front.frame[["cost", "emissions_kg", "courier_orders"]].round(6).to_numpy().tolist()
    assert rows == [[15, 25, 0], [40, 0, 1]]
    assert caplog.text.count("CO2 counts as 0") == 1
