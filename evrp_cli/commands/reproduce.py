"""`evrp reproduce-paper`: the paper's tables and figures, and a test of its inferences."""

from pathlib import Path
from typing import Annotated

import typer

from evrp_cli.commands.common import INTERRUPTED, NO_PLAN, JobsOption, ProveOption, stdout_console, tell


def reproduce_paper(
    configs: Annotated[Path, typer.Option(metavar="DIR", help="The folder of experiments.")] = Path(
        "configs"
    ),
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write.")] = Path("results/paper"),
    jobs: JobsOption = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="Change one value in every experiment, such as solver.replications=2. Repeatable.",
        ),
    ] = None,
    prove: ProveOption = None,
) -> None:
    """Reproduce Liao, Liu and Fu (2019) with both algorithms, and test its inferences."""
    from evrp_cli.commands.progress import showing_progress
    from evrp_cli.formats.settings.overrides import parse_overrides
    from evrp_cli.paper.experiments import load_paper_experiments, run_paper
    from evrp_cli.paper.front_page import verdict_table, write_reproduction
    from evrp_cli.paper.reproduction_folder import RUNS, paper_folder
    from evrp_cli.report.terminal.console import print_table

    proving = {} if prove is None else {"solver.prove": prove}
    experiments = load_paper_experiments(configs, parse_overrides(assignments) | proving)
    with paper_folder(out):
        try:
            with showing_progress() as observer:
                runs = run_paper(experiments, out, jobs, observer)
        except KeyboardInterrupt:
            tell(f"Interrupted. The finished runs are stored in {out / RUNS}; run the same command to go on.")
            raise typer.Exit(INTERRUPTED) from None
        page = write_reproduction(runs, assignments or [], out)
    print_table(stdout_console(), verdict_table(runs))
    studies = [study for run in runs for study in run.studies]
    tell(f"Runs: {sum(study.solved for study in studies):,} solved. Page: {page}")
    if not any(cell.plan for study in studies for cell in study.cells):
        raise typer.Exit(NO_PLAN)
