"""Experiments with uncertain keys: what they solve, store and report."""

import json

import pytest
from small_cases import TINY, read_rows, write_experiment, write_tiny
from typer.testing import CliRunner

import evrp_cli
from evrp_cli.commands.app import app
from evrp_cli.model.errors import InputError
from evrp_cli.study.design.future_cells import SEARCHED_FOR_PRICES
from evrp_cli.study.experiment import load_experiment
from evrp_cli.study.running.runner import Runner
from evrp_cli.study.sweep import load_study, run_experiment
from evrp_cli.study.verification import verify

FUEL, POWER = "vehicles.fuel.price_per_l", "vehicles.electric.price_per_kwh"
BATTERY, QUOTA = "vehicles.electric.battery_kwh", "carbon.quota_kg"


def uniform(low, high):
    return {"uniform": [low, high]}


def sweep(path, overrides=None, out="out"):
    return run_experiment(load_experiment(path, overrides), path.parent / out, jobs=1)


def test_the_worked_example(tmp_path):
    # Over 100 km, fuel costs 10 to 20 and electric 8 to 18. Fuel wins in a triangle of 8 x 8 / 2 of the 100,
    # by 8 / 3 on average, so electric's mean regret is 0.32 x 8 / 3 and fuel's is 2 more.
    sites = [TINY["sites"][0], {"id": "a", "kind": "customer", "x": 50, "y": 0}]
    fixed = {"vehicles.electric.fixed_cost": 0, "vehicles.fuel.fixed_cost": 0, "carbon.price_per_kg": 0}
    fixed |= {"vehicles.electric.kwh_per_km": 0.2, BATTERY: 30}
    uncertain = {FUEL: uniform(1, 2), POWER: uniform(0.4, 0.9)}
    study = sweep(
        write_experiment(tmp_path, {}, write_tiny(tmp_path, sites=sites), set=fixed, uncertain=uncertain)
    )
    electric = study.robustness.iloc[0]
    assert electric.cheapest_share_low < 0.68 < electric.cheapest_share_high
    assert electric.cheapest_share == pytest.approx(0.68, abs=0.02)
    assert list(study.robustness.mean_regret) == pytest.approx([0.853, 2.853], abs=0.03)
    assert list(study.sensitivity.first_order) == pytest.approx([0.5, 0.5], abs=0.02)
    assert study.solved == 2 * (2 + SEARCHED_FOR_PRICES)  # only prices move
    rows = read_rows(tmp_path / "out" / "futures.csv")
    assert (len(rows), list(rows[0])[:6]) == (512, ["future", FUEL, POWER, "fleet", "feasible", "total_cost"])


def test_without_spread_the_futures_are_the_plain_result(tmp_path):
    uncertain = {FUEL: uniform(2, 2), BATTERY: {"normal": [20, 0]}}
    study = sweep(write_experiment(tmp_path, {}, uncertain=uncertain, futures=4))
    assert list(study.futures.total_cost) == 4 * list(study.summary.total_cost)
    assert (list(study.robustness.cheapest_share), study.solved) == ([0, 1], 4)
    assert study.sensitivity.first_order.isna().all()


def test_more_futures_reuse_the_runs_and_leave_the_plain_result_alone(tmp_path):
    path = write_experiment(tmp_path, {}, uncertain={BATTERY: uniform(12, 20)}, futures=3)
    first, more = sweep(path), sweep(path, {"futures": 5})
    assert (first.solved, more.solved) == (4 + 3, 2)  # the fuel fleet has no battery
    assert more.futures[:6].equals(first.futures)
    summary = read_rows(tmp_path / "out" / "summary.csv")
    assert sweep(path, {"uncertain": None}).solved == 0
    assert read_rows(tmp_path / "out" / "summary.csv") == summary
    assert not (tmp_path / "out" / "futures.csv").exists()


