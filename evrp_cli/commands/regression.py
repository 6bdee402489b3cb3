"""`evrp regression`: solve an experiment and compare it with a baseline."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated

import typer

from evrp_cli.commands.common import (
    JobsOption,
    PluginOption,
    SetOption,
    printable,
    stdout_console,
    using_plugins,
)
from evrp_cli.commands.sweep import ExperimentArgument
from evrp_cli.model.errors import InputError

if TYPE_CHECKING:
    from evrp_cli.study.regression import Difference

CHANGED = 1
MOST_LISTED = 60


def regression(
    path: ExperimentArgument,
    baseline: Annotated[
        Path | None, typer.Option(metavar="CSV", help="Default: results/regression/NAME.csv.")
    ] = None,
    accept: Annotated[bool, typer.Option("--accept", help="Make this run's figures the baseline.")] = False,
    tolerance: Annotated[
        float, typer.Option(metavar="SHARE", help="How far a figure may be off, relative to its baseline.")
    ] = 0.001,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="A sweep's folder, whose runs are reused. Default: solve afresh."),
    ] = None,
    jobs: JobsOption = None,
    assignments: SetOption = None,
    plugins: PluginOption = None,
) -> None:
    """Solve an experiment and compare its figures with a baseline. Exit status 1 if they differ."""
    from evrp_cli.commands.progress import showing_progress
    from evrp_cli.formats.settings.overrides import parse_overrides
    from evrp_cli.study import regression as baselines
    from evrp_cli.study.experiment import load_experiment
    from evrp_cli.study.sweep import Reporter, run_experiment

    if not 0 <= tolerance <= 1:
        raise InputError(f"--tolerance: expected a share from 0 to 1, such as 0.001, but found {tolerance:g}")
    experiment = load_experiment(path, parse_overrides(assignments))
    if experiment.config.uncertain:
        raise InputError(f"{path}: uncertain: a baseline holds no futures; add --set uncertain=null")
    baseline = baseline or Path("results", "regression", f"{experiment.file_name}.csv")
    if accept:
        baselines.require_replaceable(baseline)
    expected = {} if accept else baselines.read_baseline(baseline)
    report: Reporter | None = None
    if out is not None:
        from evrp_cli.report.build import write_report

        report = write_report
    with (
        TemporaryDirectory(prefix="evrp-") as scratch,
        using_plugins(plugins),
        showing_progress() as observer,
    ):
        study = run_experiment(experiment, out or scratch, jobs=jobs, observer=observer, report=report)

    figures, within = baselines.figures_of(study), f"{100 * tolerance:g}%"
    if study.failed:
        _say(f"Replications failed, so nothing was {'accepted' if accept else 'compared'}.")
        raise typer.Exit(CHANGED)
    if accept:
        baselines.write_baseline(figures, baseline)
        _say(f"Accepted: {baseline} holds the new baseline ({len(figures):,} cells).")
    elif found := list(baselines.differences(expected, figures, tolerance)):
        _print_differences(found)
        _say(f"\nDifferences from {baseline} of more than {within}: {len(found):,}.")
        _say("If they are intended, run the same command with --accept.")
        raise typer.Exit(CHANGED)
    else:
        _say(f"Every figure is within {within} of {baseline} ({len(figures):,} cells).")


def _say(message: str) -> None:
    stdout_console().print(printable(message), soft_wrap=True)


def _print_differences(found: list["Difference"]) -> None:
    from rich import box
    from rich.table import Table

    table = Table(box=box.HORIZONTALS, show_edge=False, pad_edge=False)
    table.add_column("Cell", overflow="fold")
    table.add_column("Figure", no_wrap=True)
    for heading in ("Baseline", "Now", "Change"):
        table.add_column(heading, justify="right", no_wrap=True)
    previous = None
    for place, figure, old, new in found[:MOST_LISTED]:
        change = (
            ""
            if isinstance(old, str) or isinstance(new, str) or not old
            else f"{(new - old) / abs(old):+.2%}"
        )
        texts = (value if isinstance(value, str) else f"{value:.4f}" for value in (old, new))
        table.add_row("" if place == previous else printable(place), figure, *texts, change)
        previous = place
    stdout_console().print(table)
    if len(found) > MOST_LISTED:
        _say(f"and {len(found) - MOST_LISTED:,} more")
