"""Trips, depots and loads through the installed commands, on the manual's example."""

import json
import re
import shlex

import pytest
import yaml
from repository import REPOSITORY
from small_cases import read_rows

PAGE = (REPOSITORY / "docs" / "guides" / "rounds.md").read_text(encoding="utf-8")
EXAMPLES = re.findall(r"^evrp (.*?) +# (\d+)$", PAGE.replace("\\\n", ""), re.MULTILINE)
TWO_TRIPS = ("--set", "sites.customer.demand_t=0.8", "--set", "vehicles.e-van.reload_h=0.5")


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "day.yaml").write_text(re.search(r"```yaml\n(.*?)```", PAGE, re.DOTALL)[1])
    return tmp_path


def test_every_command_in_the_manual_states_its_cost():
    assert len(EXAMPLES) == PAGE.count("evrp solve") > 10


@pytest.mark.parametrize(("command", "cost"), EXAMPLES)
def test_an_example_costs_what_the_manual_says(evrp, folder, command, cost):
    done = evrp(*shlex.split(command), "--json", "--replications", 1, cwd=folder)
    assert json.loads(done.stdout)["results"][0]["total_cost"] == pytest.approx(float(cost))


def test_results_show_trips_depots_and_open_ends_and_can_be_checked(evrp, folder):
    day = folder / "day.yaml"
    day.write_text(
        re.sub(r"x: (\d+), y: 0", lambda x: f"lon: {int(x[1]) / 111.2}, lat: 0.01", day.read_text())
    )
    settings = (*TWO_TRIPS, "--set", "vehicles.e-van.returns=false")
    done = evrp("solve", day, "--fleet", "e-van", *settings, "--replications", 1, "--out", folder / "out")
    shown = " ".join(done.stdout.split())
    assert "from town 1 Trips 2" in shown and "2 trips, open: town a [town reload] b" in shown
    rows = read_rows(folder / "out" / "schedule.csv")
    assert [(row["id"], row["trip"], row["depot"]) for row in rows] == [
        (name, trip, "town") for name, trip in (("town", "1"), ("a", "1"), ("town", "2"), ("b", "2"))
    ]
    line = json.loads((folder / "out" / "routes.geojson").read_text())["features"][0]
    assert len(line["geometry"]["coordinates"]) == 4
    assert {"depot": "town", "trips": 2, "returns": False}.items() <= line["properties"].items()
    for figure, words in (
        ("routes", ("2 trips", "Open end")),
        ("timeline", ("Reloading", "from town", "Open end")),
    ):
        assert all(word in (folder / "out" / f"{figure}.svg").read_text(encoding="utf-8") for word in words)
    [result] = json.loads((folder / "out" / "result.json").read_text())["results"]
    assert (result["vehicles_by_depot"], result["trips"]) == ({"town": {"e-van": 1}}, 2)
    [again] = json.loads(evrp("check", day, folder / "out" / "result.json", *settings, "--json").stdout)[
        "results"
    ]
    assert again["routes"] == result["routes"]


@pytest.mark.thorough
def test_a_sweep_varies_the_new_keys_and_its_report_can_be_rebuilt(evrp, folder):
    sweep = {"vehicles.diesel.reload_h": [None, 0.5], "vehicles.diesel.depots": [["town"], ["town", "yard"]]}
    study = {
        "instance": "day.yaml",
        "fleets": ["diesel"],
        "set": {"sites.customer.demand_t": 0.8},
        "sweep": sweep,
    }
    (folder / "study.yaml").write_text(
        yaml.safe_dump(study | {"solver": {"replications": 1}}, sort_keys=False)
    )
    assert evrp("sweep", "study.yaml", "--out", "out", cwd=folder).returncode == 0
    rows = read_rows(folder / "out" / "summary.csv")
    assert [float(row["total_cost"]) for row in rows] == pytest.approx([290, 260, 205, 205])
    assert (rows[1]["vehicles_by_depot"], rows[2]["trips"]) == ("diesel at town: 1, diesel at yard: 1", "2")
    assert evrp("report", "out", cwd=folder).returncode == 0
    assert read_rows(folder / "out" / "summary.csv") == rows
    assert "[town reload]" in (folder / "out" / "report.html").read_text(encoding="utf-8")
