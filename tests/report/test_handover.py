"""What the drivers' sheets say, and the folders that hold them."""

import json

import pytest
from driver_examples import ELECTRIC, THE_BREAK, WORKED, customer, example
from investments import DEPOT, NORMAL, NORTH, VANS, write_investment
from typer.testing import CliRunner

from evrp_cli import check, load, save
from evrp_cli.commands.app import app
from evrp_cli.model.errors import InputError
from evrp_cli.report.handover.driver_words import clock
from evrp_cli.report.handover.sheets import route_sheets
from evrp_cli.report.solve_folder import prepare_solve_folder, write_check
from evrp_cli.report.words.lateness import lateness_rows
from evrp_cli.study.invest import rebuild_decision, run_investment
from evrp_cli.study.investment.investment_file import load_investment
from evrp_cli.study.storage.handover_files import page_names

pytestmark = pytest.mark.usefixtures("blank_figures")


def sheet_of(instance, *stops):
    return route_sheets(instance, check(instance, [list(stops)]))[0]


def tasks(sheet):
    return [(line.time, *(task.text for task in line.tasks)) for line in sheet.lines]


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def test_a_break_while_charging():
    # 180 km leave 4 of 40 kWh, and the last 60 km take 12.
    sheet = sheet_of(WORKED["the charging is the break"][0], "a", "s")
    assert tasks(sheet)[2] == (
        "11:30\N{EN DASH}12:00",
        "Charge from 10% to 30% (8.0 kWh, 30 min)",
        "Break 11:30\N{EN DASH}12:00, while charging",
    )
    assert [line.battery for line in sheet.lines] == ["100%", "40%", "30%", "0%"]


def test_a_break_that_takes_in_the_wait_comes_before_the_service():
    sheet = sheet_of(WORKED["the wait is the break"][0], "a")
    assert tasks(sheet)[1][1:] == ("Break 08:00\N{EN DASH}08:30", "Visit")
    assert sheet.lines[1].place.window == "from 08:30"


def test_loads_a_wait_a_reload_and_lateness():
    # The van reaches a at 7:00 and waits, reloads from 8:30 to 9:00, and reaches b at 10:00.
    sites = [
        customer("a", 60, demand_t=0.8, earliest_h=7.5),
        customer("b", 60, demand_t=0.5, pickup_t=0.0305, latest_h=9.75),
    ]
    instance = example(sites, {"reload_h": 0.5}, windows={"late_cost_per_h": 1})
    assert [line[1:] for line in tasks(sheet_of(instance, "a", "depot", "b"))] == [
        ("Leave with 800 kg",),
        ("Wait until 07:30", "Deliver 800 kg"),
        ("Reload 500 kg for trip 2",),
        ("Deliver 500 kg", "Collect 30.5 kg", "Late by 15 min"),
        ("Unload 30.5 kg; end of the route",),
    ]
    plans = [check(instance, routes) for routes in ([["a", "depot", "b"]], [["a"], ["b"]])]
    assert [row[1:] for row in lateness_rows(plans)] == [["1", "0"], ["15.0", "0.0"], ["15.0", "0.0"]]
    assert lateness_rows(plans[1:]) == []


def test_a_broken_rule_is_on_its_own_sheet_in_clock_times():
    instance = example([customer("a", 80, latest_h=7), customer("b", 10)], THE_BREAK, ELECTRIC)
    first, second = route_sheets(instance, check(instance, [["a"], ["b"]]))
    assert first.broken == ["Stop a: the vehicle arrives at 07:20, after the window closes at 07:00."]
    assert second.broken == []


def test_times_after_midnight():
    assert [clock(hours) for hours in (24, 25.5, 100)] == ["24:00", "01:30 next day", "100:00"]


def test_a_fleets_name_makes_a_safe_and_free_file_name(tmp_path):
    (tmp_path / "plan-b.html").write_text("mine")
    names = page_names(["a", "b", "../C d", "c/d"], tmp_path)
    assert names == ["plan.html", "plan-b-2.html", "plan-c-d.html", "plan-c-d-2.html"]


def test_each_fleet_has_its_own_page_and_only_our_files_are_replaced(tmp_path):
    instance = load(VANS)
    write_check(instance, [check(instance, [["north"]], name) for name in ("diesel", "electric")], tmp_path)
    cheaper, dearer = ((tmp_path / name).read_text("utf-8") for name in ("plan.html", "plan-diesel.html"))
    assert "Route 1 of 1: electric" in cheaper and "Route 1 of 1: diesel" not in cheaper
    assert "Route 1 of 1: diesel" in dearer and "Route 1 of 1: electric" not in dearer
    assert 'href="plan-diesel.html"' in cheaper

    (tmp_path / "plan-monday.html").write_text(dearer, "utf-8")
    by_courier = load(VANS, {"sites.north.courier_cost": 9})
    save(check(by_courier, [], "diesel"), tmp_path, by_courier)
    assert sorted(path.name for path in tmp_path.glob("*.html")) == ["plan-monday.html", "plan.html"]
    assert "Orders by courier: 1" in (tmp_path / "plan.html").read_text("utf-8")

    with pytest.raises(InputError, match="is not from this command"):
        prepare_solve_folder(tmp_path)
    (tmp_path / "plan.html").write_text("mine")
    with pytest.raises(InputError, match=r"plan\.html is not from this command"):
        save(check(by_courier, [], "diesel"), tmp_path, by_courier)


def test_check_writes_the_files_of_a_plan_that_breaks_rules(tmp_path):
    write_investment(tmp_path)
    (tmp_path / "plan.txt").write_text("electric: north\n")
    instance, out = tmp_path / "vans.yaml", tmp_path / "out"
    done = run("check", instance, tmp_path / "plan.txt", "--out", out, "--set", "sites.north.demand_t=2")
    assert done.exit_code == 1
    assert "This plan breaks 1 rule." in (out / "plan.html").read_text("utf-8")
    assert json.loads((out / "check.json").read_text())["results"][0]["feasible"] is False
    with pytest.raises(InputError, match="is the plan to check"):
        run("check", instance, out / "check.json", "--out", out)
    with pytest.raises(InputError, match="name the plan's file"):
        run("check", instance, "--out", out)


@pytest.mark.thorough
def test_an_investments_sheets_keep_their_text_without_the_instance(tmp_path):
    vans = VANS | {"sites": [DEPOT, NORTH | {"Gate": "0042"}], "keep_columns": "Gate"}
    out, day = tmp_path / "out", tmp_path / "out/plans/day-1"
    run_investment(load_investment(write_investment(tmp_path, days=[NORMAL])), out, jobs=1)
    assert run_investment(load_investment(write_investment(tmp_path, vans, days=[NORMAL])), out).solved == 0
    (tmp_path / "vans.yaml").unlink()
    assert run("report", out).exit_code == 0
    assert "<bdi>0042</bdi>" in (day / "plan.html").read_text("utf-8")
    assert ",0042\n" in (day / "schedule.csv").read_text()
    assert 'href="plans/day-1/plan.html"' in (out / "report.html").read_text("utf-8")

    (day / "notes.txt").write_text("mine")
    rebuild_decision(out)
    assert [path.name for path in day.iterdir()] == ["notes.txt"]
