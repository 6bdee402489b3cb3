"""An instance's `generate`."""

import itertools
import math
import re

import numpy as np
import pytest
from repository import PAPER
from small_cases import TINY, write_experiment

from evrp_cli.formats.instance import load_instance
from evrp_cli.model.errors import InputError
from evrp_cli.model.evaluate import evaluate
from evrp_cli.model.network import Site
from evrp_cli.model.plan import Route
from evrp_cli.study.design.sweep_cells import expand
from evrp_cli.study.experiment import load_experiment

LAYOUTS = ("random", "clustered", "mixed")
VANS = {"travel": {"speed_kmh": 30}, "vehicles": {"fuel": TINY["vehicles"]["fuel"] | {"count": None}}}


def generated(overrides=None, **keys):
    return load_instance(VANS | {"generate": keys}, overrides)


def customers(instance):
    return [site for site in instance.network.sites if site.kind == "customer"]


def test_the_same_keys_give_the_same_sites_in_every_release():
    """Published studies name these instances by their keys alone. Never update the expected values."""
    assert customers(generated())[0] == Site(
        "c1", "customer", 28.705, 28.379, None, None, 0.05, 0.5, 0.9, 2.9
    )
    cases = [
        {},
        {"customers": 200, "layout": "clustered", "seed": 7, "stations": 12},
        {"customers": 50, "layout": "random", "area_km": 240, "horizon_h": 7.5, "window_h": 0.75, "seed": 0},
    ]
    assert [generated(**keys).network.digest[:16] for keys in cases] == [
        "245b7000b06eaac2",
        "3cd3de39df8965cb",
        "6ebfb656117c0e81",
    ]


def test_the_defaults_are_like_the_papers_case():
    paper = load_instance(PAPER)
    family = [generated(seed=seed) for seed in range(20)]
    assert {(len(one.network.customers), len(one.network.stations)) for one in family} == {(30, 5)}
    for figure in (lambda s: s.demand_t, lambda s: s.service_h, lambda s: s.latest_h - s.earliest_h):
        mean = np.mean([figure(site) for one in family for site in customers(one)])
        assert mean == pytest.approx(np.mean(list(map(figure, customers(paper)))), rel=0.1)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("area", "horizon", "window"),
    [(100, 8, 2), (100, 5.3, 0.1), (400, 8, 0.37), (1, 1, 5), (20, 1.234, 0.111)],
)
def test_every_customer_can_be_served_in_its_window(layout, area, horizon, window, caplog):
    instance = generated(customers=150, layout=layout, area_km=area, horizon_h=horizon, window_h=window)
    assert evaluate(instance, "fuel", [Route("fuel", (site.id,)) for site in customers(instance)]).feasible
    for site in customers(instance):
        assert min(site.x, site.y, site.earliest_h) >= 0
        assert max(site.x, site.y) <= area
        assert site.latest_h <= horizon
        assert site.latest_h - site.earliest_h == pytest.approx(min(window, horizon))
    reaches_the_corners = area / math.sqrt(2) / 30 * 2 + 0.55 <= horizon
    assert ("leaves the far parts of its area empty" in caplog.text) != reaches_the_corners


def test_clusters_bring_neighbours_closer():
    def to_nearest(layout):
        points = np.array([(s.x, s.y) for s in customers(generated(customers=100, layout=layout))])
        return np.sort(np.linalg.norm(points[:, None] - points, axis=2))[:, 1].mean()

    assert to_nearest("clustered") < to_nearest("mixed") < to_nearest("random")


def test_other_stations_windows_or_roads_leave_the_customers_in_place():
    def orders(instance):
        return [(site.x, site.y, site.demand_t, site.service_h) for site in customers(instance)]

    assert orders(generated()) == orders(generated(stations=0, window_h=1, horizon_h=12))
    assert generated(stations=9).network.sites[:6] == generated().network.sites[:6]
    assert generated({"travel.speed_kmh": 70}).network.digest == generated().network.digest


def test_roads_too_slow_for_the_windows_are_named(caplog):
    generated({"travel.speed_kmh": 26, "travel.detour_factor": 2})
    assert "set generate.speed_kmh to 13 or less" in caplog.text


def test_generated_sites_can_be_changed_and_added_to():
    north = {"id": "north", "kind": "depot", "x": 50, "y": 90}
    network = generated({"extra_sites": [north], "sites.station.session_fee": 2}).network
    assert [network.sites[number].id for number in network.depots] == ["north", "depot"]
    assert {network.sites[number].session_fee for number in network.stations} == {2}


def test_setting_one_source_of_sites_replaces_the_other(caplog):
    assert len(customers(load_instance(PAPER, {"generate.customers": 4, "sites": None}))) == 4
    assert not caplog.text
    assert len(customers(load_instance(PAPER, {"generate.customers": 4}))) == 4
    assert "generate replaces its sites" in caplog.text
    assert len(customers(generated({"sites": TINY["sites"]}))) == 3


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"generate": {"customers": 10**9}}, "generate.customers: must be less than 6000"),
        ({"generate": {"customers": 5999}}, "more than the limit of 6,000 sites"),
        ({"generate": {"customers": 0}}, "generate.customers: must be at least 1"),
        ({"generate": {"layout": "clusters"}}, "did you mean clustered?"),
        ({"generate": {"sead": 2}}, "generate.sead: unknown key; did you mean seed?"),
        ({"generate": {"area_km": 1000}}, "only customers within 112 km of the depot"),
        ({"generate": {}, "sites": TINY["sites"]}, "keep one of the two"),
        ({"generate": {}, "day": "monday"}, "day applies to a site table"),
        ({"generate": {}, "scale": {"horizon_h": 8}}, "scale applies to a benchmark file"),
        ({}, "sites: this key is required, unless generate"),
    ],
)
def test_a_mistake_is_named(keys, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load_instance(VANS | keys)


def test_a_sweep_makes_a_family(tmp_path):
    sweep = {"generate": {"customers": [3, 5], "seed": [1, 2]}, "carbon.price_per_kg": [0, 1]}
    path = write_experiment(tmp_path, sweep, PAPER, set={"sites": None}, fleets=["fuel"])
    networks = {cell.instance.network: None for cell in expand(load_experiment(path)).cells}
    assert [network.digest for network in networks] == [
        generated(customers=size, seed=seed).network.digest
        for size, seed in itertools.product([3, 5], [1, 2])
    ]


@pytest.mark.parametrize(
    ("sizes", "message"), [([10, 5000], "and the limit is 1,000,000"), ([10, 7000], "less than 6000")]
)
def test_a_family_too_large_is_refused_before_it_is_made(tmp_path, sizes, message):
    sweep = {"generate.customers": sizes, "generate.seed": {"from": 1, "to": 5000, "step": 1}}
    with pytest.raises(InputError, match=message):
        expand(load_experiment(write_experiment(tmp_path, sweep, PAPER)))
