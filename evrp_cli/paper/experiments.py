"""Run the paper's experiments: ordinary experiment files, narrowed to the cells that the paper shows."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from evrp_cli.formats.experiment import ExperimentFile
from evrp_cli.model.errors import InputError
from evrp_cli.paper.algorithm_results import BATTERY_KEY, CHARGE_TIME_KEY, PaperResults
from evrp_cli.paper.printed import ELECTRIC, FLEETS, PRICES, QUOTA_FIGURE_PRICES, TABLE_QUOTAS
from evrp_cli.paper.reproduction_folder import RUNS
from evrp_cli.study.design.sweep_cells import expand
from evrp_cli.study.experiment import Experiment, load_experiment
from evrp_cli.study.results.fleet_result import CAP_KEY, PRICE_KEY, QUOTA_KEY, SELL_KEY
from evrp_cli.study.running.runner import Observer
from evrp_cli.study.sweep import run_experiment

# The paper's own method is to take the best of each cell's replications, and nothing more.
_ALGORITHMS: dict[str, dict[str, Any]] = {
    "paper-ga": {"share_plans": False, "break_even_rounds": 0, "solver.prove": None},
    "memetic": {},
}
_NOT_SETTABLE = {
    PRICE_KEY,
    QUOTA_KEY,
    BATTERY_KEY,
    CHARGE_TIME_KEY,
    SELL_KEY,
    CAP_KEY,
    "solver.algorithm",
} | (ExperimentFile.model_fields.keys() - {"break_even_rounds"})

# By algorithm, then by field of PaperResults.
PaperExperiments = dict[str, dict[str, Experiment]]


def load_paper_experiments(configs: Path, overrides: Mapping[str, Any]) -> PaperExperiments:
    """Read and check every experiment, so that a mistake in the last costs no solving."""
    for key in overrides:
        if key.removeprefix("set.") in _NOT_SETTABLE or key.startswith("sweep."):
            raise InputError(f"--set {key}: the paper's experiments fix this; use `evrp sweep` to change it")
    if not configs.is_dir():
        raise InputError(
            f"{configs}: no such folder; --configs names the folder that holds carbon-price.yaml"
        )

    def swept(name: str, key: str) -> list[Any]:
        experiment = load_experiment(configs / name)
        values = experiment.config.values(key) if key in experiment.config.sweep else [None]
        if not all(type(value) in (int, float) for value in values):
            raise InputError(f"{experiment.path}: sweep: the paper's figures need numbers for {key}")
        return values

    def narrowed(name: str, fleets: tuple[str, ...], sweep: dict[str, Any], **more: Any) -> tuple[Path, Any]:
        return configs / name, {"fleets": list(fleets), "sweep": sweep, "together": [], **more}

    quotas = {PRICE_KEY: list(QUOTA_FIGURE_PRICES.values()), QUOTA_KEY: swept("carbon-quota.yaml", QUOTA_KEY)}
    batteries = {BATTERY_KEY: swept("battery-capacity.yaml", BATTERY_KEY)}
    charge_times = {CHARGE_TIME_KEY: swept("charge-time.yaml", CHARGE_TIME_KEY)}
    files = {
        "price": narrowed("carbon-price.yaml", FLEETS, {PRICE_KEY: PRICES, QUOTA_KEY: TABLE_QUOTAS}),
        "quota": narrowed("carbon-quota.yaml", FLEETS, quotas, break_even_rounds=0),
        "battery": narrowed("battery-capacity.yaml", (ELECTRIC,), batteries),
        "charge_time": narrowed("charge-time.yaml", (ELECTRIC,), charge_times),
    }
    return {
        algorithm: {
            field: _checked(
                load_experiment(path, {**overrides, **cells, **method, "solver.algorithm": algorithm})
            )
            for field, (path, cells) in files.items()
        }
        for algorithm, method in _ALGORITHMS.items()
    }


def run_paper(
    experiments: PaperExperiments, out: Path, jobs: int | None = None, observer: Observer | None = None
) -> list[PaperResults]:
    """Each algorithm's results. The experiments share one store, so a cell that they share is solved once."""
    results = []
    for algorithm, by_field in experiments.items():
        studies = {}
        for field, experiment in by_field.items():
            if observer:
                observer.say(f"{experiment.name} with {algorithm}")
            folder, store = out / RUNS / f"{algorithm}-{experiment.path.stem}", out / RUNS / "store"
            studies[field] = run_experiment(experiment, folder, store=store, jobs=jobs, observer=observer)
        # The quota cancels between the fleets, so the first quota's break-even is that of all.
        break_even = studies["price"].break_evens[0]
        results.append(PaperResults(algorithm=algorithm, break_even=break_even, **studies))
    return results


def _checked(experiment: Experiment) -> Experiment:
    if len({cell.instance_name for cell in expand(experiment).cells}) > 1:
        raise InputError(f"{experiment.path}: instance: the paper has one case, so name one instance")
    return experiment
