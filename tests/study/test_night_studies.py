"""Combining, sharing and break-evens under a night at the depot, where a plan is no sum over its routes."""

import json

import pytest
import yaml
from night_examples import (
    CHEAP_NIGHT,
    DIESEL,
    DIRTY_NIGHT,
    TWO_TRIPS,
    VAN,
    both_routes,
    two_vans,
    with_random_night,
)
from random_instances import random_instance

from evrp_cli import api
from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.network import Site
from evrp_cli.model.night.unscheduled import most_saved
from evrp_cli.model.plan import Route
from evrp_cli.search.proof import beyond_proof
from evrp_cli.search.settings import SolverSettings
from evrp_cli.study.analysis.noise.gaps import Score
from evrp_cli.study.analysis.plans.combination import combined_routes
from evrp_cli.study.analysis.plans.kept_runs import Outcome
from evrp_cli.study.analysis.plans.night_sharing import valuation_of
from evrp_cli.study.analysis.plans.sharing import Offer, Pool
from evrp_cli.study.design.linear_keys import Slopes
from evrp_cli.study.running.replicate import Run
from evrp_cli.study.running.search_spec import Search

FLEET = "van+diesel"
VANS, MIXED, SWAPPED, DIESELS = (
    (Route(first, ("a",)), Route(second, ("b",)))
    for first, second in (("van", "van"), ("van", "diesel"), ("diesel", "van"), ("diesel", "diesel"))
)


def search(instance):
    return Search.of(instance, FLEET, SolverSettings())


def valued(plans, *instances):
    searches = [search(instance) for instance in instances]
    return valuation_of(Pool(Offer(routes, searches[0]) for routes in plans), searches)


@pytest.mark.parametrize(
    ("terms", "combined"),
    [
        ({"grid_kw": 22}, set(VANS)),
        ({"grid_kw": 7}, None),
        ({"grid_kw": 5, "shortfall_price_per_kwh": 2}, None),
    ],
)
def test_routes_are_combined_only_if_their_night_is_feasible_and_cheaper(terms, combined):
    found = combined_routes(two_vans(**terms), [MIXED, SWAPPED])
    assert (found and set(found)) == combined


def test_routes_are_combined_where_the_total_is_negative():
    assert set(combined_routes(two_vans(price_per_kwh=-1), [MIXED, SWAPPED])) == set(VANS)
    assert Score(False, 0, -90).percent_above(Score(False, 0, -100)) == pytest.approx(10)


def test_a_plan_is_borrowed_that_only_its_night_makes_the_cheapest():
    # At their own price the vans would cost 120, against 60 for diesel. The night costs 16.80.
    instance = two_vans(van={"price_per_kwh": 1})
    offer = valued([DIESELS, VANS], instance).better_than(evaluate(instance, FLEET, DIESELS), 0.0)
    assert offer.routes == VANS


def test_a_plan_is_not_borrowed_where_the_night_cannot_refill_it():
    assert valued([VANS, MIXED, DIESELS], two_vans(grid_kw=7)).better_than(None, 0.0).routes == MIXED


def test_a_borrowed_plan_has_the_night_of_the_borrowers_carbon_price():
    # In the cheap hours the vans would pay 16.80 + 60 kg x 1. In the evening, 31.20 + 12 beats diesel's 60.
    free, priced = (two_vans(carbon={"price_per_kg": price}, grid_kg_per_kwh=DIRTY_NIGHT) for price in (0, 1))
    valuation = valued([DIESELS, VANS], free, priced)
    assert valuation.better_than(evaluate(priced, FLEET, DIESELS), 1.0).routes == VANS
    assert valuation.envelope() == [pytest.approx(line) for line in ((16.8, 60), (31.2, 12), (60, 0))]


def test_a_borrowed_plan_keeps_what_it_buys_on_the_way():
    # 3 kW gives 45 of the 60 kWh, and the station's are dearer, so they are bought only if stated.
    sites = (*TWO_TRIPS[:2], Site("s", "station", 100, 0, price_per_kwh=0.5))
    instance = two_vans({"charging": {"policy": "partial", "power_kw": 150}}, sites=sites, grid_kw=3)
    stated = (Route("van", ("a", "s"), charges=(None, 16.0)),)
    assert not evaluate(instance, FLEET, [Route("van", ("a", "s"))]).feasible
    assert valued([stated], instance).better_than(None, 0.0).routes == stated


