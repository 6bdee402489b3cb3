"""`evrp simulate`, on the example in docs/guides/simulate.md."""

import json
import re

import pytest
from repository import REPOSITORY
from typer.testing import CliRunner

from evrp_cli.commands.app import app
from evrp_cli.model.errors import InputError

PAGE = (REPOSITORY / "docs" / "guides" / "simulate.md").read_text(encoding="utf-8")
REFERENCE = (REPOSITORY / "docs" / "reference" / "futures.md").read_text(encoding="utf-8")


def block(language):
    return re.search(f"```{language}\n(.*?)```", PAGE, re.DOTALL)[1]


@pytest.fixture
def simulate(tmp_path, monkeypatch):
    """Runs in this process, which saves a second for each call."""
    monkeypatch.chdir(tmp_path)

    def run(options, plan="east\nwest\n", instance=None):
        (tmp_path / "day.yaml").write_text(instance or block("yaml"))
        (tmp_path / "plan.txt").write_text(plan)
        arguments = ["simulate", "day.yaml", "plan.txt", *options.split()]
        return CliRunner().invoke(app, arguments, catch_exceptions=False)

    return run


def test_the_page_shows_what_is_printed(simulate):
    done = simulate(block("sh").partition("day.yaml plan.txt")[2])
    assert (done.exit_code, done.stdout.split()) == (0, block("text").split())


def test_the_json_has_each_field_in_the_reference_and_an_interval_for_each_share(simulate):
    document = json.loads(simulate("--consumption-cv 0.1 --trials 20 --seed 3 --json").stdout)
    (result,) = document["results"]
    _, section = REFERENCE.split("### The figures of a replay")
    rows = re.findall(r"^\| (`[a-z].*?) \|", section, re.MULTILINE)
    documented = {name for row in rows for name in re.findall(r"`(\w+)`", row)}
    assert result.keys() == documented | {"fleet", "feasible", "violations", "routes"}
    assert (document["trials"], document["seed"], document["correlation"]) == (20, 3, 0.5)
    for figures in (result, *result["routes"]):
        assert figures["ci95"].keys() == {name for name in figures if name.endswith("_share")} | {"mean_cost"}
        assert all(low <= figures[name] <= high for name, (low, high) in figures["ci95"].items())


def test_a_plan_that_breaks_a_rule_as_written_exits_1_and_names_stay_text(simulate):
    done = simulate("--time-cv 0.1 --trials 5", "east\n", block("yaml").replace("e-van", "'[bold]van'"))
    assert done.exit_code == 1
    assert "the plan of [bold]van" in done.stdout
    assert "breaks 1 rule even when nothing varies:\n  - stop west: no route serves" in done.stdout


def test_without_spread_the_output_says_how_to_add_some(simulate):
    text = simulate("").stdout
    assert "add for example --consumption-cv" in text and "The day costs 112.20 EUR." in text
    assert "interval" not in text


@pytest.mark.parametrize(
    ("options", "plan", "message"),
    [
        ("--consumption-cv 10", "east", "--consumption-cv: expected a number from 0 to 2, found 10.0; 0.1"),
        ("--trials 0", "east", "--trials: expected a whole number from 1 to 100,000"),
        ("", "north", "the instance has no site 'north'"),
    ],
)
def test_bad_input_is_named(simulate, options, plan, message):
    with pytest.raises(InputError, match=message):
        simulate(options, plan)
