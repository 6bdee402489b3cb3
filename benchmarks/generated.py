"""Single instances from experiments/, for the scripts that measure what a sweep does not."""

from pathlib import Path

from evrp_cli.model.instance import Instance
from evrp_cli.study.design.sweep_cells import expand
from evrp_cli.study.experiment import load_experiment

SETTINGS = "fuel", "when-needed", "partial", "real-day", "rounds"


def generated(
    customers: int, setting: str, seed: int = 1, changes: dict[str, float] | None = None
) -> tuple[Instance, str]:
    """The instance and its fleet."""
    path = Path(__file__).parent / "experiments" / f"{setting}.yaml"
    overrides = {"generate.customers": customers, "generate.seed": seed} | (changes or {})
    cell = expand(load_experiment(path, overrides)).cells[0]
    return cell.instance, cell.search.fleet
