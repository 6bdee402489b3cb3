"""Chargers from a table of their own."""

import pytest
from repository import READING
from small_cases import QUICK

import evrp_cli
from evrp_cli.formats.instance import load_instance
from evrp_cli.formats.reading import reading_of
from evrp_cli.model.errors import InputError

# From 44.0 to 44.9 north, along 120 west.
INSTANCE = READING / "charger-list-apart/instance.yaml"
AMERICAN = """Fuel Type Code,Status Code,Access Code,EV DC Fast Count,Latitude,Longitude,ID
ELEC,E,public,2,44.45,-120.05,1
CNG,E,public,,44.45,-120,2
ELEC,P,public,2,44.46,-120,3
ELEC,E,private,2,44.47,-120,4
ELEC,E,public,,44.48,-120,5
ELEC,E,public,2,44.45,-119.8,6
ELEC,E,public,2,,,7
"""
GERMAN = """Ladesäulenregister;;;
Stand: 1. März;;;

Betreiber;Breitengrad;Längengrad;Nennleistung Ladeeinrichtung [kW]
A;44,3000;-120,0000;22
A;44,3001;-120,0000;150
B;44,6000;-120,0000;11
"""


@pytest.fixture
def load(tmp_path):
    def load(text, **keys):
        (tmp_path / "chargers.csv").write_text(text, encoding="utf-8")
        block = {"file": str(tmp_path / "chargers.csv"), **keys}
        return load_instance(INSTANCE, {"extra_sites": None, "chargers": block})

    return load


def stations(instance):
    return [site for site in instance.network.sites if site.kind == "station"]


@pytest.mark.parametrize(
    "changes", [{}, {"extra_sites": None, "chargers": "chargers.csv", "chargers.power_kw": 50}]
)
def test_the_van_charges_on_the_way(changes, caplog):
    plan = evrp_cli.solve(load_instance(INSTANCE, changes), **QUICK).plans["van"]
    assert plan.distance_km == pytest.approx(200, abs=0.2)
    assert "station" in {stop.kind for stop in plan.routes[0].stops}
    assert ("charges as fast as the vehicle can" in caplog.text) == (not changes)


def test_only_usable_chargers_near_the_way_are_kept_and_the_rest_are_counted(load, caplog):
    instance = load(AMERICAN)
    assert [site.id for site in stations(instance)] == ["1"]
    assert [rows for rows in reading_of(instance).chargers.left_out.values() if rows] == [1] * 6
    assert "row 8, the position is missing" in caplog.text
    wider = load(AMERICAN, within_km=20, where={"Access Code": [], "EV DC Fast Count": []})
    assert [site.id for site in stations(wider)] == ["1", "4", "5", "6"]


def test_of_chargers_in_one_place_the_strongest_is_kept(load):
    assert [site.power_kw for site in stations(load(GERMAN))] == [150, 11]
    [fast] = stations(load(GERMAN, min_power_kw=50, price_per_kwh=0.6))
    assert (fast.id, fast.lat, fast.price_per_kwh) == ("charger-6", 44.3001, 0.6)


def test_of_too_many_a_spread_is_kept(load, caplog):
    rows = [f"ranch,{44 + step / 1000} -120,{50_000}" for step in (*range(100), 500, 900)]
    columns = {"lat_lon": "Where", "power_kw": {"heading": "Max", "unit": "w"}}
    kept = stations(load("\n".join(["id,Where,Max", *rows]), most=3, columns=columns))
    assert [(site.lat, site.power_kw) for site in kept] == [(44, 50), (44.5, 50), (44.9, 50)]
    assert len({"ranch", *(site.id for site in kept)}) == 4 and "chargers.most" in caplog.text


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("name,town\na,b", {}, "found no columns with the chargers' positions"),
        ("x,y\n1,2", {}, "give the chargers lat and lon"),
        ("lat,lon\nnorth,2", {}, "row 2, lat: expected a number"),
        (AMERICAN, {"where": {"Acess Code": "public"}}, "did you mean Access Code"),
        (
            AMERICAN,
            {"columns": {"power_kw": "kW"}},
            "chargers.columns.power_kw names a heading that the table lacks",
        ),
        (AMERICAN, {"columns": {"demand_t": "ID"}}, "demand_t is no column of a charger"),
        (AMERICAN, {"min_power_kw": 50}, "needs a column power_kw"),
    ],
)
def test_a_bad_table_or_key_is_refused(text, keys, message, load):
    with pytest.raises(InputError, match=message):
        load(text, **keys)


def test_columns_that_could_rule_a_charger_out_are_named(load, caplog):
    load("lat,lon,Town,Status,Price (ct/kWh)\n44.5,-120,Bend,Planned,59")
    assert "ignored: Status, Price (ct/kWh). Choose rows with chargers.where" in caplog.text
