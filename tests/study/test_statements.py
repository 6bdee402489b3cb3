"""What is said about fleets is true: lent plans, ties, and searches that crashed."""

import json
from dataclasses import replace

import pytest
from repository import CASES
from small_cases import QUICK, TINY, read_rows, write_experiment, write_tiny
from typer.testing import CliRunner

import evrp_cli
from evrp_cli.commands.app import app
from evrp_cli.model.plan import Route
from evrp_cli.report.claims.contest_claims import break_even_line, contest_line
from evrp_cli.report.findings import cautions, findings
from evrp_cli.report.grid import Grid
from evrp_cli.search.run import SearchResult
from evrp_cli.study.experiment import load_experiment
from evrp_cli.study.running import replicate
from evrp_cli.study.sweep import run_experiment

PRICES = {"carbon.price_per_kg": [0, 4]}


@pytest.fixture
def searches_find(monkeypatch):
    """Fixes the order that each fleet's search finds. a b c is 100 km long, and a c b is 112."""

    def fix(**found):
        def search(instance, fleet, *_):
            vehicle, *stops = found[fleet.replace("+", "_")].split()
            return SearchResult((Route(vehicle, tuple(stops)),), 0.0, 1)

        monkeypatch.setattr(replicate, "run_search", search)

    return fix


def solved(*fleets):
    return evrp_cli.solve(TINY, fleets, jobs=1, **QUICK)


def swept(folder, fleets, **keys):
    return run_experiment(
        load_experiment(write_experiment(folder, PRICES, fleets=fleets, **keys)), folder / "out", jobs=1
    )


def test_a_mixed_fleet_takes_the_better_plan_of_a_pure_one(searches_find):
    searches_find(electric_fuel="fuel a c b", fuel="fuel a b c", electric="electric a b c")
    result = solved("electric+fuel", "fuel", "electric")
    mixed = result.fleets[0]
    assert (mixed.plan.fleet, mixed.plan.total_cost) == ("electric+fuel", pytest.approx(95))
    assert mixed.statistics.best > 95 and result.borrowed_from == {"electric+fuel": "fuel"}
    assert (
        contest_line(result.contest, "EUR")
        == "Cheapest: electric+fuel and fuel tie, 20.00 EUR below electric."
    )


def test_plans_with_the_same_vehicles_have_no_break_even_and_tie(searches_find):
    searches_find(electric_fuel="fuel a b c", fuel="fuel a c b")
    result = solved("electric+fuel", "fuel")
    [found] = result.break_evens
    assert (found.price_per_kg, found.cost_per_tonne_avoided, found.ties) == (None, None, True)
    assert "tie, since they drive the same vehicles" in break_even_line(found, "")
    assert result.contest.cheapest == ("electric+fuel", "fuel")


@pytest.mark.parametrize("share_plans", [True, False])
def test_a_sweep_makes_no_crossing_out_of_the_searchs_luck(searches_find, share_plans, tmp_path):
    searches_find(electric_fuel="fuel a b c", fuel="fuel a c b")
    said = findings(Grid(swept(tmp_path, ["fuel", "electric+fuel"], share_plans=share_plans)))
    assert said[0] == "The fuel fleet ties with the electric+fuel fleet at every carbon price."
    assert not any("less CO2" in line or "is the cheapest" in line for line in said)


def test_a_pure_fleet_ties_with_a_mixed_one_that_has_its_plan(tmp_path):
    said = findings(Grid(swept(tmp_path, ["electric", "electric+fuel"])))
    assert (
        said[0] == "The electric fleet ties with the electric+fuel fleet above a carbon price of 2.00 per kg."
    )
    assert "the electric and electric+fuel fleets tie for the lowest cost in 1" in said[1]


def test_a_borrowed_plan_keeps_no_stop_that_charges_nothing(tmp_path):
    keys = {"fleets": ["electric"], "sweep": {"vehicles.electric.battery_kwh": [35, 200]}}
    experiment = load_experiment(CASES / "grocery/study.yaml", keys | {"solver.iterations": 2000})
    run_experiment(experiment, tmp_path, jobs=1)
    for run in (tmp_path / "store/runs").glob("*/*.json"):  # leave the large battery nothing of its own
        stops = {stop for route in json.loads(run.read_bytes())["routes"] for stop in route[1]}
        if not stops & {"Skipton Rapid", "York P&R", "Wetherby Services"}:
            run.unlink()
    small, large = evrp_cli.load_study(tmp_path).cells
    assert large.borrowed_from and any(stop.kind == "station" for stop in small.plan.stops())
    assert all(stop.kind == "customer" for route in large.plan.routes for stop in route.stops_on_the_way)
    assert large.plan.distance_km < small.plan.distance_km


@pytest.fixture
def crashing(monkeypatch):
    def crash(*_):
        raise MemoryError("no room")

    monkeypatch.setattr(replicate, "run_search", crash)


@pytest.mark.parametrize("command", [["solve"], ["solve", "--json"], ["bench"]], ids=" ".join)
def test_a_crash_is_not_called_infeasible(command, crashing, tmp_path):
    done = CliRunner().invoke(app, [*command, str(write_tiny(tmp_path)), "--jobs", "1"])
    assert done.exit_code == 3
    assert "failed: every replication failed: MemoryError: no room" in " ".join(done.output.split()).replace(
        "- ", ""
    )
    assert "feasible plan" not in done.output and "no-plan" not in done.output


def test_a_sweep_that_crashed_has_no_answer(crashing, tmp_path):
    grid = Grid(swept(tmp_path, ["fuel"]))
    assert findings(grid) == ["The search for a plan failed, so there is no answer yet."]
    assert not any("feasible" in line for line in cautions(grid))
    assert {row["status"] for row in read_rows(tmp_path / "out/summary.csv")} == {"failed"}


def test_only_a_finished_search_finds_no_plan():
    [result] = evrp_cli.solve(evrp_cli.load(TINY, {"vehicles.fuel.max_km": 99}), "fuel", **QUICK).fleets
    assert result.status == "no-plan"
    assert replace(result, reasons=("no replication has finished",)).status == "unfinished"
