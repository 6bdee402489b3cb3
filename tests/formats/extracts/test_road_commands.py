"""From an extract to maps, GeoJSON and stored studies. The search runs without being compiled."""

import json
import shutil

import pytest
from toy_town import EAST_KM, NORTH_KM, needs_osrm, town_day

from evrp_cli.formats.extracts.route_lines import CREDIT, route_line
from evrp_cli.study.invest import load_decision
from evrp_cli.study.sweep import load_study

pytestmark = needs_osrm

SOLVER = {"replications": 1, "iterations": 5}
A_B_C_D_A = [[10, 0], [10.01, 0], [10.01, 0.01], [10, 0.01], [10, 0]]
LAP_KM = 2 * (EAST_KM + NORTH_KM)


@pytest.fixture
def run(evrp, town, own_cache):
    """Runs a command beside day.yaml, whose one customer is B, after writing the files that are given."""

    def run(*arguments, env=None, **files):
        for name, document in ({"day": town_day(town.name, "B")} | files).items():
            town.with_name(f"{name}.yaml").write_text(json.dumps(document))
        done = evrp(*arguments, cwd=town.parent, env={"NUMBA_DISABLE_JIT": "1"} | (env or {}))
        assert done.returncode == 0, done.stderr
        return done

    return run


def test_a_solve_follows_the_roads_and_the_next_command_prepares_nothing(run, tmp_path):
    solve = run(
        "solve", "day.yaml", "--replications=1", "--set=solver.iterations=5", "-j1", "--out", "plan", "--json"
    )
    assert "Preparing town.osm" in solve.stderr and "warning: Preparing" not in solve.stderr
    assert json.loads(solve.stdout)["results"]  # OSRM printed nothing into it
    collection = json.loads((tmp_path / "plan" / "routes.geojson").read_text(encoding="utf-8"))
    route = collection["features"][0]
    assert route["geometry"]["coordinates"] == A_B_C_D_A
    assert route["properties"]["distance_km"] == pytest.approx(LAP_KM, abs=0.001)
    assert CREDIT in collection["attribution"] and CREDIT in route["properties"]["attribution"]
    assert CREDIT in (tmp_path / "plan" / "routes.svg").read_text(encoding="utf-8")

    check = run("check", "day.yaml", "--set", "travel.time_factor=1.15")
    assert check.stderr == ""
    shown = " ".join(check.stdout.split())
    assert "Distances: town.osm, a map extract" in shown and "multiplied by 1.15" in shown


def test_a_sweep_is_reported_again_without_the_extract_or_osrm(run, town, own_cache, tmp_path):
    experiment = {"instance": "day.yaml", "set": {"travel.osm": str(town), "sites.B.lon": 10.02}}
    experiment |= {"sweep": {"travel.vehicle_height_m": [2]}, "solver": SOLVER}
    run("sweep", "heights.yaml", "-j1", "--out", "study", heights=experiment)
    study = tmp_path / "study"
    maps = {path: path.read_bytes() for path in (study / "figures").glob("routes-*.svg")}
    assert maps and all(CREDIT.encode() in content for content in maps.values())
    assert str(tmp_path) not in (study / "manifest.json").read_text()

    town.unlink()
    shutil.rmtree(own_cache)
    shutil.rmtree(study / "figures")
    (tmp_path / "osrm.py").write_text("raise SystemExit('OSRM was imported')")
    run("report", "study", env={"PYTHONPATH": str(tmp_path)})
    assert {path: path.read_bytes() for path in maps} == maps
    # The customer is at E, and the low van takes the bridge: A B E, and back by C and D.
    (cell,) = load_study(study).cells
    assert cell.plan.routes[0].distance_km == pytest.approx(4 * EAST_KM + 2 * NORTH_KM, abs=0.002)


def test_an_investment_prepares_once_and_stores_each_days_roads(run, town, tmp_path, caplog):
    days = [
        {"name": "dry", "per_year": 200},
        {"name": "snow", "per_year": 50, "set": {"travel.time_factor": 2}},
    ]
    investment = {"instance": "day.yaml", "years": 5, "days": days, "own": {"van": {"purchase": 30000}}}
    investment |= {"solver": SOLVER, "break_even_rounds": 0}
    done = run("invest", "vans.yaml", "-j1", "--out", "vans", vans=investment)
    assert done.stderr.count("Preparing") == 1
    assert "along the roads of an OpenStreetMap extract" in (tmp_path / "vans/report.html").read_text("utf-8")
    assert CREDIT in (tmp_path / "vans/plans/day-2/plan.html").read_text("utf-8")
    town.unlink()

    def stored_lines():
        decision = load_decision(tmp_path / "vans")
        planned = zip(decision.problem.days, decision.best.plans, strict=True)
        return [route_line(day.instance, plan.routes[0]).points.tolist() for day, plan in planned]

    assert stored_lines() == [A_B_C_D_A] * 2
    for path in (tmp_path / "vans" / "store" / "roads").iterdir():
        path.write_text('{"legs": [[0, 1, "cut')
    assert stored_lines() == [[[10, 0], [10.01, 0], [10, 0]]] * 2
    assert "is damaged; maps have straight legs" in caplog.text
