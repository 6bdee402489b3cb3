"""columns.route and columns.sequence: the routes as they were driven, and what check makes of them."""

import datetime
import json

import jsonschema
import pandas as pd
import pytest
import yaml
from investments import DEPOT, VANS
from repository import REPOSITORY
from typer.testing import CliRunner

from evrp_cli import check, load
from evrp_cli.commands.app import app
from evrp_cli.formats.json_schema import instance_schema
from evrp_cli.formats.reading import driven_of, kept_of
from evrp_cli.formats.snapshot import instance_from_json, kept_to_json, settings_to_json, with_kept
from evrp_cli.formats.starter.from_table import lines_to_settle, starter_files_for
from evrp_cli.model.errors import InputError
from evrp_cli.model.plan import Route

HEADER = "id,kind,x,y,Route,Seq"
ROWS = "c,,0,-10,R10,1 b,,30,40,R2,10 a,,0,40,r2,9"
MAPPED = {"columns": {"route": "Route", "sequence": "Seq"}, "driven_by": "diesel"}
WEEK = REPOSITORY.parent / "shared" / "cases" / "week" / "instance.yaml"


@pytest.fixture
def written(tmp_path):
    def written(rows=ROWS, header=HEADER, **keys):
        """Rows are split by spaces."""
        lines = [f"{header},demand_kg", *(f"{row},0" for row in rows.split())]
        (tmp_path / "orders.csv").write_text("\n".join(lines), encoding="utf-8")
        document = VANS | MAPPED | {"sites": "orders.csv", "extra_sites": [DEPOT]} | keys
        (tmp_path / "instance.yaml").write_text(yaml.safe_dump(document), encoding="utf-8")
        return tmp_path / "instance.yaml"

    return written


def stops(path, overrides=None):
    return [" ".join(route.stops) for route in driven_of(load(path, overrides))]


def test_routes_are_costed_in_their_sequence(written, caplog):
    assert driven_of(load(written())) == (Route("diesel", ("a", "b")), Route("diesel", ("c",)))
    assert not caplog.text
    # 40 + 30 + 50 km and 20 km, at 0.15.
    assert check(written()).total_cost == pytest.approx(21)


@pytest.mark.parametrize("also", ["ignore_columns", "keep_columns"])
def test_the_mapping_names_no_run(written, also):
    """Even where the sequence's column gives the ids too."""
    keys = {"header": "Stop,kind,x,y,Tour", "rows": "2,,0,1,A 1,,0,2,A", also: ["Tour"]}
    mapped = load(written(**keys), {"columns": {"route": "Tour", "sequence": "Stop"}})
    bare = load(written(**keys), {"columns": None, "driven_by": None})
    assert driven_of(mapped) == (Route("diesel", ("1", "2")),)
    assert driven_of(bare) == ()
    assert mapped.network.digest == bare.network.digest
    assert settings_to_json(mapped) == settings_to_json(bare)
    assert kept_of(mapped) == kept_of(bare)


def test_routes_are_stored_and_restored(written):
    instance = load(written(keep_columns=["Route", "Seq"]))
    assert kept_of(instance).of("b") == {"Route as driven": "R2", "Seq": "10"}
    bare = instance_from_json(settings_to_json(instance), instance.network)
    data = json.loads(json.dumps(kept_to_json(instance)))
    assert driven_of(with_kept(bare, data)) == driven_of(instance)
    assert kept_of(with_kept(bare, data)) == kept_of(instance)
    data["driven"][0]["stops"].append("nowhere")
    with pytest.raises(ValueError, match="expected a route"):
        with_kept(bare, data)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("9:30", "10:05"),
        ("11:00 am", "1:00 pm"),
        ("2026-03-02 23:50", "2026-03-03 00:10"),
        (datetime.time(9), datetime.time(10)),
        (datetime.datetime(2026, 3, 2, 9), datetime.datetime(2026, 3, 2, 10)),
        ("1,5", "2"),
    ],
)
def test_a_sequence_may_be_a_time(first, second):
    rows = [{"id": "b", "Seq": second}, {"id": "a", "Seq": first}]
    sites = pd.DataFrame(rows).assign(x=[1, 2], y=0, Route=1)
    assert stops(VANS | MAPPED | {"sites": sites, "extra_sites": [DEPOT]}) == ["a b"]


@pytest.mark.parametrize(
    ("rows", "overrides", "expected", "warning"),
    [
        (ROWS, {"columns.sequence": None}, ["b a", "c"], "from top to bottom"),
        ("b,,1,0,A,1 a,,2,0,A,1", {}, ["b a"], "in the order of their rows: b and a on A"),
        ("b,,1,0,A,1 a,,1,0,A,1", {}, ["b a"], ""),  # two orders of one stop
        ("a,,1,0,A,23:50 b,,2,0,A,0:10", {}, ["b a"], "if it runs past midnight"),
        ("a,,1,0,A, b,,2,0,-,", {}, ["a"], "no route is given for b"),
        ("a,,1,0,, b,,2,0,,", {}, [], ""),
        (ROWS, {"columns.route": None, "columns.sequence": "Gone"}, [], "of columns.sequence or driven_by"),
        (ROWS, {"driven_by": None, "vehicles.electric": None}, ["a b", "c"], ""),
    ],
)
def test_what_the_table_leaves_open_is_said(written, caplog, rows, overrides, expected, warning):
    assert stops(written(rows), overrides) == expected
    assert warning in caplog.text
    assert bool(warning) == bool(caplog.text)