def test_each_setting_has_the_same_futures_and_the_folder_verifies(tmp_path):
    # The round takes 10 kWh, and the farthest customer alone 7.2. Between those, only a search can tell.
    uncertain = {BATTERY: uniform(6, 14), "sites.a.demand_t": uniform(0.1, 0.3)}
    fleets = ["electric", "electric+fuel"]
    study = sweep(write_experiment(tmp_path, {QUOTA: [0, 30]}, fleets=fleets, uncertain=uncertain, futures=8))
    electric = study.futures[study.futures.fleet == "electric"]
    assert list(electric.feasible) == list(electric[BATTERY] >= 10)
    assert set(electric.status) == {"solved", "no-plan"}
    assert list(study.robustness.mean_cost.fillna(0)) == pytest.approx([0, 95, 0, 65])
    assert json.loads((tmp_path / "out" / "manifest.json").read_text())["futures"]["searched_again"]
    assert load_study(tmp_path / "out").futures.equals(study.futures)
    found = verify(tmp_path / "out", Runner(jobs=1))
    assert (found.differences, found.repeated) == ([], study.solved)


@pytest.mark.usefixtures("blank_figures")
def test_the_command_and_its_report(tmp_path):
    path = write_experiment(tmp_path, {}, uncertain={POWER: uniform(0, 1)}, fleets=["electric"])
    options = ["--set", f"uncertain.{POWER}={{normal: [0, 1]}}", "--set", "futures=16", "--jobs", "1"]
    command = ["sweep", str(path), "--out", str(tmp_path / "out"), *options]
    assert (
        "Futures: 16 for each cell, with 16 runs" in CliRunner().invoke(app, [*command, "--dry-run"]).stdout
    )
    printed = json.loads(CliRunner().invoke(app, [*command, "--json"]).stdout)
    assert len(printed["futures"]) == 16
    assert min(row[POWER] for row in printed["futures"]) > 0  # it is cut there
    assert "and the electricity price moves that most.</h1>" in (tmp_path / "out" / "report.html").read_text()


def test_python_gets_the_futures_and_a_set_value_holds_in_each(tmp_path, caplog):
    path = write_experiment(tmp_path, {}, uncertain={FUEL: uniform(1, 2), POWER: uniform(1, 2)}, futures=2)
    assert set(evrp_cli.run_study(path, {FUEL: 3}, jobs=1).futures[FUEL]) == {3}
    assert len(evrp_cli.sweep(path, jobs=1)) == 2
    assert "use run_study" in caplog.text


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"uncertain": {FUEL: {"beta": [1, 2]}}}, f"uncertain.{FUEL}: there is no distribution 'beta'"),
        ({"uncertain": {FUEL: uniform(2, 1)}}, f"uncertain.{FUEL}: [2, 1] is in the wrong order"),
        ({"uncertain": {FUEL: uniform(-1, 2)}}, f"uncertain.{FUEL}: the lowest value, -1, is outside"),
        ({"uncertain": {BATTERY: {"normal": [0, 2]}}}, f"uncertain.{BATTERY}: the mean, 0, is outside"),
        ({"uncertain": {"travel.speed": uniform(1, 2)}}, "uncertain.travel.speed: there is no key 'speed'"),
        (
            {"uncertain": {"vehicles.fuel.count": uniform(1, 3)}},
            "fuel.count: only a key that takes any number",
        ),
        ({"uncertain": {"currency": uniform(1, 3)}}, "uncertain.currency: this key is not a quantity"),
        ({"uncertain": {"solver.effort": uniform(1, 3)}}, "uncertain.solver.effort: keys of solver"),
        ({"uncertain": {FUEL: uniform(1, 2)}, "sweep": {FUEL: [1]}}, f"uncertain.{FUEL}: it is swept too"),
        ({"futures": 8}, "futures: there is nothing to draw"),
        ({"uncertain": {FUEL: uniform(1, 2)}, "futures": 10**6}, "futures: must be at most 10000"),
        (
            {"uncertain": {FUEL: uniform(1, 2)}, "futures": 9000, "sweep": {QUOTA: [0, 1]}},
            "futures: 9,000 futures of 4 cells make 36,000 to plan",
        ),
        (
            {"uncertain": {BATTERY: uniform(10, 30), "vehicles.electric.reserve_kwh": uniform(0, 19)}},
            "which do not fit together",
        ),
    ],
)
def test_bad_input_names_the_key_and_the_cause(tmp_path, keys, message):
    with pytest.raises(InputError) as refusal:
        sweep(write_experiment(tmp_path, **{"sweep": {}} | keys))
    assert message in str(refusal.value)
    assert not (tmp_path / "out").exists()
