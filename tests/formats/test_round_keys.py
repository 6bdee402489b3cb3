"""The keys and columns of trips, depots and loads, and plans that use them, as people write them."""

import json

import pytest
import yaml

from evrp_cli.formats.instance import load_instance
from evrp_cli.formats.plan_file import read_plans
from evrp_cli.formats.plan_json import plan_to_json, results_document
from evrp_cli.formats.snapshot import instance_from_json, network_from_json, network_to_json, settings_to_json
from evrp_cli.model.errors import InputError
from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.plan import Route

VAN = {"drive": "fuel", "payload_t": 1, "l_per_km": 0.1, "price_per_l": 1, "kg_per_l": 2.6, "volume_m3": 6}
TABLE = """id;kind;x;y;Weight (kg);Pick-up (kg);Volume (m³);Release (h);Allowed
1;depot;0;0;;;;;
2;depot;9;0;;;;;
a;customer;3;0;100;250;1,5 m³;9:30;van, electric
b;customer;6;0;100;;2;;Fuel+electric
"""


@pytest.fixture
def load(tmp_path):
    def load_day(table=TABLE, overrides=None, **van):
        (tmp_path / "sites.csv").write_text(table, encoding="utf-8")
        document = {"sites": "sites.csv", "travel": {"speed_kmh": 60}, "vehicles": {"van": VAN | van}}
        (tmp_path / "day.yaml").write_text(yaml.safe_dump(document))
        return load_instance(tmp_path / "day.yaml", overrides)

    return load_day


@pytest.fixture
def routes_in(tmp_path):
    def read(instance, text):
        (tmp_path / "plan").write_text(text)
        [(_, routes)] = read_plans(tmp_path / "plan", instance)
        return routes

    return read


def test_the_columns_are_read_under_everyday_headings(load):
    a, b = load().network.sites[2:]
    assert (a.pickup_t, a.volume_m3, a.release_h, a.allowed) == (0.25, 1.5, 9.5, ("van", "electric"))
    assert (b.pickup_t, b.release_h, b.allowed) == (0, 0, ("Fuel", "electric"))


@pytest.mark.parametrize(
    ("heading", "look_alike", "column"),
    [
        ("Pick-up (kg)", "Pick-up", "pickup_t"),
        ("Volume (m³)", "Volume", "volume_m3"),
        ("Release (h)", "Release date", "release_h"),
        ("Allowed", "Vehicles allowed", "allowed"),
    ],
)
def test_a_look_alike_heading_is_ignored_but_not_in_silence(load, caplog, heading, look_alike, column):
    a = load(TABLE.replace(heading, look_alike)).network.sites[2]
    assert not getattr(a, column)
    assert f"is ignored; did you mean {column}?" in caplog.text


def test_a_volume_with_nothing_to_limit_gets_a_warning(load, caplog):
    load(volume_m3=None)
    assert "the column volume_m3 limits nothing" in caplog.text


@pytest.mark.parametrize(
    ("depots", "expected"),
    [(None, {0: None, 1: None}), ([2], {1: None}), (2, {1: None}), ({1: 3, "2": 0}, {0: 3})],
)
def test_depots_may_be_numbers_a_list_or_counts(load, depots, expected):
    instance = load(depots=depots)
    assert instance.depots_of(instance.vehicles["van"]) == expected


def test_set_reaches_a_depots_count_and_a_sites_zone(load):
    instance = load(overrides={"vehicles.van.depots.2": 4, "sites.a.allowed": ["fuel"]}, depots={1: 3})
    assert instance.vehicles["van"].depots == {"1": 3, "2": 4}
    assert [site.allowed for site in instance.network.sites[2:]] == [("fuel",), ("Fuel", "electric")]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"depots": ["a"]}, "vehicles.van.depots: there is no depot 'a'"),
        ({"overrides": {"sites.a.allowed": "van " * 101}}, "allowed: more than the limit of 100 words"),
        ({"depots": []}, "vehicles.van.depots: name at least one depot"),
        ({"depots": {1: -1}}, "vehicles.van.depots.*must be at least 0"),
        ({"reload_h": -1}, "vehicles.van.reload_h: must be at least 0"),
        ({"overrides": {"vehicles.van.depots.1": 2}}, "gives no counts"),
        ({"overrides": {"sites.a.allowed": "electirc"}}, "allowed of customer a names 'electirc'.*electric"),
        ({"table": TABLE + "".join(f"d{n};depot;0;0;;;;;\n" for n in range(49))}, "limit of 50 depots"),
    ],
)
def test_bad_values_are_refused_by_place_and_cause(load, changes, words):
    with pytest.raises(InputError, match=words):
        load(**changes)


def test_a_stored_instance_comes_back_whole(load):
    instance = load(depots={1: 3}, reload_h=0.5, returns=False)
    stored = json.loads(json.dumps([settings_to_json(instance), network_to_json(instance.network)]))
    again = instance_from_json(stored[0], network_from_json(stored[1]))
    assert (again.vehicles, again.network.sites) == (instance.vehicles, instance.network.sites)


def test_a_text_plan_names_its_depot_where_there_is_a_choice(load, routes_in):
    assert routes_in(load(), "2 a 2 b 2\n1 a") == [
        Route("van", ("a", "2", "b"), depot="2"),
        Route("van", ("a",), depot="1"),
    ]
    assert routes_in(load(depots=[2]), "a b") == [Route("van", ("a", "b"), depot="2")]
    with pytest.raises(InputError, match="line 1: the route could start from 1 or 2"):
        routes_in(load(), "a b")
    with pytest.raises(InputError, match="line 1: the route leaves 1 and ends at 2"):
        routes_in(load(), "1 a b 2")


@pytest.mark.parametrize("returns", [True, False])
def test_a_plan_in_json_is_checked_as_it_was_written(load, routes_in, caplog, returns):
    instance = load(reload_h=0.5, returns=returns)
    plan = evaluate(instance, "van", [Route("van", ("a", "2", "b"), depot="2")])
    caplog.clear()
    routes = routes_in(instance, json.dumps(results_document([plan_to_json(plan)])))
    assert (evaluate(instance, "van", routes), caplog.text) == (plan, "")
