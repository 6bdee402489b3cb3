"""Distances and times on the made-up town, from the real OSRM."""

import math
import pickle
from itertools import pairwise

import numpy as np
import pytest
from repository import REPOSITORY
from toy_town import EAST_KM, NORTH_KM, needs_osrm, position, site, town_day, write_town

from evrp_cli.formats.extracts import router
from evrp_cli.formats.extracts.route_lines import route_line
from evrp_cli.formats.instance import InstanceFile, load_instance
from evrp_cli.model.errors import InputError
from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.network import Network, Site, Travel
from evrp_cli.model.plan import Route

pytestmark = needs_osrm

ROUND_THE_BLOCK = NORTH_KM + EAST_KM + NORTH_KM


def km(instance, origin, destination):
    network = instance.network
    return network.distance_km[network.index[origin], network.index[destination]]


def near(expected):
    return pytest.approx(expected, abs=0.001)


def driven(instance, stops):
    return evaluate(instance, "van", [Route("van", tuple(stops))]).routes[0]


def test_a_one_way_street_is_driven_one_way(town, caplog):
    day = load_instance(town_day(town))
    assert (km(day, "A", "B"), km(day, "B", "A")) == near((EAST_KM, ROUND_THE_BLOCK))
    assert caplog.messages == []


def test_a_van_goes_round_the_low_bridge_and_the_weight_limit(town):
    day = load_instance(town_day(town))
    assert [km(day, *ends) for ends in ("BE", "EB", "EG", "GE")] == near([ROUND_THE_BLOCK] * 4)


@pytest.mark.parametrize(
    ("key", "limit", "opened", "closed"),
    [("vehicle_height_m", 2.2, "BE", "EG"), ("vehicle_weight_t", 3, "EG", "BE")],
)
def test_a_vehicle_at_the_limit_passes(town, key, limit, opened, closed):
    file = InstanceFile(town_day(town))
    van, smaller = file.resolve(), file.resolve({f"travel.{key}": limit})
    found = km(van, *opened), km(smaller, *opened), km(smaller, *closed)
    assert found == near((ROUND_THE_BLOCK, EAST_KM, ROUND_THE_BLOCK))


def test_the_time_factor_multiplies_the_times_alone(town):
    file = InstanceFile(town_day(town))
    car, van = file.resolve().network, file.resolve({"travel.time_factor": 1.15}).network
    # OSRM's car drives at 80% of the limit of 45 km/h, and from A to B it takes no turn.
    assert car.time_h[0, 1] == pytest.approx(EAST_KM / 36, abs=0.1 / 3600)
    assert van.time_h == pytest.approx(1.15 * car.time_h)
    assert np.array_equal(van.distance_km, car.distance_km)


def test_no_road_leads_to_the_island(town, caplog):
    day = load_instance(town_day(town, "BIJ"))
    assert (km(day, "A", "I"), km(day, "J", "B"), day.network.time_h[0, 2]) == (math.inf,) * 3
    assert km(day, "I", "J") == near(EAST_KM)
    assert "no road leads from a depot to site I, J and back" in caplog.text
    assert route_line(day, driven(day, "I")).stops == [0, 1, 2]  # a checked plan is still drawn


def test_beside_a_large_network_a_site_on_a_small_island_moves_to_it_with_a_warning(tmp_path, caplog):
    day = load_instance(town_day(write_town(tmp_path / "city.osm", suburb=40), "IJ"))
    # I moves a block north to A, and J to B.
    assert (km(day, "A", "J"), km(day, "J", "I")) == near((EAST_KM, ROUND_THE_BLOCK))
    assert "moved site I (1.1 km), J (1.1 km) to reach a road" in caplog.text
    line = route_line(day, driven(day, "JI"))
    assert [10.01, 0.01] in line.points[line.stops[1] : line.stops[2]].tolist()  # by C, as in the matrix


def test_a_site_far_from_every_road_is_refused(town):
    day = town_day(town)
    day["sites"].append(site("far", at=(3, 11)))  # ten blocks north of H
    with pytest.raises(InputError, match="town.osm: OSRM moved site far by 11 km.*extract covers it"):
        load_instance(day)


