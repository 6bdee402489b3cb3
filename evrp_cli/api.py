"""The Python API: `load`, `solve` and `sweep`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from evrp_cli.formats.instance import load_instance
from evrp_cli.model.instance import Instance
from evrp_cli.report.assumptions import warn_of_assumptions
from evrp_cli.study.experiment import load_experiment
from evrp_cli.study.fleet_result import SolveResult
from evrp_cli.study.solve import solve_instance, solver_settings
from evrp_cli.study.sweep import run_experiment

if TYPE_CHECKING:
    import pandas as pd


def load(path: str | Path, overrides: Mapping[str, Any] | None = None) -> Instance:
    """Read a YAML instance or a benchmark file. `overrides` maps dotted paths to values, like `--set`."""
    return load_instance(path, _plain(overrides))


def solve(
    instance: Instance | str | Path,
    fleets: str | Iterable[str] | None = None,
    *,
    jobs: int | None = None,
    **solver: Any,
) -> SolveResult:
    """Solve for each fleet, by default each vehicle type. Further keywords are those of a `solver` block."""
    if not isinstance(instance, Instance):
        instance = load(instance)
    names = [fleets] if isinstance(fleets, str) else fleets
    result = solve_instance(instance, names, solver_settings({}, **_plain(solver)), jobs=jobs)
    warn_of_assumptions(instance, result.plans.values())
    return result


def sweep(
    experiment: str | Path,
    overrides: Mapping[str, Any] | None = None,
    *,
    out: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Run an experiment and return the rows of summary.csv.

    With `out`, the runs and the report are kept there as `evrp sweep` keeps them. Without it, nothing is.
    """
    loaded = load_experiment(experiment, _plain(overrides))
    if out is None:
        with TemporaryDirectory(prefix="evrp-") as scratch:
            return run_experiment(loaded, scratch, jobs=jobs, scheduler=scheduler).summary
    from evrp_cli.report.build import write_report

    return run_experiment(loaded, out, jobs=jobs, scheduler=scheduler, report=write_report).summary


def _plain(value: Any) -> Any:
    """Arrays, ranges and NumPy numbers, which notebooks are full of, as the values that YAML would give."""
    if isinstance(value, Mapping):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(inner) for inner in value]
    if isinstance(value, Path):
        return str(value)
    return value.tolist() if hasattr(value, "tolist") else value
