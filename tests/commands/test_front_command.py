"""`evrp front`, and what `solve` and `sweep` say under a cap, as a user runs them."""

import csv
import json

import pytest
import yaml
from repository import CONFIGS, PAPER
from small_instances import THREE_TRIPS

import evrp_cli

QUICK = "--replications", "2", "--set", "solver.effort=0.1"


@pytest.fixture
def run(evrp_here):
    def checked(*arguments, expect=0):
        done = evrp_here(*arguments)
        assert done.returncode == expect, done.stderr
        return done

    return checked


@pytest.fixture
def example(tmp_path):
    path = tmp_path / "example.yaml"
    path.write_text(yaml.safe_dump(THREE_TRIPS | {"name": "[bold]$x$", "currency": "EUR"}))
    return path


def test_the_front_as_a_table_as_json_and_in_a_folder(evrp, run, example, tmp_path):
    out = tmp_path / "out"
    (out / "plans").mkdir(parents=True)
    (out / "front.json").write_text('{"format": 1, "front": []}')
    (out / "plans" / "point-9.json").write_text("of an earlier front")
    done = evrp("front", example, *QUICK, "--out", out)
    assert done.returncode == 0, done.stderr
    said = " ".join(done.stdout.split())
    assert "[bold]$x$: 3 customers" in said and "4 26.00 15.00 1 2 0.600 to 0.800" in said
    assert "Plan 7 is the cleanest: it emits 35.00 kg less than plan 1, and costs 26.00 EUR more." in said
    assert "A carbon price can select 4 of these 7 plans." in said
    front = json.loads(run("front", example, "--fleet", "electric+fuel", *QUICK, "--json").stdout)["front"]
    assert front == json.loads((out / "front.json").read_text())["front"]
    assert [point["supported"] for point in front] == [True, False, False, True, False, True, True]
    assert (front[1]["vehicles_by_type"], len(front[1]["routes"])) == ({"electric": 1, "fuel": 2}, 3)
    rows = list(csv.DictReader((out / "front.csv").read_text().splitlines()))
    assert [float(row["cost"]) for row in rows] == pytest.approx([14, 20, 22, 26, 32, 34, 40])
    assert "0.600 to 0.800" in (out / "front.svg").read_text()
    assert len(list((out / "plans").iterdir())) == 7
    checked = json.loads(run("check", example, out / "plans" / "point-3.json", "--json").stdout)
    assert checked["results"][0]["total_cost"] == pytest.approx(22)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--fleet", "fuel", "--fleet", "electric"), "a front is for one fleet"),
        (("--fleet", "fuel", "--algorithm", "paper-ga"), "paper-ga cannot find a front"),
        (("--set", "objective=vehicles-then-cost"), "use --set objective=cost"),
    ],
)
def test_what_a_front_cannot_do_is_refused_by_name(run, example, options, message):
    done = run("front", example, *options, expect=2)
    assert message in " ".join(done.stderr.split())


@pytest.mark.thorough
def test_a_solve_says_what_the_cap_costs_and_how_near_a_fleet_came(run, example):
    arguments = "solve", example, "--fleet", "electric+fuel", "--fleet", "fuel", "--set", "carbon.cap_kg=25"
    said = " ".join(run(*arguments, *QUICK, expect=1).stdout.split())
    assert "The cap adds 8.00 EUR to the total cost of electric+fuel, which is 0.800 EUR for each kg" in said
    assert "No plan was found for fuel:" in said and "the least emissions found are 35 kg" in said
    results = json.loads(run(*arguments, *QUICK, "--json", expect=1).stdout)["results"]
    figures = [(result["cap_price_per_kg"], result["least_emissions_kg"]) for result in results]
    assert figures == [(pytest.approx(0.8), None), (None, 35)]


@pytest.mark.slow
@pytest.mark.thorough
def test_a_cap_finds_the_mixed_plan_that_a_sweep_of_prices_passes_over(run):
    settings = "--set", "max_vehicles=3", "--set", "carbon.price_per_kg=0", "--set", "carbon.cap_kg=100"
    done = run("solve", PAPER, "--fleet", "electric+fuel", "--replications", "2", *settings, "--json")
    (result,) = json.loads(done.stdout)["results"]
    assert result["total_cost"] <= 1401.17 and result["vehicles_by_type"] == {"electric": 2, "fuel": 1}


@pytest.mark.slow
@pytest.mark.thorough
def test_the_study_of_policies_shows_the_quota_changing_the_plan():
    summary = evrp_cli.sweep(CONFIGS / "carbon-policy.yaml", {"solver.replications": 1}, jobs=1)
    tax, trading, more_trading, offsets, more_offsets, cap = summary["emissions_kg"]
    assert tax == trading == more_trading < offsets < more_offsets and cap <= 100


@pytest.mark.thorough
def test_a_sweep_of_caps_reports_their_cost_and_can_be_verified(run, example, tmp_path):
    study = {"instance": example.name, "fleets": ["electric+fuel"], "sweep": {"carbon.cap_kg": [10, 25, 50]}}
    (tmp_path / "caps.yaml").write_text(
        yaml.safe_dump(study | {"solver": {"replications": 1, "effort": 0.1}})
    )
    said = " ".join(run("sweep", tmp_path / "caps.yaml", "--out", tmp_path / "out").stdout.split())
    assert "0.720 to 0.800 EUR for each kg that it avoids, and nothing in 1 other cell with a cap" in said
    assert "Carbon cap" in (tmp_path / "out" / "report.html").read_text()
    run("sweep", tmp_path / "out", "--verify")
