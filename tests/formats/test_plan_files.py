"""Plans read from text and JSON, and written for other tools."""

import csv
import datetime
import json

import openpyxl
import pytest
from small_cases import TINY
from small_instances import electric, fuel, instance_of, on_line, plan_of

import evrp_cli
from evrp_cli.formats.exports import write_plan_exports
from evrp_cli.formats.files.spreadsheet import safe_cell
from evrp_cli.formats.plan_file import read_plans
from evrp_cli.formats.plan_json import plan_to_json, results_document
from evrp_cli.model.errors import InputError
from evrp_cli.model.network import Site
from evrp_cli.model.plan import Route

SITES = [on_line("d", 0), on_line("s", 50), on_line("a", 80), on_line("007", 5), on_line("Main St", 9)]
ONE_TYPE = instance_of(SITES)
MIXED = instance_of(SITES, vehicles={"ev": electric(), "van": fuel()})
PARTIAL = instance_of(SITES, electric(charging={"policy": "partial", "power_kw": 10}))


@pytest.fixture
def read(tmp_path):
    def read(content, instance=ONE_TYPE, fleet=None):
        (tmp_path / "plan").write_text(content if isinstance(content, str) else json.dumps(content), "utf-8")
        return read_plans(tmp_path / "plan", instance, fleet)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "a 007\nMain St",
        "\ufeffd, a, 007, d,\r\n\r\nd,Main St,d",
        '# Monday\nd -> a -> 007 -> d  # long\nd "Main St" d',
        "Route #1: a\t007\nRoute #2: Main St\nCost 178",
        "van: a;007\nvan:Main St",
    ],
)
def test_a_text_plan_in_any_usual_spelling(text, read):
    assert read(text) == [("van", [Route("van", ("a", "007")), Route("van", ("Main St",))])]


def test_labels_make_a_mixed_fleet_and_a_depot_inside_a_route_stays(read):
    routes = [Route("van", ("a",)), Route("ev", ("007", "d", "s"))]
    assert read("van: a\nev: d 007 d s d", MIXED) == [("ev+van", routes)]


def test_stated_amounts_count_only_under_partial(read):
    document = results_document([plan_to_json(plan_of(PARTIAL, "s a s", charges=(20, 0, 45)))])
    assert read(document, PARTIAL) == [("van", [Route("van", ("s", "a", "s"), (20, 0, 45))])]
    assert read(document, instance_of(SITES, electric())) == [("van", [Route("van", ("s", "a", "s"))])]


def test_amounts_may_be_stated_at_some_stops_alone(read):
    [(_, [route])] = read(with_stops({"id": "s", "charged_kwh": 1}, "a", "s"), PARTIAL)
    assert route.charges == (1, 0, None)


@pytest.mark.parametrize("stated", [9.5, "9:30"])
def test_a_stated_departure_counts_under_best_and_is_named_under_opening(stated, read, caplog):
    document = with_stops({"id": "d", "departure_h": stated}, "a", "d")
    assert read(document, instance_of(SITES, fuel(departure="best")))[0][1][0].departure_h == 9.5
    assert not caplog.text
    assert read(document)[0][1][0].departure_h is None
    assert "not at 9.5 h; vehicles.van.departure: best would keep that" in caplog.text


def test_the_fleet_picks_among_results(read):
    results = [{"fleet": name, "routes": [{"vehicle": name, "stops": ["a"]}]} for name in ("ev", "van")]
    assert [fleet for fleet, _ in read({"results": results}, MIXED)] == ["ev", "van"]
    assert read({"results": results}, MIXED, "van") == [("van", [Route("van", ("a",))])]
    with pytest.raises(InputError, match="no plan for the fleet van, only for ev"):
        read({"results": results[:1]}, MIXED, "van")


def with_stops(*stops):
    return {"results": [{"routes": [{"stops": list(stops)}]}]}


