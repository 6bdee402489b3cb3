"""`evrp simulate`: drive a plan on many random days, and count what goes wrong."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from evrp_cli.commands.common import (
    NO_PLAN,
    InstanceArgument,
    JsonOption,
    PlanFleetOption,
    SetOption,
    print_json,
    stdout_console,
)
from evrp_cli.study.simulation.trial_settings import MOST_TRIALS, TrialSettings, checked_settings

_DEFAULT = TrialSettings()


def simulate(
    instance: InstanceArgument,
    plan: Annotated[
        Path, typer.Argument(metavar="PLAN", help="What solve --json printed, or text with one route a line.")
    ],
    consumption_cv: Annotated[
        float,
        typer.Option(
            metavar="CV", help="How much a leg's consumption varies: 0.1 is a standard deviation of 10%."
        ),
    ] = _DEFAULT.consumption_cv,
    time_cv: Annotated[
        float, typer.Option(metavar="CV", help="How much a leg's driving time varies, likewise.")
    ] = _DEFAULT.time_cv,
    correlation: Annotated[
        float,
        typer.Option(
            metavar="R", help="From 0, where each leg varies by itself, to 1, where a day's legs vary as one."
        ),
    ] = _DEFAULT.correlation,
    trials: Annotated[
        int, typer.Option(metavar="N", help=f"The days to drive, at most {MOST_TRIALS:,}.")
    ] = _DEFAULT.trials,
    seed: Annotated[
        int, typer.Option(metavar="N", help="The same seed gives the same days.")
    ] = _DEFAULT.seed,
    fleet: PlanFleetOption = None,
    assignments: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Drive a plan on many random days, and count flat batteries, late arrivals and long shifts."""
    from evrp_cli.formats.instance import load_instance
    from evrp_cli.formats.plan_file import stated_plans
    from evrp_cli.formats.plan_json import results_document
    from evrp_cli.formats.settings.overrides import parse_overrides
    from evrp_cli.model.evaluate import evaluate
    from evrp_cli.report.claims.assumptions import warn_of_assumptions
    from evrp_cli.study.simulation.risks import simulation_to_json
    from evrp_cli.study.simulation.trials import simulate_plan, warn_if_infeasible

    spread = {"consumption_cv": consumption_cv, "time_cv": time_cv, "correlation": correlation}
    settings = checked_settings(spread | {"trials": trials, "seed": seed}, as_flags=True)
    problem = load_instance(instance, parse_overrides(assignments))
    plans = [evaluate(problem, *stated) for stated in stated_plans(plan, problem, fleet)]
    with _progress(settings, len(plans)) as advance:
        simulations = [simulate_plan(problem, one, settings, advance) for one in plans]
    if as_json:
        print_json(results_document(map(simulation_to_json, simulations)) | settings._asdict())
        for costed in plans:
            warn_if_infeasible(costed)
    else:
        from evrp_cli.report.terminal.simulation_results import print_simulation

        console = stdout_console()
        for number, simulation in enumerate(simulations):
            if number:
                console.print()
            print_simulation(console, problem, simulation)
    warn_of_assumptions(problem, plans)
    if not all(costed.feasible for costed in plans):
        raise typer.Exit(NO_PLAN)


@contextmanager
def _progress(settings: TrialSettings, plans: int) -> Iterator[Callable[[], None]]:
    """The usual number of trials takes seconds, and needs none."""
    if not settings.has_spread or settings.trials <= _DEFAULT.trials:
        yield lambda: None
        return
    from evrp_cli.commands.progress import showing_progress

    with showing_progress() as observer:
        observer.expect(plans * settings.trials, "Trials")
        yield observer.advance
