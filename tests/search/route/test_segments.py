"""Time in the search: the sums of segments.py by hand, and that no other module does them."""

import ast
from pathlib import Path

import numpy as np
import pytest

import evrp_cli.search
from evrp_cli.search.arrays.problem import SITE
from evrp_cli.search.kernel.compiling import entry
from evrp_cli.search.route.segments import departure, latest_arrival, merge, segment_of

SEARCH = Path(evrp_cli.search.__file__).parent


@entry
def times(sites, arrival, hours):
    """Of the first site alone, and of both with a leg of so many hours between them."""
    both = merge(segment_of(sites[0]), hours, segment_of(sites[1]))
    return departure(sites[0], arrival), latest_arrival(sites[0], hours, arrival), both


def sites(*windows):
    """Each takes half an hour to serve."""
    rows = np.zeros(len(windows), SITE)
    rows["service"], (rows["ready"], rows["due"]) = 0.5, np.transpose(windows)
    return rows


@pytest.mark.parametrize(("arrival", "leaves"), [(7.0, 8.5), (8.25, 8.75)])
def test_an_early_vehicle_waits_for_the_window(arrival, leaves):
    assert times(sites((8, 9), (0, 24)), arrival, 1.0)[0] == leaves


@pytest.mark.parametrize(("next_by", "arrive_by"), [(10.25, 8.75), (12.0, 9.0)])
def test_the_latest_arrival_leaves_time_to_serve_and_meets_the_deadline(next_by, arrive_by):
    assert times(sites((8, 9), (0, 24)), next_by, 1.0)[1] == arrive_by


@pytest.mark.parametrize(
    ("second", "segment"),
    [
        # Service and the leg take 1.5 h, so a start from 8:30 to 9:00 meets 10:00-12:00 without a wait.
        ((10, 12), (2, 8.5, 9, 0)),
        # The latest start, 9:00, arrives at 10:30 and still waits half an hour.
        ((11, 12), (2.5, 9, 9, 0)),
        # The earliest start, 8:00, arrives at 9:30, half an hour too late.
        ((8, 9), (2, 8, 8, 0.5)),
    ],
    ids=["no wait", "waiting", "time warp"],
)
def test_merging_two_visits(second, segment):
    assert tuple(times(sites((8, 9), second), 0.0, 1.0)[2]) == segment


@pytest.mark.parametrize("field", ["ready", "driver_cost_per_h"])
def test_one_line_of_the_search_waits_and_one_pays(field):
    """`arrays/` fills these fields in. The prover and the paper's algorithm have models of their own."""
    readers = [
        (file.stem, function.name)
        for file in SEARCH.rglob("*.py")
        if file.relative_to(SEARCH).parts[0] not in ("arrays", "exact", "paper_ga")
        for function in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(function, ast.FunctionDef)
        for node in ast.walk(function)
        if field in (getattr(node, "attr", None), getattr(node, "value", None))
    ]
    assert readers == [("segments", "service_start" if field == "ready" else "pay")]