def test_an_extract_of_another_region_is_refused(town):
    sites = [site("A", "depot", (0, 901)), site("B", at=(0, 902))]  # 9 degrees north of D
    with pytest.raises(InputError, match=r"covers none of the sites.* 99\d km away.*extract of their region"):
        load_instance(town_day(town) | {"sites": sites})


def test_swapped_columns_are_named_as_the_cause(town):
    day = town_day(town)
    day["sites"] = [one | {"lat": one["lon"], "lon": one["lat"]} for one in day["sites"]]
    with pytest.raises(InputError, match="lat and lon seem to be swapped"):
        load_instance(day)


def test_a_site_that_is_set_elsewhere_has_the_roads_of_its_new_place(town):
    day = load_instance(town_day(town), {"sites.B.lon": position(0.5, 0)["lon"]})
    assert km(day, "A", "B") == near(EAST_KM / 2)


def test_each_day_has_roads_to_its_customers_the_extra_sites_and_the_chargers(town, tmp_path):
    (orders := tmp_path / "orders.csv").write_text(
        "id,day,lat,lon,demand_t\nB,mon,0,10.01,0.1\nD,tue,0.01,10,0.1\n"
    )
    (chargers := tmp_path / "chargers.csv").write_text("id,lat,lon,power_kw\nF,0.01,10.02,50\n")
    tables = {"sites": str(orders), "extra_sites": [site("A", "depot")], "chargers": str(chargers)}
    file = InstanceFile(town_day(town) | tables)
    monday, tuesday = (file.resolve({"day": day}) for day in ("mon", "tue"))
    assert (km(monday, "A", "B"), km(monday, "B", "F")) == near((EAST_KM, NORTH_KM + EAST_KM))
    assert (km(tuesday, "A", "D"), km(tuesday, "D", "F")) == near((NORTH_KM, 2 * EAST_KM))


def test_a_table_in_several_requests_equals_that_in_one(town, monkeypatch):
    whole = load_instance(town_day(town, "BCDEGI")).network
    monkeypatch.setattr(router, "_MOST_LEGS", 20)  # two of the seven rows at a time
    assert load_instance(town_day(town, "BCDEGI")).network.digest == whole.digest


def test_an_instance_keeps_its_roads_on_the_way_to_a_worker(town):
    day = pickle.loads(pickle.dumps(load_instance(town_day(town))))
    line = route_line(day, driven(day, "B"))
    assert line.points.tolist() == [[10, 0], [10.01, 0], [10.01, 0.01], [10, 0.01], [10, 0]]  # A B C D A
    assert line.stops == [0, 1, 4]


@pytest.mark.parametrize(
    ("name", "lats", "lons"),
    [("monaco", (43.728, 43.748), (7.41, 7.43)), ("Helsinki", (60.165, 60.178), (24.937, 24.952))],
)
def test_on_a_real_extract_all_pairs_have_a_road_and_the_line_is_as_long_as_the_route(name, lats, lons):
    extract = REPOSITORY.parent / "shared" / "samples" / f"{name}.osm.pbf"
    if not extract.is_file():
        pytest.skip("the public extracts are not in ../shared/samples")
    rng, ids = np.random.default_rng(1), [f"c{number}" for number in range(100)]
    kinds = {"depot": "depot"} | dict.fromkeys(ids, "customer")
    sites = [
        {"id": i, "kind": k, "lat": rng.uniform(*lats), "lon": rng.uniform(*lons)} for i, k in kinds.items()
    ]
    day = load_instance(town_day(extract) | {"sites": sites})
    assert np.isfinite(day.network.distance_km).all() and day.network.distance_km.min() == 0
    route = driven(day, ids)
    path, length = [day.network.index[stop.id] for stop in route.stops], 0.0
    for leg in pairwise(path):
        bends = Network(tuple(Site("", "customer", lon=x, lat=y) for x, y in day.reading.shapes.bends(*leg)))
        numbers = np.arange(len(bends.sites))
        length += bends.legs(Travel(speed_kmh=1), numbers[:-1], numbers[1:]).km.sum()
    assert length == pytest.approx(route.distance_km, rel=0.01)