@pytest.mark.parametrize("seed", range(12))
def test_no_night_saves_more_than_the_filter_allows(seed):
    plain = random_instance(seed, 3, 1, "partial")
    name = next(name for name, van in plain.vehicles.items() if van.drive == "electric")
    routes = [Route(name, (plain.network.sites[number].id,)) for number in plain.network.customers]
    instance = with_random_night(plain, evaluate(plain, name, routes), seed)
    plan = evaluate(instance, name, routes)
    money, kg = most_saved(instance, instance.vehicles[name])
    consumed = sum(route.consumed for route in plan.routes)
    assert plan.overnight.added_costs.energy >= -money * consumed - 1e-9
    assert plan.overnight.added_kg >= -kg * consumed - 1e-9


@pytest.mark.parametrize(
    ("key", "value", "kwh"),
    [("vehicles.van.price_per_kwh", 0.26, 49), ("overnight.shortfall_price_per_kwh", 0.8, 15)],
)
def test_a_slope_holds_the_night_fixed(key, value, kwh):
    instance = two_vans(grid_kw=7, shortfall_price_per_kwh=0.8)
    assert Slopes(instance, (key,), value).of(both_routes(instance)) == pytest.approx(kwh)


def test_the_nearest_miss_is_the_one_with_the_least_shortfall():
    instance = two_vans(grid_kw=3)
    outcome = Outcome(search(instance))
    for seed, routes in enumerate((VANS, MIXED), start=1):
        plan = evaluate(instance, FLEET, routes)
        outcome.add(Run(seed, routes, len(plan.violations), plan.costs))
    outcome.combine()
    (reason,) = outcome.reasons()
    assert "15 kWh short: a connection of 4 kW would do" in reason


def test_a_proof_names_the_night():
    assert "(overnight)" in beyond_proof(two_vans(), FLEET)
    assert beyond_proof(two_vans(), "diesel") is None


@pytest.mark.thorough
def test_a_sweep_over_a_series_finds_the_break_even_and_verifies_without_the_file(tmp_path):
    from typer.testing import CliRunner

    from evrp_cli.commands.app import app

    hours = "".join(
        f"2026-03-02 {hour:02d}:00,{0.5 if hour < 7 or hour == 23 else 0.1}\n" for hour in range(24)
    )
    (tmp_path / "co2.csv").write_text("time,intensity (kg/kWh)\n" + hours)
    sites = [
        {key: getattr(site, key) for key in ("id", "kind", "x", "y", "demand_t", "service_h", "earliest_h")}
        for site in TWO_TRIPS
    ]
    instance = {
        "sites": sites,
        "travel": {"speed_kmh": 50},
        "vehicles": {"van": VAN | {"fixed_cost": 40}, "diesel": DIESEL | {"kg_per_l": 2.5}},
        "overnight": {"price_per_kwh": CHEAP_NIGHT, "grid_kg_per_kwh": {"file": "co2.csv"}},
    }
    experiment = {
        "instance": "vans.yaml",
        "sweep": {"carbon.price_per_kg": [0, 0.1]},
        "solver": {"replications": 1, "iterations": 50},
    }
    for name, document in (("vans", instance), ("study", experiment)):
        (tmp_path / f"{name}.yaml").write_text(yaml.safe_dump(document))
    runner, out = CliRunner(), str(tmp_path / "out")
    assert (
        runner.invoke(app, ["sweep", str(tmp_path / "study.yaml"), "--out", out, "--jobs", "1"]).exit_code
        == 0
    )
    # From 0.3 a kg the vans charge in the evening: 80 + 31.20 + 12 p = 60 + 100 p.
    assert api.load_study(out).break_evens[0].price_per_kg == pytest.approx(51.2 / 88)
    assert (tmp_path / "out/figures/night-1.svg").exists() or (tmp_path / "out/figures/night-2.svg").exists()
    plans = [json.loads(path.read_text())["results"][0] for path in (tmp_path / "out/plans").iterdir()]
    assert {round(plan["overnight"]["kwh"]) for plan in plans} == {0, 120}
    (tmp_path / "co2.csv").unlink()
    assert runner.invoke(app, ["sweep", out, "--verify", "--jobs", "1"]).exit_code == 0
