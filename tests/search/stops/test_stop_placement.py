"""Placing stops and amounts on given orders, against the optimal durations published with frvcpy."""

import csv

import pytest

from evrp_cli.formats.instance import load_instance
from evrp_cli.model.evaluate import evaluate_route
from evrp_cli.search.arrays.packing import Tour, pack
from evrp_cli.search.arrays.problem import NEVER
from evrp_cli.search.kernel.compiling import entry
from evrp_cli.search.stops.stop_placement import place_stops


@entry
def placed(p, end):
    return place_stops(p, 0, end, NEVER)


def test_fixed_orders_get_their_least_duration_under_charging_curves(benchmarks_dir):
    folder = benchmarks_dir / "evrpnl"
    instance = load_instance(folder / "tc0c40s8cf0.xml")
    packed = pack(instance, "electric")
    p, rows = packed.problem, list(csv.DictReader((folder / "fixed-routes.csv").read_text().splitlines()))
    for row in rows:
        order = [packed.site_ids.index(site) for site in row["route"].split()]
        p.scratch.order[: len(order)] = order
        cost = placed(p, len(order) - 1)
        assert cost == pytest.approx(float(row["hours"]), abs=1e-5), row
        plain = evaluate_route(
            instance, *packed.routes([Tour(0, tuple(p.scratch.path[1 : p.scratch.path_end].tolist()))])
        )
        assert (plain.violations, plain.stops[-1].arrival_h) == ((), pytest.approx(cost, abs=1e-5))
    assert len(rows) == 133
