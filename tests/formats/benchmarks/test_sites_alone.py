"""A benchmark file under an instance's `sites`, and its `scale`."""

import re

import pytest
from repository import PAPER
from small_cases import write_experiment, write_tiny

from evrp_cli.formats.instance import load_instance
from evrp_cli.model.errors import InputError
from evrp_cli.model.network import Site
from evrp_cli.study.design.sweep_cells import expand
from evrp_cli.study.experiment import load_experiment

SOLOMON = """rc101
VEHICLE
NUMBER CAPACITY
25 200
CUSTOMER
CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME
0 10 10 0 0 240 0
1 50 20 30 60 120 15
"""
MATRIX = """TYPE: CVRP
DIMENSION: 2
CAPACITY: 10
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: FULL_MATRIX
EDGE_WEIGHT_SECTION
0 7
9 0
DEMAND_SECTION
1 0
2 4
DEPOT_SECTION
1
-1
EOF
"""


def with_sites(folder, text, **keys):
    (folder / "sites.txt").write_text(text)
    return load_instance(write_tiny(folder, sites="sites.txt", **keys))


def test_times_loads_and_positions_are_scaled(tmp_path, caplog):
    instance = with_sites(tmp_path, SOLOMON, scale={"horizon_h": 8, "payload_t": 1, "area_km": 20})
    # 240 becomes 8, 200 becomes 1, and the span of 40 becomes 20.
    assert instance.network.sites == (
        Site("0", "depot", 5, 5, latest_h=8),
        Site("1", "customer", 25, 10, demand_t=0.15, service_h=0.5, earliest_h=2, latest_h=4),
    )
    assert (list(instance.vehicles), instance.travel.rounding) == (["electric", "fuel"], "none")
    assert not caplog.text


def test_unscaled_times_are_kept_with_a_warning(tmp_path, caplog):
    assert with_sites(tmp_path, SOLOMON).network.sites[1].latest_h == 120
    assert "its day lasts 240 h; set scale.horizon_h" in caplog.text


def test_the_files_own_distances_are_kept(tmp_path):
    network = with_sites(tmp_path, MATRIX, scale={"payload_t": 1}).network
    assert (network.distance_km.tolist(), network.sites[1].demand_t) == ([[0, 7], [9, 0]], 0.4)


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (MATRIX, {"scale": {"horizon_h": 8}}, "as its depot never closes"),
        (MATRIX, {"scale": {"area_km": 8}}, "as its distances do not follow from positions"),
        (SOLOMON.replace(" 30 ", " 0 "), {"scale": {"payload_t": 1}}, "as it has no loads"),
        (SOLOMON, {"scale": {"horizon_h": 0}}, "scale.horizon_h: must be more than 0"),
        (SOLOMON, {"where": {"a": 1}}, "where applies to a site table"),
        (SOLOMON + "2 3\n", {}, "sites.txt, line 9: expected 7 values"),
        ("id,kind,x,y\n0,depot,0,0\n1,customer,1,1\n", {"scale": {"payload_t": 1}}, "scale applies to a"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, keys, message):
    with pytest.raises(InputError, match=re.escape(message)):
        with_sites(tmp_path, text, **keys)


def test_a_sweep_over_files_of_sites_has_their_classes(tmp_path):
    for name in ("rc101.txt", "c204.txt"):
        (tmp_path / name).write_text(SOLOMON)
    sweep = {"sites": ["rc101.txt", "c204.txt"], "scale.horizon_h": [6, 12]}
    cells = expand(load_experiment(write_experiment(tmp_path, sweep, fleets="fuel"))).cells
    found = [(cell.instance_class, cell.instance.network.sites[0].latest_h) for cell in cells]
    assert found == [("rc1", 6), ("rc1", 12), ("c2", 6), ("c2", 12)]


@pytest.mark.parametrize(
    "pattern",
    ["evrptw/rc107_21*", "wcci2020/*.evrp", "evrpnl/*.xml", "mixed-fleet/*.vrp", "multi-trip/*.vrp"],
)
def test_the_papers_vans_can_take_the_sites_of_a_public_set(benchmarks_dir, pattern):
    path = min(benchmarks_dir.glob(pattern))
    ours, theirs = load_instance(PAPER, {"sites": str(path)}), load_instance(path)
    assert [site[:10] for site in ours.network.sites] == [site[:10] for site in theirs.network.sites]
