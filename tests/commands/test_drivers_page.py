"""The examples in docs/guides/drivers.md, and a solve with breaks and couriers from the file to its check."""

import json
import re

import pytest
from repository import REPOSITORY

import evrp_cli
from evrp_cli.formats.settings.overrides import parse_overrides

PAGE = (REPOSITORY / "docs" / "guides" / "drivers.md").read_text(encoding="utf-8")
EXAMPLES = re.findall(r"^evrp solve day.yaml --fleet (\S+)(.*?) +# (\d+)$", PAGE.replace("\\\n", ""), re.M)


@pytest.fixture
def day(tmp_path):
    (tmp_path / "day.yaml").write_text(re.search(r"```yaml\n(.*?)```", PAGE, re.DOTALL)[1])
    return tmp_path / "day.yaml"


def test_every_command_on_the_page_states_its_cost():
    assert len(EXAMPLES) == PAGE.count("evrp solve") > 5


@pytest.mark.parametrize(("fleet", "options", "cost"), EXAMPLES)
def test_an_example_costs_what_the_page_says(day, fleet, options, cost):
    instance = evrp_cli.load(day, parse_overrides(re.findall(r"--set (\S+)", options)))
    plans = evrp_cli.solve(instance, [fleet], replications=1, iterations=50, jobs=1).plans
    assert plans[fleet].total_cost == pytest.approx(float(cost))


@pytest.mark.thorough
def test_a_solve_writes_breaks_and_couriers_that_check_reads_back(evrp, day):
    far = "  - {id: far, kind: customer, x: 900, y: 0, courier_cost: 40}\n"
    day.write_text(day.read_text().replace("travel:", f"{far}travel:"))
    quick = ("--replications", 1, "--jobs", 1, "--set", "solver.iterations=50")
    done = evrp("solve", day, *quick, "--out", day.parent / "out")
    assert (done.returncode, "have no break" in done.stderr) == (0, False), done.stderr
    assert "+8.0 kWh, break]" in done.stdout and "hands to couriers: far" in done.stdout
    results = json.loads((day.parent / "out" / "result.json").read_text())["results"]
    assert [(one["total_cost"], one["by_courier"]) for one in results] == [(pytest.approx(265), ["far"])] * 2
    checked = evrp_cli.check(day, day.parent / "out" / "result.json", "e-van")
    assert (checked.feasible, checked.break_h, checked.costs.courier) == (True, pytest.approx(0.5), 40)
