"""What is kept of a search's runs."""

import random

from evrp_cli import load
from evrp_cli.model.plan import Costs, Route
from evrp_cli.search.settings import SolverSettings
from evrp_cli.study.analysis.envelope import Line, lower_envelope
from evrp_cli.study.analysis.plans.kept_runs import Outcome
from evrp_cli.study.running.replicate import Run
from evrp_cli.study.running.search_spec import Search


def test_the_best_plans_and_the_envelope_are_kept_in_whatever_order_runs_arrive(paper_path):
    search, draw = Search.of(load(paper_path), "fuel", SolverSettings()), random.Random(1)
    runs = [
        Run(seed, (Route("fuel", (str(seed),)),), costs=Costs(draw.random()), emissions_kg=draw.random())
        for seed in range(1000)
    ]
    expected = {run.seed for run in sorted(runs, key=lambda run: run.costs.total)[:3]}
    expected |= set(lower_envelope([Line.of(run.costs, run.emissions_kg) for run in runs]))
    for _ in range(2):
        outcome = Outcome(search, plans_kept=3)
        for run in draw.sample(runs, len(runs)):
            outcome.add(run)
        assert {run.seed for run in outcome.feasible_runs()} == expected
