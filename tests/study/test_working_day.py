"""Routes that outlast a working day."""

import pytest
import yaml
from investments import DEPOT, NORTH, VANS, write_investment
from repository import READING

import evrp_cli

LONG = VANS | {"sites": [DEPOT, NORTH | {"service_h": 11}]}
WARNING = "longer than a working day"
NO_BREAK = "Shifts of over 6 h have no break"


def test_a_table_with_no_hours_draws_the_warning(evrp_here, tmp_path):
    evrp_here("init", tmp_path / "out", "--from", READING / "route-longer-than-a-day" / "table.csv")
    quick = ("--fleet", "fuel", "--replications", 1, "--jobs", 1, "--time-limit", 1)
    quick += ("--set", "vehicles.fuel.max_shift_h=null", "--set", "vehicles.fuel.break=null")
    said = " ".join(evrp_here("solve", tmp_path / "out" / "instance.yaml", *quick).stderr.split())
    assert said.count(WARNING) == said.count(NO_BREAK) == 1
    assert "vehicles.fuel.max_shift_h" in said and "latest_h of depot base" in said


def test_it_comes_once_for_all_fleets(caplog):
    evrp_cli.solve(LONG, replications=1, iterations=20, jobs=1)
    assert caplog.text.count(WARNING) == 1
    assert "vehicles.electric.max_shift_h, vehicles.diesel.max_shift_h" in caplog.text
    assert "13.0 h (00:00-13:00)" in caplog.text and "departure" not in caplog.text


@pytest.mark.parametrize(
    "changes",
    [{"vehicles.diesel.max_shift_h": 14}, {"vehicles.diesel.latest_h": 14}, {"sites.north.service_h": 10}],
)
def test_a_stated_shift_or_a_day_of_twelve_hours_draws_none(changes, caplog):
    assert evrp_cli.check(evrp_cli.load(LONG, changes), [["north"]], "diesel").feasible
    assert WARNING not in caplog.text


@pytest.mark.parametrize(
    ("changes", "warnings"),
    [
        ({"sites.north.service_h": 4.1}, 1),
        ({"sites.north.service_h": 4}, 0),  # and 2 h of driving
        ({"sites.north.service_h": 5, "vehicles.diesel.break": {"duration_h": 0.5, "after_work_h": 9}}, 0),
    ],
)
def test_a_shift_of_over_six_hours_asks_for_a_break_rule(changes, warnings, caplog):
    evrp_cli.check(evrp_cli.load(LONG, changes), [["north"]], "diesel")
    assert caplog.messages == [f"{NO_BREAK}; to plan one, set vehicles.diesel.break."] * warnings


def test_a_benchmark_asks_for_no_break(caplog):
    instance = evrp_cli.load(LONG).model_copy(update={"reading": None})
    assert evrp_cli.check(instance, [["north"]], "diesel").routes[0].shift_h == 13
    assert not caplog.text


def test_waiting_is_cured_by_leaving_later(caplog):
    evrp_cli.check(VANS | {"sites": [DEPOT, NORTH | {"earliest_h": 14}]}, [["north"]], "diesel")
    assert "waits for 13.0 h" in caplog.text
    assert "vehicles.diesel.departure: best" in caplog.text and "earliest_h" in caplog.text


@pytest.mark.thorough
def test_a_sweep_warns_once_also_from_stored_runs(evrp_here, tmp_path, caplog):
    write_investment(tmp_path, LONG)
    experiment = {"instance": "vans.yaml", "sweep": {"travel.speed_kmh": [40, 50]}}
    experiment["solver"] = {"replications": 1, "iterations": 20}
    (tmp_path / "sweep.yaml").write_text(yaml.safe_dump(experiment))
    evrp_cli.sweep(tmp_path / "sweep.yaml", out=tmp_path / "out", jobs=1)
    assert caplog.text.count(WARNING) == caplog.text.count(NO_BREAK) == 1
    again = evrp_here("sweep", tmp_path / "sweep.yaml", "--out", tmp_path / "out", "--jobs", 1)
    assert " ".join((again.stdout + again.stderr).split()).count(WARNING) == 1


def test_an_investment_warns_once_of_the_recommended_fleet(tmp_path, caplog):
    best = evrp_cli.invest(write_investment(tmp_path, LONG), jobs=1).best
    assert caplog.text.count(WARNING) == caplog.text.count(NO_BREAK) == 1
    used = best.plans[0].routes[0].vehicle
    assert f"with vehicles.{used}.max_shift_h, such as" in caplog.text
