"""`evrp invest`: which vehicles to own."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from evrp_cli.commands.common import (
    NO_PLAN,
    SEARCH_FAILED,
    JobsOption,
    JsonOption,
    PluginOption,
    SchedulerOption,
    SetOption,
    StudyFolderOption,
    print_json,
    printable,
    resumable,
    stdout_console,
    tell,
    using_plugins,
)

if TYPE_CHECKING:
    from evrp_cli.study.investment.estimates.workload import Workload


def invest(
    path: Annotated[Path, typer.Argument(metavar="INVESTMENT", help="A YAML investment.")],
    out: StudyFolderOption = None,
    jobs: JobsOption = None,
    assignments: SetOption = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Estimate the work and its time; solve nothing.")
    ] = False,
    scheduler: SchedulerOption = None,
    as_json: JsonOption = False,
    plugins: PluginOption = None,
) -> None:
    """Find which vehicles to own over years of busy and quiet days, and what would change that."""
    from evrp_cli.commands.progress import showing_progress
    from evrp_cli.formats.settings.overrides import parse_overrides
    from evrp_cli.study.invest import look_ahead, run_investment
    from evrp_cli.study.investment.decision_rows import FORMAT, decision_document
    from evrp_cli.study.investment.investment_file import load_investment

    investment = load_investment(path, parse_overrides(assignments))
    out = out or Path("results", investment.file_name)
    if dry_run:
        with using_plugins(plugins):
            work = look_ahead(investment, out, jobs)
        if as_json:
            print_json({"format": FORMAT, **work._asdict()})
        else:
            _print_workload(work, out)
        return
    from evrp_cli.report.investment.decision_page import write_decision_report
    from evrp_cli.report.investment.decision_terminal import print_decision

    with resumable(out), using_plugins(plugins), showing_progress() as observer:
        decision = run_investment(
            investment, out, jobs=jobs, scheduler=scheduler, observer=observer, report=write_decision_report
        )
    if as_json:
        print_json(decision_document(decision))
    else:
        print_decision(stdout_console(), decision)
    tell(
        f"Runs: {decision.solved:,} solved, {decision.reused:,} already stored. Report: {out / 'report.html'}"
    )
    if decision.blocked:
        raise typer.Exit(SEARCH_FAILED if decision.blocked.status == "failed" else NO_PLAN)


def _print_workload(work: "Workload", out: Path) -> None:
    from evrp_cli.commands.progress import rough_time
    from evrp_cli.report.words.wording import counted, listed

    days = [
        f"{day['name']} ({counted(day['customers'], 'customer')}, {day['per_year']:.4g} a year)"
        for day in work.days
    ]
    lines = [f"Days: {listed(days, 12)}."]
    if work.later_days:
        lines.append(f"Later years: {counted(work.later_days, 'more day')}, since not only prices change.")
    if work.connections_kw:
        sizes = listed([f"{kw:g}" for kw in work.connections_kw], 12)
        lines.append(f"Connections: {sizes} kW. Each fleet counts once with each.")
    if work.compositions is None or work.most_searches is None:
        lines.append("Compositions: as many mixes of vans as the days have a use for.")
    else:
        lines.append(
            f"Compositions: {work.compositions:,}, of which {work.ruled_out:,} provably have no plan."
        )
    if work.raced:
        lines.append(
            f"Searches: a short run for each, and up to {work.replications:,} a day for the leaders."
        )
    elif work.most_searches is not None:
        lines.append(
            f"Searches: at most {work.most_searches:,}, or {work.most_searches * work.replications:,} runs. "
            "Each result serves other compositions too, so most are never needed."
        )
    following = f"{work.next_runs:,} to run next" if work.next_runs else "none left to run"
    lines.append(f"Runs: {work.stored_runs:,} stored in {out}, and {following}.")
    if work.next_runs and work.refines:
        lines.append("Refining a break-even adds runs at that value.")
    if work.estimated_seconds:
        wait = f"{rough_time(work.estimated_seconds)} on {counted(work.cores, 'core')}"
        lines.append(f"Time: {wait}, once the search is compiled. It may take half or twice that.")
    elif work.next_runs:
        lines.append("Time: not known before this algorithm's first runs. solver.time_limit would set it.")
    print(printable("\n".join(lines)))
