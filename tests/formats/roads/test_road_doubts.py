"""Distances and times that no road could have."""

import numpy as np
import pytest
from repository import PAPER, REPOSITORY

import evrp_cli
from evrp_cli.formats.instance import InstanceFile
from evrp_cli.model.network import Network, Site, Travel

VANS = {"van": {"drive": "fuel", "payload_t": 1, "l_per_km": 0.1, "price_per_l": 1, "kg_per_l": 2}}
RANDOM = np.random.default_rng(1)
GRID = RANDOM.uniform(0, 30, (12, 2))
DEGREES = GRID / 100 + (7, 60)
DETOURS = RANDOM.uniform(1.15, 1.5, (12, 12))


def roads(points, names):
    sites = tuple(Site("", "customer", **dict(zip(names, point, strict=True))) for point in points)
    return Network(sites).legs(Travel(speed_kmh=1), np.arange(12)[:, None], np.arange(12)).km * DETOURS


XY, LON_LAT = ("x", "y"), ("lon", "lat")
KM, GEO_KM = roads(GRID, XY), roads(DEGREES, LON_LAT)
HOURS = KM / 40
ONE_MOVED = np.vstack([GRID[:-1], (900, 900)])


@pytest.fixture
def said(caplog):
    def said(points, names, **travel):
        sites = [
            {"id": f"s{at}", "kind": "customer" if at else "depot", **dict(zip(names, point, strict=False))}
            for at, point in enumerate(points)
        ]
        evrp_cli.load({"sites": sites, "vehicles": VANS, "travel": {"speed_kmh": 40} | travel})
        return caplog.messages

    return said


@pytest.mark.parametrize(
    ("points", "names", "travel", "cures"),
    [
        (GRID, XY, {"distance_matrix": KM / 1.609}, ["distance_unit: mi;"]),
        (GRID, XY, {"distance_matrix": KM * 1000}, ["distance_unit: m;"]),
        (GRID, XY, {"distance_matrix": KM * 3281}, ["distance_unit: ft;"]),
        (GRID, XY, {"distance_matrix": KM, "distance_unit": "m"}, ["distance_unit: km;"]),
        (GRID * 1000, XY, {"distance_matrix": KM}, ["{x: {unit: m}, y: {unit: m}}"]),
        (DEGREES, XY, {"distance_matrix": GEO_KM}, ["name them lon and lat"]),
        (DEGREES, ("lat", "lon"), {"distance_matrix": GEO_KM}, ["lat and lon are swapped"]),
        (ONE_MOVED, XY, {"distance_matrix": KM}, ["check the position of site s11,"]),
        (ONE_MOVED, XY, {}, ["site s11 take over 10 h; check its position"]),
        (GRID * 39, XY, {"speed_kmh": 30}, ["travel.speed_kmh (30)"]),
        (GRID, XY, {"speed_kmh": 40_000}, ["travel.speed_kmh in km/h"]),
        (GRID, XY, {"time_matrix": HOURS * 60}, ["time_unit: min"]),
        (GRID, XY, {"time_matrix": HOURS * 3600}, ["time_unit: s"]),
        (GRID, XY, {"time_matrix": HOURS, "time_unit": "min"}, ["time_unit: h"]),
        (GRID, (), {"distance_matrix": KM * 1000}, ["distance_unit: m"]),
        (GRID, (), {"distance_matrix": KM * 1000, "time_matrix": HOURS * 3600}, ["unit: m;", "time_unit: s"]),
        (GRID, (), {"distance_matrix": KM * 1000, "time_matrix": HOURS * 60}, ["unit: m;", "time_unit: min"]),
    ],
)
def test_one_warning_names_the_cure(points, names, travel, cures, said):
    (warning,) = said(points, names, **travel)
    assert all(cure in warning for cure in cures), warning


@pytest.mark.parametrize(
    ("points", "names", "travel"),
    [
        (GRID, XY, {"distance_matrix": KM, "time_matrix": HOURS}),
        (DEGREES, LON_LAT, {"distance_matrix": GEO_KM / DETOURS}),
        (GRID / 10, XY, {"distance_matrix": (KM / DETOURS / 10).round()}),
        (GRID / 300, XY, {"distance_matrix": KM / 900}),
        (GRID / 300, XY, {"distance_matrix": KM / 300 + 0.6}),
        (GRID, XY, {"distance_matrix": np.full((12, 12), np.inf)}),
    ],
    ids=["roads", "straight", "whole km", "neighbours", "round the block", "no roads"],
)
def test_true_roads_draw_no_warning(points, names, travel, said):
    assert said(points, names, **travel) == []


@pytest.mark.parametrize("path", [PAPER, REPOSITORY / "evrp_cli/formats/starter/instance.yaml"])
def test_our_own_instances_draw_no_warning(path, caplog):
    evrp_cli.load(path)
    assert not caplog.text


def test_a_benchmark_is_exempt(caplog):
    sites = (Site("d", "depot", 0, 0), Site("c", "customer", 500, 0))
    InstanceFile({"sites": Network(sites), "vehicles": VANS, "travel": {"speed_kmh": 1}}).resolve()
    assert not caplog.text