@pytest.mark.parametrize(
    ("rows", "overrides", "message"),
    [
        (ROWS, {"driven_by": None}, "say which, as in driven_by: "),
        (ROWS, {"driven_by": "disel"}, "did you mean diesel"),
        (ROWS, {"columns.route": "Tour"}, "(?s)which the table lacks.*set columns.route to null"),
        (ROWS, {"columns.route": {}}, "route needs a heading"),
        (ROWS, {"columns.sequence.unit": "h"}, "sequence takes no unit"),
        ("a,,1,0,A,1 b,,2,0,A,", {}, "row 3, sequence: the cell is empty"),
        ("a,,1,0,A,1 b,,2,0,A,last", {}, "row 3, sequence: expected a number such as 3"),
        ("a,,1,0,A,1 b,,2,0,A,8:30", {}, "row 3, sequence: route A has a time of day here, but a number"),
        ("a,,1,0,A,2026-03-02", {}, "row 2, sequence: .* no time of day"),
        ("d,depot,5,0,A,0 a,,1,0,A,1 e,depot,6,0,A,2", {}, "route A: the route leaves d and ends at e"),
        ("d,depot,5,0,A,0 a,,1,0,A,1 d,depot,6,0,A,2", {}, "(?s)duplicate id d.*if its rows agree"),
    ],
)
def test_bad_input_names_place_and_cause(written, rows, overrides, message):
    with pytest.raises(InputError, match=message):
        load(written(rows), overrides)


def test_depots_and_stations_may_be_listed_at_each_visit(written, caplog):
    rows = (
        "d,depot,5,0,A,0 a,,1,0,A,1 s,station,3,0,A,2 d,depot,5,0,A,3 b,,2,0,A,4 d,depot,5,0,A,5 "
        "d,depot,5,0,B, s,station,3,0,B,1 c,,4,0,B,2 e,,9,0,C,1"
    )
    charging = {"policy": "partial", "power_kw": 50}
    instance = load(written(rows, driven_by="electric"), {"vehicles.electric.charging": charging})
    assert driven_of(instance) == (
        Route("electric", ("a", "s", "d", "b"), depot="d"),
        Route("electric", ("s", "c"), depot="d"),
        Route("electric", ("e",)),
    )
    assert "route C names no depot" in caplog.text


@pytest.mark.parametrize(("policy", "rules"), [("partial", ["battery"]), ("when-needed", [])])
def test_only_a_rule_adds_charging_stops(written, policy, rules):
    """The 180 km take 36 kWh of a battery of 30."""
    path = written("a,,0,90,A,1 s,station,0,80,,", driven_by="electric")
    plan = check(load(path, {"vehicles.electric.charging": {"policy": policy, "power_kw": 50}}))
    assert [broken.rule for broken in plan.violations] == rules


def test_each_day_has_its_own_routes(written):
    path = written("a,,1,0,A,2,Mon b,,2,0,A,1,Tue c,,3,0,A,1,Mon e,,4,0,,,Wed", f"{HEADER},Day")
    assert stops(path, {"day": "Mon"}) == ["c a"]
    assert stops(path) == ["c a", "b"]
    with pytest.raises(InputError, match="no routes under columns"):
        check(load(path, {"day": "Wed"}))


def test_check_shows_the_reading_and_costs_routes_that_break_a_rule(written, tmp_path):
    path = written(ROWS.replace("R10", "[red]Z"))
    arguments = ["check", str(path), "--set", "vehicles.diesel.count=1"]
    shown, printed = (CliRunner().invoke(app, arguments + more) for more in ([], ["--json"]))
    assert shown.exit_code == printed.exit_code == 1
    assert "2 routes as driven by diesel: 1 is [red]Z, 2 is R2." in shown.stdout
    assert "(vehicle-count)" in shown.stdout
    document = json.loads(printed.stdout)
    assert (document["rows"], document["driven_routes"]) == (3, ["[red]Z", "R2"])
    assert document["results"][0]["total_cost"] == pytest.approx(21)
    (tmp_path / "plan.json").write_text(printed.stdout, encoding="utf-8")
    assert check(path, tmp_path / "plan.json").total_cost == pytest.approx(21)
    with pytest.raises(InputError, match="for another vehicle type, set driven_by"):
        check(path, fleet="electric")


def test_the_schema_knows_the_keys():
    jsonschema.Draft202012Validator(instance_schema()).validate(VANS | MAPPED | {"sites": "orders.csv"})


def test_init_suggests_the_columns_in_comments(written, tmp_path):
    text = starter_files_for(written(ROWS.replace("r2", "R2")).with_name("orders.csv"), tmp_path)
    suggested = {line.partition("  #")[0] for line in lines_to_settle(text["instance.yaml"])}
    assert suggested >= {"# route: Route", "# sequence: Seq", "# driven_by: fuel"}


@pytest.mark.skipif(not WEEK.is_file(), reason="the week's orders are not in ../shared/cases")
def test_a_week_of_orders():
    plan = check(load(WEEK, {"columns.route": "Route", "columns.sequence": "Seq", "driven_by": "diesel"}))
    assert (plan.feasible, plan.vehicles, round(plan.distance_km)) == (True, 7, 1137)
