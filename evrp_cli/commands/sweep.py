"""`evrp sweep`: run an experiment."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from evrp_cli.commands.common import (
    JobsOption,
    JsonOption,
    PluginOption,
    SchedulerOption,
    SetOption,
    StudyFolderOption,
    exit_unless_solved,
    print_json,
    printable,
    resumable,
    stdout_console,
    tell,
    using_plugins,
)
from evrp_cli.model.errors import InputError

if TYPE_CHECKING:
    from evrp_cli.study.experiment import Experiment

MOST_LISTED = 200

ExperimentArgument = Annotated[Path, typer.Argument(metavar="EXPERIMENT", help="A YAML experiment.")]


def sweep(
    path: ExperimentArgument,
    out: StudyFolderOption = None,
    jobs: JobsOption = None,
    assignments: SetOption = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="List the cells and runs; solve nothing.")
    ] = False,
    scheduler: SchedulerOption = None,
    plugins: PluginOption = None,
    verify: Annotated[
        bool, typer.Option("--verify", help="Take a results folder, solve it again, and list what differs.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Run an experiment, or what is missing of it, and write its tables and report."""
    from evrp_cli.commands.progress import showing_progress
    from evrp_cli.formats.settings.overrides import parse_overrides
    from evrp_cli.report.terminal.sweep_results import print_study
    from evrp_cli.study.experiment import load_experiment
    from evrp_cli.study.storage.result_files import sweep_document
    from evrp_cli.study.sweep import run_experiment

    if verify:
        from evrp_cli.commands.verify import verify_folder

        with using_plugins(plugins):
            others = {"--out": out, "--set": assignments, "--dry-run": dry_run, "--json": as_json}
            verify_folder(path, jobs, scheduler, {**others})
        return
    if dry_run and as_json:
        raise InputError("--dry-run solves nothing, so there is no result for --json to print")
    experiment = load_experiment(path, parse_overrides(assignments))
    out = out or Path("results", experiment.file_name)
    if dry_run:
        with using_plugins(plugins):
            _list_cells(experiment, out)
        return
    from evrp_cli.report.build import write_report

    with resumable(out), using_plugins(plugins), showing_progress() as observer:
        study = run_experiment(
            experiment, out, jobs=jobs, scheduler=scheduler, observer=observer, report=write_report
        )
    if as_json:
        print_json(sweep_document(study))
    else:
        print_study(stdout_console(), study)
    done, failed = ("tried", f"; {study.failed:,} failed") if study.failed else ("solved", "")
    runs = f"{study.solved:,} {done}, {study.reused:,} already stored{failed}"
    tell(f"Runs: {runs}. Report: {out / 'report.html'}")
    if not any(cell.plan for cell in study.cells):
        exit_unless_solved(study.cells)


def _list_cells(experiment: "Experiment", out: Path) -> None:
    from rich import box
    from rich.table import Table

    from evrp_cli.study.analysis.prices.key_break_even import is_linear_axis
    from evrp_cli.study.design.future_cells import with_futures
    from evrp_cli.study.design.sweep_cells import expand
    from evrp_cli.study.results.fleet_result import PRICE_KEY
    from evrp_cli.study.storage.ownership import require_own_folder
    from evrp_cli.study.storage.store import RunStore
    from evrp_cli.study.sweep import STORE_NAME, missing_runs

    design = with_futures(experiment, expand(experiment))
    require_own_folder(out)
    searches = dict.fromkeys([*design.searches, *(one.search for one in design.futures)])
    missing = missing_runs(searches, RunStore(out / STORE_NAME))
    table = Table(box=box.HORIZONTALS, show_edge=False, pad_edge=False)
    for heading in ("Cell", "Instance", *design.cells[0].values, "Fleet", "Runs"):
        table.add_column(printable(heading), overflow="fold")
    for cell in design.cells[:MOST_LISTED]:
        search, first = cell.search, design.searches[cell.search]
        if search.obstacles:
            runs = f"none: {search.obstacles[0]}"
        elif first is not cell:
            runs = f"as cell {first.number}"
        else:
            runs = f"{len(missing[search])} of {len(search.seeds)} to run"
        row = (cell.number, cell.instance_name, *cell.values.values(), search.fleet, runs)
        table.add_row(*(printable(str(value)) for value in row))
    console = stdout_console()
    console.print(table)
    if len(design.cells) > MOST_LISTED:
        console.print(f"and {len(design.cells) - MOST_LISTED:,} more cells")
    total = len({(search.key, seed) for search in searches for seed in search.seeds})
    to_run = sum(map(len, missing.values()))
    console.print(f"\nCells: {len(design.cells):,}. Distinct searches: {len(design.searches):,}.")
    if design.sample:
        own = sum(len(search.seeds) for search in searches if search not in design.searches)
        console.print(f"Futures: {design.sample.size:,} for each cell, with {own:,} runs of their own.")
        for key, values in zip(design.sample.keys, design.sample.draws.T, strict=True):
            console.print(printable(f"  {key}: drawn from {values.min():.4g} to {values.max():.4g}"))
    console.print(
        printable(f"Runs: {total:,}, of which {total - to_run:,} stored in {out} and {to_run:,} to run.")
    )
    fleets = {cell.search.fleet for cell in design.cells}
    crosses = any(axis == (PRICE_KEY,) or is_linear_axis(design, axis) for axis in design.axes)
    if crosses and len(fleets) > 1 and experiment.config.break_even_rounds:
        console.print("Refining a break-even price adds runs at that price.")
    if design.sample and design.share_plans:
        console.print("A future that is left without a plan adds a few runs.")
    if seconds := design.cells[0].search.solver.prove:
        console.print(f"Each search then has up to {seconds:g} s for a proof, unless a stored one covers it.")
