"""The race between an investment's compositions, and the warm starts that it rests on."""

import json
import random
import shutil

import pytest
from investments import DEPOT, VANS, write_investment
from random_instances import POLICIES, day_switches, random_instance, round_switches

from evrp_cli.model.evaluate import evaluate
from evrp_cli.search.run import run_search
from evrp_cli.search.settings import SolverSettings
from evrp_cli.study.invest import load_decision, look_ahead, run_investment
from evrp_cli.study.investment.decision_rows import decision_document
from evrp_cli.study.investment.fleet_problem import with_counts
from evrp_cli.study.investment.investment_file import load_investment
from evrp_cli.study.investment.searches import run_length
from evrp_cli.study.running.runner import Observer


class Listener(Observer):
    def __init__(self):
        self.heard = []

    def follow_study(self, label, runs, share, seconds_left):
        self.heard.append((runs, share, seconds_left))


@pytest.fixture(scope="module")
def raced(tmp_path_factory):
    """Fourteen orders for three vans, on two days that differ in the electric van's consumption."""
    folder, rng, listener = tmp_path_factory.mktemp("race"), random.Random(1), Listener()
    orders = [
        {
            "id": f"c{n}",
            "kind": "customer",
            "x": rng.uniform(-25, 25),
            "y": rng.uniform(-25, 25),
            "demand_t": 0.2,
        }
        for n in range(14)
    ]
    winter = {"name": "winter", "per_year": 50, "set": {"vehicles.electric.kwh_per_km": 0.3}}
    path = write_investment(
        folder,
        VANS | {"sites": [DEPOT, *orders]},
        days=[{"name": "mild", "per_year": 200}, winter],
        what_if=["vehicles.diesel.price_per_l"],
        solver={"replications": 20, "iterations": 2500},
    )
    return path, run_investment(load_investment(path), folder / "out", jobs=1, observer=listener), listener


def test_a_race_gives_the_answer_of_a_full_search_in_fewer_runs(raced, tmp_path, monkeypatch):
    path, decision, _ = raced
    monkeypatch.setattr(run_length, "_NOT_WORTH_RACING", 10**9)
    full = run_investment(load_investment(path, {"break_even_rounds": 0}), tmp_path, jobs=1)
    assert decision.problem.is_raced and not full.problem.is_raced
    assert (decision.best.name, decision.baseline.name) == (full.best.name, full.baseline.name)
    assert (decision.best.yearly_cost, decision.best.npv) == pytest.approx(
        (full.best.yearly_cost, full.best.npv)
    )
    assert decision.solved < full.solved / 2
    searches = json.loads((path.parent / "out" / "manifest.json").read_bytes())["searches"]
    assert all(one["warm"] for one in searches if one["set"]) and any(one["set"] for one in searches)


def test_a_race_resumes_to_the_same_result_and_its_folder_opens(raced, tmp_path):
    path, decision, _ = raced
    out = shutil.copytree(path.parent / "out", tmp_path / "out")
    assert load_decision(out).finished and decision_document(load_decision(out)) == decision_document(
        decision
    )
    for lost in sorted((out / "store" / "runs").iterdir())[::3]:
        shutil.rmtree(lost)
    assert not load_decision(out).finished
    again = run_investment(load_investment(path), out, jobs=1)
    assert 0 < again.solved < decision.solved
    assert decision_document(again) == decision_document(decision)


def test_the_wait_is_estimated_for_the_whole_investment(raced, tmp_path):
    path, decision, listener = raced
    runs, shares, seconds = zip(*listener.heard, strict=True)
    assert runs[-1] == decision.solved and all(0 <= share < 1 for share in shares) and all(seconds)
    one, two = (look_ahead(load_investment(path), tmp_path, jobs).estimated_seconds for jobs in (1, 2))
    longer = look_ahead(load_investment(path, {"solver.iterations": 10**7}), tmp_path, 1).estimated_seconds
    assert longer > one > two > 0 == look_ahead(load_investment(path), path.parent / "out").estimated_seconds


@pytest.mark.slow
def test_a_start_from_another_fleets_plan_keeps_every_rule_and_its_own_plan_is_taken_over():
    kept, brief = [], SolverSettings(iterations=200)
    for seed in range(40):
        switches = day_switches(seed // 3) | round_switches(seed // 2) | {"fewest_vehicles_first": False}
        instance = random_instance(seed, 10, 2, POLICIES[seed % 3], True, **switches)
        first = evaluate(instance, "van+truck", run_search(instance, "van+truck", brief, 1).routes)
        start = [route.route for route in first.routes]
        for counts in ((2, 1), (0, 9), (9, 0)):
            other = with_counts(instance, ("van", "truck"), counts)
            plan = evaluate(other, "van+truck", run_search(other, "van+truck", brief, 2, start=start).routes)
            assert {one.rule for one in plan.violations} <= {"unserved", "carbon-cap", "overnight"}, seed
        if first.feasible and not (instance.overnight or instance.carbon.spans_routes):
            found = run_search(instance, "van+truck", SolverSettings(iterations=1), 2, start=start)
            kept.append(not first.beats(evaluate(instance, "van+truck", found.routes)))
    # Loading a route drops a stop that it makes only for a cheaper price.
    assert len(kept) >= 10 and kept.count(False) <= 2
