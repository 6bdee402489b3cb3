"""Sweeps over many instances with stated costs and emissions, for results worked out by hand."""

from dataclasses import replace
from itertools import product

from studies import cell_of, paper_instance, reference_plans

from evrp_cli.formats.settings.presentation import Presentation
from evrp_cli.model.instance import Carbon
from evrp_cli.model.plan import Costs
from evrp_cli.study.analysis.envelope import Line
from evrp_cli.study.analysis.prices.break_even import break_even
from evrp_cli.study.analysis.sweep_analysis import with_summaries
from evrp_cli.study.results.fleet_result import PRICE_KEY
from evrp_cli.study.results.sweep_result import StudyResult

FLEETS = "electric", "fuel"


def family(cases, prices, **presentation):
    """By instance, a (cost, emissions) or None for each fleet. The class is the name's first letter."""
    cells, break_evens = [], []
    for (name, figures), price in product(cases.items(), prices):
        instance = paper_instance().model_copy(update={"carbon": Carbon(price_per_kg=price)})
        for fleet, stated in zip(FLEETS, figures, strict=True):
            plans = [_plan(fleet, *stated, price)] if stated else []
            place = {"instance_name": name, "instance_class": name[0]}
            cells.append(cell_of(len(cells) + 1, instance, fleet, plans, {PRICE_KEY: price}, **place))
    for name, figures in cases.items():
        sides = zip(FLEETS, ([Line(*stated)] if stated else [] for stated in figures), strict=True)
        break_evens.append(replace(break_even(*sides, 0), instance_name=name))
    study = StudyResult(
        name="family", axes=((PRICE_KEY,),), cells=tuple(cells), break_evens=tuple(break_evens)
    )
    return with_summaries(replace(study, presentation=Presentation(**presentation)))


def _plan(fleet, cost, emissions_kg, price):
    plan = reference_plans(fleet)[0]
    first, *others = (replace(route, costs=Costs(), emissions_kg=0.0) for route in plan.routes)
    first = replace(first, costs=Costs(fixed=cost, carbon=price * emissions_kg), emissions_kg=emissions_kg)
    return replace(plan, routes=(first, *others))
