"""The keys and columns of a real day, as files and `--set` give them."""

import pytest

from evrp_cli.formats.instance import load_instance
from evrp_cli.formats.settings.overrides import parse_overrides
from evrp_cli.formats.snapshot import instance_from_json, network_from_json, network_to_json, settings_to_json
from evrp_cli.model.errors import InputError

INSTANCE = """
sites: sites.csv
travel:
  speed_kmh: 40
  congestion:
    - {from_h: 16:00, to_h: 18, speed_share: 0.8}
    - {from_h: 7:30, to_h: 9:00, speed_share: 0.5}
vehicles:
  van:
    {drive: electric, payload_t: 1, battery_kwh: 40, reserve_kwh: 4, kwh_per_km: 0.2, price_per_kwh: 0.2,
     grid_kg_per_kwh: 0, max_shift_h: 7:45,
     charging: {policy: partial, power_kw: 50, curves: {rapid: [{up_to: 0.8, kw: 50}, {up_to: 1, kw: 20}]}}}
"""
SITES = """id,kind,x,y,demand_t,price_per_kwh,session_fee,curve
d,depot,0,0,,,,
s,station,5,0,,0.79,1.5,rapid
t,station,6,0,,0,,
a,customer,9,0,0.1,,,
"""


@pytest.fixture
def load(tmp_path):
    def load(*assignments, sites=SITES):
        (tmp_path / "instance.yaml").write_text(INSTANCE)
        (tmp_path / "sites.csv").write_text(sites, "utf-8")
        return load_instance(tmp_path / "instance.yaml", parse_overrides(assignments))

    return load


def tariffs(instance):
    return [(site.price_per_kwh, site.session_fee, site.curve) for site in instance.network.sites[:3]]


def test_clock_times_are_read_and_a_free_station_is_not_one_without_a_price(load):
    instance = load()
    assert [period.from_h for period in instance.travel.congestion] == [7.5, 16]
    assert instance.vehicles["van"].max_shift_h == 7.75
    assert tariffs(instance) == [(None, 0, None), (0.79, 1.5, "rapid"), (0, 0, None)]


@pytest.mark.parametrize(
    "sites",
    [
        SITES.replace("0.79,1.5", "£0.79,£1.50"),
        SITES.replace(",", ";").replace("0.79;1.5", "0,79 €/kWh;1,50 €").replace("0.1", "0,1"),
        SITES.replace("price_per_kwh,session_fee,curve", "Price (€/kWh),Session fee (€),Charging curve"),
    ],
)
def test_prices_as_spreadsheets_save_them_give_the_same_sites(sites, load):
    assert load(sites=sites).network.digest == load().network.digest


def test_a_heading_near_a_new_column_is_named_but_not_refused(load, caplog):
    assert tariffs(load(sites=SITES.replace("price_per_kwh", "price_per_kg")))[1] == (None, 1.5, "rapid")
    assert "'price_per_kg' is ignored; did you mean price_per_kwh?" in caplog.text


def test_curves_that_no_charger_uses_are_pointed_out(load, caplog):
    load()
    assert not caplog.text
    load("sites.s.curve=null")
    assert "no charger uses any of vehicles.van.charging.curves" in caplog.text


def test_set_reaches_list_items_new_curves_and_all_stations(load):
    instance = load(
        "travel.congestion.2.to_h=9:30",
        "vehicles.van.charging.curves.rapid.2.kw=10",
        "vehicles.van.charging.curves.22=[{up_to: 1, kw: 22}]",
        "sites.station.price_per_kwh=0.6",
        "sites.t.curve=22",
    )
    assert instance.travel.congestion[0].to_h == 9.5
    assert instance.vehicles["van"].charging.curves["rapid"][1].kw == 10
    assert tariffs(instance) == [(None, 0, None), (0.6, 1.5, "rapid"), (0.6, 0, "22")]


def test_a_stored_instance_keeps_them_all_and_each_column_names_another_network(load):
    instance = load("vehicles.van.departure=best", "vehicles.van.start_kwh=30")
    stored = instance_from_json(
        settings_to_json(instance), network_from_json(network_to_json(instance.network))
    )
    assert (stored.model_dump(), stored.network.sites) == (instance.model_dump(), instance.network.sites)
    changes = ("price_per_kwh=null", "session_fee=2", "curve=null", "x=5")
    assert len({load(f"sites.s.{change}").network.digest for change in changes}) == 4


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        (
            "travel.congestion.2.to_h=17",
            r"travel.congestion: the periods from 7.5 to 17 h and from 16 .* overlap",
        ),
        ("travel.congestion.1.to_h=2", r"travel.congestion \(item 1\): to_h \(2\) must be after from_h"),
        ("travel.congestion.1.speed_share=0", r"\(item 1\).speed_share: must be at least 0.01"),
        ("travel.congestion.1.speed_share=70", r"\(item 1\).speed_share: must be at most 1"),
        ("travel.congestion.3.to_h=2", "travel.congestion is a list; name an item from 1 to 2"),
        ("travel.congestion={from_h: 1, to_h: 2}", "travel.congestion: expected a list"),
        ("vehicles.van.charging.curves.rapid.2.kw=60", "curves.rapid: the power must never rise"),
        ("vehicles.van.charging.curves.rapid.2.up_to=0.5", "curves.rapid: up_to must rise"),
        ("vehicles.van.charging.curves.rapid.2=null", "curves.rapid ends at 0.8 of the battery"),
        ("vehicles.van.charging.curves.rapid=[]", "curves.rapid: a curve has 1 to 20 steps"),
        (
            "sites.s.curve=rapdi",
            "charging.curves has no curve 'rapdi', which station s names; did you mean rapid",
        ),
        ("vehicles.van.charging.curves=null", "has no curve 'rapid', which station s names; define it there"),
        ("vehicles.van.start_kwh=41", r"vehicles.van: start_kwh \(41\) must not be above battery_kwh \(40\)"),
        ("vehicles.van.start_kwh=3", r"start_kwh \(3\) must not be below reserve_kwh"),
        ("vehicles.van.charging.up_to=0.1", "charging.up_to stops at 4 kWh"),
        ("vehicles.van.charging_efficiency=90", "charging_efficiency: must be at most 1"),
        ("vehicles.van.departure=8:00", "departure: '8:00' is not allowed; expected one of: opening, best"),
        ("sites.s.session_fee=-1", "session_fee: must not be negative"),
    ],
)
def test_a_bad_value_is_refused_with_its_key_and_cause(assignment, message, load):
    with pytest.raises(InputError, match=message):
        load(assignment)
