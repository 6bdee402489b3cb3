"""The four benchmark formats, on made-up files and on the public ones."""

import numpy as np
import pytest
import vrplib

from evrp_cli.formats.benchmarks.best_known import BestKnown, read_best_known
from evrp_cli.formats.instance import is_instance_file, load_instance
from evrp_cli.model.errors import InputError
from evrp_cli.model.network import Site

SCHNEIDER = """StringID Type x y demand ReadyTime DueDate ServiceTime
D0 d 0 0 0 0 100 0
S0 f 0 0 0 0 100 0
C1 c 3 4 10 5 50 9

Q Vehicle fuel tank capacity /70.5/
C Vehicle load capacity /200.0/
r fuel consumption rate /1.5/
g inverse refueling rate /4/
v average Velocity /2.0/
"""
SOLOMON = """TINY\r\n\r\nVEHICLE\r\nNUMBER     CAPACITY\r\n  2  50\r\n\r\nCUSTOMER\r
CUST NO.  XCOORD.  YCOORD.  DEMAND  READY TIME  DUE DATE  SERVICE TIME\r
0 0 0 0 0 100 0\r\n1 1.5 1 10 5 50 9\r\n"""
VRPLIB = """NAME : tiny
TYPE : CVRP
DIMENSION : 3
CAPACITY : 50
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 1 1
3 2 2
DEMAND_SECTION
3 7
1 0
2 5
DEPOT_SECTION
1
-1
EOF
"""
WCCI = (
    VRPLIB.replace("CVRP", "EVRP \nVehicles:\t1\nSTATIONS: 1\nENERGY_CAPACITY: 9\nENERGY_CONSUMPTION: 1.2")
    .replace("DIMENSION : 3", "DIMENSION: 2 ")
    .replace("3 7\n", "")
    .replace("DEPOT_SECTION", "STATIONS_COORD_SECTION \n3  \nDEPOT_SECTION")
)


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "case.any").write_bytes(text.encode())
        return load_instance(tmp_path / "case.any")

    return load


def test_schneider(load):
    instance = load(SCHNEIDER)
    van = instance.vehicles["electric"]
    assert (instance.name, instance.objective, instance.travel.speed_kmh) == ("case", "vehicles-then-cost", 2)
    assert (van.battery_kwh, van.payload_t, van.kwh_per_km, van.count) == (70.5, 200, 1.5, None)
    assert (van.charging.policy, van.charging.power_kw, van.charging.at_depot) == ("full", 0.25, False)
    assert instance.network.sites[2] == Site("C1", "customer", 3, 4, None, None, 10, 9, 5, 50)


def test_solomon(load):
    instance = load(SOLOMON)
    assert (instance.vehicles["fuel"].count, instance.vehicles["fuel"].payload_t) == (2, 50)
    assert instance.network.legs(instance.travel, 0, 1) == (1.8, 1.8)


def test_vrplib_goes_by_node_number_and_rounds_to_whole_numbers(load):
    instance = load(VRPLIB)
    assert [(site.id, site.demand_t) for site in instance.network.sites] == [("1", 0), ("2", 5), ("3", 7)]
    assert instance.network.legs(instance.travel, 0, [1, 2]).km.tolist() == [1, 3]


def test_wcci_is_unrounded_with_instant_charging_and_no_limit_on_vehicles(load):
    instance = load(WCCI)
    van = instance.vehicles["electric"]
    assert (van.count, van.charging.time_h, van.kwh_per_km, instance.travel.rounding) == (
        None,
        0,
        1.2,
        "none",
    )
    assert [site.kind for site in instance.network.sites] == ["depot", "customer", "station"]


