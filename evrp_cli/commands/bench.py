"""`evrp bench`: solve benchmark instances and compare with the best known."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Annotated

import typer

from evrp_cli.commands.common import (
    INTERRUPTED,
    AlgorithmOption,
    JobsOption,
    PluginOption,
    SeedOption,
    SetOption,
    TimeLimitOption,
    exit_unless_solved,
    printable,
    stdout_console,
    tell,
    using_plugins,
)

if TYPE_CHECKING:
    from evrp_cli.study.bench import Score

# Heading and number format by column of bench.csv.
FIGURES = {
    "vehicles": ("Vehicles", "d"),
    "best_known_vehicles": ("Best known", "d"),
    "distance": ("Distance", ".2f"),
    "best_known_distance": ("Best known", ".2f"),
    "objective": ("Objective", ".3f"),
    "best_known_objective": ("Best known", ".3f"),
    "gap_percent": ("Gap (%)", "+.2f"),
    "seconds": ("Seconds", ".1f"),
}


def bench(
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="Instance files, or folders of them.")
    ],
    best_known: Annotated[
        Path | None,
        typer.Option(metavar="CSV", help="A table of instance, policy, vehicles, and distance or cost."),
    ] = None,
    time_limit: TimeLimitOption = None,
    algorithm: AlgorithmOption = None,
    replications: Annotated[
        int | None, typer.Option(metavar="N", help="Runs for each instance; the best counts. Default: 1.")
    ] = None,
    seed: SeedOption = None,
    jobs: JobsOption = None,
    assignments: SetOption = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write bench.csv and each plan as they finish.")
    ] = None,
    plugins: PluginOption = None,
) -> None:
    """Solve benchmark instances and compare vehicles and distance with the best known."""
    from evrp_cli.commands.progress import showing_progress
    from evrp_cli.formats.benchmarks.best_known import read_best_known
    from evrp_cli.formats.settings.overrides import parse_overrides
    from evrp_cli.study.bench import TABLE_NAME, TABLE_OPENING, load_benchmarks, run_benchmarks, write_scores
    from evrp_cli.study.experiment import split_solver
    from evrp_cli.study.running.runner import Runner
    from evrp_cli.study.solve import solver_settings
    from evrp_cli.study.storage.folder import prepare_output

    overrides = {"solver.replications": 1} | parse_overrides(assignments)
    solver = solver_settings(
        overrides, algorithm=algorithm, replications=replications, seed=seed, time_limit=time_limit
    )
    known = read_best_known(best_known) if best_known else {}
    benchmarks = load_benchmarks(paths, split_solver(overrides)[0], known)
    if best_known and (unlisted := [benchmark.name for benchmark in benchmarks if benchmark.known is None]):
        tell(f"warning: {best_known} has no value for {', '.join(unlisted)}")
    if out is not None:
        prepare_output(out, (TABLE_NAME, "plans"), TABLE_NAME, TABLE_OPENING)
    scores: list[Score] = []
    with using_plugins(plugins), showing_progress() as observer:
        runner = Runner(jobs, observer=observer)
        for score in run_benchmarks(benchmarks, solver, runner):
            scores.append(score)
            scores.sort(key=lambda one: benchmarks.index(one.benchmark))
            if out is not None:
                write_scores(scores, score, out)
    _print(scores)
    if runner.interrupted:
        tell(f"Interrupted after {len(scores)} of {len(benchmarks)} instances.")
        raise typer.Exit(INTERRUPTED)
    exit_unless_solved([score.result for score in scores])


def _print(scores: list["Score"]) -> None:
    from rich import box
    from rich.table import Table

    rows = [score.row() for score in scores]
    shown = [name for name in FIGURES if any(row[name] is not None for row in rows)]
    is_plain = not _has_prizes(scores) and all(score.benchmark.scores_service for score in scores)
    if "best_known_objective" not in shown and is_plain:
        shown = [name for name in shown if name != "objective"]
    table = Table(
        box=box.HORIZONTALS, show_edge=False, pad_edge=False, collapse_padding=True, show_footer=True
    )
    table.add_column("Instance", "Total", overflow="fold")
    for name in shown:
        heading, style = FIGURES[name]
        total = sum(row[name] or 0 for row in rows if row["feasible"] or name == "seconds")
        table.add_column(
            heading, "" if name == "gap_percent" else f"{total:{style}}", justify="right", no_wrap=True
        )
    table.add_column("")
    for row in rows:
        figures = ("" if row[name] is None else f"{row[name]:{FIGURES[name][1]}}" for name in shown)
        table.add_row(printable(row["instance"]), *figures, row["verdict"])
    console = stdout_console()
    console.print(table)
    console.print()
    for line in _totals(scores):
        console.print(printable(line))


def _has_prizes(scores: list["Score"]) -> bool:
    return any(score.benchmark.instance.network.courier_orders for score in scores)


def _totals(scores: list["Score"]) -> Iterator[str]:
    from evrp_cli.report.words.wording import rounded_legs, without_plan

    compared = [score for score in scores if score.gap_percent is not None]
    fleets = [
        (plan.vehicles, known.vehicles)
        for score in compared
        if (plan := score.result.plan) and (known := score.benchmark.known) and known.vehicles
    ]
    if fleets:
        used, best = map(sum, zip(*fleets, strict=True))
        which = f", on the {len(fleets)} instances that have both" if len(fleets) < len(scores) else ""
        yield f"Vehicles: {used}, against {best} in the best-known plans{which}."
    if gaps := [score.gap_percent or 0.0 for score in compared if score.extra_vehicles == 0]:
        which = " with the best-known fleet" if fleets else ""
        measure = "distance" if compared[0].row()["best_known_distance"] else "objective"
        yield f"Mean {measure} gap: {fmean(gaps):+.3f}% over {len(gaps)} of {len(scores)} instances{which}."
    if not all(score.benchmark.scores_service for score in scores):
        yield "The objective is the hours of driving and charging; total_cost adds those of service."
    if _has_prizes(scores):
        yield "The objective and the gap include the prizes not collected, which are the couriers' prices."
    roundings = Counter(score.benchmark.instance.travel.rounding for score in scores)
    for rounding, instances in roundings.items():
        yield f"Legs are {rounded_legs(rounding)}{f' in {instances} of them' * (len(roundings) > 1)}."
    if withheld := [s.benchmark.name for s in scores if s.benchmark.known and not s.benchmark.is_comparable]:
        yield f"No verdict for {', '.join(withheld)}: the best known may rest on another travel.rounding."
    if compared:
        count = Counter(score.verdict for score in compared)
        tally = ", ".join(f"{count[verdict]} {verdict}" for verdict in ("better", "equal", "worse"))
        yield f"Against the best known: {tally}."
    for score in scores:
        if score.result.plan is None:
            heading = without_plan(score.result.status, score.benchmark.name)
            yield f"{heading}: {'; '.join(score.result.reasons[:3])}"
        elif errors := [run.error for run in score.result.replications if run.error]:
            yield f"Failed replications of {score.benchmark.name}: {len(errors)} ({errors[0]})"
