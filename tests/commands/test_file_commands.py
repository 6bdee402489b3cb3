"""The `check`, `init` and `schema` commands."""

import json

import pytest
from repository import REFERENCE_PLANS

from evrp_cli.formats.instance import load_instance
from evrp_cli.model.obstacles import obstacles
from evrp_cli.study.experiment import load_experiment
from evrp_cli.study.investment.day_loading import load_problem
from evrp_cli.study.investment.investment_file import load_investment

REFERENCE = REFERENCE_PLANS[0]


@pytest.fixture
def plan(tmp_path):
    (tmp_path / "plan.txt").write_text("\n".join(REFERENCE["routes"]))
    return tmp_path / "plan.txt"


def test_check_prints_json_that_it_can_check_again(evrp_here, paper_path, plan):
    first = evrp_here("check", paper_path, plan, "--fleet", "fuel", "--json")
    [result] = json.loads(first.stdout)["results"]
    assert (first.returncode, result["feasible"]) == (0, True)
    assert result["total_cost"] == pytest.approx(REFERENCE["total_cost"], abs=0.001)
    plan.write_text(first.stdout, encoding="utf-16")  # as PowerShell redirects it
    assert evrp_here("check", paper_path, plan, "--json").stdout == first.stdout


def test_check_exits_1_and_lists_a_broken_rule(evrp, paper_path, plan):
    done = evrp("check", paper_path, plan, "--fleet", "fuel", "--set", "vehicles.fuel.payload_t=0.97")
    assert done.returncode == 1
    assert "route 2, stop 0: leaves with 1 t, over the payload of 0.97 t" in done.stdout


def test_check_exits_2_on_bad_input(evrp, paper_path, plan):
    done = evrp("check", paper_path, plan, "--set", "vehicles.electric.battery=17")
    assert (done.returncode, done.stdout) == (2, "")
    assert "did you mean battery_kwh?" in done.stderr and "Traceback" not in done.stderr


def test_init_writes_a_folder_that_loads_without_a_warning(evrp, tmp_path, caplog):
    assert evrp("init", "my fleet", cwd=tmp_path).returncode == 0
    folder = tmp_path / "my fleet"
    instance = load_instance(folder / "instance.yaml")
    assert obstacles(instance, "electric") == obstacles(instance, "fuel") == []
    assert all(van.break_rule and van.max_shift_h and van.min_paid_h for van in instance.vehicles.values())
    for path in folder.glob("*.yaml"):
        schema = json.loads((folder / path.read_text().split()[2].removeprefix("$schema=")).read_text())
        kind = path.stem if path.stem in ("instance", "investment") else "experiment"
        assert schema["title"] == f"evrp {kind}"
        assert kind != "experiment" or load_experiment(path).name == path.stem
    assert [day.name for day in load_problem(load_investment(folder / "investment.yaml")).days] == [
        "mild",
        "winter",
    ]
    assert caplog.text == ""


def test_init_writes_nothing_if_a_name_is_taken(evrp_here, tmp_path):
    (tmp_path / "sites.csv").write_text("mine")
    done = evrp_here("init", tmp_path)
    assert done.returncode == 2 and "already holds sites.csv" in done.stderr
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("sites.csv", "mine")]


def test_the_schemas_describe_keys_bounds_and_clock_times(evrp, evrp_here):
    instance, experiment = (
        json.loads(evrp_here("schema", kind).stdout) for kind in ("instance", "experiment")
    )
    assert instance["required"] == ["vehicles"]  # `generate` may stand in for `sites`
    assert instance["$defs"]["ElectricVehicle"]["properties"]["battery_kwh"]["exclusiveMinimum"] == 0
    assert instance["$defs"]["Charging"]["properties"]["time_h"]["anyOf"][-1]["type"] == "string"
    assert "replications" in experiment["properties"]["solver"]["properties"]
    assert "carbon.price_per_kg" in experiment["properties"]["sweep"]["properties"]
    investment = json.loads(evrp("schema", "investment").stdout)
    assert set(investment["required"]) == {"instance", "years", "days", "own"}
    assert investment["$defs"]["Ownership"]["required"] == ["purchase"]