@pytest.mark.parametrize(
    ("layout", "weights"),
    [
        ("FULL_MATRIX", "0 1 2\n1 0 3 2\n3 0"),
        ("LOWER_ROW", "1\n2 3"),
        ("UPPER_ROW", "1 2\n3"),
        ("LOWER_DIAG_ROW", "0 1 0 2 3 0"),
    ],
)
def test_explicit_weights(layout, weights, load):
    text = VRPLIB.replace("EUC_2D", f"EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}").replace(
        "3 7\n1 0\n2 5", "1 0\n2 5\n3 7"
    )
    text = text.replace("NODE_COORD_SECTION\n1 0 0\n2 1 1\n3 2 2", f"EDGE_WEIGHT_SECTION\n{weights}")
    assert load(text).network.distance_km.tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (VRPLIB.replace("EOF", "BACKHAUL_SECTION\n2"), "line 17: BACKHAUL_SECTION is not supported"),
        (VRPLIB.replace("EOF", "PRIZE_SECTION\n2 1"), "PRIZE_SECTION: node 3 is missing"),
        (VRPLIB.replace("EOF", "PRIZE_SECTION\n2 1\n3 -1"), "node 3 .*prize: must be at least 0"),
        (VRPLIB.replace("NAME", "VEHICLES_MAX_RELOADS"), "VEHICLES_MAX_RELOADS is not supported"),
        (VRPLIB.replace("CVRP", "PDPTW"), "TYPE PDPTW is not supported"),
        (VRPLIB.replace("EUC_2D", "GEO"), "EDGE_WEIGHT_TYPE GEO is not supported"),
        (VRPLIB.replace("NAME : tiny", "SCALE: 7"), "EUC_2D with SCALE 7 is a rounding that the model lacks"),
        (VRPLIB.replace("DIMENSION : 3", "DIMENSION : 4"), "DIMENSION is 4, but the file lists 3"),
        (VRPLIB.replace("DIMENSION : 3", "DIMENSION : 30001"), "limit of 6,000 sites"),
        (VRPLIB.replace("CAPACITY : 50\n", ""), "CAPACITY is missing"),
        (VRPLIB.replace("3 7\n", ""), "DEMAND_SECTION: node 3 is missing"),
        (VRPLIB.replace("2 1 1", "2 1"), "line 8: expected 3 values"),
        (SCHNEIDER.replace("/4/", "/slow/"), "line 9: expected a number"),
        (SCHNEIDER.rpartition("v average")[0], r"v \(speed\) is missing"),
        (SOLOMON.replace("5 50 9", "5 50"), "line 10: expected 7 values"),
    ],
    ids=lambda value: value[:25],
)
def test_a_bad_file_or_a_feature_that_the_model_lacks_is_refused_by_name(text, message, load):
    with pytest.raises(InputError, match=message):
        load(text)


def test_every_public_instance_loads_and_has_a_best_known_value(benchmarks_dir):
    sets = ("evrptw", "wcci2020", "solomon", "homberger")
    files = (path for name in sets for path in (benchmarks_dir / name).rglob("*"))
    names = {load_instance(path).name for path in files if is_instance_file(path)}
    assert names == {name for name, _ in read_best_known(benchmarks_dir / "best-known.csv")}


@pytest.mark.parametrize(
    ("name", "form"), [("solomon/r101.txt", "solomon"), ("homberger/C1_10_2.vrp", "vrplib")]
)
def test_the_vrplib_package_reads_the_same_values(name, form, benchmarks_dir):
    theirs = vrplib.read_instance(benchmarks_dir / name, form, compute_edge_weights=False)
    sites = load_instance(benchmarks_dir / name).network.sites
    ours = [[site.x, site.y, site.demand_t, site.earliest_h, site.latest_h] for site in sites]
    assert ours == np.column_stack([theirs["node_coord"], theirs["demand"], theirs["time_window"]]).tolist()


def test_best_known_values(tmp_path):
    path = tmp_path / "best.csv"
    path.write_text("Instance;Policy;Vehicles;Distance\na;full;2;257,75\nb;;;776,1\n")
    assert read_best_known(path) == {("a", "full"): BestKnown(2, 257.75), ("b", ""): BestKnown(None, 776.1)}
    path.write_text("instance,distance\na,1\na,2\n")
    with pytest.raises(InputError, match="row 3: a is listed twice"):
        read_best_known(path)