@pytest.mark.parametrize(
    ("content", "instance", "message"),
    [
        ("a\n07", ONE_TYPE, "line 2: the instance has no site '07'; did you mean 007"),
        ("\n# nothing\n", ONE_TYPE, "no routes"),
        ("a", MIXED, "line 1: the route could be for ev or van; give --fleet"),
        ("vann: a", MIXED, "line 1: no vehicle type 'vann'; did you mean van"),
        ('{"results": [', ONE_TYPE, "line 1: not valid JSON"),
        ('{"results": [], "results": []}', ONE_TYPE, "results is repeated"),
        ({"format": 2, "results": []}, ONE_TYPE, "format 2 is not known"),
        ({"results": [{}]}, ONE_TYPE, r"results \(item 1\).routes: this key is required"),
        (with_stops("z"), ONE_TYPE, "route 1: the instance has no site 'z'"),
        (with_stops({"id": "s", "charged_kwh": -1}), PARTIAL, "charged_kwh: must be at least 0"),
        (with_stops({"id": "a", "charged_kwh": 1}), PARTIAL, "at customer a"),
        (with_stops({"id": "d", "departure_h": "noon"}, "a"), ONE_TYPE, "departure_h: expected a number"),
        pytest.param("[" * 100_000, ONE_TYPE, "nested too deeply", id="deep"),
    ],
)
def test_a_bad_plan_file_is_refused(content, instance, message, read):
    with pytest.raises(InputError, match=message):
        read(content, instance)


def test_only_text_that_looks_like_a_formula_is_changed():
    cells = ["=1+1", " @a", "-x", "a=b", -1.5, None]
    assert list(map(safe_cell, cells)) == ["'=1+1", "' @a", "'-x", "a=b", -1.5, None]


def test_the_schedule_has_clock_times_and_keeps_ids_as_text(tmp_path):
    instance = instance_of([on_line("d", 0, earliest_h=23), on_line("=É1", 5), on_line("007", 15)])
    written = write_plan_exports(instance, [plan_of(instance, "=É1 007")], tmp_path / "out")
    assert [path.name for path in written] == ["schedule.csv", "schedule.xlsx"]
    with written[0].open(encoding="utf-8-sig") as file:
        rows = [(row["id"], row["arrival"], row["arrival_h"]) for row in csv.DictReader(file)]
    assert rows[1:3] == [("'=É1", "23:30", "23.5"), ("007", "24:30", "24.5")]
    sheet = openpyxl.load_workbook(written[1]).active
    assert (sheet["E3"].value, sheet["E3"].data_type, sheet["E4"].value) == ("=É1", "s", "007")
    assert sheet["G4"].value == datetime.timedelta(hours=24.5)


def test_geojson_puts_longitude_first(tmp_path):
    instance = instance_of([Site("d", "depot", lat=50, lon=10), Site("a", "customer", lat=51, lon=11)])
    path = write_plan_exports(instance, [plan_of(instance, "a")], tmp_path)[-1]
    line, *points = json.loads(path.read_text())["features"]
    assert line["geometry"] == {"type": "LineString", "coordinates": [[10, 50], [11, 51], [10, 50]]}
    assert [point["properties"]["id"] for point in points] == ["d", "a", "d"]


@pytest.mark.parametrize("east", [1, -1])
def test_a_route_over_the_antimeridian_is_cut_there(east, tmp_path):
    sites = [{"id": "d", "kind": "depot", "lat": -16, "lon": 179.9 * east}]
    sites += [{"id": "c", "kind": "customer", "lat": -17, "lon": -179.7 * east}]
    instance = evrp_cli.load(TINY | {"sites": sites})
    write_plan_exports(instance, [evrp_cli.check(instance, {"fuel": [["c"]]})], tmp_path)
    line = json.loads((tmp_path / "routes.geojson").read_text())["features"][0]["geometry"]
    # The meridian lies a quarter of the way from the depot to the customer.
    here, there = [180 * east, pytest.approx(-16.25)], [-180 * east, pytest.approx(-16.25)]
    depot, customer = [179.9 * east, -16], [-179.7 * east, -17]
    assert line == {
        "type": "MultiLineString",
        "coordinates": [[depot, here], [there, customer, there], [here, depot]],
    }
